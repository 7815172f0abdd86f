"""Continuous phase shifts at every momentum, from the K matrix at a few.

Without its threshold factors the K matrix is meromorphic in s = ln(1 + 4k²/μ²), in which the cut of
one exchange lies at infinity. It is interpolated as a ratio of polynomials. A phase that passes 90°
and a scattering length that diverges are then just zeros of the denominator.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Chebyshev, chebyshev

from bsatlas.builder.scattering.mesh import Masses
from bsatlas.tables.arrays import Array

SPARE_TERMS = 3
"""How many more of the numerators' last terms a denominator must cancel than it has zeros."""
GRID = 400


def sampled_momenta(masses: Masses, count: int) -> Array:
    """Chebyshev points in s, from 0 to the highest momentum."""
    s = _variable(masses, masses.highest) * (chebyshev.chebpts1(count) + 1) / 2
    return _momentum(masses, s)


def _variable(masses: Masses, k: Array | float) -> Array:
    return np.log1p((2 * np.asarray(k) / masses.lightest) ** 2)


def _momentum(masses: Masses, s: Array) -> Array:
    return masses.lightest / 2 * np.sqrt(np.expm1(s))


def _thresholds(orbitals: tuple[int, ...], s: Array) -> Array:
    """The factors [term, point] that 1, K₁₁, K₁₂, K₂₂ and det K have at small k."""
    first, last = (np.sqrt(-np.expm1(-s)) ** (l + 0.5) for l in (orbitals[0], orbitals[-1]))
    return np.array([np.ones_like(s), first**2, first * last, last**2, (first * last) ** 2])


@dataclass(frozen=True, eq=False)
class Phases:
    """Of one wave, which has one channel or two."""

    masses: Masses
    orbitals: tuple[int, ...]
    bound_states: int
    series: tuple[Chebyshev, ...]
    """In s: the denominator, and the numerators of K₁₁, K₁₂, K₂₂ and det K."""

    @classmethod
    def through(
        cls, masses: Masses, orbitals: tuple[int, ...], bound_states: int, matrices: Array
    ) -> "Phases":
        """From the K matrices at `sampled_momenta`."""
        s = _variable(masses, sampled_momenta(masses, len(matrices)))
        terms = _terms(matrices) / _thresholds(orbitals, s)
        domain = [0, float(_variable(masses, masses.highest))]
        series = tuple(Chebyshev(row, domain) for row in _rational(terms))
        return cls(masses, orbitals, bound_states, series)

    def __call__(self, k: Array) -> Array:
        """In radians, δ of each channel and then the mixing angle, as Stapp defines them."""
        s = _variable(self.masses, k)
        grid, branches = self._branches
        angles = _angles(self._values(s))
        near = np.array([np.interp(s, grid, branch) for branch in branches])
        angles[:2] += 2 * np.pi * np.round((near - angles[:2]) / (2 * np.pi))
        found = _stapp(angles)
        found[0] += np.pi * self.bound_states
        found[2] *= (-1) ** abs(self.bound_states)
        return found if len(self.orbitals) > 1 else found[:1]

    @property
    def resonances(self) -> Array:
        """The momenta at which the K matrix has a pole."""
        return _momentum(self.masses, self._poles)

    @property
    def effective_range(self) -> tuple[float, float]:
        """a and r in k cot δ = −1/a + r k²/2, for an S wave."""
        mu = self.masses.lightest
        (d, d_slope), (n, n_slope) = ((x(0), x.deriv()(0)) for x in self.series[:2])
        return float(-2 * n / (mu * d)), float(4 / mu * (d / 2 + d_slope - d * n_slope / n) / n)

    def _values(self, s: Array) -> Array:
        return np.array([x(s) for x in self.series]) * _thresholds(self.orbitals, s)

    @cached_property
    def _poles(self) -> Array:
        roots = self.series[0].roots()
        s = roots[roots.imag == 0].real
        return s[(s > 0) & (s < self.series[0].domain[1])]

    @cached_property
    def _branches(self) -> tuple[Array, Array]:
        """δ₁ ± δ₂ on a grid that has a point on every resonance, however narrow."""
        s = np.union1d(self.series[0].domain[1] * np.linspace(0, 1, GRID) ** 2, self._poles)
        return s, np.unwrap(_angles(self._values(s))[:2])


def principal(matrix: Array, near: Array) -> Array:
    """δ₁, δ₂ and ε of one K matrix, with each δ on the branch that is nearest to `near`."""
    found = _stapp(_angles(_terms(matrix[None])))[:, 0]
    turns = np.round((near - found[:2]) / np.pi)
    return np.append(found[:2] + np.pi * turns, found[2] * (-1) ** turns.sum())


def _terms(matrices: Array) -> Array:
    """1, K₁₁, K₁₂, K₂₂ and det K. A single channel has a second in which nothing scatters."""
    missing = 2 - matrices.shape[-1]
    (a, b), (c, d) = np.pad(matrices, [(0, 0), (0, missing), (0, missing)]).transpose(1, 2, 0)
    return np.array([np.ones_like(a), a, (b + c) / 2, d, a * d - (b + c) ** 2 / 4])


def _angles(terms: Array) -> Array:
    """δ₁ + δ₂, δ₁ − δ₂ and 2ε of S = (1 + iK)/(1 − iK), from any multiple of `_terms`."""
    one, first, mixed, last, determinant = terms
    rise, run = first - last, one + determinant
    return np.arctan2(
        [first + last, rise, 2 * mixed], [one - determinant, run, np.hypot(rise, run)]
    )


def _stapp(angles: Array) -> Array:
    total, difference, mixing = angles
    return np.array([total + difference, total - difference, mixing]) / 2


def _rational(terms: Array) -> list[Array]:
    """Chebyshev series of a denominator, and of the numerators with which it interpolates.

    The denominator makes the numerators' last terms least. Its degree is the one that promises the
    smallest error, which rules out a zero that all the polynomials share.
    """
    count = terms.shape[1]
    size = float(np.median(np.abs(terms[1:4]).max(axis=0))) or 1.0
    units = size ** np.array([0, 1, 1, 1, 2])[:, None]
    powers = chebyshev.chebvander(chebyshev.chebpts1(count), count - 1)
    products = np.linalg.inv(powers) @ ((terms / units)[1:, :, None] * powers)

    def with_degree(degree: int) -> tuple[float, list[Array]]:
        tail = products[:, -degree - SPARE_TERMS :, : degree + 1].reshape(-1, degree + 1)
        _, sizes, vectors = np.linalg.svd(tail, full_matrices=False)
        denominator = vectors[-1] * math.copysign(1, chebyshev.chebval(-1, vectors[-1]))
        series = [denominator, *(products[..., : degree + 1] @ denominator)]
        x = np.append(np.linspace(-1, 1, GRID), chebyshev.chebroots(denominator).real.clip(-1, 1))
        least = np.linalg.norm([chebyshev.chebval(x, row) for row in series], axis=0).min()
        return 2**degree * max(sizes[-1], 1e-15) / max(least, 1e-30), series

    _, best = min(map(with_degree, range(count // 3 + 1)), key=lambda trial: trial[0])
    return [row * unit for row, unit in zip(best, units, strict=True)]
