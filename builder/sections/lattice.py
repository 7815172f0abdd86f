"""The states that a family is made from: at Chebyshev nodes, and at check points between them."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.numerics.refinement import refined
from bsatlas.tables.arrays import Array
from bsatlas.tables.families.chebyshev_surface import Surface, nodes
from bsatlas.tables.families.member import Point
from bsatlas.tables.families.parameter_range import Region
from bsatlas.tables.numerics.rounding import rounded_up
from bsatlas.tables.record import Grid, Section
from bsatlas.tables.spec import Spec

SAFETY = 2.5
"""The errors that are served, over the largest that were measured."""
DENSITIES = (1.0, 1.35)
"""The lattices that `on_fine_lattice` tries. The last is served with the error that it reaches."""

Pair = tuple[float, float]
Solver = Callable[[Spec], Converged]


@dataclass(frozen=True, eq=False)
class Sample:
    point: Point
    found: Converged

    @cached_property
    def size(self) -> float:
        """The vertex's root mean square on a mesh that follows it: smooth, unlike its peak."""
        radii = self.point.region.panels(self.point.mu, self.point.binding, 10, 12).nodes
        return float(np.linalg.norm(self.found.fine.vertex.harmonics(radii)) / len(radii) ** 0.5)

    @property
    def logarithms(self) -> Array:
        return np.log([1 / self.found.fine.eigenvalue, self.size])

    def shape(self, mesh: dict[str, int]) -> Array:
        like = self.point.region.panels(
            self.point.mu, self.point.binding, mesh["panels"], mesh["order"]
        )
        return self.found.fine.vertex.harmonics(like.nodes, mesh["count"]).ravel() / self.size


Lattice = list[list[Sample]]


def survey(region: Region, counts: tuple[int, int], solve: Solver) -> tuple[Lattice, list[Sample]]:
    """The states at the nodes, and at the check points."""

    def sample(x: float, y: float) -> Sample:
        at = region.spec_at(x, y)
        mu = region.mu[0] if region.has_one_kernel else at.number("mu")
        return Sample(Point(region, mu, at.number("binding")), solve(at))

    lattice = [[sample(x, y) for y in nodes(counts[1])] for x in nodes(counts[0])]
    return lattice, [sample(x, y) for x, y in product(*check_places(counts))]


def node_counts(
    region: Region, density: float, least: Pair = (5, 6), growth: Pair = (2.5, 1.8)
) -> tuple[int, int]:
    """Along μ and along the binding: the `least`, and so many more for each e-fold of the range."""
    x, y = (
        math.ceil(density * (start + rate * span)) if span else 1
        for start, rate, span in zip(least, growth, region.spans, strict=True)
    )
    return x, y


def on_fine_lattice(
    name: str,
    counts_at: Callable[[float], tuple[int, int]],
    make: Callable[[tuple[int, int]], tuple[dict[str, Section], float]],
    tolerance: float,
) -> tuple[dict[str, Section], dict[str, str]]:
    """The sections from the first lattice that is within the tolerance, and their provenance.

    `counts_at` takes a density. `make` takes the counts, and gives the sections and their error.
    """
    attempts = ((counts, *make(counts)) for counts in map(counts_at, DENSITIES))
    counts, sections, error = refined(attempts, lambda made: made[2] <= tolerance)
    return sections, {f"{name}_nodes": "{} x {}".format(*counts), f"{name}_error": f"{error:.1e}"}


def check_places(counts: tuple[int, int]) -> tuple[list[float], list[float]]:
    """x and y midway between nodes, where interpolation errs most, and on the edges."""
    xs, ys = (
        -np.cos(np.pi * np.round(np.linspace(0, n, min(picks, n // 2 + 1))) / n)
        for n, picks in zip(counts, (4, 5), strict=True)
    )
    return xs.tolist(), ys.tolist()


def surface_of(samples: Lattice, value: Callable[[Sample], Array], resolution: float) -> Surface:
    return Surface.through(
        np.array([[value(s).ravel() for s in row] for row in samples]), resolution
    )


def section_of(surface: Surface, what: str, errors: Array, meaning: str, mesh: object) -> Section:
    grid = Grid({"error": rounded_up(errors).ravel()}, {"description": meaning, "mesh": mesh})
    return {**surface.to_grids(what), "errors": grid}
