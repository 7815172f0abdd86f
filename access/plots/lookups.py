"""Pictures of one state: its vertex, amplitude, harmonics and curves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from inspect import signature
from pkgutil import resolve_name
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.files.overlay import Axes, ColumnKey, Overlay, curve_axes, read_overlay
from bsatlas.lookup.offers import refuse_curve_of_others
from bsatlas.plots.components import Frame, across, left_out, resolved
from bsatlas.plots.landmarks import crossings
from bsatlas.plots.model import Panel, Picture, Series, short_name, with_unit
from bsatlas.plots.notation import notation_of
from bsatlas.plots.paths import path_of
from bsatlas.plots.phases import phases
from bsatlas.plots.scales import scaled
from bsatlas.plots.series import POINTS, abscissa, chosen, limit_series
from bsatlas.plots.tabulated import curve_lines, curves_title
from bsatlas.scattering import Scattering
from bsatlas.state import State
from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.systems import system_named

_SPELT = {"orders": "j", "components": "component", "variants": "variant", "tables": "table"}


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
    sections = system_named(state.system).sections
    kinds: dict[str, Callable[..., Picture]] = {
        "vertex": partial(field, state, False),
        "amplitude": partial(field, state, True),
        "harmonics": partial(harmonics, state),
        **{x.name: partial(resolve_name(x.picture), state) for x in sections if x.picture},
    }
    names = names or ["vertex"]
    curve_names = {name.lower(): name for x in sections for name in x.curve_names(state.record)}
    for name in names:
        if name not in kinds and name not in curve_names:
            refuse_curve_of_others(state.record, name)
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
    log: bool | None = None,
    cut: str | None = None,
    along: str | None = None,
) -> Picture:
    """The vertex or the amplitude along p at one energy, or along the energy at one p.

    Points outside the domain leave a gap. An imaginary part is dashed. At real p0 the thresholds
    and poles are marked. With `cut` and no energy, the picture runs along p0 across them. `along`
    chooses the axis, and with it a range. Named components share a panel. Otherwise those that
    vanish are left out, and the rest get a panel each if they would hide one another.
    """
    path = path_of(state, amplitude, {"p": p, "p4": p4, "p0": p0}, along, cut)
    found = path.of(partial(state.amplitude if amplitude else state.vertex, basis=basis, cut=cut))
    found = {name: found[name] for name in chosen(components, list(found))}
    first = next(iter(found))
    overlays = tables.read(Axes(first, found[first].unit, path.along, "GeV"))
    wanted = {*(found if components else resolved(found) or found), *[first] * bool(overlays)}
    kept = {name: each for name, each in found.items() if name in wanted}
    marks = []
    if path.is_real_p0:
        where = path.x, path.points["p"], path.points["p0"].real
        marks = crossings(state, *where, poles=amplitude, cut=cut is not None)
    frame = Frame(notation_of(state.system), path.along, path.x, marks, log)
    what = "amplitude" if amplitude else "vertex"
    shared = components or frame.can_share(kept)
    panels = [frame.panel(what, kept, overlays)] if shared else frame.panels(kept, overlays)
    title = f"{short_name(state.record.spec)}; {what} at {path}"
    note = left_out(frame.notation, found, kept, "on this line")
    return Picture(title + (f", {basis} basis" if basis else ""), panels, across(panels), note)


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
        order, factor = f"j = {fit.j}", 10.0**power
        label = order + f", × {factor:g}" * bool(power)
        symbol = f"${order}$" + f", × $10^{{{power}}}$" * bool(power)
        value, error = factor * found.value[dotted], factor * found.error[dotted]
        upper += [
            Series(label, radius[dotted], value, error, "points", colour, symbol),
            Series("", radius, factor * fitted, None, "solid", colour),
        ]
        off = (fitted - found.value) / peak
        lower.append(Series(order, radius, off, found.error / peak, "solid", colour, f"${order}$"))
    unit, x_label = state.table.unit, "four-dimensional radius $p$ [GeV]"
    overlays = tables.read(Axes(component, unit, "p", "GeV"))
    y_label = with_unit(f"harmonics of {notation_of(state.system).symbol(component)}", unit)
    panels = [
        Panel(x_label, y_label, upper, overlays, log),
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

    The scale suits the curves unless `log` says otherwise. `wave` sets a potential model or a file
    beside a wave function, and is otherwise the wave function of the variants that take one.
    """
    limit_series(len(names) * max(len(variants), 1))
    notation, given = notation_of(state.system), {"wave": wave, "pp_dpi": pp_dpi}
    if len({replace(curve_axes(state, name), name="") for name in names}) != 1:
        raise InputError(f"{' and '.join(names)} differ in argument or unit; draw them apart")
    axes, looks = curve_axes(state, names[0]), [notation.look(name) for name in names]
    x = None if at is None else abscissa(axes.argument, at, axes.argument_unit)
    series, points = curve_lines(state, names, variants, given, x)
    panel = Panel(
        with_unit(notation.symbol(axes.argument), axes.argument_unit),
        with_unit(", ".join(map(notation.symbol, names)), axes.unit),
        series,
        [*tables.read(axes), *points],
        x_log=all(look.x_log for look in looks) and at is None,
    )
    if log is None and (axes.unit.endswith("/sr") or all(look.log for look in looks)):
        log = True
    return Picture(curves_title(state, names, wave), [scaled(panel, log)])
