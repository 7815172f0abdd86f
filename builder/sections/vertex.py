"""The Euclidean vertex of a state, and that of a family with its coupling."""

import math
from dataclasses import replace

import numpy as np

from bsatlas.builder.engine.convergence import Converged, panel_maxima, panel_samples
from bsatlas.builder.sections.lattice import (
    SAFETY,
    Lattice,
    Sample,
    section_of,
    surface_of,
)
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.families.chebyshev_surface import Surface
from bsatlas.tables.numerics.expansion import Expansion
from bsatlas.tables.numerics.rounding import rounded_up
from bsatlas.tables.record import Section
from bsatlas.tables.sections.kind import Made


def make(found: Converged, unit: str) -> Made:
    return Made({"vertex": found.table(unit).to_section()})


def coupling_and_vertex(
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
    shapes = surface_of(samples, lambda s: s.shape(mesh), 5e-10)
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
        section_of(coupling, "ln g2 and ln size", np.array([coupling_error]), "Of ln g2.", None),
        section_of(shapes, "g[component, j, node]/size", errors, meaning, mesh),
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
        panels = max(panels, math.ceil(span / (1.2 if point.region.is_yukawa else 0.5)))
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
