"""pp → dπ⁺ along the beam, which the pion triangle needs: a built-in fit, or a user's table.

Cross sections are dσ/dΩ in the centre of mass, in μb/sr, against the beam's kinetic energy in GeV.
"""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from bsatlas.tables.arrays import Array, Mask
from bsatlas.tables.errors import InputError, warn
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.reading.units import convertible
from bsatlas.tables.record import Estimate

if TYPE_CHECKING:
    from bsatlas.tables.reading.columns import Column, Table
    from bsatlas.tables.reading.table_layout import Heading

UNIT = "ub/sr"
PROTON, DEUTERON, PION = 0.938272, 1.875613, 0.139570
THRESHOLD = (DEUTERON + PION) ** 2 / (2 * PROTON) - 2 * PROTON

FIT_RANGE = (0.34, 2.1)
FIT_TERMS = (3.8977, -1.5644, -0.9050, 0.9480, 0.1706, -0.0021, 0.0228, -0.0901, -0.1351)
"""ln dσ/dΩ as a Chebyshev series in ln T over that range.

docs/methods/reactions.md says how it was made.

The data are SAID's solution (Arndt et al.), Yonnet et al. (Nucl. Phys. A 562, 352) and Akemoto et
al. (Phys. Lett. B 149, 321).
"""
FIT_ERROR = {0.9: 0.05, 1.3: 0.2}
"""Relative, by beam energy. It is linear between these, and constant outside."""

FEWEST_ROWS, MOST_ROWS = 4, 10_000
WIDEST_STEP = 1.35
"""The largest ratio of neighbouring beam energies. A wider gap could hide the Δ's peak."""
WIDEST_ANGLE = 6.0
"""In degrees from the beam's axis."""
SUSPECT = 2.0
"""A table that is this factor from the fit is probably in other units, or of πd → pp."""

_ENERGY = re.compile(r"t|tp|tlab|tplab|tkin|tbeam|elab|ekin|energy|en")
_VALUE = re.compile(r"value|ppdpi|.*(?<![\d.])0(deg|°)")
_ELSEWHERE = re.compile(r".*[1-9]0?(deg|°)")
_ANGLE = re.compile(r"(th(eta)?|θ|ang|cos).*")


@dataclass(frozen=True, eq=False)
class Production:
    title: str
    knots: Array
    """Rising beam energies. They span its range, and it is smooth between them."""
    cross_section: Callable[[Array], Estimate]

    def strength(self, energy: Array) -> Estimate:
        """The spin-averaged |amplitude|² over 64π²."""
        found, factor = self.cross_section(energy), phase_space(energy)
        return Estimate(found.value / factor, found.error / factor, f"{UNIT} GeV^2")


def phase_space(energy: Array) -> Array:
    """q(πd)/(s q(pp)), with the momenta of the centre of mass."""
    s = 2 * PROTON * (2 * PROTON + energy)
    pion = 2 * PROTON * (energy - THRESHOLD) * (s - (DEUTERON - PION) ** 2) / (4 * s)
    return np.sqrt(pion / (PROTON * energy / 2)) / s


def production(path: FilePath | None = None) -> Production:
    """That of a table headed like `T[MeV] dsdo[ub/sr] err`, or else the built-in fit."""
    if path is None:
        knots = np.array([FIT_RANGE[0], *FIT_ERROR, FIT_RANGE[1]])
        return Production("the built-in fit", knots, _fitted)
    if path == "":
        raise InputError("pp_dpi is empty; name a file, or leave it out for the built-in fit")
    energy, values, errors = _read(path)
    _warn_if_suspect(path, energy, values)
    title = Path(path).name + (", which gives no errors" if not errors.any() else "")
    return Production(title, energy, partial(_interpolated, energy, values, errors))


def _fitted(energy: Array) -> Estimate:
    value = np.exp(np.polynomial.Chebyshev(FIT_TERMS, np.log(FIT_RANGE))(np.log(energy)))
    return Estimate(value, value * np.interp(energy, [*FIT_ERROR], [*FIT_ERROR.values()]), UNIT)


def _interpolated(rows: Array, values: Array, errors: Array, energy: Array) -> Estimate:
    """|amplitude|² as a power of T between two rows. The curvature nearby bounds the error."""
    x, y, at = np.log(rows), np.log(values / phase_space(rows)), np.log(energy)
    bends = np.pad(np.abs(np.diff(np.diff(y) / np.diff(x)) / (x[2:] - x[:-2])), 2)
    row = np.searchsorted(x[1:-1], at)
    bend = np.lib.stride_tricks.sliding_window_view(bends, 4).max(axis=1)[row]
    # The first and the last interval see the curvature on one side only.
    margin = np.where((row == 0) | (row == len(x) - 2), 8, 2)
    bulge = margin * bend * np.abs((at - x[row]) * (x[row + 1] - at))
    value = np.exp(np.interp(at, x, y)) * phase_space(energy)
    relative = np.interp(at, x, errors / values) + bulge
    return Estimate(value, value * relative, UNIT)


def _warn_if_suspect(path: FilePath, energy: Array, values: Array) -> None:
    shared = (FIT_RANGE[0] <= energy) & (energy <= FIT_RANGE[1])
    if shared.any():
        ratio = np.median(values[shared] / _fitted(energy[shared]).value)
        if abs(math.log(ratio)) > math.log(SUSPECT):
            warn(
                f"{path} is {ratio:.3g} times the built-in fit; check its unit, and that it is"
                " pp -> d pi+ at 0 degrees in the centre of mass"
            )


def _read(path: FilePath) -> tuple[Array, Array, Array]:
    """Rising energies, the cross sections, and their errors or zero."""
    from bsatlas.tables.reading.columns import read_table
    from bsatlas.tables.reading.uncertainties import absolute_errors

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


def _columns(table: "Table") -> tuple["Column", "Column", list[tuple["Column", ...]]]:
    """The beam energy, the cross section and its errors."""
    from bsatlas.tables.reading.uncertainties import error_columns, find_errors, is_error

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
    if len(parts := error_columns(table, values[0])) > 1:
        named = {part.name.lower()[:3] for part in parts}
        if named == {"sta", "sys"} and len(parts) == 2:
            return energies[0], values[0], [(part,) for part in parts]
    return energies[0], values[0], find_errors(table, energies[0], values[0], None)


def _named(table: "Table", names: re.Pattern[str]) -> list["Column"]:
    from bsatlas.tables.reading.table_layout import bare_name

    return [column for column in table.columns if names.fullmatch(bare_name(column.name))]


def _along_the_beam(table: "Table", rows: Mask) -> Mask:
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


def _suitability(headings: Sequence["Heading"]) -> int:
    from bsatlas.tables.reading.blocks import COMPLETE
    from bsatlas.tables.reading.table_layout import bare_name

    if not any(_ENERGY.fullmatch(bare_name(heading.name)) for heading in headings):
        return 0
    return COMPLETE if any(convertible(heading.unit or "", UNIT) for heading in headings) else 1
