"""The five figures of the review that this atlas follows, redrawn from a store."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from bsatlas.arguments import choice
from bsatlas.atlas import Atlas
from bsatlas.overlay import Overlay, curve_axes
from bsatlas.plots.lookups import NO_TABLES, POINTS, Tables, harmonics
from bsatlas.plots.model import Panel, Picture, Series, Style, short_name, with_unit
from bsatlas.state import State
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError, InputError
from bsatlas.tables.potentials import POTENTIALS
from bsatlas.tables.record import Quantity

SPECTRUM_MU = 0.01
SPECTRUM_G = 10.0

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
    """The cross section and T20 against the momentum of the backward proton. A table is of T."""
    energy = np.geomspace(*state.tabulated("pd_backward").domain, POINTS)
    momentum = state.curve("pd_momentum", energy).value

    def panel(name: str, label: str, overlays: list[Overlay], log: bool) -> Panel:
        series = [replace(s, x=momentum) for s in _variants(state, name, energy, _BACKWARD)]
        return Panel("$P_{lab}$ [GeV]", label, series, overlays, log)

    data = [
        replace(overlay, x=state.curve("pd_momentum", overlay.x, outside="nan").value)
        for overlay in tables.read(curve_axes(state, "pd_backward"))
    ]
    panels = [
        panel("pd_backward", "dσ/dΩ [ub/sr]", data, log=True),
        panel("pd_t20", "$T_{20}$", [], log=False),
    ]
    return Picture(
        f"{short_name(state.record.spec)}; backward pd scattering by one-nucleon exchange", panels
    )


def pd_breakup(state: State, tables: Tables = NO_TABLES) -> Picture:
    """The cross section in four approximations, and the parts of the deuteron's waves."""
    energy = np.linspace(*state.tabulated("pd_breakup").domain, POINTS)
    data = tables.read(curve_axes(state, "pd_breakup"))
    parts = [
        _curve(state, "pd_breakup", energy, "total", "solid", 0),
        _curve(state, "pd_breakup_s", energy, "S wave", "dotted", 4),
        _curve(state, "pd_breakup_d", energy, "D wave", "dashed", 5),
        _curve(state, "pd_breakup_p", energy, "P waves and interference", "dashdot", 7),
    ]
    panels = [
        Panel("beam energy T [GeV]", "dσ/dΩ [ub/sr]", series, data, log=True)
        for series in (_variants(state, "pd_breakup", energy, _BREAKUP), parts)
    ]
    return Picture(f"{short_name(state.record.spec)}; pd → (pp)n by one-nucleon exchange", panels)


def spectrum(atlas: Atlas) -> Picture:
    """g against M for two scalars, through the stored states, and the levels at g = 10."""
    lines, marks = [], []
    for (colour, l), level in product(enumerate((0, 2)), (0, 1)):
        entries = atlas.entries("scalar", mu=SPECTRUM_MU, l=l, level=level)
        if len(entries) < 2:
            raise DomainError(
                f"the spectrum needs a sweep of scalar:mu={SPECTRUM_MU},l={l},level={level} in"
                " the binding, which this store lacks; the recipes core and full have it"
            )
        mass, g, error = np.array(sorted(_mass_and_g(entry.observables) for entry in entries)).T
        label = f"J = {l}, {'first excited' if level else 'ground'} state"
        crossing = np.isclose(g, SPECTRUM_G, rtol=1e-9)
        if crossing.any():
            label += f": M = {mass[crossing][0]:.3f} GeV"
            marks.append(Series("", mass[crossing], g[crossing], None, "points", colour))
        lines.append(Series(label, *_joined(mass, g), None, "dashed" if level else "solid", colour))
        marks.append(Series("", mass, g, error, "dots", colour))
    span = np.array([1.6, 2.0])
    rule = Series(f"g = {SPECTRUM_G:g} GeV", span, np.full(2, SPECTRUM_G), None, "dotted", 7)
    panel = Panel(
        "bound-state mass M [GeV]",
        "coupling g [GeV]",
        [*lines, rule, *marks],
        x_range=(span[0], span[1]),
        y_range=(0, 3 * SPECTRUM_G),
    )
    return Picture(
        f"scalar: m = 1 GeV, μ = {SPECTRUM_MU} GeV; the spectrum (dots are solved states)", [panel]
    )


def _joined(mass: Array, g: Array) -> tuple[Array, Array]:
    """A line to guide the eye. For a light exchange g² is nearly linear in √B."""
    root = np.sqrt(2 - mass[::-1])
    fine = np.union1d(root, np.linspace(root[0], root[-1], POINTS))
    return (2 - fine**2)[::-1], np.sqrt(np.interp(fine, root, g[::-1] ** 2))[::-1]


def _mass_and_g(observables: Mapping[str, Quantity]) -> tuple[float, float, float]:
    """M, g and the error of g."""
    g2 = observables["g2"]
    g = g2.value**0.5
    return observables["mass"].value, g, np.nan if g2.error is None else g2.error / (2 * g)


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


_OF_A_STATE: dict[str, tuple[str, Callable[[State, Tables], Picture]]] = {
    "waves": ("deuteron", waves),
    "pd-backward": ("deuteron", pd_backward),
    "pd-breakup": ("deuteron", pd_breakup),
    "harmonics": ("1s0:mu=0.15,binding=0.1", lambda state, tables: harmonics(state, tables=tables)),
}
FIGURES = (*_OF_A_STATE, "spectrum")


def paper_figure(
    atlas: Atlas, name: str, state: str | None = None, tables: Tables = NO_TABLES
) -> Picture:
    """One of `FIGURES`, for the paper's own state or another."""
    name = choice("figure", name, FIGURES)
    if name in _OF_A_STATE:
        usual, draw = _OF_A_STATE[name]
        return draw(atlas.state(state or usual), tables)
    if state or tables.paths:
        raise InputError("the spectrum is drawn from many states, and takes no state or table")
    return spectrum(atlas)
