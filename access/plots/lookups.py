"""Pictures of one state: its vertex, amplitude, harmonics and curves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from inspect import signature
from itertools import cycle, product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.arguments import numbers
from bsatlas.overlay import Axes, ColumnKey, Overlay, curve_axes, read_overlay
from bsatlas.plots import minkowski
from bsatlas.plots.landmarks import crossings, marked
from bsatlas.plots.model import Panel, Picture, Series, Style, short_name, with_unit
from bsatlas.plots.phases import phases
from bsatlas.plots.series import POINTS, abscissa, chosen, limit_series, parts
from bsatlas.scattering import Scattering
from bsatlas.state import State
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.reading.text import FilePath

_STYLES: tuple[Style, ...] = ("solid", "dashed", "dashdot", "dotted")
_SPELT = {"orders": "j", "components": "component", "variants": "variant", "tables": "table"}
_USUAL_RANGE = {"p": 1.5, "r": 15.0}
"""A wave function is tabulated much further than anyone wants to see it by default."""


@dataclass(frozen=True)
class Tables:
    """Users' tables to draw on top, and the columns to take where they are ambiguous."""

    paths: Sequence[FilePath] = ()
    column: ColumnKey = None
    x_column: ColumnKey = None
    error_column: ColumnKey = None

    def read(self, axes: Axes) -> list[Overlay]:
        columns = self.column, self.x_column, self.error_column
        return [read_overlay(path, axes, *columns) for path in self.paths]


NO_TABLES = Tables()


def picture(state: State | Scattering, *what: str, **options: Any) -> Picture:
    """The `vertex` (the default), `amplitude`, `harmonics`, `residues`, `light_front` or
    `nakanishi`, or curves by their names.

    The options are those of `field`, of `curves`, or of the function of the picture's name. One
    that does not apply is refused. Scattering has a panel for each phase shift, as in `phases`.
    """
    names = [name.strip().lower().replace("-", "_") for name in what]
    if isinstance(state, Scattering):
        return _phases(state, [name for name in names if name != "scattering"], options)
    kinds: dict[str, Callable[..., Picture]] = {
        "vertex": partial(field, state, False),
        "amplitude": partial(field, state, True),
        "harmonics": partial(harmonics, state),
        "residues": partial(minkowski.residues, state),
        "light_front": partial(minkowski.light_front, state),
        "nakanishi": partial(minkowski.nakanishi, state),
    }
    names = names or ["vertex"]
    curve_names = {name.lower(): name for name in state.curves}
    for name in names:
        if name not in kinds and name not in curve_names:
            raise unknown("picture", name, [*kinds, *curve_names.values()])
    draw: Callable[..., Picture]
    if all(name in curve_names for name in names):
        draw = partial(curves, state, [curve_names[name] for name in names])
    elif len(names) > 1:
        raise InputError("only curves can share a picture")
    else:
        draw = kinds[names[0]]
    return _drawn(draw, names, options)


def _phases(found: Scattering, names: list[str], options: dict[str, Any]) -> Picture:
    if isinstance(tables := options.get("tables"), Tables):
        if tables != Tables(tables.paths):
            raise InputError("phase shifts are found by their headings; --columns renames those")
        options = options | {"tables": tables.paths}
    return _drawn(partial(phases, found, names), ["scattering"], options)


def _drawn(draw: Callable[..., Picture], names: list[str], options: dict[str, Any]) -> Picture:
    for name in options.keys() - signature(draw).parameters:
        spelt = _SPELT.get(name, name)
        raise InputError(f"{spelt} does not apply to a picture of {' and '.join(names)}")
    return draw(**options)


def field(
    state: State,
    amplitude: bool,
    *,
    p: ArrayLike | None = None,
    p4: ArrayLike | None = None,
    p0: ArrayLike | None = None,
    basis: str | None = None,
    components: Sequence[str] = (),
    tables: Tables = NO_TABLES,
    log: bool = False,
    cut: str | None = None,
) -> Picture:
    """The vertex or the amplitude along p at one energy, or along the energy at one p.

    Points outside the domain leave a gap. An imaginary part is dashed. At real p0 the thresholds
    and poles are marked. With `cut` and no energy, the picture runs along p0 across them.
    """
    if cut is not None and p4 is None and p0 is None:
        p = minkowski.USUAL_P * state.mass_unit if p is None else p
        p0 = _across_thresholds(state, p)
    if p4 is not None and p0 is not None:
        raise InputError("give one of p4 (Euclidean) and p0 (Minkowski), not both")
    kind, energy = ("p4", 0.0 if p4 is None else p4) if p0 is None else ("p0", p0)
    points = {kind: numbers(kind, energy, complex_too=kind == "p0").ravel()}
    end = (0.5 if amplitude else 2) * state.mass_unit
    usual = np.linspace(0, end, POINTS) if points[kind].size == 1 else 0.0
    points["p"] = numbers("p", usual if p is None else p).ravel()
    if (points["p"].size > 1) == (points[kind].size > 1):
        raise InputError(f"give a range for one of p and {kind}, and one value for the other")
    along, fixed = ("p", kind) if points["p"].size > 1 else (kind, "p")
    x = points[along] = abscissa(along, points[along])
    lookup = partial(state.amplitude if amplitude else state.vertex, basis=basis, cut=cut)
    where = points["p"], points.get("p4")
    found = lookup(*where, p0=points.get("p0"), outside="nan")
    if all(np.isnan(estimate.value).all() for estimate in found.values()):
        lookup(*where, p0=points.get("p0"))
    names = chosen(components, list(found))
    series = [
        part
        for colour, name in enumerate(names)
        for part in parts(name, x, found[name].value, found[name].error, colour)
    ]
    if len(names) == 1:
        series = [replace(part, colour=colour) for colour, part in enumerate(series)]
    what, unit = "amplitude" if amplitude else "vertex", found[names[0]].unit
    overlays = tables.read(Axes(names[0], unit, along, "GeV"))
    at = f"{fixed} = {points[fixed][0]:g} GeV" + (f", {basis} basis" if basis else "")
    panel = Panel(f"{along} [GeV]", with_unit(what, unit), series, overlays, log)
    if kind == "p0" and not points["p0"].imag.any():
        path = x, points["p"], points["p0"].real
        panel = marked(panel, crossings(state, *path, poles=amplitude, cut=cut is not None))
    return Picture(f"{short_name(state.record.spec)}; {at}", [panel])


def _across_thresholds(state: State, p: ArrayLike) -> Array:
    """Real p0 to somewhat past the first threshold of both constituents."""
    if (size := numbers("p", p).ravel()).size != 1:
        raise InputError("with cut and a range of p, give one value of p0")
    end = 1.25 * (state.thresholds(size[0])[0] + state.observables["mass"].value)
    return np.linspace(-end, end, 4 * POINTS)


def harmonics(
    state: State,
    *,
    p: ArrayLike | None = None,
    components: Sequence[str] = (),
    orders: Sequence[int] = (),
    precise: bool = False,
    tables: Tables = NO_TABLES,
    log: bool = False,
) -> Picture:
    """Harmonics g^j with their fits, and beside them how far each fit is off.

    On a linear scale, each is magnified by a power of ten to the size of the first.
    """
    if len(components) > 1:
        raise InputError("harmonics are drawn for one component at a time")
    component = chosen(components, state.components)[0]
    radius = abscissa("p", np.linspace(0, 4 * state.mass_unit, POINTS) if p is None else p)
    orders = list(dict.fromkeys(orders or state.fitted_orders))
    limit_series(len(orders))
    fits = [state.fit(component, j, precise=precise) for j in orders]
    dotted = slice(None, None, max(1, len(radius) // 40))
    upper, lower = [], []
    for colour, fit in enumerate(fits):
        found, fitted = state.harmonic(component, fit.j, radius), fit(radius**2).real
        peak = fit.peak or 1.0
        power = 0 if log else round(np.log10((fits[0].peak or peak) / peak) - 0.2)
        label, factor = f"j = {fit.j}" + (f", × {10.0**power:g}" if power else ""), 10.0**power
        value, error = factor * found.value[dotted], factor * found.error[dotted]
        upper += [
            Series(label, radius[dotted], value, error, "points", colour),
            Series("", radius, factor * fitted, None, "solid", colour),
        ]
        off = (fitted - found.value) / peak
        lower.append(Series(f"j = {fit.j}", radius, off, found.error / peak, "solid", colour))
    unit, x_label = state.table.unit, "four-dimensional radius p [GeV]"
    overlays = tables.read(Axes(component, unit, "p", "GeV"))
    panels = [
        Panel(x_label, with_unit(f"harmonics of {component}", unit), upper, overlays, log),
        Panel(x_label, "(fit − harmonic) / peak", lower),
    ]
    kind = "precise" if precise else "four-term"
    return Picture(
        f"{short_name(state.record.spec)}; harmonics (points) and {kind} fits (lines)", panels
    )


def curves(
    state: State,
    names: Sequence[str],
    *,
    at: ArrayLike | None = None,
    variants: Sequence[str] = (),
    wave: FilePath | None = None,
    tables: Tables = NO_TABLES,
    log: bool | None = None,
    pp_dpi: FilePath | None = None,
) -> Picture:
    """Curves that share their argument and unit, in each variant. A table goes with the first.

    Cross sections get a logarithmic scale unless `log` says otherwise.
    """
    picked: list[str | None] = [*variants] if variants else [None]
    wanted = list(product(names, picked))
    limit_series(len(wanted))
    given: dict[str, Any] = {"wave": wave, "pp_dpi": pp_dpi}
    tabulated = [state.tabulated(name, variant=variant, **given) for name, variant in wanted]
    if len({(curve.argument, curve.unit) for curve in tabulated}) != 1:
        raise InputError(f"{' and '.join(names)} differ in argument or unit; draw them apart")
    axes = curve_axes(state, names[0])
    low, high = tabulated[0].domain
    usual = np.linspace(low, min(high, _USUAL_RANGE.get(axes.argument, high)), POINTS)
    x = abscissa(axes.argument, usual if at is None else at, axes.argument_unit)
    series = []
    styles = cycle(_STYLES[: len(variants) or 1])
    for colour, ((name, variant), style) in enumerate(zip(wanted, styles, strict=False)):
        found = state.curve(name, x, outside="nan", variant=variant, **given)
        if np.isnan(found.value).all():
            state.curve(name, x, variant=variant, **given)
        label = f"{name}, {variant}" if variant else name
        series.append(Series(label, x, found.value, found.error, style, colour))
    panel = Panel(
        with_unit(axes.argument, axes.argument_unit),
        with_unit(", ".join(names), axes.unit),
        series,
        tables.read(axes),
        axes.unit.endswith("/sr") if log is None else log,
    )
    return Picture(short_name(state.record.spec), [panel])
