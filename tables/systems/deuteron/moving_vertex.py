"""The deuteron's vertex or amplitude as a 4×4 matrix, at rest and in motion.

Everything here is in Minkowski notation: the Dirac representation, the metric (+, −, −, −), and
four-vectors ordered (0, 1, 2, 3). The matrix is −i times the Euclidean one, so a0 multiplies ξ̸.
"""

from functools import cache

import numpy as np

from bsatlas.tables.algebra.dirac import AXES, GAMMA, GAMMA4, ONE
from bsatlas.tables.algebra.waves import TRIPLET
from bsatlas.tables.arrays import Array
from bsatlas.tables.systems.deuteron.representations import waves_at_rest

GAMMAS = np.array([GAMMA4, *(1j * GAMMA[:3])])
"""γ^μ"""
METRIC = np.array([1, -1, -1, -1])

_PAIRS = np.triu_indices(3)


def dash(vector: Array) -> Array:
    """γ^μ v_μ for four-vectors v^μ along the last axis."""
    return np.tensordot(vector * METRIC, GAMMAS, axes=1)


def four_vector(time: Array | float, space: Array) -> Array:
    return np.concatenate([np.broadcast_to(time, space.shape[:-1])[..., None], space], axis=-1)


def _monomials(n: Array) -> Array:
    return np.concatenate([n, n[..., _PAIRS[0]] * n[..., _PAIRS[1]]], axis=-1)


@cache
def _polynomials() -> Array:
    """Γ[monomial, α, ε, 4, 4]. Each basis matrix is linear or quadratic in the unit vector n."""
    directions = np.concatenate([-AXES, AXES[_PAIRS[0]] + AXES[_PAIRS[1]]])
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    samples = np.array([[TRIPLET.matrices(n, axis) for axis in AXES] for n in directions])
    return -1j * np.tensordot(np.linalg.inv(_monomials(directions)), samples.swapaxes(1, 2), axes=1)


def dirac_sum(components: Array, n: Array) -> Array:
    """Σ g_α Γ_α(n, ε) as [point, ε, 4, 4] for ε = x, y, z, from g[α, point] and n[point, 3]."""
    terms = _monomials(n)[:, :, None] * components.T[:, None, :]
    return np.tensordot(terms, _polynomials(), axes=2)


def dirac_basis(n: Array, polarisation: Array) -> Array:
    """The matrices [point, α, 4, 4] that the Dirac components multiply."""
    return np.tensordot(_monomials(n), np.tensordot(_polynomials(), polarisation, (2, 0)), axes=1)


def spinors(m: float, p: Array) -> Array:
    """[..., 4, 4]: its columns are the unit-norm spinors of momentum p[..., 3], ρ = + first."""
    energy = np.sqrt((p * p).sum(axis=-1) + m * m)
    unscaled = (energy + m)[..., None, None] * ONE + dash(four_vector(0, p))
    return unscaled / np.sqrt(2 * energy * (energy + m))[..., None, None]


def spin_angular_basis(m: float, p: Array, n: Array, polarisation: Array, amplitude: bool) -> Array:
    """The matrices [point, wave, 4, 4] that the ρ-spin waves multiply, at momenta p[point, 3]."""
    at_rest = np.einsum("ab,pbij->paij", waves_at_rest(amplitude), dirac_basis(n, polarisation))
    columns = spinors(m, p if amplitude else -p)[:, None]
    return columns @ at_rest @ columns


def covariant_basis(m: float, total: Array, relative: Array, xi: Array) -> Array:
    """The matrices [point, i, 4, 4] that h1 … h8 multiply, from four-vectors in any frame."""
    left = (dash(total / 2 + relative) / m - ONE)[:, None]
    right = (dash(total / 2 - relative) / m + ONE)[:, None]
    along = (relative @ (METRIC * xi) / m)[:, None, None] * ONE
    seeds = np.stack([np.broadcast_to(dash(xi), along.shape), along], axis=1)
    return np.concatenate([seeds, left @ seeds, seeds @ right, left @ seeds @ right], axis=1)


def boost(mass: float, momentum: Array) -> tuple[Array, Array]:
    """Λ^μ_ν and S(Λ) of the pure boost from rest to the three-momentum `momentum`."""
    space = momentum / mass
    gamma = np.sqrt(1 + space @ space)
    vectors = np.empty((4, 4))
    vectors[0] = vectors[:, 0] = four_vector(gamma, space)
    vectors[1:, 1:] = np.eye(3) + np.outer(space, space) / (gamma + 1)
    return vectors, (dash(vectors[0]) @ GAMMA4 + ONE) / np.sqrt(2 * (gamma + 1))
