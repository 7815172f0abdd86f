"""Two free propagators, at k± = k ± P/2 with P = (0, iM).

Each pair gives the matrices [..., α, β] that turn a vertex into an amplitude. They are real
in Euclidean space, and complex at the complex p4 = i·p0 of Minkowski space.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.arrays import Array


def denominator(m: float, mass: float, p: Array, p4: Array) -> Array:
    """(k₊² + m²)(k₋² + m²), in a form that keeps its digits at weak binding."""
    kappa2 = (m - mass / 2) * (m + mass / 2)
    return (p * p + p4 * p4 + kappa2) ** 2 + (p4 * mass) ** 2


@dataclass(frozen=True)
class FreePair(ABC):
    FORMULA: ClassVar[str]

    m: float

    @abstractmethod
    def numerator(self, mass: float, p: Array, p4: Array) -> Array: ...

    def __call__(self, mass: float, p: Array, p4: Array) -> Array:
        return self.numerator(mass, p, p4) / denominator(self.m, mass, p, p4)[..., None, None]


@dataclass(frozen=True)
class ScalarPair(FreePair):
    FORMULA: ClassVar[str] = "k+- = k +- P/2 and S(k) = 1/(k^2 + m^2)."

    def numerator(self, mass: float, p: Array, p4: Array) -> Array:
        return np.ones((1, 1))


@dataclass(frozen=True)
class FermionPair(FreePair):
    """X → S(k₊) X S(k₋), with S(k) = 1/(iγ·k + m)."""

    FORMULA: ClassVar[str] = "k+- = k +- P/2 and S(k) = 1/(i gamma.k + m)."

    basis: Basis

    def numerator(self, mass: float, p: Array, p4: Array) -> Array:
        m, h = self.m, 0.5j * mass
        monomials = m * m, m * p4, m * h, m * p, (p4 + h) * (p4 - h), p * p4, p * h, p * p
        stacked = np.stack(np.broadcast_arrays(*monomials), axis=-1)
        matrices = np.tensordot(stacked, self.basis.free_pair_terms, axes=1)
        return matrices if np.iscomplexobj(p4) or np.iscomplexobj(p) else matrices.real


@dataclass(frozen=True)
class UnequalPair:
    """Two scalars or two fermions of different masses, at k + share·P and k − (1 − share)·P.

    Their matrices are complex in `basis`. A ladder takes them in `doubled(basis)`, as real ones.
    """

    masses: tuple[float, float]
    basis: Basis

    @property
    def shares(self) -> tuple[float, float]:
        first, second = self.masses
        return first / (first + second), second / (first + second)

    def numerator(self, mass: float, p: Array, p4: Array) -> Array:
        if self.basis.trace == 1:
            return np.ones((1, 1))
        left, right = (
            np.stack(np.broadcast_arrays(m, p4 + sign * 1j * share * mass, p), axis=-1)
            for m, share, sign in zip(self.masses, self.shares, (1, -1), strict=True)
        )
        return self.basis.sandwich(left, right)

    def denominator(self, mass: float, p: Array, p4: Array) -> Array:
        total, square = sum(self.masses), p * p + p4 * p4
        first, second = (
            square + share * (share * (total - mass) * (total + mass) + sign * 2j * mass * p4)
            for share, sign in zip(self.shares, (1, -1), strict=True)
        )
        return first * second

    def plain(self, mass: float, p: Array, p4: Array) -> Array:
        return self.numerator(mass, p, p4) / self.denominator(mass, p, p4)[..., None, None]

    def __call__(self, mass: float, p: Array, p4: Array) -> Array:
        matrices = self.plain(mass, p, p4)
        return np.block([[matrices.real, -matrices.imag], [matrices.imag, matrices.real]])


def free_pair(masses: tuple[float, float], basis: Basis) -> FreePair | UnequalPair:
    if masses[0] != masses[1]:
        return UnequalPair(masses, basis)
    return ScalarPair(masses[0]) if basis.trace == 1 else FermionPair(masses[0], basis)
