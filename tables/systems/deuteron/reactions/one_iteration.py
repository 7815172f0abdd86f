"""P waves from one iteration of pseudoscalar pion exchange on a non-relativistic wave function.

The kernel is static, and of lowest order in the trial function's momentum. With the isospin factor
τ it turns ψ⁺⁺(r) into ψ⁺⁻(k) = τ (g²/4π)/(2E_k M) σ·k̂ 4π∫r²dr j₁(kr) f(r) ψ⁺⁺(r), where
f = e^(−μr)(1 + μr)/r² for a point-like pion. Everything is in GeV.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.systems.deuteron.reactions.backward_elastic import Waves

SERIES_TERMS = 28


@dataclass(frozen=True)
class Pion:
    """The defaults are the paper's."""

    coupling: float = 14.5
    """g²/4π"""
    mu: float = 0.139
    shift: ClassVar[float] = 0.0

    def force(self, r: Array) -> Array:
        """f(r), without form factors."""
        return _force(self.mu, r)

    def strength(self, isospin: int, m: float, mass: Array | float, k: Array) -> Array:
        return isospin * self.coupling / (2 * np.hypot(m, k) * mass)


@dataclass(frozen=True, eq=False)
class RecoilingPion:
    """The pion of the triangle. Its vertex is σ·(k + shift − p), where a static one has σ·(k − p).

    Both arrays are [k, 1], and the shift is along k.
    """

    mu: Array
    shift: Array

    def force(self, r: Array) -> Array:
        return _force(self.mu, r)


Exchange = Pion | RecoilingPion


def _force(mu: Array | float, r: Array) -> Array:
    return np.exp(-mu * r) * (1 + mu * r) / r**2


def bessel_1(x: Array) -> Array:
    """The spherical Bessel function j₁ at x ≥ 0."""
    large, square = np.maximum(x, 0.1), x * x
    series = x / 3 * (1 - square / 10 * (1 - square / 28 * (1 - square / 54)))
    return np.where(x < 0.1, series, (np.sin(large) / large - np.cos(large)) / large)


def legendre_q(z: Array) -> Array:
    """Q₀, Q₁ and Q₂ at z > 1, along a new first axis. Far out their closed forms cancel."""
    near = np.minimum(z, 2)
    q0 = np.arctanh(1 / near)
    q1 = near * q0 - 1
    closed = np.array([q0, q1, (3 * near * q1 - q0) / 2])
    x, n = 1 / np.maximum(z, 2), 2.0 * np.arange(SERIES_TERMS)
    moments = np.array([1 / (n + 1), 1 / (n + 3), (n + 2) / ((n + 3) * (n + 5))])
    series = np.polynomial.polynomial.polyval(x * x, moments.T) * np.array([x, x**2, x**3])
    return np.where(z < 2, closed, series)


def momentum_kernels(pion: Exchange, k: Array, p: Array) -> Array:
    """[wave, k, p]: ∫dp of these times u(p) and w(p) are the sources, eqs. (24) and (25)."""
    k = k[:, None]
    q0, q1, q2 = legendre_q((k * k + p * p + pion.mu**2) / (2 * k * p))
    ahead = k + pion.shift
    return p / (math.pi * k) * np.array([ahead * q0 - p * q1, p * q1 - ahead * q2])


def coordinate_kernel(pion: Exchange, k: Array, r: Array) -> Array:
    """[k, r]: ∫dr of this times u(r) and w(r) are the same sources."""
    return math.sqrt(2 / math.pi) * r * pion.force(r) * bessel_1(k[:, None] * r)


def coordinate_kernels(pion: Exchange, k: Array, r: Array) -> Array:
    """[wave, k, r]: the same with the pion's shift, which adds j₀ for u and −j₂ for w."""
    x = k[:, None] * r
    j0, scale = np.sinc(x / np.pi), math.sqrt(2 / math.pi) * pion.shift * np.exp(-pion.mu * r)
    return coordinate_kernel(pion, k, r) + scale * np.array([j0, j0 - 3 * bessel_1(x) / x])


def iterated(pion: Pion, m: float, mass: float, k: Array, trial: Array, sources: Array) -> Waves:
    """The trial function [u, w] at k, with the P waves of its sources [S, D]: eq. (26)."""
    s, d = -sources * pion.strength(-3, m, mass, k) / math.sqrt(3)
    return Waves(trial[0], trial[1], s - math.sqrt(2) * d, math.sqrt(2) * s + d)
