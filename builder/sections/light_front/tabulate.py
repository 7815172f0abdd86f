"""The wave function and the valence probability with their errors, from ever finer meshes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from bsatlas.builder.engine.convergence import Converged, panel_samples
from bsatlas.builder.numerics.refinement import refined
from bsatlas.builder.sections.light_front.equation import Weights, pair_of, weights_of
from bsatlas.builder.sections.light_front.mesh import Resolution
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.numerics.rounding import rounded, rounded_up
from bsatlas.tables.record import Deferred, Quantity
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.sections.kind import Made
from bsatlas.tables.sections.light_front import (
    CELLS,
    ORDER,
    PROBABILITY,
    LightFrontLayout,
    LightFrontTable,
)

RESOLUTIONS = (
    Resolution(0.56, 0.31, 12, -13, 11.5),
    Resolution(0.45, 0.26, 14, -16, 13),
    Resolution(0.36, 0.21, 14, -19, 14.5),
    Resolution(0.29, 0.17, 14, -22, 16),
)
TOLERANCE = {False: 6e-5, True: 3e-4}
"""Of the peak, for scalars and for fermions."""
USELESS = 0.05
SAFETY = 1.5


@dataclass(frozen=True, eq=False)
class LightFront:
    """A state on two meshes. Their difference is the coarse one's error, and bounds the other's."""

    layout: LightFrontLayout
    fine: Weights
    coarse: Weights
    inherited: float
    """The relative error of the Euclidean solution."""

    @property
    def _floor(self) -> float:
        """Two meshes can agree by chance, so this relative error is added to their difference."""
        return 2 * self.fine.mismatch + self.inherited

    @cached_property
    def probability(self) -> Quantity:
        value = self.fine.probability
        return Quantity(value, SAFETY * abs(value - self.coarse.probability) + self._floor * value)

    @cached_property
    def table(self) -> LightFrontTable:
        layout = self.layout
        values = self.fine.reduced(layout.logits.nodes, layout.momenta.nodes)
        errors = rounded_up(self.errors_of(layout, values))
        least = errors[:, :-1].reshape(len(errors), -1, CELLS, layout.counts[1]).min(axis=2)
        step = least.repeat(ORDER, axis=1).repeat(ORDER, axis=2) / 128
        return LightFrontTable(layout, rounded(values, step), errors)

    @cached_property
    def error(self) -> float:
        return relative_error(self.table)

    def errors_of(self, layout: LightFrontLayout, values: Array, safety: float = SAFETY) -> Array:
        """The errors of a table that has these values. `safety` multiplies what it misses."""
        logits, k = panel_samples(layout.cells), panel_samples(layout.momenta)
        served = layout.logits.interpolate(
            layout.momenta.interpolate(values, k).swapaxes(1, 2), logits
        )
        fine, coarse = self.fine.reduced(logits, k), self.coarse.reduced(logits, k)
        missed, moved, sizes = (
            np.abs(x)
            .reshape(len(x), layout.cells.count, -1, layout.counts[1], ORDER + 1)
            .max(axis=(2, 4))
            for x in (served.swapaxes(1, 2) - fine, fine - coarse, fine)
        )
        errors = safety * missed + SAFETY * moved + self._floor * sizes
        return np.concatenate([errors, (errors + sizes)[:, -1:]], axis=1)

    def density(self, layout: LightFrontLayout) -> tuple[Array, Array]:
        """The distribution below x = ½, and its errors, which are constant in each panel."""
        logits = half_logits(layout)
        fine, coarse = self.fine.density(logits), self.coarse.density(logits)
        errors = (
            (SAFETY * np.abs(fine - coarse) + self._floor * fine).reshape(-1, ORDER).max(axis=1)
        )
        # It vanishes at the end as a power that need not be whole.
        errors[0] += 2 * fine[0]
        return fine, rounded_up(errors).repeat(ORDER)

    @cached_property
    def valence(self) -> Curve:
        values, errors = self.density(self.layout)
        return self.layout.valence(rounded(values, errors / 128), errors)


def half_logits(layout: LightFrontLayout) -> Array:
    """ln[(1 − x)/x] at the distribution's nodes below x = ½."""
    x = layout.fractions.nodes
    return np.log(1 / x[: len(x) // 2] - 1)


def relative_error(table: LightFrontTable) -> float:
    """The largest error that is served, over the peak of ψ."""
    logits, k = np.meshgrid(
        *(panel_samples(p)[::2] for p in (table.layout.cells, table.layout.momenta))
    )
    values, errors = table(1 / (1 + np.exp(logits.ravel())), k.ravel())
    return float(errors.max() / np.abs(values).max())


def layout_of(found: Converged) -> LightFrontLayout:
    ladder = found.fine.ladder
    mu = min(term.potential.lightest for term in ladder.exchanges)
    return LightFrontLayout.of(pair_of(ladder), ladder.basis.trace > 1, mu)


def make(found: Converged, unit: str) -> Made:
    made = light_front(found)
    sections = {
        "light_front": made.table.to_section,
        "valence": lambda: {"valence_x": made.valence.to_grid()},
    }
    return Made(Deferred(sections), {PROBABILITY: made.probability})


def light_front(found: Converged) -> LightFront:
    """Refine to the tolerance, or as far as the meshes go. `SolverError` if that is of no use."""
    if found.fine.norm_sign < 0:
        raise SolverError("it is a ghost, whose norm is no sum of probabilities")

    def is_good(front: LightFront) -> bool:
        return front.error <= TOLERANCE[front.layout.fermions] + 3 * front.inherited

    def flaw(front: LightFront) -> str | None:
        return None if front.error <= USELESS else f"its error is {front.error:.1e} of the peak"

    return refined(_refinements(found), is_good, flaw)


def _refinements(found: Converged) -> Iterator[LightFront]:
    layout, inherited = layout_of(found), 2 * (found.vertex_error + found.error)
    if found.fine.ladder.mass != found.coarse.ladder.mass:
        pair = layout.pair
        inherited += 2 * found.mass_error * pair.mass / pair.kappa**2
    weights = (weights_of(found.fine, resolution) for resolution in RESOLUTIONS)
    return (LightFront(layout, fine, coarse, inherited) for coarse, fine in pairwise(weights))
