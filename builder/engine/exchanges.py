"""Boson exchange: the propagator with its form factors, and the Dirac structures K[X]."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bsatlas.tables.algebra.dirac import GAMMA, GAMMA5, SIGMA, slash
from bsatlas.tables.arrays import Array


@dataclass(frozen=True)
class Pole:
    """The term residue/(q² + mass²)^order."""

    residue: float
    mass: float
    order: int = 1


@dataclass(frozen=True)
class Yukawa:
    """F(q)²/(q² + μ²), with F = [(Λ² − μ²)/(q² + Λ²)]^power at each vertex."""

    mu: float
    cutoff: float = math.inf
    power: int = 1

    @property
    def lightest(self) -> float:
        return self.mu

    @property
    def poles(self) -> tuple[Pole, ...]:
        """The partial fractions."""
        if math.isinf(self.cutoff):
            return (Pole(1.0, self.mu),)
        gap = self.cutoff**2 - self.mu**2
        orders = range(1, 2 * self.power + 1)
        return (Pole(1.0, self.mu), *(Pole(-(gap ** (n - 1)), self.cutoff, n) for n in orders))

    def __call__(self, q2: Array) -> Array:
        if math.isinf(self.cutoff):
            return 1 / (q2 + self.mu**2)
        factor = (self.cutoff**2 - self.mu**2) / (q2 + self.cutoff**2)
        return factor ** (2 * self.power) / (q2 + self.mu**2)

    def waves(self, degrees: range, p: Array, k: Array) -> Iterator[Array]:
        plain = _pole_waves(degrees, *_distances(p, k, self.mu), p * k)
        if math.isinf(self.cutoff):
            yield from plain
            return
        far, near = _distances(p, k, self.cutoff)
        gap = self.cutoff**2 - self.mu**2
        # Higher poles are derivatives by Λ², and d ln V_n/dΛ² = −(n + 1)/(Λ₊Λ₋).
        x = gap / (far * near)
        y = gap * (far**2 + near**2) / (2 * (far * near) ** 2)
        heavy = _pole_waves(degrees, far, near, p * k)
        for n, light, wave in zip(degrees, plain, heavy, strict=True):
            a = (n + 1) * x
            series = 1 + a
            if self.power == 2:
                series += a * (a + y) / 2 + a * (a * a + 3 * a * y + 3 * y * y - x * x) / 6
            yield light - wave * series

    def __post_init__(self) -> None:
        if self.power not in (1, 2):
            raise ValueError("a form factor is a monopole (power 1) or a dipole (power 2)")


def _distances(p: Array, k: Array, mass: float) -> tuple[Array, Array]:
    """Λ₊ and Λ₋."""
    return np.sqrt((p + k) ** 2 + mass**2), np.sqrt((p - k) ** 2 + mass**2)


def _pole_waves(degrees: range, far: Array, near: Array, product: Array) -> Iterator[Array]:
    """V_n = 4/(Λ₊+Λ₋)² · rⁿ. The ratio r = (Λ₊−Λ₋)/(Λ₊+Λ₋) is formed without cancellation."""
    wave = 4 / (far + near) ** 2
    ratio = product * wave
    wave, step = wave * ratio**degrees.start, ratio**degrees.step
    for count, _ in enumerate(degrees, start=1):
        yield wave
        wave = wave * step
        if count % 4 == 0:
            # Arithmetic on subnormal numbers is slow.
            wave[np.abs(wave) < 1e-180] = 0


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
