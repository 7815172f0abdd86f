"""The Dirac bases of a quark and an antiquark, and their dressed propagators."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from bsatlas.tables.algebra.dirac import GAMMA4, ONE, SINGLET, TRIPLET, Basis, slash
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.harmonics import Component


def _scalar(n: Array, polarisation: Array) -> Array:
    along = slash(n)
    return np.array([ONE, 1j * GAMMA4, 1j * along @ GAMMA4, 1j * along])


SCALAR = Basis(
    (Component("g1", 0), Component("g2", 0, odd=True), Component("g3", 1), Component("g4", 1)),
    _scalar,
    formula="G = g1 + i g2 gamma4 + i g3 (gamma.n) gamma4 + i g4 (gamma.n).",
)
"""J^P = 0⁺."""

CHANNELS = {"pseudoscalar": SINGLET, "vector": replace(TRIPLET, leading=(0,)), "scalar": SCALAR}


@dataclass(frozen=True)
class _WithImaginary:
    basis: Basis

    def __call__(self, n: Array, polarisation: Array) -> Array:
        matrices = self.basis.matrices(n, polarisation)
        return np.concatenate([matrices, 1j * matrices])


@cache
def doubled(basis: Basis) -> Basis:
    """The basis for constituents that differ, whose components are complex.

    The component C is the real part, and Ci the imaginary part, of the other symmetry in p4.
    """
    imaginary = tuple(Component(f"{c.name}i", c.l, not c.odd) for c in basis.components)
    return replace(basis, components=basis.components + imaginary, matrices=_WithImaginary(basis))


def legs(mass: float, share: float, p4: Array) -> tuple[Array, Array]:
    """The fourth components of k₊ = k + share·P and k₋ = k − (1 − share)·P, with P = (0, iM)."""
    return p4 + 1j * share * mass, p4 - 1j * (1 - share) * mass


def factors(sigma: Array, p: Array, p4: Array) -> Array:
    """S = σ_s − iσ_v γ·p as `Basis.sandwich` takes it."""
    return np.stack([sigma[1], sigma[0] * p4, sigma[0] * p], axis=-1)
