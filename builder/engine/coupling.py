"""The angular part of a kernel: how its Dirac structure couples the harmonics.

With q = p − k, a structure is a sum of terms p^a p̂…p̂ · T · k^b k̂…k̂ with constant T and a + b ≤ 2.
The unit vectors multiply before and after the convolution with V, which is diagonal in the degree
n. All of it is worked out here from the explicit matrices, by exact quadrature on the sphere.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations_with_replacement, product

import numpy as np
from scipy.sparse import csr_array

from bsatlas.builder.engine.ladder import Structure
from bsatlas.tables.algebra.dirac import AXES, Basis
from bsatlas.tables.arrays import Array, IntArray
from bsatlas.tables.numerics.harmonics import Component
from bsatlas.tables.numerics.panels import gauss

POWERS = 3
"""p⁰, p¹ and p²."""
TIME = 3

Indices = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Coupling:
    """G = scatter · V_n · gather · Ψ. A channel is a pair (component, j), flattened."""

    degrees: range
    powers: int
    gather: csr_array
    """[(n, row), (power of k, channel)]"""
    scatter: csr_array
    """[(power of p, channel), (n, row)]"""

    def __call__(self, weights: Array, amplitude: Array, p: Array, k: Array) -> Array:
        """G[channel, p] from Ψ[channel, k] and the radial integrals weights[n, k, p]."""
        if self.powers > 1:
            amplitude = np.concatenate([amplitude, amplitude * k, amplitude * (k * k)])
        sources = (self.gather @ amplitude).reshape(len(self.degrees), -1, len(k))
        images = self.scatter @ (sources @ weights).reshape(-1, len(p))
        if self.powers == 1:
            return images
        constant, linear, quadratic = images.reshape(POWERS, -1, len(p))
        return constant + p * (linear + p * quadratic)


@lru_cache(maxsize=64)
def coupling(basis: Basis, structure: Structure, count: int) -> Coupling:
    """The coupling among the first `count` harmonics of each component."""
    own = np.concatenate([c.degrees(count) for c in basis.components])
    size = len(own)
    local = basis.represent(lambda x: structure(np.zeros(4), x)).real
    alpha, beta = np.divmod(np.arange(size), count)[0][:, None], np.arange(size) // count
    a, b = np.nonzero((np.abs(local[alpha, beta]) > 1e-13) & (own[:, None] == own))
    n, values, powers = own[a], local[a // count, b // count], 1
    if basis.trace > 1 and _sphere_overlaps(basis, structure):
        both = zip((n, a, b, values), _recoil(basis, structure, count), strict=True)
        n, a, b, values = (np.concatenate(pair) for pair in both)
        powers = POWERS
    return _compress(n, a, b, values, powers, size)


def _compress(
    n: IntArray, a: IntArray, b: IntArray, values: Array, powers: int, size: int
) -> Coupling:
    """Give every degree the same, small number of rows, so that one batched product serves."""
    step = 1 if np.any((n - n.min()) % 2) else 2
    degrees = range(int(n.min()), int(n.max()) + 1, step)
    pairs, which = np.unique((n - n.min()) // step * powers * size + a, return_inverse=True)
    block, target = np.divmod(pairs, powers * size)
    within = np.arange(len(pairs)) - np.searchsorted(block, block)
    height = int(within.max()) + 1
    row = block * height + within
    shape = (len(degrees) * height, powers * size)
    gather = csr_array((values, (row[which], b)), shape=shape)
    scatter = csr_array((np.ones(len(row)), (target, row)), shape=shape[::-1])
    return Coupling(degrees, powers, gather, scatter)


def taylor_terms(structure: Structure) -> Iterator[tuple[Indices, Indices, Array]]:
    """The q-dependent terms: the indices of p and of k, and T as a map on 16-vectors [in, out]."""
    units = np.eye(16).reshape(16, 4, 4)
    e = np.eye(4)

    def at(q: Array) -> Array:
        return structure(q, units).reshape(16, 16)

    constant = at(np.zeros(4))
    ahead, behind = [at(q) for q in e], [at(-q) for q in e]
    for mu in range(4):
        linear = (ahead[mu] - behind[mu]) / 2
        yield (mu,), (), linear
        yield (), (mu,), -linear
    for mu, nu in combinations_with_replacement(range(4), 2):
        # The coefficient of q_μ q_ν, and of q_ν q_μ with it.
        if mu == nu:
            quadratic = (ahead[mu] + behind[mu]) / 2 - constant
        else:
            quadratic = at(e[mu] + e[nu]) - ahead[mu] - ahead[nu] + constant
        yield (mu, nu), (), quadratic
        yield (mu,), (nu,), -quadratic
        yield (nu,), (mu,), -quadratic
        yield (), (mu, nu), quadratic


def _highest_l(basis: Basis) -> int:
    return max(c.l for c in basis.components) + 2


@lru_cache(maxsize=64)
def _sphere_overlaps(basis: Basis, structure: Structure) -> dict[tuple[int, ...], Array]:
    """Σ ⟨n…n Γ_α| T Π_l |n…n Γ_β⟩ as [l, α, β], by the powers of sin χ and cos χ on each side."""
    terms = [term for term in taylor_terms(structure) if np.abs(term[2]).max() > 1e-13]
    if not terms:
        return {}
    members, waves = _spherical_waves(basis)
    overlaps: dict[tuple[int, ...], Array] = {}
    for left, right, action in terms:
        ket = (waves[right].reshape(-1, 16) @ action).reshape(waves[right].shape)
        key = (len(left), left.count(TIME), len(right), right.count(TIME))
        overlaps[key] = overlaps.get(key, 0) + (waves[left].conj() @ ket.mT).real / 4
    return {key: np.tensordot(members, each, axes=1) for key, each in overlaps.items()}


@lru_cache(maxsize=8)
def _spherical_waves(basis: Basis) -> tuple[Array, dict[Indices, Array]]:
    """Which l each spherical harmonic has, [l, lm], and each n…n Γ_α in them, [lm, α, 16]."""
    top = _highest_l(basis)
    n, weights = _sphere_rule(top)
    # Σ (l + 1) Π_l has the spherical harmonics as its eigenvectors, and tells their l.
    l, root = np.arange(top + 1), np.sqrt(weights)
    marked = np.polynomial.legendre.legval(n @ n.T, (l + 1) * (2 * l + 1))
    marks, vectors = np.linalg.eigh(marked * np.outer(root, root))
    members = np.round(marks[marks > 0.5]) == l[:, None] + 1
    analysis = vectors[:, marks > 0.5].T * root
    matrices = np.array([basis.matrices(direction, AXES[2]).ravel() for direction in n])
    factors = np.column_stack([n, np.ones(len(n))])
    return members, {
        indices: (analysis * factors[:, indices].prod(axis=1) @ matrices).reshape(
            len(analysis), -1, 16
        )
        for power in range(POWERS)
        for indices in combinations_with_replacement(range(4), power)
    }


def _sphere_rule(top: int) -> tuple[Array, Array]:
    """Directions, and weights that sum to 1: exact for a product of two waves up to l = top."""
    cos, polar = gauss(top + 1)
    phi = 2 * np.pi * np.arange(2 * top + 1) / (2 * top + 1)
    sin = np.sqrt(1 - cos**2)
    parts = (np.outer(sin, np.cos(phi)), np.outer(sin, np.sin(phi)), np.outer(cos, phi * 0 + 1))
    return np.stack(parts, axis=-1).reshape(-1, 3), np.repeat(polar / (2 * len(phi)), len(phi))


def _recoil(
    basis: Basis, structure: Structure, count: int
) -> tuple[IntArray, IntArray, IntArray, Array]:
    """The q-dependent part: n, (power of p, channel), (power of k, channel) and the values."""
    own = np.concatenate([c.degrees(count) for c in basis.components])
    top = int(own.max()) + 2
    # Two unit vectors move a degree by two at most, so few channels reach each n.
    distance = np.abs(own - np.arange(top + 1)[:, None])
    width = np.count_nonzero(distance <= 2, axis=1).max()
    channels = np.argsort(distance, axis=1, kind="stable")[:, :width]
    alpha = channels // count
    moments = {
        key: np.take_along_axis(moment, channels[None], axis=2)
        for key, moment in _chi_moments(basis, count, top).items()
    }
    out = np.zeros((top + 1, POWERS, width, POWERS, width))
    for (a, a_time, b, b_time), overlap in _sphere_overlaps(basis, structure).items():
        spread = overlap[:, alpha[:, :, None], alpha[:, None, :]]
        left, right = moments[a, a_time], moments[b, b_time]
        out[:, a, :, b, :] += np.einsum("lna,lnb,lnab->nab", left, right, spread)
    n, p_power, row, k_power, column = where = np.nonzero(np.abs(out) > 1e-13)
    size = len(own)
    return n, p_power * size + channels[n, row], k_power * size + channels[n, column], out[where]


@lru_cache(maxsize=4)
def _chi_moments(basis: Basis, count: int, top: int) -> dict[tuple[int, int], Array]:
    """∫sin²χ dχ X_nl sin^(a−t)χ cos^t χ X_channel as [l, n, channel], for each (a, t).

    The midpoint rule is exact for all those that the integral over directions leaves.
    """
    chi = np.pi * (np.arange(top + 4) + 0.5) / (top + 4)
    cos, sin = np.cos(chi), np.sin(chi)
    channels = np.concatenate([c.harmonics(count, cos, sin) for c in basis.components])
    complete = np.zeros((_highest_l(basis) + 1, top + 1, len(chi)))
    for l, odd in product(range(len(complete)), (False, True)):
        rows = complete[l, l + odd :: 2]
        if len(rows):
            rows[:] = Component("", l, odd).harmonics(len(rows), cos, sin)
    complete *= sin**2 * np.pi / len(chi)
    return {
        (a, t): (complete * sin ** (a - t) * cos**t) @ channels.T
        for a in range(POWERS)
        for t in range(a + 1)
    }
