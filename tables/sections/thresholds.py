"""Where the cuts in p0 start, and where the constituents are on shell."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bsatlas.tables.arrays import Array

SIGMA_MIN = 0.3
"""The least √(1 − p0²/T²) that is tabulated. On the real axis, that is 95.4% of T."""


@dataclass(frozen=True)
class Cut:
    """T(p) = √(p² + heavy²) − half_mass: for one exchange, heavy = m + μ and half_mass = M/2."""

    heavy: float
    half_mass: float
    constituent: float | None = None
    """m, if the constituents are free."""
    exchanged: tuple[float, ...] = ()
    """The masses of all the kernel's poles, each of which starts a cut of its own."""
    other: "Cut | None" = None
    """The cut at negative p0, if the constituents differ. Each side then has its own share of M."""

    @classmethod
    def from_meta(cls, meta: Mapping[str, Any]) -> "Cut":
        other = meta.get("other") and cls.from_meta(meta["other"])
        return cls(**{**meta, "exchanged": tuple(meta["exchanged"]), "other": other})

    def scaled(self, factor: float) -> "Cut":
        return Cut(
            self.heavy * factor,
            self.half_mass * factor,
            self.constituent and self.constituent * factor,
            tuple(mass * factor for mass in self.exchanged),
            self.other and self.other.scaled(factor),
        )

    @property
    def sides(self) -> tuple["Cut", "Cut"]:
        """The cuts at positive and at negative p0."""
        return (replace(self, other=None), self.other) if self.other else (self, self)

    def poles(self, p: float, side: int = 1, exchanged: float = 0.0) -> list[float]:
        """The |p0| on one side of 0 at which each constituent, with a boson, is on shell."""
        own, other = self.sides[::side]
        return [
            math.hypot(p, (each.constituent or 0) + exchanged) + sign * each.half_mass
            for each, sign in ((own, -1), (other, 1))
        ]

    def thresholds(self, p: float, side: int = 1) -> list[float]:
        """The |p0| on one side of 0 at which the cut of each of the kernel's poles starts."""
        return [min(self.poles(p, side, mu)) for mu in self.exchanged]

    def middle(self, p: Array) -> Array | float:
        """The p0 halfway between the two thresholds."""
        return (self(p) - self.other(p)) / 2 if self.other else 0.0

    def half_width(self, p: Array) -> Array:
        return self(p) - self.middle(p)

    def nearest(self, p: Array) -> Array:
        """The |p0| up to which there is no cut on either side."""
        return np.minimum(*(side(p) for side in self.sides))

    @property
    def gap(self) -> float:
        """The scale of |p| on which T varies."""
        return math.sqrt((self.heavy - self.half_mass) * (self.heavy + self.half_mass))

    @property
    def kappa(self) -> float:
        """The binding momentum of a free constituent."""
        assert self.constituent is not None
        return Cut(self.constituent, self.half_mass).gap

    @property
    def radial_scale(self) -> float:
        """The least |p| on which the vertex of free constituents varies at fixed σ.

        It is a smooth bound on the distance to the anomalous threshold p0² − p² = (μ + κ)².
        """
        return 0.75 * (SIGMA_MIN * self.exchanged[0] + min(side.kappa for side in self.sides))

    def __call__(self, p: Array) -> Array:
        return (p * p + self.gap**2) / (np.sqrt(p * p + self.heavy**2) + self.half_mass)
