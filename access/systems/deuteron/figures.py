"""The paper's figures of the deuteron and its reactions."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np

from bsatlas.files.overlay import curve_axes
from bsatlas.plots.lookups import NO_TABLES, Tables
from bsatlas.plots.model import Panel, Picture, Series, Style, short_name, with_unit
from bsatlas.plots.series import POINTS
from bsatlas.state import State
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError, InputError
from bsatlas.tables.systems.deuteron.potentials import POTENTIALS

Variants = Mapping[str, tuple[str, Style]]
"""The label and the style of each variant that is drawn."""

_BACKWARD: Variants = {
    "full": ("full, with P waves", "solid"),
    "boost": ("++ waves with the boost", "dashdot"),
    "positive": ("++ waves", "dashed"),
    "nonrelativistic": ("non-relativistic, Bonn", "dotted"),
}
_BREAKUP: Variants = {
    "full": ("one iteration, with form factors", "solid"),
    "pointlike": ("one iteration, without", "solid"),
    "impulse": ("relativistic impulse approximation", "dashed"),
    "nonrelativistic": ("non-relativistic, Bonn", "dotted"),
}


def waves(state: State, tables: Tables = NO_TABLES) -> Picture:
    """The S and D waves beside those of the potential models. A table needs both u and w."""
    if tables.column is not None:
        raise InputError("this figure takes a table's columns u and w, so it has no --column")
    p = np.linspace(0, 1, POINTS)
    styles: tuple[Style, ...] = ("dotted", "dashed", "dashdot")
    panels = []
    for index, (name, title) in enumerate((("u", "S wave"), ("w", "D wave"))):
        axes = curve_axes(state, name)
        series = [
            _curve(state, name, p, "Bethe-Salpeter, equal times", "solid", 0),
            _curve(
                state, f"{name}_on_shell", p, "Bethe-Salpeter, one nucleon on shell", "solid", 1
            ),
        ]
        for colour, (model, style) in enumerate(zip(POTENTIALS.values(), styles, strict=True), 2):
            series.append(Series(model.title, p, model.momentum(p)[index], None, style, colour))
        label = with_unit(f"{title} {name}", axes.unit)
        panels.append(Panel("p [GeV]", label, series, tables.read(axes), log=name == "u"))
    return Picture(f"{short_name(state.record.spec)}; wave functions", panels)


def pd_backward(state: State, tables: Tables = NO_TABLES) -> Picture:
    """Nucleon exchange, then with the triangle, against P_lab. A table is of the beam energy."""
    energy = np.geomspace(*state.tabulated("pd_backward").domain, POINTS)
    momentum = state.curve("pd_momentum", energy).value
    data = [
        replace(overlay, x=state.curve("pd_momentum", overlay.x, outside="nan").value)
        for overlay in tables.read(curve_axes(state, "pd_backward"))
    ]
    exchange = _variants(state, "pd_backward", energy, _BACKWARD)
    triangle = _curve(
        state, "pd_backward", energy, "pion triangle", "dotted", 4, variant="triangle"
    )
    with_triangle = [
        _curve(state, "pd_backward", energy, "sum, with P waves", "solid", 5, variant="sum"),
        Series("sum, without", energy, exchange[1].value + triangle.value, None, "dashdot", 7),
        replace(exchange[0], label="one-nucleon exchange", style="dashed"),
        triangle,
    ]
    panels = [
        Panel("$P_{lab}$ [GeV]", "dσ/dΩ [ub/sr]", moved, data, log=True)
        for moved in ([replace(s, x=momentum) for s in each] for each in (exchange, with_triangle))
    ]
    return Picture(f"{short_name(state.record.spec)}; backward pd scattering", panels)


def pd_breakup(state: State, tables: Tables = NO_TABLES) -> Picture:
    """The cross section in four approximations and exactly, and the parts of the default."""
    energy = np.linspace(*state.tabulated("pd_breakup").domain, POINTS)
    data = tables.read(curve_axes(state, "pd_breakup"))
    versions = _variants(state, "pd_breakup", energy, _BREAKUP)
    # An earlier record lacks the exact pair, and is drawn without it.
    with suppress(DomainError):
        label = "exact pair"
        versions.append(_curve(state, "pd_breakup", energy, label, "dashdot", 6, variant="exact"))
    parts = [
        _curve(state, "pd_breakup", energy, "total, by one iteration", "solid", 0),
        _curve(state, "pd_breakup_s", energy, "S wave", "dotted", 4),
        _curve(state, "pd_breakup_d", energy, "D wave", "dashed", 5),
        _curve(state, "pd_breakup_p", energy, "P waves and interference", "dashdot", 7),
    ]
    panels = [
        Panel("beam energy T [GeV]", "dσ/dΩ [ub/sr]", series, data, log=True)
        for series in (versions, parts)
    ]
    return Picture(f"{short_name(state.record.spec)}; pd → (pp)n by one-nucleon exchange", panels)


def _curve(
    state: State, name: str, x: Array, label: str, style: Style, colour: int, **options: str
) -> Series:
    found = state.curve(name, x, outside="nan", **options)
    return Series(label, x, found.value, found.error, style, colour)


def _variants(state: State, name: str, x: Array, variants: Variants) -> list[Series]:
    return [
        _curve(state, name, x, label, style, colour, variant=variant)
        for colour, (variant, (label, style)) in enumerate(variants.items())
    ]
