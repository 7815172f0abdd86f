"""G = K ψ + K S G S for a free state ψ: one wave at one energy, with standing waves."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from bsatlas.builder.engine.coupling import coupling
from bsatlas.builder.engine.ladder import Exchange, Ladder, Structure
from bsatlas.builder.grid.spin import MONOMIALS, spin_factors
from bsatlas.builder.scattering.krylov import krylov
from bsatlas.builder.scattering.mesh import Mesh, powers, turns
from bsatlas.builder.scattering.propagation import free_states, harmonics, propagators
from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import gauss_between

BORN_NODES = 32


class Kernel:
    """Some exchanges on a mesh. Arrays are [(component, j), node]."""

    def __init__(
        self, basis: Basis, exchanges: Iterable[Exchange], mesh: Mesh, radii: Array | None = None
    ) -> None:
        """With `radii`, the vertex comes out there instead of at the nodes."""
        self._basis, self._mesh = basis, mesh
        self._exchanges = [term for term in exchanges if term.strength]
        count = mesh.resolution.count
        degrees = np.concatenate([c.degrees(count) for c in basis.components])
        self._before = powers(mesh.radii, degrees)
        self._after = self._before if radii is None else powers(radii, degrees)
        self._weights: dict[Structure, Array] = {}
        for term in self._exchanges:
            n = coupling(basis, term.structure, count).degrees
            weights = term.strength * mesh.kernel(term.potential, radii)[n.start : n.stop : n.step]
            self._weights[term.structure] = self._weights.get(term.structure, 0) + weights
        self._couplings = [coupling(basis, structure, count) for structure in self._weights]

    def __call__(self, amplitude: Array) -> Array:
        """The vertex that an amplitude with its weights gives."""
        size, nodes = amplitude.shape
        sources = (self._before * amplitude).reshape(-1, nodes)
        images = np.zeros((len(sources), points := self._after.shape[-1]))
        for angular, weights in zip(self._couplings, self._weights.values(), strict=True):
            rows = slice(angular.powers * size)
            gathered = (angular.gather @ sources[rows]).reshape(len(weights), -1, nodes)
            images[rows] += angular.scatter @ (gathered @ weights).reshape(-1, points)
        return (self._after * images.reshape(-1, size, points)).sum(axis=0)

    def on_shell(self) -> Array:
        """[α, β] between two on-shell points, without the expansion in harmonics."""
        k = self._mesh.k
        # The nodes are even in ln(q² + μ²).
        ratio = max((2 * k / self._mesh.masses.lightest) ** 2, 1e-30)
        t, dt = gauss_between(np.array(0.0), np.log1p(np.array(ratio)), BORN_NODES)
        fraction, weights = np.expm1(t) / ratio, np.exp(t) * dt / ratio
        monomials = k ** MONOMIALS[:, :2].sum(axis=1) * (MONOMIALS[:, 2] == 0)
        total = np.zeros((len(self._basis.components),) * 2)
        for term in self._exchanges:
            factors = np.tensordot(monomials, spin_factors(self._basis, term.structure), axes=1)
            waves = legendre.legvander(1 - 2 * fraction, factors.shape[-1] - 1)
            potential = term.strength * term.potential(4 * k * k * fraction)
            total += factors @ ((weights * potential) @ waves)
        return total


@dataclass(frozen=True, eq=False)
class Equation:
    """A ladder of two free constituents of equal mass, at the mesh's energy."""

    ladder: Ladder
    mesh: Mesh

    @cached_property
    def kernel(self) -> Kernel:
        return Kernel(self.ladder.basis, self.ladder.exchanges, self.mesh)

    @cached_property
    def states(self) -> Array:
        return free_states(self.ladder, self.mesh)

    @cached_property
    def sources(self) -> Array:
        """The free states as amplitudes [channel, (component, j), node]."""
        equator = harmonics(self.ladder.basis, self.mesh.resolution.count, np.zeros(1), np.ones(1))
        out = np.zeros((len(self.states), equator.size, len(self.mesh.radii)))
        out[..., self.mesh.shell] = (self.states[..., None] * equator[..., 0]).reshape(len(out), -1)
        return out

    @cached_property
    def metric(self) -> Array:
        return np.repeat(self.ladder.basis.metric, self.mesh.resolution.count)[:, None]

    @cached_property
    def _propagators(self) -> Array:
        return propagators(self.ladder, self.mesh)

    def propagate(self, vertex: Array) -> Array:
        """S G S with the weights of ∫d⁴k/(2π)⁴."""
        columns = vertex.reshape(-1, len(self.mesh.radii)).T[..., None]
        return (self._propagators @ np.ascontiguousarray(columns))[..., 0].T

    def apply(self, vertex: Array) -> Array:
        return self.kernel(self.propagate(vertex)).ravel()

    def solve(self, tol: float = 1e-10) -> "Standing":
        found = [krylov(self.apply, self.kernel(x).ravel(), tol).solution for x in self.sources]
        return Standing(self, np.reshape(found, self.sources.shape))

    def bound_states(self) -> int:
        """At threshold, the number of eigenvalues above 1. One of negative norm counts as −1."""
        noise = np.random.default_rng(0).uniform(0.5, 1.5, self.sources[0].size)
        space = krylov(self.apply, self.apply(noise), 1e-10)
        values, vectors = np.linalg.eig(space.matrix)
        above = vectors[:, (values.imag == 0) & (values.real > 1)].real.T @ space.basis
        return sum(int(np.sign(x @ (self.metric * self.propagate(x)).ravel())) for x in above)


@dataclass(frozen=True, eq=False)
class Standing:
    """The solution for each free state, with the principal value at the on-shell pole."""

    equation: Equation
    vertex: Array
    """[channel, (component, j), node]"""

    @cached_property
    def scattered(self) -> Array:
        """S G S with its weights."""
        return np.array([self.equation.propagate(vertex) for vertex in self.vertex])

    @cached_property
    def lengths(self) -> Array:
        """The K matrix over k: tan δ/k for a single channel, and so −a at threshold."""
        return self._overlaps(self.equation.sources, self.equation.kernel)

    @property
    def k_matrix(self) -> Array:
        return self.equation.mesh.k * self.lengths

    def off_shell(self, p: Array, p4: Array) -> Array:
        """The components [channel, α, point] of G, from the equation's own integral.

        p4 is real or imaginary. The harmonics converge while |p0| stays well below the vertex's
        cut, and the more slowly the nearer it comes.
        """
        basis, mesh = self.equation.ladder.basis, self.equation.mesh
        radii = np.sqrt((p * p + p4 * p4).real + 0j)
        kernel = Kernel(basis, self.equation.ladder.exchanges, mesh, radii)
        images = np.array([kernel(x) for x in self.equation.sources + self.scattered])
        length = np.where(radii == 0, 1, radii)
        x = harmonics(basis, mesh.resolution.count, p4 / length, p / length)
        x[[c.degree(1) % 2 == 1 for c in basis.components]] *= turns(radii)
        return (images.reshape(-1, *x.shape) * x).sum(axis=2)

    def response(self, exchanges: Iterable[Exchange]) -> Array:
        """What further exchanges would add to `lengths`, to first order in them."""
        equation = self.equation
        kernel = Kernel(equation.ladder.basis, exchanges, equation.mesh)
        scattered = self._between(self.scattered, kernel, equation.sources + self.scattered)
        return self._overlaps(equation.sources, kernel) + scattered

    def _overlaps(self, left: Array, kernel: Kernel) -> Array:
        states, metric = self.equation.states, self.equation.ladder.basis.metric
        born = (states * metric) @ kernel.on_shell() @ states.T * self._phase_space
        return born + self._between(left, kernel, self.scattered)

    def _between(self, left: Array, kernel: Kernel, right: Array) -> Array:
        images = np.array([self.equation.metric * kernel(amplitude) for amplitude in right])
        return np.einsum("aik,bik->ab", left, images) * self._phase_space

    @property
    def _phase_space(self) -> float:
        return 1 / (8 * math.pi * self.equation.mesh.mass)
