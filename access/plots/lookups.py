"""Pictures of one state: its vertex, amplitude, harmonics and curves."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from inspect import signature
from itertools import cycle, product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.arguments import numbers
from bsatlas.overlay import Axes, ColumnKey, Overlay, curve_axes, read_overlay
from bsatlas.plots.model import Panel, Picture, Series, Style, short_name, with_unit
from bsatlas.state import State
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.reading.text import FilePath

POINTS = 301
MOST_POINTS = 100_000
MOST_SERIES = 16

_STYLES: tuple[Style, ...] = ("solid", "dashed", "dashdot", "dotted")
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


def picture(state: State, *what: str, **options: Any) -> Picture:
    """The `vertex` (the default), the `amplitude`, the `harmonics`, or curves by their names.

    The options are those of `field`, `harmonics` or `curves`. One that does not apply is refused.
    """
    kinds = ("vertex", "amplitude", "harmonics")
    names = [name.strip().lower() for name in what or kinds[:1]]
    curve_names = {name.lower(): name for name in state.curves}
    for name in names:
        if name not in kinds and name not in curve_names:
            raise unknown("picture", name, [*kinds, *curve_names.values()])
    draw: Callable[..., Picture]
    if all(name in curve_names for name in names):
        draw = partial(curves, state, [curve_names[name] for name in names])
    elif len(names) > 1:
        raise InputError("only curves can share a picture")
    elif names == ["harmonics"]:
        draw = partial(harmonics, state)
    else:
        draw = partial(field, state, names == ["amplitude"])
    for name in options.keys() - signature(draw).parameters:
        spelt = {"orders": "j", "components": "component", "variants": "variant"}.get(name, name)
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
) -> Picture:
    """The vertex or the amplitude along p at one energy, or along the energy at one p.

    Points outside the domain leave a gap. An imaginary part is dashed.
    """
    if p4 is not None and p0 is not None:
        raise InputError("give one of p4 (Euclidean) and p0 (Minkowski), not both")
    kind, energy = ("p4", 0.0 if p4 is None else p4) if p0 is None else ("p0", p0)
    points = {kind: numbers(kind, energy, complex_too=kind == "p0").ravel()}
    usual = np.linspace(0, 0.5 if amplitude else 2, POINTS) if points[kind].size == 1 else 0.0
    points["p"] = numbers("p", usual if p is None else p).ravel()
    if (points["p"].size > 1) == (points[kind].size > 1):
        raise InputError(f"give a range for one of p and {kind}, and one value for the other")
    along, fixed = ("p", kind) if points["p"].size > 1 else (kind, "p")
    x = points[along] = _abscissa(along, points[along])
    lookup = state.amplitude if amplitude else state.vertex
    where = points["p"], points.get("p4")
    found = lookup(*where, p0=points.get("p0"), basis=basis, outside="nan")
    if all(np.isnan(estimate.value).all() for estimate in found.values()):
        lookup(*where, p0=points.get("p0"), basis=basis)
    names = _chosen(components, list(found))
    series = [
        part
        for colour, name in enumerate(names)
        for part in _parts(name, x, found[name].value, found[name].error, colour)
    ]
    what, unit = "amplitude" if amplitude else "vertex", found[names[0]].unit
    overlays = tables.read(Axes(names[0], unit, along, "GeV"))
    at = f"{fixed} = {points[fixed][0]:g} GeV" + (f", {basis} basis" if basis else "")
    panel = Panel(f"{along} [GeV]", with_unit(what, unit), series, overlays, log)
    return Picture(f"{short_name(state.record.spec)}; {at}", [panel])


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
    component = _chosen(components, state.components)[0]
    radius = _abscissa("p", np.linspace(0, 4, POINTS) if p is None else p)
    orders = list(dict.fromkeys(orders or state.fitted_orders))
    _limit_series(len(orders))
    fits = [state.fit(component, j, precise=precise) for j in orders]
    marked = slice(None, None, max(1, len(radius) // 40))
    upper, lower = [], []
    for colour, fit in enumerate(fits):
        found, fitted = state.harmonic(component, fit.j, radius), fit(radius**2).real
        peak = fit.peak or 1.0
        power = 0 if log else round(np.log10((fits[0].peak or peak) / peak) - 0.2)
        label, factor = f"j = {fit.j}" + (f", × {10.0**power:g}" if power else ""), 10.0**power
        value, error = factor * found.value[marked], factor * found.error[marked]
        upper += [
            Series(label, radius[marked], value, error, "points", colour),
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
) -> Picture:
    """Curves that share their argument and unit, in each variant. A table goes with the first.

    Cross sections get a logarithmic scale unless `log` says otherwise.
    """
    chosen: list[str | None] = [*variants] if variants else [None]
    wanted = list(product(names, chosen))
    _limit_series(len(wanted))
    tabulated = [state.tabulated(name, variant=variant, wave=wave) for name, variant in wanted]
    if len({(curve.argument, curve.unit) for curve in tabulated}) != 1:
        raise InputError(f"{' and '.join(names)} differ in argument or unit; draw them apart")
    axes = curve_axes(state, names[0])
    low, high = tabulated[0].domain
    usual = np.linspace(low, min(high, _USUAL_RANGE.get(axes.argument, high)), POINTS)
    x = _abscissa(axes.argument, usual if at is None else at, axes.argument_unit)
    series = []
    styles = cycle(_STYLES[: len(variants) or 1])
    for colour, ((name, variant), style) in enumerate(zip(wanted, styles, strict=False)):
        found = state.curve(name, x, outside="nan", variant=variant, wave=wave)
        if np.isnan(found.value).all():
            state.curve(name, x, variant=variant, wave=wave)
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


def _abscissa(name: str, given: ArrayLike, unit: str = "GeV") -> Array:
    x = numbers(name, given, unit=unit).ravel()
    if not 2 <= x.size <= MOST_POINTS:
        raise InputError(f"a picture takes 2 to {MOST_POINTS:,} values of {name}; got {x.size:,}")
    return np.sort(x)


def _limit_series(count: int) -> None:
    if not 1 <= count <= MOST_SERIES:
        raise InputError(f"a picture takes 1 to {MOST_SERIES} curves; got {count}")


def _chosen(wanted: Sequence[str], known: Sequence[str]) -> list[str]:
    spelt = {name.lower(): name for name in known}
    for name in wanted:
        if name.lower() not in spelt:
            raise unknown("component", name, known)
    return list(dict.fromkeys(spelt[name.lower()] for name in wanted)) or list(known)


def _parts(name: str, x: Array, value: Array, error: Array, colour: int) -> list[Series]:
    """The real and the imaginary part, without one that is zero within the error."""
    real, imaginary = ((np.abs(part) > error).any() for part in (value.real, value.imag))
    if not imaginary:
        return [Series(name, x, value.real, error, "solid", colour)]
    # A gap is NaN in its real part alone.
    parts = [Series(f"Im {name}", x, value.imag + 0 * value.real, error, "dashed", colour)]
    return [Series(f"Re {name}", x, value.real, error, "solid", colour), *parts] if real else parts
