"""The ladder equation as a linear operator on the harmonics of the vertex."""

from copy import copy
from typing import Self

import numpy as np

from bsatlas.builder.engine.coupling import Coupling, coupling
from bsatlas.builder.engine.ladder import Ladder, Structure
from bsatlas.builder.engine.mesh import Resolution, angular_rule, radial_panels
from bsatlas.builder.engine.radial import radial_weights
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.expansion import Expansion
from bsatlas.tables.numerics.panels import Panels


class Operator:
    """G → K S G S. A vector holds g[component, j, node] times `balance`, flattened."""

    def __init__(
        self, ladder: Ladder, resolution: Resolution, panels: Panels | None = None
    ) -> None:
        """`panels` replaces the radial mesh that the ladder's scales would give."""
        self.ladder = ladder
        self.panels = panels or radial_panels(ladder.scales, resolution)
        components = ladder.basis.components
        self.shape = (len(components), resolution.count, len(self.panels.nodes))
        degree = max(c.degree(resolution.count) for c in components)
        self._cos, self._sin, weights = angular_rule(ladder.scales.width, degree, resolution.order)
        self._synthesis = np.array(
            [c.harmonics(resolution.count, self._cos, self._sin).T for c in components]
        )
        self._analysis = np.ascontiguousarray(self._synthesis.transpose(0, 2, 1) * weights)
        self._propagators = self._sample(ladder)
        self._couplings = [
            coupling(ladder.basis, term.structure, resolution.count) for term in ladder.exchanges
        ]
        self._weights = [
            radial_weights(self.panels, term.potential, angular.degrees)
            for term, angular in zip(ladder.exchanges, self._couplings, strict=True)
        ]
        self._terms = self._merge(ladder)
        # In a scale-free equation the far tail counts as much as the peak, and the eigensolver
        # must not lose it in rounding.
        k = self.panels.nodes
        self.balance = np.hypot(1, k / ladder.scales.hard) if ladder.scales.scale_free else k**0

    def retuned(self, ladder: Ladder) -> Self:
        """The operator on the same mesh, for a ladder with another mass or other strengths."""
        other = copy(self)
        other.ladder = ladder
        if ladder.mass != self.ladder.mass:
            other._propagators = self._sample(ladder)
        if ladder.exchanges != self.ladder.exchanges:
            other._terms = self._merge(ladder)
        return other

    def _merge(self, ladder: Ladder) -> list[tuple[float, Coupling, Array]]:
        """Strength, coupling and radial weights. Exchanges of one structure make one term."""
        terms: dict[Structure, tuple[float, Coupling, Array]] = {}
        parts = zip(ladder.exchanges, self._couplings, self._weights, strict=True)
        for term, angular, weights in parts:
            if term.structure in terms:
                strength, _, before = terms[term.structure]
                terms[term.structure] = 1.0, angular, strength * before + term.strength * weights
            else:
                terms[term.structure] = term.strength, angular, weights
        return list(terms.values())

    def _sample(self, ladder: Ladder) -> Array:
        k = self.panels.nodes
        matrices = ladder.propagator(ladder.mass, np.outer(self._sin, k), np.outer(self._cos, k))
        return np.ascontiguousarray(matrices.transpose(2, 3, 0, 1))

    def amplitude(self, vector: Array) -> Array:
        """The harmonics ψ[component, j, node] of S G S, up to the vertex's own degree."""
        vertex = self._synthesis @ (vector.reshape(self.shape) / self.balance)
        return self._analysis @ np.einsum("abck,bck->ack", self._propagators, vertex)

    def apply(self, vector: Array) -> Array:
        k = self.panels.nodes
        amplitude = self.amplitude(vector).reshape(-1, len(k))
        image = np.zeros_like(amplitude)
        for strength, angular, weights in self._terms:
            image += strength * angular(weights, amplitude, k, k)
        return (image * self.balance).ravel()

    def dual(self, vector: Array) -> Array:
        """The vector y for which y·x = ∫d⁴k/(2π)⁴ Tr[Ḡ_x S G S]. It makes left eigenvectors."""
        basis = self.ladder.basis
        measure = self.panels.weights * self.panels.nodes**3 / (4 * np.pi**3 * self.balance)
        signs = self.ladder.colours * basis.trace * basis.metric[:, None, None]
        return (signs * self.amplitude(vector) * measure).ravel()

    def expansion(self, vector: Array) -> Expansion:
        values = vector.reshape(self.shape) / self.balance
        return Expansion(self.ladder.basis.components, self.panels, values)

    def vector(self, vertex: Expansion) -> Array:
        return (vertex.harmonics(self.panels.nodes, self.shape[1]) * self.balance).ravel()

    def trial(self) -> Array:
        """A start that contains every state: seeded noise under a falling envelope."""
        noise = np.random.default_rng(0).uniform(0.5, 1.5, self.shape)
        falling = 1 / (1 + (self.panels.nodes / self.ladder.scales.hard) ** 2)
        return (noise * falling * 0.5 ** np.arange(self.shape[1])[:, None]).ravel()
