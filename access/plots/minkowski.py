"""Pictures of the amplitude's residues, the light-front wave function and the Nakanishi sum."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.lookup.arguments import moduli
from bsatlas.plots.components import Frame, across, left_out, resolved
from bsatlas.plots.landmarks import crossings
from bsatlas.plots.model import Panel, Picture, Series, short_name, with_unit
from bsatlas.plots.notation import notation_of
from bsatlas.plots.paths import USUAL_P
from bsatlas.plots.series import POINTS, abscissa, chosen, limit_series
from bsatlas.report.data import residues_at
from bsatlas.state import State
from bsatlas.tables.errors import InputError


def residues(
    state: State,
    *,
    p: ArrayLike | None = None,
    basis: str | None = None,
    components: Sequence[str] = (),
    log: bool | None = None,
) -> Picture:
    """The amplitude's residues along p, at the near pole and at the far one, as in `field`."""
    x = abscissa("p", np.linspace(0, 2 * state.mass_unit, POINTS) if p is None else p)
    poles, found = residues_at(state, x, basis, "nan")
    if all(np.isnan(estimate.value).all() for estimate in found.values()):
        state.residues(x, basis=basis)
    found = {name: found[name] for name in chosen(components, list(found))}
    notation, sides, notes = notation_of(state.system), [], []
    for n, pole in enumerate(("E-M/2", "E+M/2")):
        here = {k: replace(r, value=r.value[:, n], error=r.error[:, n]) for k, r in found.items()}
        kept = here if components or not resolved(found) else resolved(here)
        marks = crossings(state, x, x, poles["p0"][:, n], poles=False, cut=True)
        sides += [(Frame(notation, "p", x, marks, log, f" at $p_0={pole}$"), kept)] * bool(kept)
        notes.append(left_out(notation, here, kept, f"at ${pole}$"))
    if components or all(frame.can_share(kept) for frame, kept in sides):
        panels = [frame.panel("residue", kept) for frame, kept in sides]
    else:
        panels = [panel for frame, kept in sides for panel in frame.panels(kept)]
    title = f"{short_name(state.record.spec)}; residues of the amplitude"
    title += f", {basis} basis" if basis else ""
    return Picture(title, panels, across(panels), "\n".join(filter(None, notes)))


def light_front(
    state: State,
    *,
    x: ArrayLike | None = None,
    k: ArrayLike | None = None,
    components: Sequence[str] = (),
    log: bool = False,
) -> Picture:
    """ψ along x for a few k, by default around the binding momentum. A panel for each component."""
    names = chosen(components, list(state.light_front(0.5, 0)))
    fractions = abscissa("x", np.linspace(0, 1, POINTS) if x is None else x, "")
    if k is None:
        k = float(f"{math.sqrt(math.prod(state.poles())):.1g}") * np.array([0, 0.5, 1, 2])
    momenta = moduli("k", k).ravel()
    limit_series(len(momenta))
    found = state.light_front(fractions, momenta[:, None], outside="nan")
    if np.isnan(found[names[0]].value).all():
        state.light_front(fractions, momenta[:, None])
    panels, symbol = [], notation_of(state.system).symbol
    for name in names:
        psi = found[name]
        series = [
            Series(f"k = {size:g} GeV", fractions, psi.value[n], psi.error[n], "solid", n)
            for n, size in enumerate(momenta)
        ]
        panels.append(Panel("$x$", with_unit(symbol(name), psi.unit), series, log=log))
    return Picture(f"{short_name(state.record.spec)}; light-front wave function", panels)


def nakanishi(
    state: State,
    *,
    p: ArrayLike | None = None,
    components: Sequence[str] = (),
    terms: int | None = None,
    log: bool = False,
) -> Picture:
    """A component with its sum, along p4 and along real p0, and beside them the deviation."""
    p = USUAL_P * state.mass_unit if p is None else p
    if len(components) > 1 or (size := moduli("p", p).ravel()).size != 1:
        raise InputError("a Nakanishi sum is drawn for one component and one value of p")
    fit = state.nakanishi(chosen(components, state.components)[0], terms)
    index, peak = state.components.index(fit.component), fit.peak or 1.0
    end, momenta = float(fit.p0_max(size[0])), np.full(POINTS, size[0])
    p4, p0 = np.linspace(0, max(2 * state.mass_unit, end), POINTS), np.linspace(0, end, POINTS)
    paths = [("along p4", p4, state.table(momenta, p4), fit(momenta, p4), 10)]
    if end:
        label = "along real p0" + ", imaginary part" * fit.odd
        paths.append((label, p0, state.continuation(momenta, p0), fit(momenta, p0=p0), 20))
    upper, lower = [], []
    for colour, (label, x, (values, errors), summed, step) in enumerate(paths):
        # Each is either real or imaginary.
        value, fitted = (y.real + y.imag for y in (values[index], summed))
        error = errors[index]
        shown = re.sub(r"p([04])", r"$p_\1$", label)
        upper += [
            Series(label, x[::step], value[::step], error[::step], "points", colour, shown),
            Series("", x, fitted, None, "solid", colour),
        ]
        off = (fitted - value) / peak
        lower.append(Series(label, x, off, error / peak, "solid", colour, shown))
    bound = np.full(POINTS, fit.max_error)
    lower += [
        Series("± max_error", p4, bound, None, "dotted", 7, "stated bound"),
        Series("", p4, -bound, None, "dotted", 7),
    ]
    x_label, symbol = "$p_4$ or $p_0$ [GeV]", notation_of(state.system).symbol(fit.component)
    panels = [
        Panel(x_label, with_unit(symbol, state.table.unit), upper, log=log),
        Panel(x_label, "(sum − vertex) / peak", lower),
    ]
    what = f"vertex (points) and {fit.terms}-term Nakanishi sum (lines) at p = {size[0]:g} GeV"
    return Picture(f"{short_name(state.record.spec)}; {what}", panels)
