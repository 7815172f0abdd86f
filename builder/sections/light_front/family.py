"""A family's light-front wave function, valence probability and distribution."""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from bsatlas.builder.sections.lattice import (
    SAFETY,
    Sample,
    Solver,
    check_places,
    node_counts,
    on_fine_lattice,
    section_of,
    survey,
)
from bsatlas.builder.sections.light_front.tabulate import LightFront, light_front, relative_error
from bsatlas.tables.arrays import Array
from bsatlas.tables.families.chebyshev_surface import Surface
from bsatlas.tables.families.member import Member, Surfaces
from bsatlas.tables.families.parameter_range import Region
from bsatlas.tables.record import Section
from bsatlas.tables.sections.light_front import LIGHT_FRONT, LightFrontLayout, LightFrontTable

TOLERANCE = {False: 1e-4, True: 1e-3}
"""Of the peak, for scalars and for fermions."""


@dataclass(frozen=True, eq=False)
class _Node:
    """A state on the meshes of its family."""

    sample: Sample
    layout: LightFrontLayout

    @cached_property
    def front(self) -> LightFront:
        return light_front(self.sample.found)

    @cached_property
    def values(self) -> Array:
        return self.front.fine.reduced(self.layout.logits.nodes, self.layout.momenta.nodes)

    @property
    def parts(self) -> tuple[Array, Array, Array]:
        """What the surfaces interpolate: ln size and ln probability, the shape, and the density."""
        probability = self.front.probability.value
        logarithms = np.log([np.sqrt(np.mean(self.values**2)), probability])
        shape = (self.values * self.layout.emphasis).ravel() / math.exp(logarithms[0])
        density = self.front.density(self.layout)[0] / (probability / self.layout.pair.width)
        return logarithms, shape, density

    def errors(
        self, sizes: Surface, shapes: Surface, densities: Surface
    ) -> tuple[Array, Array, Array]:
        """Of what each of the surfaces gives here."""
        place, layout, exact = self.sample.point.place, self.layout, self.front.probability
        size, probability = np.exp(sizes(*place))
        values = size * shapes(*place).reshape(self.values.shape) / layout.emphasis
        height = probability / layout.pair.width
        density, own = self.front.density(layout)
        missed = np.abs(height * densities(*place) - density).reshape(-1, layout.fractions.order)
        return (
            np.array([SAFETY * abs(probability - exact.value) + (exact.error or 0)]) / exact.value,
            self.front.errors_of(layout, values, SAFETY) / size,
            (SAFETY * missed.max(axis=1).repeat(layout.fractions.order) + own) / height,
        )


def make(region: Region, solve: Solver) -> tuple[dict[str, Section], dict[str, str]]:
    """The sections, and their provenance."""
    counts_at = partial(node_counts, region, least=(2, 3), growth=(3, 1.8))
    interpolated = partial(_interpolated, region, solve=solve)
    return on_fine_lattice("light_front", counts_at, interpolated, TOLERANCE[region.has_fermions])


def _interpolated(
    region: Region, counts: tuple[int, int], solve: Solver
) -> tuple[dict[str, Section], float]:
    """The sections from one lattice, and the largest error that they serve, over the peak."""
    samples, others = survey(region, counts, solve)
    needs = [LightFrontLayout.in_family(s.point).counts for s in others]
    x, k, peak = (max(column) for column in zip(*needs, strict=True))
    mesh = x, k, peak

    def node(sample: Sample) -> _Node:
        return _Node(sample, LightFrontLayout.in_family(sample.point, mesh))

    # A node's wave functions take some 10 MB, so each is dropped before the next is made.
    lattice = [[node(sample).parts for sample in row] for row in samples]
    resolution = TOLERANCE[node(others[0]).layout.fermions] / 70
    sizes, shapes, densities = (
        Surface.through(np.array([[parts[i] for parts in row] for row in lattice]), limit)
        for i, limit in enumerate((1e-9, resolution, resolution))
    )
    measured = zip(*(node(s).errors(sizes, shapes, densities) for s in others), strict=True)
    of_sizes, of_shapes, of_densities = map(np.array, measured)
    places = dict(zip("xy", check_places(counts), strict=True))
    cells = "Errors over the size at each check point: [x, y, component, cell in x, panel in k]."
    sections = {
        "light_front_size": section_of(
            sizes, "ln size and ln probability", of_sizes.max(axis=0), "Of ln probability.", None
        ),
        "light_front": section_of(
            shapes, "table[component, x, k]/size", of_shapes, cells, {**places, "counts": mesh}
        ),
        "valence": section_of(
            densities, "distribution/height", of_densities, "Over the height: [x, y, node].", places
        ),
    }
    members = (Member(region, s.point.mu, s.point.binding, Surfaces(sections)) for s in others)
    served = (LIGHT_FRONT.interpolated("light_front", member) for member in members)
    return sections, max(relative_error(LightFrontTable.from_section(table)) for table in served)
