"""The ladder equation as a linear operator on two-dimensional arrays."""

from copy import copy
from typing import Self

import numpy as np

from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.grid.kernel import kernel
from bsatlas.builder.grid.projection import project
from bsatlas.builder.grid.quadrature import GridSize, axes, time_rule
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.expansion import Expansion


class GridOperator:
    """G → K S G S. A vector holds g[component, |p|, p4 > 0] times `balance`, flattened."""

    def __init__(self, ladder: Ladder, size: GridSize) -> None:
        self.ladder, self.size = ladder, size
        self.grid = axes(ladder, size)
        self._p, self._p4 = np.meshgrid(self.grid.space.nodes, self.grid.time.nodes, indexing="ij")
        self.shape = (len(ladder.basis.components), *self._p.shape)
        self._kernel = kernel(ladder, self.grid)
        self._blocks = self._kernel.blocks(_strengths(ladder))
        self._propagators = self._sample(ladder)
        odd = [c.odd for c in ladder.basis.components]
        self._symmetries = [(odd[alpha], odd[beta]) for alpha, beta in self._kernel.pairs]
        rule = time_rule(self.grid)
        self._folded = {pair: _fold(rule, *pair) for pair in set(self._symmetries)}
        # In a scale-free equation the far tail counts as much as the peak.
        self._radius = np.hypot(self._p, self._p4) / ladder.scales.hard
        self.balance = np.hypot(1, self._radius * ladder.scales.scale_free)

    def retuned(self, ladder: Ladder) -> Self:
        """The operator on the same grid, for a ladder with another mass or other strengths."""
        other = copy(self)
        other.ladder = ladder
        if ladder.mass != self.ladder.mass:
            other._propagators = self._sample(ladder)
        if _strengths(ladder) != _strengths(self.ladder):
            other._blocks = self._kernel.blocks(_strengths(ladder))
        return other

    def _sample(self, ladder: Ladder) -> Array:
        matrices = ladder.propagator(ladder.mass, self._p, self._p4)
        return np.ascontiguousarray(matrices.transpose(2, 3, 0, 1))

    def values(self, vector: Array) -> Array:
        """g[component, |p|, p4] at the grid's nodes."""
        return vector.reshape(self.shape) / self.balance

    def amplitude(self, vector: Array) -> Array:
        """ψ[component, |p|, p4] of S G S."""
        return np.einsum("abij,bij->aij", self._propagators, self.values(vector))

    def apply(self, vector: Array) -> Array:
        amplitude = self.amplitude(vector)
        image = np.zeros(self.shape)
        shifted: dict[tuple[int, tuple[bool, bool]], Array] = {}
        terms = zip(self._kernel.pairs, self._symmetries, self._blocks, strict=True)
        for (alpha, beta), symmetry, block in terms:
            if (beta, symmetry) not in shifted:
                shifted[beta, symmetry] = amplitude[beta] @ self._folded[symmetry]
            image[alpha] += block @ shifted[beta, symmetry].reshape(-1, self.shape[2])
        return (image * self.balance).ravel()

    def dual(self, vector: Array) -> Array:
        """The vector y for which y·x = ∫d⁴k/(2π)⁴ Tr[Ḡ_x S G S]."""
        basis, space, time = self.ladder.basis, self.grid.space, self.grid.time
        measure = np.outer(space.weights * space.nodes**2, 2 * time.weights) / (4 * np.pi**3)
        signs = self.ladder.colours * basis.trace * basis.metric[:, None, None]
        return (signs * self.amplitude(vector) * measure / self.balance).ravel()

    def expansion(self, vector: Array) -> Expansion:
        components = self.ladder.basis.components
        return project(components, self.grid, self.values(vector), self.size.count)

    def vector(self, vertex: Expansion) -> Array:
        return (vertex(self._p, self._p4) * self.balance).ravel()

    def trial(self) -> Array:
        """A start that contains every state: seeded noise under a falling envelope."""
        noise = np.random.default_rng(0).uniform(0.5, 1.5, self.shape)
        return (noise / (1 + self._radius**2)).ravel()


def _strengths(ladder: Ladder) -> list[float]:
    return [term.strength for term in ladder.exchanges]


def _fold(rule: Array, image_odd: bool, source_odd: bool) -> Array:
    """The weights [|q4|, k4, p4] on k4 > 0. Between unlike symmetries the kernel is odd in q4."""
    k_sign, q_sign = -1 if source_odd else 1, 1 if image_odd == source_odd else -1
    signs = np.outer([1, k_sign], [1, q_sign])
    return np.ascontiguousarray(np.tensordot(signs, rule, axes=2).transpose(1, 2, 0))
