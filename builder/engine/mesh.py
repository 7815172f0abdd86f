"""The radial panels and the rule in χ."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bsatlas.builder.engine.ladder import Scales
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels, gauss

PANEL_WIDTH = 1.3
"""In ln k. The solution is analytic within π/2 of the real axis, so this sets the convergence."""
WIDEST_PANEL = 4.0


@dataclass(frozen=True)
class Resolution:
    order: int
    """Gauss nodes in each panel."""
    count: int
    """Harmonics in each component."""
    stretch: float = 1.0
    """How many times further, in ln k, the panels reach than the ladder's scales ask."""


def radial_panels(scales: Scales, resolution: Resolution) -> Panels:
    """Equal panels up to the hard scale, then widening ones, where the vertex is a power law."""
    scale = min(scales.soft, scales.hard / 4)
    knee = math.asinh(4 * scales.hard / scale)
    end = knee + resolution.stretch * math.log(scales.reach / (4 * scales.hard))
    edges = np.linspace(0, knee, math.ceil(knee / PANEL_WIDTH) + 1).tolist()
    width = PANEL_WIDTH
    while edges[-1] < end:
        width = min(1.4 * width, WIDEST_PANEL)
        edges.append(edges[-1] + width)
    return Panels(tuple(edges), resolution.order, scale)


def angular_rule(width: float, degree: int, order: int) -> tuple[Array, Array, Array]:
    """cos χ, sin χ and weights for ∫sin²χ dχ of even functions, on the half χ < π/2.

    The panels shrink towards π/2, down to the `width` of the propagators' peak, and are fine
    enough for a product of two harmonics up to `degree`.
    """
    edges = [0.0]
    while (edge := max(width, 4 * edges[-1])) < 1.0:
        edges.append(edge)
    angles, weights = [], []
    for low, high in pairwise([*edges, math.pi / 2]):
        pieces = math.ceil(degree * (high - low) / 100)
        for start, stop in pairwise(np.linspace(low, high, max(pieces, 1) + 1)):
            x, w = gauss(order + 2 + math.ceil(0.6 * (degree + 2) * (stop - start)))
            angles.append(start + (stop - start) * (x + 1) / 2)
            weights.append((stop - start) * w)
    offset = np.concatenate(angles)
    return np.sin(offset), np.cos(offset), np.concatenate(weights) * np.cos(offset) ** 2
