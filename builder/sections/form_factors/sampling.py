"""A form factor along Q², from a few triangles."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.sections.form_factors.triangle import Triangle, kappa, threaded
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels


@dataclass(frozen=True)
class Effort:
    """Every choice that limits the accuracy."""

    step: float
    """Between the vertex's poles."""
    noise: float
    """What their fit takes for noise, relative to the vertex, unless the state is rougher."""
    order: int
    """Of the triangle's rule, and of the interpolation in Q²."""

    def noise_for(self, vertex_error: float) -> float:
        return self.noise * max(vertex_error / 1e-7, 1)


def along_transfers(
    state: BoundState, effort: Effort, measure: Callable[[Triangle], Array | float], at: Panels
) -> Array:
    """`measure` at the nodes in Q², along a last axis.

    It is interpolated in ln(1 + Q²/16κ²), which moves all singularities a distance π away.
    """
    threshold = 16 * kappa(state) ** 2
    end = math.log1p(at.bounds[-1] / threshold)
    count = math.ceil(end / 7)
    edges = tuple(np.linspace(0, end, count + 1))
    panels = Panels(edges, effort.order - 1 + math.ceil(0.36 * effort.order * end / count))
    transfers = np.sqrt(threshold * np.expm1(panels.nodes))
    values = np.stack([measure(threaded(state, q, effort.order)) for q in transfers], axis=-1)
    return panels.interpolate(values, np.log1p(at.nodes / threshold))
