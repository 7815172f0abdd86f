"""Boson exchange: the propagator with its form factors, and the Dirac structures K[X]."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from operator import iadd, mul

import numpy as np

from bsatlas.tables.algebra.dirac import GAMMA, GAMMA5, SIGMA, slash
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import gauss

CLOSE = 0.2
"""Partial fractions are given up when |Λ² − μ²| is below this share of the smaller square."""


@dataclass(frozen=True)
class Pole:
    """The term residue/(q² + mass²)^order."""

    residue: float
    mass: float
    order: int = 1


@dataclass(frozen=True)
class Yukawa:
    """F(q)²/(q² + μ²), with F = [(Λ² − μ²)/(q² + Λ²)]^power at each vertex.

    Λ may lie on either side of μ, and as close to it as one likes.
    """

    mu: float
    cutoff: float = math.inf
    power: int = 1

    @property
    def lightest(self) -> float:
        return min(self.mu, self.cutoff)

    @property
    def gap(self) -> float:
        """Λ² − μ²"""
        return (self.cutoff - self.mu) * (self.cutoff + self.mu)

    @property
    def poles(self) -> tuple[Pole, ...]:
        """The partial fractions. They cancel as Λ nears μ, so evaluate the `terms` instead."""
        if math.isinf(self.cutoff):
            return (Pole(1.0, self.mu),)
        orders = range(1, 2 * self.power + 1)
        return (Pole(1.0, self.mu), *(Pole(-(self.gap ** (n - 1)), self.cutoff, n) for n in orders))

    @property
    def terms(self) -> tuple[Pole, ...]:
        """Poles whose sum is V at q² ≥ 0, without cancelling as Λ nears μ.

        There, with N = 2·power, they are Gauss's rule for Feynman's formula,
        V = N gap^N ∫₀¹dt t^(N−1)/(q² + μ² + t·gap)^(N+1).
        """
        if abs(self.gap) >= CLOSE * self.lightest**2:
            return self.poles
        n, (x, w) = 2 * self.power, gauss(8)
        return tuple(
            Pole(n * self.gap**n * t ** (n - 1) * dt, (self.mu**2 + t * self.gap) ** 0.5, n + 1)
            for t, dt in zip((x + 1) / 2, w / 2, strict=True)
        )

    def __call__(self, q2: Array) -> Array:
        if math.isinf(self.cutoff):
            return 1 / (q2 + self.mu**2)
        return (self.gap / (q2 + self.cutoff**2)) ** (2 * self.power) / (q2 + self.mu**2)

    def waves(self, degrees: range, p: Array, k: Array) -> Iterator[Array]:
        """A simple pole has V_n = w rⁿ, where w = 4/(Λ₊ + Λ₋)² and r = pk·w.

        With form factors, V_n is that at μ² less the first 2·power terms of its Taylor series about
        Λ². This remainder is carried from degree to degree, and never formed as a difference.
        """
        first = self._first_wave(p, k)
        ratio = first.scaled(p * k)
        wave, step = (
            reduce(mul, [ratio] * degrees.start, first),
            reduce(mul, [ratio] * degrees.step),
        )
        remainder, taylor = wave.remainders[-1], wave.taylor
        for count, _ in enumerate(degrees, start=1):
            yield remainder
            remainder = step.remainder_of_product(remainder, taylor)
            taylor = _series_product(taylor, step.taylor)
            if count % 4 == 0:
                # Arithmetic on subnormal numbers is slow.
                for each in (remainder, *taylor):
                    each[np.abs(each) < 1e-180] = 0

    def _first_wave(self, p: Array, k: Array) -> "_Series":
        """w. Each order follows from the lower ones by (pk·w)² − (p² + k² + mass²) w + 1 = 0."""
        far, near = _distances(p, k, self.mu)
        remainders = [4 / (far + near) ** 2]
        if math.isinf(self.cutoff):
            return _Series([], remainders)
        far_cut, near_cut = _distances(p, k, self.cutoff)
        taylor = [4 / (far_cut + near_cut) ** 2]
        product, root = p * k, far_cut * near_cut
        # [1 − r(μ) r(Λ)]/w(Λ), from 1 − r = 2Λ₋/(Λ₊ + Λ₋).
        mixed = near / (far + near) + product * remainders[0] * near_cut / (far_cut + near_cut)
        mixed *= 2 / taylor[0]
        for series, divisor, extra in ((taylor, root, 0), (remainders, mixed, 1)):
            for order in range(1, 2 * self.power + extra):
                total = self.gap * series[-1]
                for i in range(1, order):
                    total += product**2 * series[i] * taylor[order - i]
                series.append(total / divisor)
        return _Series(taylor, remainders)

    def __post_init__(self) -> None:
        if self.power not in (1, 2):
            raise ValueError("a form factor is a monopole (power 1) or a dipole (power 2)")


def _distances(p: Array, k: Array, mass: float) -> tuple[Array, Array]:
    """Λ₊ and Λ₋."""
    return np.sqrt((p + k) ** 2 + mass**2), np.sqrt((p - k) ** 2 + mass**2)


@dataclass(frozen=True, eq=False)
class _Series:
    """A function of the exchanged mass², expanded about Λ² and evaluated at μ².

    Up to powers of Λ² − μ² these are its divided differences, and they multiply by Leibniz's rule.
    For w and r all the terms of that rule have one sign, so no digits are lost.
    """

    taylor: list[Array]
    """The first terms of the series."""
    remainders: list[Array]
    """The value, and what is left of it after each of those terms."""

    def scaled(self, factor: Array) -> "_Series":
        return _Series([factor * x for x in self.taylor], [factor * x for x in self.remainders])

    def remainder_of_product(self, remainder: Array, taylor: list[Array]) -> Array:
        """For the product with a function that has these terms, and this remainder after them."""
        total = remainder * self.remainders[0]
        for i, term in enumerate(taylor):
            total += term * self.remainders[len(taylor) - i]
        return total

    def __mul__(self, other: "_Series") -> "_Series":
        remainders = [
            self.remainder_of_product(x, other.taylor[:i]) for i, x in enumerate(other.remainders)
        ]
        return _Series(_series_product(self.taylor, other.taylor), remainders)


def _series_product(a: list[Array], b: list[Array]) -> list[Array]:
    return [reduce(iadd, map(mul, a[: n + 1], b[n::-1])) for n in range(len(a))]


def scalar(q: Array, x: Array) -> Array:
    return x


def pseudoscalar(q: Array, x: Array) -> Array:
    return -GAMMA5 @ x @ GAMMA5


def quark_vector(q: Array, x: Array) -> Array:
    """Feynman gauge, attractive between a quark and an antiquark."""
    return -np.sum([gamma @ x @ gamma for gamma in GAMMA], axis=0)


@dataclass(frozen=True)
class Pseudovector:
    m: float

    def __call__(self, q: Array, x: Array) -> Array:
        return slash(q) @ GAMMA5 @ x @ GAMMA5 @ slash(q) / (4 * self.m**2)


@dataclass(frozen=True)
class NucleonVector:
    m: float
    tensor: float = 0.0
    """f/g"""
    longitudinal: float = 0.0
    """1/μ² to include the term q̸ X q̸/μ², else 0."""

    def __call__(self, q: Array, x: Array) -> Array:
        magnetic = self.tensor / (2 * self.m) * np.tensordot(q, SIGMA, axes=(0, 1))
        terms = [(g + s) @ x @ (g - s) for g, s in zip(GAMMA, magnetic, strict=True)]
        return np.sum(terms, axis=0) + self.longitudinal * slash(q) @ x @ slash(q)
