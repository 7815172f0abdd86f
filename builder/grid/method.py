"""The sequence of grids on which `method="grid"` solves."""

import math
from collections.abc import Callable

import numpy as np

from bsatlas.builder.engine.bound import BoundState, Discretisation, Level
from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.grid.kernel import couplings, partial_fractions
from bsatlas.builder.grid.operator import GridOperator
from bsatlas.builder.grid.quadrature import GridSize, axes
from bsatlas.tables.errors import InputError

TIGHTEST = 1e-9
"""The smallest `tol`. The form factor's partial fractions cancel, and cost the digits beyond."""
MOST_NUMBERS = 1.6e8
"""In the operator's arrays together: 1.3 GB."""
MOST_PRODUCTS = 3e9
"""Multiplications in one application of the operator."""
MOST_HARMONICS = 256


class GridMethod:
    """Each step adds two nodes to every panel, which shrinks the error some hundred times."""

    def first(self, ladder: Ladder, level: Level) -> Callable[[Ladder], Discretisation]:
        partial_fractions(ladder)
        tol = level.settings.tolerance
        if tol < TIGHTEST:
            raise InputError(
                f"method='grid' does not reach tol={tol:g}; its limit is {TIGHTEST:g}, and the "
                "default method goes further"
            )
        self._wanted = self.vertex_tolerance(tol)
        extra = (level.index + max(c.l for c in ladder.basis.components) + 1) // 3
        order = max(round(-math.log10(tol)) + 1, 5) + extra
        size = GridSize(order, 0.6 if ladder.scales.scale_free else 0.95, 8 + extra)
        if not _fits(ladder, _finer(ladder, size)):
            raise InputError(
                f"method='grid' would need too large a grid for this state at tol={tol:g}; "
                "pass a larger tol, or use the default method"
            )
        return self._use(size)

    def following(self, last: BoundState) -> Callable[[Ladder], Discretisation] | None:
        sizes = np.abs(last.vertex.values).max(axis=(0, 2))
        slow = len(sizes) * sizes[-1] > self._wanted * sizes.max() and len(sizes) < 30
        finer = _finer(last.ladder, self._size, 3 if slow else 2)
        return self._use(finer) if _fits(last.ladder, finer) else None

    def vertex_tolerance(self, tol: float) -> float:
        """1e-3 at tol = 1e-5: the vertex converges at half the eigenvalue's order."""
        return math.sqrt(tol / 10)

    def _use(self, size: GridSize) -> Callable[[Ladder], Discretisation]:
        self._size = size
        return lambda ladder: GridOperator(ladder, size)


def _finer(ladder: Ladder, size: GridSize, growth: int = 2) -> GridSize:
    """The axes also reach further, so that the error includes the effect of their ends."""
    stretch = size.stretch * (1.45 if ladder.scales.scale_free else 1.05)
    return GridSize(size.order + 2, stretch, growth * size.count)


def _fits(ladder: Ladder, size: GridSize) -> bool:
    grid = axes(ladder, size)
    p, p4, q4 = (len(axis.nodes) for axis in (grid.space, grid.time, grid.transfer))
    pairs, _, waves = couplings(ladder)
    # Tuning a strength holds up to four sets of blocks at a time.
    kernel = (4 * len(pairs) + len(ladder.exchanges) * len(waves)) * p * p
    numbers = q4 * (kernel + 12 * p4 * p4 + 2 * len(ladder.basis.components) * p * p4)
    return (
        numbers <= MOST_NUMBERS
        and q4 * p * p4 * (len(pairs) * p + len(ladder.basis.components) * p4) <= MOST_PRODUCTS
        and size.count <= MOST_HARMONICS
    )
