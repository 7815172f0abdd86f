"""The rational formula that stands for one harmonic of the vertex."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import ArrayLike

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError, InputError
from bsatlas.tables.reading.quantities import as_array

PAPER_TERMS = 4


@dataclass(frozen=True)
class Fit:
    """g^j(p²) = t^(degree/2) / (p² + b²) · Σ_l a_l φ_l(t), with t = p²/(p² + b²).

    The paper's fit has four terms, φ_l = t^(l−1). The precise one has φ_l = T_(l−1)(2t − 1),
    since a long series in powers of t would cancel to nothing in double precision.
    """

    component: str
    j: int
    degree: int
    precise: bool
    a: tuple[float, ...]
    b: float
    peak: float
    """The harmonic's largest modulus."""
    max_error: float
    """The largest deviation from the harmonic on 0 ≤ p ≤ p_max, as a fraction of `peak`."""
    p_max: float
    timelike_limit: float | None = None
    """The fit is within 1% of the true continuation for timelike_limit ≤ p² ≤ 0, in GeV².

    It is 0 if there is no such range, and None if the continuation is not known.
    """

    @property
    def poles(self) -> tuple[float, ...]:
        """Where the formula is singular, in p²."""
        return (-(self.b**2),)

    @property
    def pole_order(self) -> float:
        """Half-integer, and so a branch point, for a harmonic of odd degree."""
        return self.degree / 2 + len(self.a)

    def __call__(self, p2: ArrayLike) -> Array:
        """The formula at any complex p². Odd degrees take the principal root of t."""
        square = as_array("p2", p2, "GeV^2")
        if not np.isfinite(square).all():
            raise InputError("p2 must hold finite numbers")
        if np.any(square == self.poles[0]):
            raise DomainError(f"the fit has its pole at p2 = {self.poles[0]!r} GeV^2")
        t = square / (square + self.b**2)
        root = np.emath.sqrt(t) if self.degree % 2 else 1.0
        return root * t ** (self.degree // 2) * self._series(t) / (square + self.b**2)

    def reduced(self, p2: Array) -> Array:
        """The formula over p^degree, for p² above the pole."""
        return self._series(p2 / (p2 + self.b**2)) / (p2 + self.b**2) ** (self.degree / 2 + 1)

    def _series(self, t: Array) -> Array:
        if self.precise:
            return chebyshev.chebval(2 * t - 1, self.a)
        return polynomial.polyval(t, self.a)
