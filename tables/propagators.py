"""Two free propagators, at k± = k ± P/2 with P = (0, iM).

Each function gives the matrices [..., α, β] that turn a vertex into an amplitude. They are real
in Euclidean space, and complex at the complex p4 = i·p0 of Minkowski space.
"""

from dataclasses import dataclass

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.dirac import Basis


def denominator(m: float, mass: float, p: Array, p4: Array) -> Array:
    """(k₊² + m²)(k₋² + m²), in a form that keeps its digits at weak binding."""
    kappa2 = (m - mass / 2) * (m + mass / 2)
    return (p * p + p4 * p4 + kappa2) ** 2 + (p4 * mass) ** 2


@dataclass(frozen=True)
class ScalarPair:
    m: float

    def __call__(self, mass: float, p: Array, p4: Array) -> Array:
        return (1 / denominator(self.m, mass, p, p4))[..., None, None]


@dataclass(frozen=True)
class FermionPair:
    """X → S(k₊) X S(k₋), with S(k) = 1/(iγ·k + m)."""

    m: float
    basis: Basis

    def __call__(self, mass: float, p: Array, p4: Array) -> Array:
        left, right = (
            np.stack(np.broadcast_arrays(self.m, p4 + sign * 0.5j * mass, p), axis=-1)
            for sign in (1, -1)
        )
        numerator = self.basis.sandwich(left, right)
        if not (np.iscomplexobj(p4) or np.iscomplexobj(p)):
            numerator = numerator.real
        return numerator / denominator(self.m, mass, p, p4)[..., None, None]
