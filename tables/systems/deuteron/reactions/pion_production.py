"""pp → dπ⁺ along the beam, which the pion triangle needs: a built-in fit, or a user's table.

Cross sections are dσ/dΩ in the centre of mass, in μb/sr, against the beam's kinetic energy in GeV.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, warn
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.record import Estimate
from bsatlas.tables.systems.deuteron.reactions.options import UserTable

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

SUSPECT = 2.0
"""A table that is this factor from the fit is probably in other units, or of πd → pp."""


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
    """That of a `UserTable` of energies, cross sections and errors, or else the built-in fit."""
    if path is None:
        knots = np.array([FIT_RANGE[0], *FIT_ERROR, FIT_RANGE[1]])
        return Production("the built-in fit", knots, _fitted)
    if not isinstance(path, UserTable):
        raise InputError("pp_dpi is empty; name a file, or leave it out for the built-in fit")
    energy, values, errors = path.read()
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
