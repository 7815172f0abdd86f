"""The ends of a range, which a grid from `arange` or `logspace` misses by a rounding error."""

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.tables.arrays import Array

SLACK = 1e-12
"""As a share of the edge. A refusal that prints 15 digits shows any larger excess."""
SLACK_AT_ZERO = 1e-14


def snapped(x: ArrayLike, low: float, high: float) -> Array:
    """x, with whatever lies a rounding error outside [low, high] moved onto the edge."""
    edge = np.clip(x, low, high)
    with np.errstate(invalid="ignore"):
        near = np.abs(x - edge) <= np.where(edge == 0, SLACK_AT_ZERO, SLACK * np.abs(edge))
    return np.where(near, edge, x)
