"""Other people's deuteron wave functions: three potential models, and a user's table.

As for the Bethe-Salpeter ones, u and w are positive at small p and at large r, p is in GeV with
∫p²dp (u² + w²) = 1, and r is in fm with ∫dr (u² + w²) = 1.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import unknown
from bsatlas.tables.reading.units import HBAR_C

SERIES_BELOW = 0.15
"""In fm. Closer in, the terms of w(r) cancel to all digits."""


@dataclass(frozen=True)
class PotentialModel:
    """u(r) = Σ C_j exp(−m_j r), w(r) = Σ D_j exp(−m_j r)(1 + 3/m_j r + 3/m_j²r²), in fm."""

    title: str
    source: str
    alpha: float
    spacing: float
    """m_j = alpha + (j − 1)·spacing"""
    published_c: tuple[float, ...]
    published_d: tuple[float, ...]

    @cached_property
    def masses(self) -> Array:
        return self.alpha + self.spacing * np.arange(len(self.published_c) + 1)

    @cached_property
    def coefficients(self) -> Array:
        """C and D, completed so that u ~ r and w ~ r³ at the origin."""
        sums = self.masses ** np.array([[0], [2], [-2]])
        last = np.linalg.solve(sums[:, -3:], -sums[:, :-3] @ self.published_d)
        return np.array([[*self.published_c, -sum(self.published_c)], [*self.published_d, *last]])

    def momentum(self, p: Array) -> Array:
        """[u, w] in GeV^-3/2, at p of any shape."""
        square = (np.asarray(p)[..., None] / HBAR_C) ** 2
        poles = 1 / (square + self.masses**2)
        c, d = self.coefficients
        # Σ D_j/m_j² = 0 lets the factor p² be taken out of w.
        waves = np.array([poles @ c, (square * poles) @ (d / self.masses**2)])
        return math.sqrt(2 / math.pi / HBAR_C**3) * waves

    def coordinate(self, r: Array) -> Array:
        """[u, w] in fm^-1/2, at r of any shape."""
        distance = np.asarray(r, dtype=float)[..., None]
        near, far = (
            bound(distance, SERIES_BELOW) * self.masses for bound in (np.minimum, np.maximum)
        )
        series = [(-1) ** n * (n * n - 1) / math.factorial(n + 2) * (n > 2) for n in range(26)]
        inside = distance < SERIES_BELOW
        s_wave = np.where(inside, np.expm1(-near), np.exp(-far))
        d_wave = np.where(
            inside, np.polyval(series[::-1], near), np.exp(-far) * (1 + 3 / far * (1 + 1 / far))
        )
        return np.array([s_wave @ self.coefficients[0], d_wave @ self.coefficients[1]])


# fmt: off
POTENTIALS = {
    "paris": PotentialModel(
        "Paris", "Lacombe et al., Phys. Lett. B 101, 139", 0.23162461, 1.0,
        (0.88688076, -0.34717093, -3.050238, 56.207766, -749.57334, 5336.5279, -22706.863,
         60434.469, -102920.58, 112233.57, -75925.226, 29059.715),
        (0.023135193, -0.85604572, 5.6068193, -69.462922, 416.31118, -1254.6621, 1238.783,
         3373.9172, -13041.151, 19512.524),
    ),
    "bonn": PotentialModel(
        "Bonn", "Machleidt, Holinde, Elster, Phys. Rep. 149, 1 (full model)", 0.231609, 0.9,
        (0.90457337, -0.35058661, -0.17635927, -10.418261, 45.089439, -148.61947, 317.79642,
         -374.96518, 225.60032, -54.85829),
        (0.024133026, -0.64430531, 0.51093352, -5.4419065, 15.872034, -14.742981, 4.4956539,
         -0.071152863),
    ),
    "cd-bonn": PotentialModel(
        "CD-Bonn", "Machleidt, Phys. Rev. C 63, 024001", 0.2315380, 0.9,
        (0.88472985, -0.26408759, -0.044114404, -14.397512, 85.591256, -318.76761, 703.36701,
         -900.49586, 661.45441, -259.58894),
        (0.022623762, -0.50471056, 0.56278897, -16.079764, 111.26803, -446.6749, 1098.5907,
         -1611.4995),
    ),
}
# fmt: on


def find_potential(name: str) -> PotentialModel | None:
    """The model of that name, in any letter case and with or without the hyphen."""
    plain = str(name).strip().lower().translate(str.maketrans("", "", "-_ "))
    return {key.replace("-", ""): model for key, model in POTENTIALS.items()}.get(plain)


def potential_named(name: str) -> PotentialModel:
    if (model := find_potential(name)) is None:
        raise unknown("potential", name, POTENTIALS)
    return model


UNITS = {"p": ("GeV", "GeV^-3/2"), "r": ("fm", "fm^-1/2")}
"""Of the argument and of the waves."""


@dataclass(frozen=True, eq=False)
class WaveTable:
    argument: str
    """Either p or r."""
    points: Array
    """Rising."""
    waves: Mapping[str, Array]
    """Those of u, w, v_s and v_t that the table has."""
