"""A family's Minkowski tables and timelike harmonics."""

import math

import numpy as np

from bsatlas.builder.sections.lattice import (
    SAFETY,
    Lattice,
    Sample,
    section_of,
    surface_of,
)
from bsatlas.builder.sections.minkowski import table as continuation
from bsatlas.builder.sections.minkowski.spectral import growth_of
from bsatlas.builder.sections.minkowski.timelike import timelike_harmonics
from bsatlas.tables.arrays import Array
from bsatlas.tables.families.chebyshev_surface import Surface
from bsatlas.tables.record import Section
from bsatlas.tables.sections.minkowski import MinkowskiTable


def minkowski(
    samples: Lattice, checks: list[Sample], places: tuple[list[float], list[float]]
) -> dict[str, Section]:
    """The Minkowski tables. Their accuracy varies widely, so each check keeps its own errors."""
    exact = [continuation.minkowski_table(check.found) for check in checks]
    growth = max(map(growth_of, exact))
    effort = continuation.COARSE.for_growth(growth)
    needs = [continuation.shape_for(t.layout.components, t.layout.cut, effort) for t in exact]
    panels, order, terms = (max(column) for column in zip(*needs, strict=True))
    shape = panels, order, terms

    def scaled(sample: Sample) -> Array:
        """The logarithm of the table's size some way towards the threshold, then its shape."""
        state, error = sample.found.fine, sample.found.vertex_error
        layout, first = (
            sample.point.layout(shape, effort.spacing),
            continuation.first_pass(state, error),
        )
        table, _ = continuation.settled(state, layout, effort, error, first)
        size = np.sqrt(np.mean(table.series(layout.panels.nodes, np.array([0.6])) ** 2))
        return np.append(np.log(size), table.coefficients / size)

    tables = np.array([[scaled(sample) for sample in row] for row in samples])
    # A table that grows towards the threshold is less exact, and needs fewer bits.
    shapes = Surface.through(tables[..., 1:], 4e-6 * (1 + growth))
    sizes = Surface.through(tables[..., :1], 1e-10)
    relative = []
    for check, table in zip(checks, exact, strict=True):
        layout, place = check.point.layout(shape, effort.spacing), check.point.place
        served = MinkowskiTable.unmeasured(layout, math.exp(sizes(*place)[0]) * shapes(*place))
        p, sigma = layout.samples
        miss = layout.cell_maxima(np.abs(served.series(p, sigma) - table.series(p, sigma)))
        # Nudged, so that a sample on a cell's face counts on the side away from the cut.
        own = layout.cell_maxima(
            table.series_errors(p[:, None], sigma * (1 + 1e-9) * np.exp(1e-9j))
        )
        relative.append((SAFETY * miss + own) / served.scales)
    meaning = (
        "Errors over the series' scale at each check point: "
        "[x, y, component, cell in p, in |sigma|, in |arg sigma|]."
    )
    mesh = {"shape": shape, "spacing": effort.spacing, "x": places[0], "y": places[1]}
    errors = np.array(relative)
    return {
        "minkowski": section_of(shapes, "c[component, n, node]/size", errors, meaning, mesh),
        "minkowski_size": sizes.to_grids("ln size of the Minkowski table"),
    }


def timelike(samples: Lattice, checks: list[Sample]) -> Section:
    def shape_of(sample: Sample) -> tuple[Array, Array]:
        table = timelike_harmonics(sample.found)
        scales = sample.size * sample.point.timelike_scales(table.values.shape[1])
        return table.values / scales, table.errors / scales

    surface = surface_of(samples, lambda sample: shape_of(sample)[0], 5e-8)
    relative = []
    # At M = 0 the higher harmonics vanish, and so there is nothing to compare.
    for check in (check for check in checks if check.found.fine.ladder.mass > 1e-3):
        exact, own = shape_of(check)
        served = surface(*check.point.place).reshape(exact.shape)
        largest = np.abs(served).max(axis=-1, keepdims=True) + 1e-300
        relative.append((SAFETY * np.abs(served - exact) + own) / largest)
    meaning = "Errors over each harmonic's largest value: [component, j, fraction]."
    what = "timelike harmonics [component, j, fraction] over their natural sizes"
    return section_of(surface, what, np.max(relative, axis=0), meaning, None)
