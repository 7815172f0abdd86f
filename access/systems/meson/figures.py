"""The levels of charmonium and bottomonium, beside the measured ones."""

from contextlib import suppress
from itertools import product

import numpy as np

from bsatlas.atlas import Atlas
from bsatlas.plots.model import Panel, Picture, Series
from bsatlas.tables.errors import DomainError
from bsatlas.tables.systems import parse
from bsatlas.tables.systems.meson import SYSTEM
from bsatlas.tables.systems.meson.channels import CHANNEL_WAVES
from bsatlas.tables.systems.meson.measured import MASS_SOURCE, MASSES
from bsatlas.tables.systems.meson.quark import Quark

COLUMNS = ("pseudoscalar", "vector", "scalar", "3p1", "1p1", "3p2")
_RAISED = str.maketrans("+-", "⁺⁻")


def quarkonia(atlas: Atlas) -> Picture:
    """The two lowest levels of each channel that the store has, in the default model."""
    panels = [_panel(atlas, quark) for quark in ("charm", "bottom")]
    return Picture("meson: Maris-Tandy levels beside the measured ones", panels)


def _panel(atlas: Atlas, quark: str) -> Panel:
    solved, limit = [], np.nan
    for (column, channel), level in product(enumerate(COLUMNS), (0, 1)):
        with suppress(DomainError):
            state = atlas.state("meson", m1=quark, channel=channel, level=level)
            solved.append((column, state.observables["mass"].value))
            pole = Quark.from_grid(state.record.sections["quarks"]["quark"]).pole
            limit = 2 * np.sqrt(pole).imag
    known = [
        (COLUMNS.index(str(parse(name).parameters["channel"])), mass.value)
        for name, mass in MASSES.items()
        if SYSTEM.aliases[name].get("m1") == quark and "m2" not in SYSTEM.aliases[name]
    ]
    span = np.array([-0.5, len(COLUMNS) - 0.5])
    series = [
        _bars("solved" if solved else "none in this store", solved, -0.2, 0),
        _bars(f"measured ({MASS_SOURCE})", known, 0.2, 1),
        Series("limit from the quark's poles", span, np.full(2, limit), None, "dotted", 7),
    ]
    labels = [CHANNEL_WAVES[channel].label.translate(_RAISED) for channel in COLUMNS]
    return Panel(f"$J^{{PC}}$ of {quark}onium", "M [GeV]", series, categories=labels)


def _bars(label: str, levels: list[tuple[int, float]], offset: float, colour: int) -> Series:
    """A short level line for each (column, mass)."""
    columns, masses = np.reshape(levels, (-1, 2)).T
    x = np.add.outer(columns + offset, [-0.18, 0.18, 0.18]).ravel()
    return Series(label, x, np.outer(masses, [1, 1, np.nan]).ravel(), colour=colour)
