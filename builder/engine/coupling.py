"""The angular part of a kernel: how its Dirac structure couples the harmonics.

With q = p − k, a structure is a sum of terms p^a p̂…p̂ · T · k^b k̂…k̂ with constant T and a + b ≤ 2.
The unit vectors multiply before and after the convolution with V, which is diagonal in the degree
n. All of it is worked out here from the explicit matrices, by exact quadrature on the sphere.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from scipy.sparse import csr_array

from bsatlas.builder.engine.ladder import Structure
from bsatlas.tables.arrays import Array, IntArray
from bsatlas.tables.dirac import AXES, Basis
from bsatlas.tables.harmonics import Component
from bsatlas.tables.panels import gauss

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
        recoil = _recoil(basis, structure, count, int(own.max()) + 2)
        where = np.nonzero(np.abs(recoil) > 1e-13)
        n, a, b = (np.concatenate(pair) for pair in zip((n, a, b), where, strict=True))
        values, powers = np.concatenate([values, recoil[where]]), POWERS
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

    for mu in range(4):
        linear = (at(e[mu]) - at(-e[mu])) / 2
        yield (mu,), (), linear
        yield (), (mu,), -linear
    for mu, nu in product(range(4), repeat=2):
        plus, minus = e[mu] + e[nu], e[mu] - e[nu]
        quadratic = (at(plus) + at(-plus) - at(minus) - at(-minus)) / 8
        yield (mu, nu), (), quadratic
        yield (mu,), (nu,), -2 * quadratic
        yield (), (mu, nu), quadratic


def _highest_l(basis: Basis) -> int:
    return max(c.l for c in basis.components) + 2


@lru_cache(maxsize=64)
def _sphere_overlaps(basis: Basis, structure: Structure) -> dict[tuple[int, ...], Array]:
    """Σ ⟨n…n Γ_α| T Π_l |n…n Γ_β⟩ as [l, α, β], by the powers of sin χ and cos χ on each side."""
    terms = [term for term in taylor_terms(structure) if np.abs(term[2]).max() > 1e-13]
    if not terms:
        return {}
    n, weights, projectors = _sphere_rule(_highest_l(basis))
    matrices = np.array([basis.matrices(direction, AXES[2]) for direction in n])
    flat = matrices.reshape(len(n), len(basis.components), 16)
    vectors = np.column_stack([n, np.ones(len(n))])
    overlaps: dict[tuple[int, ...], Array] = {}
    for left, right, action in terms:
        bra = flat.conj() * (weights * vectors[:, left].prod(axis=1))[:, None, None]
        ket = flat @ action * vectors[:, right].prod(axis=1)[:, None, None]
        projected = np.tensordot(projectors, ket, axes=1)
        overlap = np.tensordot(projected, bra, axes=((1, 3), (0, 2))).transpose(0, 2, 1).real / 4
        key = (len(left), left.count(TIME), len(right), right.count(TIME))
        overlaps[key] = overlaps.get(key, 0) + overlap
    return overlaps


def _sphere_rule(top: int) -> tuple[Array, Array, Array]:
    """Directions, weights that sum to 1, and the projectors on l = 0 … top."""
    cos, polar = gauss(top + 1)
    phi = 2 * np.pi * np.arange(2 * top + 1) / (2 * top + 1)
    sin = np.sqrt(1 - cos**2)
    parts = (np.outer(sin, np.cos(phi)), np.outer(sin, np.sin(phi)), np.outer(cos, phi * 0 + 1))
    n = np.stack(parts, axis=-1).reshape(-1, 3)
    weights = np.repeat(polar / (2 * len(phi)), len(phi))
    legendre = np.polynomial.legendre.legvander(n @ n.T, top).transpose(2, 0, 1)
    return n, weights, (2 * np.arange(top + 1) + 1)[:, None, None] * legendre * weights


def _recoil(basis: Basis, structure: Structure, count: int, top: int) -> Array:
    """The q-dependent part as [n, (power of p, channel), (power of k, channel)]."""
    size = len(basis.components) * count
    out = np.zeros((top + 1, POWERS, size, POWERS, size))
    moments = _chi_moments(basis, count, top)
    for (a, a_time, b, b_time), overlap in _sphere_overlaps(basis, structure).items():
        spread = overlap.repeat(count, axis=1).repeat(count, axis=2)
        left, right = moments[a, a_time], moments[b, b_time]
        out[:, a, :, b, :] += np.einsum("lna,lnb,lab->nab", left, right, spread)
    return out.reshape(top + 1, POWERS * size, POWERS * size)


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
        rows[:] = Component("", l, odd).harmonics(len(rows), cos, sin)
    complete *= sin**2 * np.pi / len(chi)
    return {
        (a, t): (complete * sin ** (a - t) * cos**t) @ channels.T
        for a in range(POWERS)
        for t in range(a + 1)
    }
