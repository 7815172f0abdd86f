"""The two propagators as matrices between harmonics, and the states in which the pair is free."""

import numpy as np

from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.scattering.mesh import Mesh, pair_of, turns
from bsatlas.tables.algebra.dirac import GAMMA4, ONE, Basis
from bsatlas.tables.arrays import Array

LARGEST_HARMONIC = 1e100
"""Near R = 0 a residue's harmonics grow as R⁻ⁿ. The terms in which they pass this are long dead."""


def propagators(ladder: Ladder, mesh: Mesh) -> Array:
    """[node, harmonic, harmonic] from a vertex to its amplitude, with the weights of ∫d⁴k/(2π)⁴."""
    size = len(ladder.basis.components) * mesh.resolution.count
    out = np.zeros((len(mesh.radii), size, size))
    euclidean, crossed = np.flatnonzero(mesh.measure), np.flatnonzero(mesh.inner[0] < mesh.k)
    out[euclidean] = _euclidean(ladder, mesh, mesh.radii[euclidean].real)
    out *= mesh.measure[:, None, None]
    out[crossed] += _residues(ladder, mesh, len(crossed))
    return out


def harmonics(basis: Basis, count: int, cos: Array, sin: Array) -> Array:
    """X[component, j, point]."""
    return np.array([component.harmonics(count, cos, sin) for component in basis.components])


def _numerators(ladder: Ladder, mesh: Mesh, p: Array, p4: Array) -> Array:
    size = len(ladder.basis.components)
    return np.broadcast_to(pair_of(ladder).numerator(mesh.mass, p, p4), (*p.shape, size, size))


def _euclidean(ladder: Ladder, mesh: Mesh, radii: Array) -> Array:
    """∫sin²χ dχ X N X/D, where D = W²R²(z² + cos²χ). It is exact, however narrow the peak.

    X N X is a polynomial in cos²χ, and ∫sin²χ dχ U_2j(cos χ)/(z² + cos²χ) = (−1)ʲ π ρ^(2j+1)/z
    with ρ = √(1 + z²) − z.
    """
    count = mesh.resolution.count
    points = max(c.degree(count) for c in ladder.basis.components) + 2
    j = np.arange(points)
    chi = np.pi * (j + 1) / (2 * points + 1)
    cos, sin = np.cos(chi), np.sin(chi)
    z = (np.abs(radii**2 - mesh.k**2) / (mesh.mass * radii))[:, None]
    moments = (-1) ** j * np.pi / z * np.exp(-(2 * j + 1) * np.arcsinh(z))
    weights = moments @ (4 / (2 * points + 1) * sin * np.sin(np.outer(2 * j + 1, chi)))
    weights /= (mesh.mass * radii[:, None]) ** 2
    middle = _numerators(ladder, mesh, np.outer(radii, sin), np.outer(radii, cos))
    middle = (middle * weights[..., None, None]).transpose(0, 2, 1, 3)
    x = harmonics(ladder.basis, count, cos, sin)
    right = middle[..., None] * x.transpose(2, 0, 1)
    return (x @ right.reshape(*right.shape[:3], -1)).reshape(len(radii), len(x) * count, -1)


def _residues(ladder: Ladder, mesh: Mesh, nodes: int) -> Array:
    """∫d³k/(2π)³ X N X/(2EWa) at k4 = ia, with a = E − W/2: both poles that have crossed."""
    count, components = mesh.resolution.count, ladder.basis.components
    k, dk = (part[:nodes] for part in mesh.inner)
    a, radii = mesh.relative_energy(k), mesh.radii[:nodes]
    with np.errstate(over="ignore", invalid="ignore"):
        x = harmonics(ladder.basis, count, 1j * a / radii, k / radii)
        x[~(np.abs(x) < LARGEST_HARMONIC)] = 0
    x[[c.degree(1) % 2 == 1 for c in components]] *= turns(radii)
    weights = k * k * dk / (4 * np.pi**2 * np.hypot(mesh.masses.m, k) * mesh.mass * a)
    middle = _numerators(ladder, mesh, k, 1j * a) * weights[:, None, None]
    size = len(components) * count
    return np.einsum("aik,kab,bjk->kaibj", x, middle, x).real.reshape(nodes, size, size)


def states_at_rest(basis: Basis) -> dict[int, Array]:
    """The components of each state of two particles at rest, by rising orbital momentum.

    They carry the phase i^l, up to a common one, as states of definite l do in momentum space.
    """
    if basis.trace == 1:
        return {basis.components[0].l: np.ones(1)}
    projector = basis.represent(lambda x: (ONE + GAMMA4) @ x @ (ONE - GAMMA4) / 4).real
    found: dict[int, Array] = {}
    for component, column in zip(basis.components, projector.T, strict=True):
        if not component.odd and (length := np.linalg.norm(column)) > 0.1:
            found.setdefault(component.l, (-1) ** (component.l // 2) * column / length)
    return dict(sorted(found.items()))


def free_states(ladder: Ladder, mesh: Mesh) -> Array:
    """ψ[channel, component] with ūu = 2m: the propagators' numerator on shell is Σ ψ ψ̄."""
    rest = np.array([*states_at_rest(ladder.basis).values()])
    boosted = rest @ _numerators(ladder, mesh, np.array(mesh.k), np.array(0.0)).T
    return boosted / np.sqrt((rest * boosted).sum(axis=1))[:, None]
