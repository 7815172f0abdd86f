"""A user's table of the deuteron's wave functions."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from bsatlas.files.blocks import COMPLETE
from bsatlas.files.columns import read_table
from bsatlas.files.table_layout import Heading, bare_name
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.systems.deuteron.potentials import UNITS, WaveTable

_WAVES = ("u", "w", "v_s", "v_t")
_ARGUMENTS = {"p": ("p", "k", "q"), "r": ("r",)}


def read_waves(path: FilePath, space: str | None = None) -> WaveTable:
    """A table headed like `p[MeV] u[GeV^-3/2] w[GeV^-3/2]` or `r u w`, converted to `UNITS`.

    `space`, p or r, decides in a file that has both.
    """
    table = read_table(path, wanted=partial(_suitability, space))
    arguments = {k: c for k, names in _ARGUMENTS.items() if (c := table.named(*names))}
    waves = {wave: c for wave in _WAVES if (c := table.named(wave, f"{wave}_r"))}
    if len(arguments) != 1 or not waves:
        raise table.error(
            "head one column p (or k) or else r, and the others u, w, v_s or v_t;"
            " or name them with --columns"
        )
    [(argument, first)] = arguments.items()
    argument_unit, unit = UNITS[argument]
    for column in (first, *waves.values()):
        # GeV, MeV and 1/fm are all common, and the norm is the same in each.
        if argument == "p" and column.unit is None:
            example = "k[1/fm] u[fm^3/2] or p[GeV] u[GeV^-3/2], or give --units"
            raise table.error(f"{column.label} states no unit; write the header like {example}")
    points = table.numbers(first, argument_unit)
    table.refuse(points < 0, f"{first.label} must not be negative")
    order = np.argsort(points, kind="stable")
    repeated = np.zeros(len(points), dtype=bool)
    repeated[order[1:]] = np.diff(points[order]) == 0
    table.refuse(repeated, f"{first.label} repeats an earlier value")
    values = {wave: table.numbers(column, unit)[order] for wave, column in waves.items()}
    return WaveTable(argument, points[order], values)


def _suitability(space: str | None, headings: Sequence[Heading]) -> int:
    """A block needs an argument and a wave. It is better in `space`, and with known units."""
    units = {bare_name(heading.name): heading.unit for heading in headings}
    if not any(bare_name(wave + of) in units for wave in _WAVES for of in ("", "_r")):
        return 0
    return max(
        (
            COMPLETE + 2 * (argument == space) + bool(argument == "r" or units[name])
            for argument, names in _ARGUMENTS.items()
            for name in units.keys() & names
        ),
        default=0,
    )
