"""Build a family: solve at Chebyshev nodes, interpolate, and measure the errors elsewhere."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from bsatlas.builder.continuation import table as continuation
from bsatlas.builder.continuation.harmonics import timelike_harmonics
from bsatlas.builder.continuation.spectral import growth_of
from bsatlas.builder.engine.convergence import Converged, panel_maxima, panel_samples
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.families.chebyshev_surface import Surface, nodes
from bsatlas.tables.families.family import Point
from bsatlas.tables.families.parameter_range import Region
from bsatlas.tables.numerics.expansion import Expansion
from bsatlas.tables.numerics.rounding import rounded_up
from bsatlas.tables.record import Grid, Section
from bsatlas.tables.sections.minkowski import MinkowskiTable
from bsatlas.tables.spec import Spec

COUPLING_TOLERANCE = 1e-6
VERTEX_TOLERANCE = 1e-5
SAFETY = 2.5
"""The errors that are served, over the largest that were measured."""
DENSITIES = (1.0, 1.35, 1.8)
"""The lattices that are tried in turn, relative to the usual number of nodes on a side."""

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


def family_sections(spec: Spec, solve: Solver) -> tuple[dict[str, Section], dict[str, str]]:
    """The sections of a family's record, and what its provenance should say of them."""
    region = Region.of(spec)

    def sample(region: Region, x: float, y: float) -> Sample:
        at = region.spec_at(x, y)
        return Sample(Point(region, at.number("mu"), at.number("binding")), solve(at))

    def survey(region: Region, counts: tuple[int, int]) -> tuple[Lattice, list[Sample]]:
        """The states at the nodes, and at the check points."""
        lattice = [[sample(region, x, y) for y in nodes(counts[1])] for x in nodes(counts[0])]
        return lattice, [sample(region, x, y) for x, y in product(*_check_places(counts))]

    for density in DENSITIES:
        counts = _counts(region, density)
        lattice, checks = survey(region, counts)
        coupling, vertex, errors = _euclidean(lattice, checks)
        if errors[0] <= COUPLING_TOLERANCE and errors[1] <= VERTEX_TOLERANCE:
            break
    else:
        raise SolverError(
            f"no convergence: {spec} is not smooth enough to interpolate (the vertex errs by "
            f"{errors[1]:.0e}), as happens where levels cross; declare it in smaller pieces"
        )
    sections = {"coupling": coupling, "vertex": vertex, "timelike": _timelike(lattice, checks)}
    # The continuation is dear, and is not asked to be as exact, so it gets fewer nodes.
    excitation = int(region.fixed.get("l", 0)) + int(region.fixed["level"])
    sparse = _counts(region.continued, min(0.7 + 0.05 * excitation, 1) * density)
    sections |= _minkowski(*survey(region.continued, sparse), _check_places(sparse))
    return sections, {
        "nodes": "{} x {}".format(*counts),
        "check_points": str(len(checks)),
        "eigenvalue_error": f"{errors[0]:.1e}",
        "vertex_error": f"{errors[1]:.1e}",
        "norm_sign": str(checks[0].found.fine.norm_sign),
    }


def _counts(region: Region, density: float) -> tuple[int, int]:
    along_mu, along_binding = region.spans
    return math.ceil(density * (5 + 2.5 * along_mu)), math.ceil(density * (6 + 1.8 * along_binding))


def _check_places(counts: tuple[int, int]) -> tuple[list[float], list[float]]:
    """x and y midway between nodes, where interpolation errs most, and on the edges."""
    xs, ys = (
        -np.cos(np.pi * np.round(np.linspace(0, n, picks)) / n)
        for n, picks in zip(counts, (4, 5), strict=True)
    )
    return xs.tolist(), ys.tolist()


def _surface(samples: Lattice, value: Callable[[Sample], Array], resolution: float) -> Surface:
    return Surface.through(
        np.array([[value(s).ravel() for s in row] for row in samples]), resolution
    )


def _section(surface: Surface, what: str, errors: Array, meaning: str, mesh: object) -> Section:
    grid = Grid({"error": rounded_up(errors).ravel()}, {"description": meaning, "mesh": mesh})
    return {**surface.to_grids(what), "errors": grid}


def _euclidean(
    samples: Lattice, checks: list[Sample]
) -> tuple[Section, Section, tuple[float, float]]:
    """The coupling and the vertex, and the largest relative error that is served for each."""
    logarithms = np.array([[s.logarithms for s in row] for row in samples])
    if np.any(np.diff(logarithms[..., 0], axis=1) <= 0):
        raise SolverError("the coupling does not rise with the binding, so it names no one state")
    coupling = Surface.through(logarithms, 1e-13)
    misses = (abs(coupling(*s.point.place)[0] - s.logarithms[0]) + s.found.error for s in checks)
    coupling_error = float(rounded_up(SAFETY * np.max(list(misses))))

    mesh = _mesh(checks)
    shapes = _surface(samples, lambda s: s.shape(mesh), 5e-10)
    measured, peaks = [], []
    for check in checks:
        size = math.exp(coupling(*check.point.place)[1])
        served = check.point.expansion(size * shapes(*check.point.place), mesh)
        errors, peak = _vertex_errors(served, check.found)
        measured.append(errors / size)
        peaks.append(peak / size)
    errors = rounded_up(SAFETY * np.max(measured, axis=0))
    meaning = "Absolute errors over the size: [component, all harmonics and then each, panel]."
    return (
        _section(coupling, "ln g2 and ln size", np.array([coupling_error]), "Of ln g2.", None),
        _section(shapes, "g[component, j, node]/size", errors, meaning, mesh),
        (coupling_error, float(errors[:, 0].max() / min(peaks))),
    )


def _mesh(checks: list[Sample]) -> dict[str, int]:
    """Enough harmonics and panels for the most demanding of the states."""
    count, panels = 4, 1
    for check in checks:
        point, values = check.point, check.found.fine.vertex.values
        sizes = np.abs(values).max(axis=(0, 2)) * (2 * np.arange(values.shape[1]) + 1)
        count = max(count, 1 + int(np.flatnonzero(sizes > 2e-8 * sizes.max()).max()))
        span = point.region.panels(point.mu, point.binding, 1, 1).edges[1]
        panels = max(panels, math.ceil(span / 1.2))
    first = checks[0].point
    order = 12 + (first.components[0].l + int(first.region.fixed["level"])) // 2
    return {"panels": panels, "order": order, "count": count}


def _vertex_errors(served: Expansion, found: Converged) -> tuple[Array, float]:
    """Errors [component, whole or harmonic, panel or beyond] against a solve, and its peak."""
    exact = found.fine.vertex
    count, radii = max(served.count, exact.count), panel_samples(served.panels)
    wide = replace(served, values=served.harmonics(served.panels.nodes, count))
    true = exact.harmonics(radii, count)
    whole, each = panel_maxima(wide, served.harmonics(radii, count) - true)
    sizes, size_each = panel_maxima(wide, true)
    moved = np.concatenate([whole[:, None], each[:, : served.count]], axis=1)
    local = np.concatenate([sizes[:, None], size_each[:, : served.count]], axis=1)
    last = exact.harmonics(radii[-1:], served.count)
    beyond = np.abs(np.concatenate([2 * np.abs(last).sum(axis=1, keepdims=True), last], axis=1))
    errors = np.concatenate([moved + found.vertex_error * local, beyond], axis=-1)
    return errors + 1e-9 * sizes.max(), float(sizes.max())


def _minkowski(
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
        "minkowski": _section(shapes, "c[component, n, node]/size", errors, meaning, mesh),
        "minkowski_size": sizes.to_grids("ln size of the Minkowski table"),
    }


def _timelike(samples: Lattice, checks: list[Sample]) -> Section:
    def shape_of(sample: Sample) -> tuple[Array, Array]:
        table = timelike_harmonics(sample.found)
        scales = sample.size * sample.point.timelike_scales(table.values.shape[1])
        return table.values / scales, table.errors / scales

    surface = _surface(samples, lambda sample: shape_of(sample)[0], 5e-8)
    relative = []
    # At M = 0 the higher harmonics vanish, and so there is nothing to compare.
    for check in (check for check in checks if check.found.fine.ladder.mass > 1e-3):
        exact, own = shape_of(check)
        served = surface(*check.point.place).reshape(exact.shape)
        largest = np.abs(served).max(axis=-1, keepdims=True) + 1e-300
        relative.append((SAFETY * np.abs(served - exact) + own) / largest)
    meaning = "Errors over each harmonic's largest value: [component, j, fraction]."
    what = "timelike harmonics [component, j, fraction] over their natural sizes"
    return _section(surface, what, np.max(relative, axis=0), meaning, None)
