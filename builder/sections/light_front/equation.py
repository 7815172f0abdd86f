"""The ladder equation for the weights of `mesh`, and its projection onto the light front.

∫dk⁻ of exp(−s(q² + a²)) leaves the constituent's fraction at x, so that the wave function is a
Laplace transform of the amplitude's weight: ψ(x, k) ∝ ∫ds f(x, s) exp(−s(k² + a²)).
"""

import math
from dataclasses import dataclass
from functools import cached_property, partial, reduce

import numpy as np
from scipy.special import expit, gammainc, hyp1f1

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.engine.ladder import Ladder, Potential, Structure
from bsatlas.builder.numerics.eigen import arnoldi
from bsatlas.builder.sections.light_front.mesh import Mesh, Resolution
from bsatlas.tables.algebra.propagators import FreePair
from bsatlas.tables.arrays import Array
from bsatlas.tables.sections.light_front import Pair


class Scalars:
    """One weight, of G itself."""

    def __init__(self, ladder: Ladder, mesh: Mesh) -> None:
        self.mesh = mesh
        self.ranks = np.zeros((1, 1, 1))

    def factors(self, structure: Structure) -> Array:
        return np.ones((1, 1, 1))

    def amplitude(self, vertex: Array) -> Array:
        return self.mesh.over_first(self.mesh.over_second(vertex[0]))[None]

    def projected(self, amplitude: Array) -> Array:
        return amplitude


class Fermions:
    """Four weights, of the matrices (1, −iP̸, −iq̸, [P̸, q̸]/2) γ5."""

    def __init__(self, ladder: Ladder, mesh: Mesh) -> None:
        self.mesh, self.basis = mesh, ladder.basis
        self.ranks = np.array([0, 0, 1, 1])[:, None, None]

    def factors(self, structure: Structure) -> Array:
        """What a Dirac structure multiplies each weight by."""
        diagonal = np.diag(self.basis.represent(lambda x: structure(np.zeros(4), x))).real
        return diagonal[[0, 1, 3, 2], None, None]

    def amplitude(self, vertex: Array) -> Array:
        """S₁ G S₂, by way of G = Σ c_ij u₁^i u₂^j γ5 with u₁ = −ik̸₁ and u₂ = ik̸₂.

        Each propagator, (m + u)/D with u² = m² − D, then acts on one index alone.
        """
        mesh, (unit, total, relative, tensor) = self.mesh, vertex
        c00, c11 = unit - self._dot(tensor), tensor
        c10, c01 = total + mesh.rest * relative, total - mesh.x * relative
        m1, m2 = mesh.pair.m1, mesh.pair.m2
        top, bottom = mesh.over_second(c00 + m2 * c01), mesh.over_second(c10 + m2 * c11)
        c00, c01, c10, c11 = m2 * top - c01, top, m2 * bottom - c11, bottom
        left, right = mesh.over_first(c00 + m1 * c10), mesh.over_first(c01 + m1 * c11)
        c00, c10, c01, c11 = m1 * left - c10, left, m1 * right - c11, right
        return np.array([c00 + self._dot(c11), mesh.x * c10 + mesh.rest * c01, c10 - c01, c11])

    def _dot(self, weight: Array) -> Array:
        """Multiplication by k₁·k₂."""
        pair = self.mesh.pair
        return (
            self.mesh.times_both(weight) + (pair.mass**2 - pair.m1**2 - pair.m2**2) * weight
        ) / 2

    def projected(self, amplitude: Array) -> Array:
        """γ⁺Ψγ⁺ keeps P̸ and [P̸, k̸⊥] alone, since q⁺ = 0. Each counts for two helicities."""
        return np.sqrt(2) * amplitude[[1, 3]]


@dataclass(frozen=True, eq=False)
class Weights:
    mesh: Mesh
    values: Array
    """Of the wave function, [component, x, s]."""
    mismatch: float
    """How far the eigenvalue and the vertex are from those of the Euclidean solution."""

    def reduced(self, logits: Array, k: Array) -> Array:
        """What a table holds [component, x, k], at these ln[(1 − x)/x]."""
        x, terms = self._terms(logits)
        sums = terms @ np.exp(-np.minimum(np.outer(self.mesh.s, k * k), 200))
        return sums * (k * k + self.mesh.pair.transverse(x)) / (x * (1 - x))

    def density(self, logits: Array) -> Array:
        """∫d²k Σψ²/(16π³ x(1 − x)), in closed form."""
        x, terms = self._terms(logits)
        overlap = 1 / np.add.outer(self.mesh.s, self.mesh.s)
        total = np.sum([row @ overlap ** (n + 1) * row for n, row in enumerate(terms)], axis=(0, 2))
        return total * (1 if len(terms) > 1 else (x * (1 - x))[:, 0]) / (16 * np.pi**2)

    @cached_property
    def probability(self) -> float:
        return float(self.density(-self.mesh.logit) @ self.mesh.dx[:, 0])

    def _terms(self, logits: Array) -> tuple[Array, Array]:
        """x, and the coefficients [component, x, s] of exp(−sk²)."""
        mesh, x = self.mesh, expit(-logits)[:, None]
        damping = np.exp(-np.minimum(mesh.s * mesh.pair.transverse(x), 200))
        return x, mesh.at(self.values, -logits) * mesh.ds * damping


def pair_of(ladder: Ladder) -> Pair:
    assert isinstance(ladder.propagator, FreePair)
    return Pair(ladder.propagator.m, ladder.propagator.m, ladder.mass)


def weights_of(state: BoundState, resolution: Resolution) -> Weights:
    """Solve the equation again, and take the norm from the Euclidean state."""
    ladder, pair = state.ladder, pair_of(state.ladder)
    mesh = Mesh(pair, ladder.scales.hard, resolution)
    spin = (Scalars if ladder.basis.trace == 1 else Fermions)(ladder, mesh)
    # A power of q̸ under the integral comes out smaller by s/s′.
    inner = mesh.s**-spin.ranks
    kernel = [
        (spin.factors(x) / inner / state.eigenvalue, mesh.exchange(partial(_spectrum, ladder, x)))
        for x in dict.fromkeys(term.structure for term in ladder.exchanges)
    ]
    measure = mesh.dx * mesh.ds * mesh.s * np.exp(-np.minimum(mesh.s * pair.kappa**2, 30))
    shape = len(inner), *mesh.shape

    def image(vertex: Array) -> Array:
        source = (inner * spin.amplitude(vertex)).transpose(1, 2, 0).copy()
        parts = (outer * (exchange @ source).transpose(2, 0, 1) for outer, exchange in kernel)
        return reduce(np.add, parts)

    def balanced(vector: Array) -> Array:
        return (measure * image(vector.reshape(shape) / measure)).ravel()

    start = np.zeros(shape)
    start[0] = measure * mesh.x * mesh.rest * np.exp(-mesh.s * mesh.a2)
    found = arnoldi(balanced, balanced, start.ravel(), 0, 1e-8)
    vertex = image(found.vector.reshape(shape) / measure)
    norm, misfit = _matched(state, mesh, vertex[0])
    mismatch = abs(found.value - 1) + misfit
    return Weights(mesh, norm * spin.projected(spin.amplitude(vertex)), mismatch)


def _spectrum(ladder: Ladder, structure: Structure, sigma: Array) -> Array:
    """The w of V(q²) = ∫dσ w(σ) exp(−σq²), for all the exchanges of one structure."""
    own = (term for term in ladder.exchanges if term.structure == structure)
    return reduce(np.add, (x.strength * _one_spectrum(x.potential, sigma) for x in own))


def _one_spectrum(potential: Potential, sigma: Array) -> Array:
    assert isinstance(potential, Yukawa)
    order, x = 2 * potential.power, sigma * abs(potential.gap)
    falling = np.exp(-np.minimum(sigma * potential.lightest**2, 200))
    if potential.gap > 0:
        return falling * gammainc(order, x)
    return falling * x**order / math.factorial(order) * hyp1f1(1, order + 1, -x)


def _matched(state: BoundState, mesh: Mesh, weight: Array) -> tuple[float, float]:
    """The factor that fits the first component to the Euclidean one at p4 = 0, and the misfit."""
    pair = mesh.pair
    p = np.geomspace(pair.kappa / 4, 4 * state.ladder.scales.hard, 16)
    at_rest = mesh.a2 - ((mesh.x - pair.share) * pair.mass) ** 2
    radial = (mesh.dx * np.exp(-mesh.s * at_rest) * weight).sum(axis=0) * mesh.s * mesh.ds
    ours, theirs = np.exp(-np.outer(p * p, mesh.s)) @ radial, state.vertex(p, 0 * p)[0]
    norm = float(ours @ theirs / (ours @ ours))
    return norm, float(np.abs(norm * ours - theirs).max() / np.abs(theirs).max())
