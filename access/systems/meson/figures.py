"""The levels of charmonium and bottomonium, beside the measured ones."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import product

import numpy as np

from bsatlas.atlas import Atlas
from bsatlas.plots.model import Panel, Picture, Series
from bsatlas.tables.errors import DomainError
from bsatlas.tables.systems import parse
from bsatlas.tables.systems.meson.channels import CHANNEL_WAVES
from bsatlas.tables.systems.meson.quark import Quark

COLUMNS = ("pseudoscalar", "vector", "scalar", "3p1", "1p1", "3p2")
MEASURED = {
    "charm": {
        "eta_c": 2.98409,
        "jpsi": 3.0969,
        "chi_c0": 3.4155,
        "chi_c1": 3.51067,
        "h_c": 3.52537,
        "chi_c2": 3.55617,
        "eta_c_2s": 3.6378,
        "psi_2s": 3.686097,
        "chi_c2_2p": 3.9225,
    },
    "bottom": {
        "eta_b": 9.3987,
        "upsilon": 9.4604,
        "chi_b0": 9.8594,
        "chi_b1": 9.8928,
        "h_b": 9.8993,
        "chi_b2": 9.9122,
        "upsilon_2s": 10.0234,
    },
}
"""In GeV, from the Particle Data Group's table of masses for Monte Carlo programs, 2026."""
_RAISED = str.maketrans("+-", "⁺⁻")


def quarkonia(atlas: Atlas) -> Picture:
    """The two lowest levels of each channel that the store has, in the default model."""
    panels = [_panel(atlas, quark, measured) for quark, measured in MEASURED.items()]
    return Picture("meson: Maris-Tandy levels beside the measured ones", panels)


def _panel(atlas: Atlas, quark: str, measured: Mapping[str, float]) -> Panel:
    solved, limit = [], np.nan
    for (column, channel), level in product(enumerate(COLUMNS), (0, 1)):
        with suppress(DomainError):
            state = atlas.state("meson", m1=quark, channel=channel, level=level)
            solved.append((column, state.observables["mass"].value))
            pole = Quark.from_grid(state.record.sections["quarks"]["quark"]).pole
            limit = 2 * np.sqrt(pole).imag
    known = [(COLUMNS.index(str(parse(n).parameters["channel"])), m) for n, m in measured.items()]
    span = np.array([-0.5, len(COLUMNS) - 0.5])
    series = [
        _bars("solved" if solved else "none in this store", solved, -0.2, 0),
        _bars("measured (PDG 2026)", known, 0.2, 1),
        Series("limit from the quark's poles", span, np.full(2, limit), None, "dotted", 7),
    ]
    labels = [CHANNEL_WAVES[channel].label.translate(_RAISED) for channel in COLUMNS]
    return Panel(f"$J^{{PC}}$ of {quark}onium", "M [GeV]", series, categories=labels)


def _bars(label: str, levels: list[tuple[int, float]], offset: float, colour: int) -> Series:
    """A short level line for each (column, mass)."""
    columns, masses = np.reshape(levels, (-1, 2)).T
    x = np.add.outer(columns + offset, [-0.18, 0.18, 0.18]).ravel()
    return Series(label, x, np.outer(masses, [1, 1, np.nan]).ravel(), colour=colour)
