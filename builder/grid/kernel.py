"""The kernel on the grid, integrated over the direction and the length of k."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bsatlas.builder.engine.exchanges import Pole, Yukawa
from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.grid.legendre import pole_waves
from bsatlas.builder.grid.quadrature import Axes, space_rule
from bsatlas.builder.grid.spin import MONOMIALS, spin_factors
from bsatlas.tables.arrays import Array, IntArray
from bsatlas.tables.errors import InputError

BLOCK = 40_000
"""Values of Q_L taken at a time, few enough to stay in the cache."""


@dataclass(frozen=True, eq=False)
class Kernel:
    """What no strength or mass changes."""

    grid: Axes
    pairs: IntArray
    """[pair, (α, β)]: the components that some exchange couples."""
    factors: Array
    """[exchange, monomial, pair, L]"""
    tables: Array
    """∫k²dk dx P_L(x) V(q²)/8π³ as weights [exchange, L, p, |q4|, k]."""

    def blocks(self, strengths: Sequence[float]) -> Array:
        """Weights [pair, p, (|q4|, k)] at q4 > 0, summed over the exchanges."""
        k, q4 = self.grid.space.nodes, self.grid.transfer.nodes
        factors = np.einsum("e,empl->mpel", np.array(strengths), self.factors)
        out = np.zeros((len(self.pairs), *self.tables.shape[2:]))
        for (a, b, c), factor in zip(MONOMIALS, factors, strict=True):
            (present,) = np.nonzero(factor.any(axis=(1, 2)))
            if len(present):
                monomial = k[:, None, None] ** a * (q4[:, None] ** c * k**b)
                terms = np.tensordot(factor[present], self.tables, axes=2)
                for pair, term in zip(present, terms, strict=True):
                    out[pair] += monomial * term
        return out.reshape(len(out), len(k), -1)


def couplings(ladder: Ladder) -> tuple[IntArray, Array, range]:
    """`Kernel.pairs`, `Kernel.factors`, and the L that occur."""
    factors = np.array([spin_factors(ladder.basis, term.structure) for term in ladder.exchanges])
    alpha, beta = np.nonzero(factors.any(axis=(0, 1, 4)))
    (used,) = np.nonzero(factors.any(axis=(0, 1, 2, 3)))
    waves = range(used[0], used[-1] + 1)
    return np.column_stack([alpha, beta]), factors[:, :, alpha, beta][..., waves], waves


def partial_fractions(ladder: Ladder) -> list[tuple[Pole, ...]]:
    """Each exchange as a sum of poles."""
    potentials = [term.potential for term in ladder.exchanges]
    poles = [potential.terms for potential in potentials if isinstance(potential, Yukawa)]
    if len(poles) < len(potentials):
        raise InputError(
            "method='grid' needs a kernel of boson exchanges, as scalar, 1s0 and deuteron have; "
            "use the default method"
        )
    return poles


def kernel(ladder: Ladder, grid: Axes) -> Kernel:
    exchanges = partial_fractions(ladder)
    pairs, factors, waves = couplings(ladder)
    orders = {pole.mass: 0 for poles in exchanges for pole in poles}
    for pole in (pole for poles in exchanges for pole in poles):
        orders[pole.mass] = max(orders[pole.mass], pole.order)

    nodes, q4 = grid.space.nodes, grid.transfer.nodes[:, None]
    crowded, weights, far = space_rule(grid)
    plain = (far * nodes**2 * grid.space.weights)[:, None]
    points = np.hstack([np.broadcast_to(nodes, far.shape), crowded])
    tables = np.empty((len(exchanges), len(waves), len(nodes), len(q4), len(nodes)))
    step = max(BLOCK // (len(waves) * len(q4) * points.shape[1]), 1)
    for rows in (slice(start, start + step) for start in range(0, len(nodes), step)):
        p, k = nodes[rows, None, None], points[rows, None]
        gap, product = (p - k) ** 2 + q4**2, 2 * p * k
        known = {m: pole_waves(waves, order, gap + m**2, product) for m, order in orders.items()}
        for table, poles in zip(tables, exchanges, strict=True):
            values = np.sum([x.residue * known[x.mass][x.order - 1] for x in poles], axis=0)
            on_grid, near = values[..., : len(nodes)], values[..., len(nodes) :]
            table[:, rows] = (on_grid * plain[rows] + near @ weights[rows]) / (8 * np.pi**3)
    return Kernel(grid, pairs, factors, tables)
