"""Solve on ever finer meshes until two in a row agree, and take their difference as the error.

Each step refines every direction at once, and shrinks the error many times over. The difference
thus measures the coarser solution's error, and bounds that of the finer one, which is served.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Protocol

import numpy as np

from bsatlas.builder.engine.bound import BoundState, Discretisation, Level, Tuning
from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.numerics.refinement import refined
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.expansion import Expansion
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.numerics.rounding import rounded, rounded_up
from bsatlas.tables.record import Quantity
from bsatlas.tables.sections.vertex import VertexTable
from bsatlas.tables.stages import step

NORM_ERROR = 1e-8
"""The relative error that the finite difference in the norm leaves."""
SHARED_ERROR = 0.1


@dataclass(frozen=True, eq=False)
class Converged:
    """A state on the last two meshes."""

    fine: BoundState
    coarse: BoundState
    level: Level
    error: float
    """The relative error of the eigenvalue."""
    discretise: Callable[[Ladder], Discretisation]
    """Sets up a ladder on the fine mesh again."""
    binding_error: float = 0.0
    """The relative error of a binding that was solved for. Both meshes may share it."""
    inherited: Array | float = 0.0
    """The vertex's absolute error in each panel and beyond them, from that of the kernel."""

    def estimate(
        self, measure: Callable[[BoundState], float], unit: str = "", floor: float = 0.0
    ) -> Quantity:
        """An observable, with its change between the meshes as its error.

        Two meshes can agree by chance, so the eigenvalue's error and `floor`, both relative, add.
        """
        value = float(measure(self.fine))
        change = abs(value - float(measure(self.coarse)))
        return Quantity(value, change + abs(value) * (self._shared + floor), unit)

    @property
    def _shared(self) -> float:
        """The relative error that anything may have, beyond its change between the meshes."""
        return self.error + self.binding_error + self.fine.rounding

    @property
    def mass_error(self) -> float:
        """How far the mass would have to move to make up for the eigenvalue's error."""
        mass, square = self.fine.ladder.mass, self.error / abs(self.fine.slope)
        return min(square / max(mass, 1e-300), math.sqrt(square)) + 4e-16 * mass

    def table(self, unit: str) -> VertexTable:
        """The vertex with its errors. A harmonic that is rounding noise alone is set to zero."""
        vertex = self.fine.vertex
        values = vertex.values * (self._sizes[1].max(axis=-1, keepdims=True) > self._noise)
        errors, harmonic_errors = map(rounded_up, self._vertex_errors)
        step = np.repeat(harmonic_errors[..., :-1], vertex.panels.order, axis=-1) / 1024
        kept = replace(vertex, values=rounded(values, step))
        return VertexTable(kept, errors, harmonic_errors, unit)

    @cached_property
    def vertex_error(self) -> float:
        """The largest error of the vertex, relative to its peak."""
        return float(self._vertex_errors[0].max() / self._sizes[0].max())

    @cached_property
    def _sizes(self) -> tuple[Array, Array]:
        return panel_maxima(self.fine.vertex, self.fine.vertex.harmonics(self._radii))

    @property
    def _noise(self) -> float:
        return float(min(10 * self.level.precision, 1e-9) * self._sizes[0].max())

    @cached_property
    def _radii(self) -> Array:
        return panel_samples(self.fine.vertex.panels)

    @cached_property
    def _vertex_errors(self) -> tuple[Array, Array]:
        fine = self.fine.vertex
        change = fine.harmonics(self._radii) - self.coarse.vertex.harmonics(self._radii, fine.count)
        components, harmonics = (
            # The cut at the last panel errs by no more than the vertex's size there.
            np.concatenate(
                [1.5 * moved + (self._shared + NORM_ERROR) * size, size[..., -1:]], axis=-1
            )
            for moved, size in zip(panel_maxima(fine, change), self._sizes, strict=True)
        )
        # A small component may change little by chance, though the large ones feed its error.
        components = np.maximum(components, SHARED_ERROR * components.max(axis=0))
        floor = self._noise + self.inherited
        return components + floor, harmonics + floor


def panel_samples(panels: Panels) -> Array:
    """Radii at which to look for an error: the ends of each panel, and between its nodes."""
    local = (1 - 1e-9) * np.cos(np.linspace(np.pi, 0, panels.order + 1))
    return panels.from_u(panels.spread(local)).ravel()


def panel_maxima(like: Expansion, harmonics: Array) -> tuple[Array, Array]:
    """The largest modulus in each panel: of each component at any angle, and of each harmonic."""
    chi = np.linspace(0, np.pi / 2, 2 * like.count + like.components[0].l + 5)
    summed = like.angular(np.cos(chi), np.sin(chi)).transpose(0, 2, 1) @ harmonics
    components, each = (
        np.abs(x).reshape(*x.shape[:2], like.panels.count, -1).max(axis=-1)
        for x in (summed, harmonics)
    )
    return components.max(axis=1), each


class Method(Protocol):
    """A sequence of ever finer discretisations."""

    def first(self, ladder: Ladder, level: Level) -> Callable[[Ladder], Discretisation]: ...

    def following(self, last: BoundState) -> Callable[[Ladder], Discretisation] | None:
        """The next one, or None at the limit of size."""

    def vertex_tolerance(self, tol: float) -> float: ...


def refine(ladder: Ladder, level: Level, tuning: Tuning | None, method: Method) -> Converged:
    """Solve for one level to the tolerance, with the mass or a strength tuned if that is asked.

    At the limit of size, a state whose eigenvalue has converged is returned with the vertex error
    that it reached.
    """
    tol = level.settings.tolerance

    def is_good(found: Converged) -> bool:
        rounding = 3 * (found.fine.rounding + found.coarse.rounding)
        return found.error <= tol and found.vertex_error <= method.vertex_tolerance(tol) + rounding

    def flaw(found: Converged) -> str | None:
        cause = f"the eigenvalue's error is {found.error:.1e}, above tol={tol:g}; pass a larger tol"
        return None if found.error <= tol else cause

    return refined(_attempts(ladder, level, tuning, method), is_good, flaw)


def _attempts(
    ladder: Ladder, level: Level, tuning: Tuning | None, method: Method
) -> Iterator[Converged]:
    """The state on each mesh from the second on. Each solution starts from the one before."""
    discretise: Callable[[Ladder], Discretisation] | None = method.first(ladder, level)
    previous: BoundState | None = None
    near: Expansion | None = None
    meshes, reached, earlier = count(1), "", 1.0
    while discretise:
        step(f"mesh {next(meshes)}{reached}")
        operator = discretise(ladder)
        pair = level.find(operator, None if near is None else operator.vector(near))
        level.require_physical(pair)
        eigenvalue = pair.value.real
        if tuning:
            operator, pair = level.tune(operator, pair, tuning)
        state = level.normalised(operator, pair)
        if previous:
            change = abs(eigenvalue / previous.eigenvalue - 1)
            error = change if ladder.scales.smooth else 2 * (change + earlier)
            error += 100 * level.precision
            earlier = change
            error += abs(state.eigenvalue - 1) if tuning else _rounding_of_mass(state)
            error += _truncation(operator, pair.vector) if isinstance(operator, Operator) else 0
            yield Converged(state, previous, level, error, discretise)
            reached = f", eigenvalue to {error:.0e} so far"
        previous, ladder, near = state, state.ladder, operator.expansion(pair.subspace)
        del operator
        discretise = method.following(state)


def _rounding_of_mass(state: BoundState) -> float:
    """What the last bit of M does to the eigenvalue. It shows at the weakest bindings."""
    return abs(state.slope) * state.ladder.mass * math.ulp(state.ladder.mass)


def _truncation(operator: Operator, vector: Array) -> float:
    """What the omitted harmonics may add to the eigenvalue, though two meshes agree by chance.

    They are taken to be as many as those kept, and each to add as much as the last one does.
    """
    parts = (vector * operator.dual(vector)).reshape(operator.shape)
    return operator.shape[1] * float(np.abs(parts[:, -1]).sum() / abs(parts.sum()))
