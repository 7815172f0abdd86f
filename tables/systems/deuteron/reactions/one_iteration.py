"""P waves from one iteration of pseudoscalar pion exchange on a non-relativistic wave function.

The kernel is static, and of lowest order in the trial function's momentum. With the isospin factor
τ it turns ψ⁺⁺(r) into ψ⁺⁻(k) = τ (g²/4π)/(2E_k M) σ·k̂ 4π∫r²dr j₁(kr) f(r) ψ⁺⁺(r), where
f = e^(−μr)(1 + μr)/r² for a point-like pion. Everything is in GeV.
"""

import math
from dataclasses import dataclass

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

    def force(self, r: Array) -> Array:
        """f(r), without form factors."""
        return np.exp(-self.mu * r) * (1 + self.mu * r) / r**2

    def strength(self, isospin: int, m: float, mass: Array | float, k: Array) -> Array:
        return isospin * self.coupling / (2 * np.hypot(m, k) * mass)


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


def momentum_kernels(pion: Pion, k: Array, p: Array) -> Array:
    """[wave, k, p]: ∫dp of these times u(p) and w(p) are the sources, eqs. (24) and (25)."""
    k = k[:, None]
    q0, q1, q2 = legendre_q((k * k + p * p + pion.mu**2) / (2 * k * p))
    return p / (math.pi * k) * np.array([k * q0 - p * q1, p * q1 - k * q2])


def coordinate_kernel(pion: Pion, k: Array, r: Array) -> Array:
    """[k, r]: ∫dr of this times u(r) and w(r) are the same sources."""
    return math.sqrt(2 / math.pi) * r * pion.force(r) * bessel_1(k[:, None] * r)


def iterated(pion: Pion, m: float, mass: float, k: Array, trial: Array, sources: Array) -> Waves:
    """The trial function [u, w] at k, with the P waves of its sources [S, D]: eq. (26)."""
    s, d = -sources * pion.strength(-3, m, mass, k) / math.sqrt(3)
    return Waves(trial[0], trial[1], s - math.sqrt(2) * d, math.sqrt(2) * s + d)
