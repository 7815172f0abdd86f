"""A user's table of pp → dπ⁺ along the beam, for the pion triangle."""

import re
from collections.abc import Sequence

import numpy as np

from bsatlas.files.blocks import COMPLETE
from bsatlas.files.columns import Column, Table, read_table
from bsatlas.files.headings import Axes
from bsatlas.files.table_layout import Heading, bare_name
from bsatlas.files.uncertainties import absolute_errors, error_columns, find_errors, is_error
from bsatlas.tables.arrays import Array, Mask
from bsatlas.tables.errors import InputError, warn
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.reading.units import convertible
from bsatlas.tables.systems.deuteron.reactions.pion_production import THRESHOLD, UNIT

FEWEST_ROWS, MOST_ROWS = 4, 10_000
WIDEST_STEP = 1.35
"""The largest ratio of neighbouring beam energies. A wider gap could hide the Δ's peak."""
WIDEST_ANGLE = 6.0
"""In degrees from the beam's axis."""

_AXES = Axes("pp_dpi", UNIT, "T", "GeV", ("dsdo_pp",))
_ENERGY = re.compile(r"t|tp|tlab|tplab|tkin|tbeam|elab|ekin|energy|en")
_VALUE = re.compile(r"value|ppdpi|.*(?<![\d.])0(deg|°)")
_ELSEWHERE = re.compile(r".*[1-9]0?(deg|°)")
_ANGLE = re.compile(r"(th(eta)?|θ|ang|cos).*")


def read_production(path: FilePath) -> tuple[Array, Array, Array]:
    """Rising energies, the cross sections, and their errors or zero."""
    table = read_table(path, MOST_ROWS, wanted=_suitability)
    first, second, spreads = _columns(table)
    energy, values = table.numbers(first, "GeV", gaps=True), table.numbers(second, UNIT, gaps=True)
    kept = _along_the_beam(table, ~np.isnan(values))
    table.refuse(kept & np.isnan(energy), f"{first.label} has no number")
    table.refuse(
        kept & (energy <= THRESHOLD),
        f"{first.label} must be the proton's kinetic energy, above the threshold of"
        f" {THRESHOLD:.4f} GeV",
    )
    table.refuse(kept & (values <= 0), f"{second.label} must be positive")
    rows = np.flatnonzero(kept)[np.argsort(energy[kept], kind="stable")]
    if len(rows) < FEWEST_ROWS:
        raise InputError(f"{path}: the triangle needs {FEWEST_ROWS} beam energies or more")
    step = np.full(len(energy), WIDEST_STEP)
    step[rows[1:]] = energy[rows[1:]] / energy[rows[:-1]]
    table.refuse(step < 1 + 1e-9, f"{first.label} repeats an earlier value")
    table.refuse(
        step > WIDEST_STEP,
        f"{first.label} is over {WIDEST_STEP:g} times the next lower energy; fill the gap, or"
        " keep the rows on one side of it",
    )
    errors = np.nan_to_num(absolute_errors(table, spreads, second, UNIT))
    return energy[rows], values[rows], errors[rows]


def _columns(table: Table) -> tuple[Column, Column, list[tuple[Column, ...]]]:
    """The beam energy, the cross section and its errors."""
    energies = _named(table, _ENERGY)
    errors = {error for column in table.columns for error in error_columns(table, column)}
    unfit = errors.union(_named(table, _ELSEWHERE))
    others = [c for c in table.columns if not (c in unfit or is_error(table, c))]
    values = _named(table, _VALUE) or [c for c in others if convertible(c.unit or "", UNIT)]
    if len(energies) != 1 or len(values) != 1 or None in (energies[0].unit, values[0].unit):
        raise table.error(
            "head one column T[MeV] or T[GeV] and one value[ub/sr] or value[mb/sr], for"
            " pp -> d pi+ at 0 degrees; or name them with --columns and --units"
        )
    if not (_named(table, _VALUE) or _AXES.is_named(values[0].name)):
        doubt = "though its heading is not understood"
        warn(f"{table.path}: {values[0].label} is taken for the cross section, {doubt}")
    return energies[0], values[0], find_errors(table, energies[0], values[0], None)


def _named(table: Table, names: re.Pattern[str]) -> list[Column]:
    return [column for column in table.columns if names.fullmatch(bare_name(column.name))]


def _along_the_beam(table: Table, rows: Mask) -> Mask:
    """Those of the rows that lie near 0° or 180°, which are alike for two protons."""
    in_degrees = [column for column in table.columns if convertible(column.unit or "", "deg")]
    angles = {*_named(table, _ANGLE), *in_degrees}
    if not angles:
        return rows
    column = angles.pop()
    if angles or column not in in_degrees:
        raise table.error("head one column of angles like theta[deg], or give none")
    angle = table.numbers(column, "deg", gaps=True)
    table.refuse(rows & np.isnan(angle), f"{column.label} has no number")
    off = np.minimum(np.abs(angle), np.abs(180 - angle))
    if (kept := rows & (off <= WIDEST_ANGLE)).sum() < FEWEST_ROWS:
        raise table.error(
            f"the triangle needs {FEWEST_ROWS} rows or more within {WIDEST_ANGLE:g} degrees of the"
            f" beam's axis, and {column.label} has {kept.sum()}; extrapolate to 0 degrees first"
        )
    if off[kept].any():
        warn(f"{table.path}: angles up to {off[kept].max():g} degrees are taken for 0 degrees")
    return kept


def _suitability(headings: Sequence[Heading]) -> int:
    if not any(_ENERGY.fullmatch(bare_name(heading.name)) for heading in headings):
        return 0
    return COMPLETE if any(convertible(heading.unit or "", UNIT) for heading in headings) else 1
