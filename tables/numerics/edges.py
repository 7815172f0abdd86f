"""The ends of a range, which a grid from `arange` or `logspace` misses by a rounding error."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.tables.arrays import Array

SLACK = 1e-12
"""As a share of the edge. A refusal that prints 15 digits shows any larger excess."""
SLACK_AT_ZERO = 1e-14
COARSE_SLACK = 2
"""For single or half precision: so many of its machine epsilons, as a share of the edge."""


def snapped(x: ArrayLike, low: float, high: float) -> Array:
    """x, with whatever lies a rounding error outside [low, high] moved onto the edge."""
    edge = np.clip(x, low, high)
    with np.errstate(invalid="ignore"):
        near = np.abs(x - edge) <= np.where(edge == 0, SLACK_AT_ZERO, SLACK * np.abs(edge))
    return np.where(near, edge, x)


def is_coarse(dtype: np.dtype[Any]) -> bool:
    """Whether it is a real or complex type of less than double precision."""
    return dtype.char in "efF"


def onto_edges(x: Array, low: ArrayLike, high: ArrayLike, dtype: np.dtype[Any]) -> Array:
    """As `snapped`, for real numbers that were given in the coarse type `dtype`."""
    edge = np.clip(x, low, high)
    slack = COARSE_SLACK * float(np.finfo(dtype).eps)
    return np.where(np.abs(x - edge) <= slack * np.abs(edge), edge, x)


def decimal_of(number: Array) -> float:
    """The decimal that a coarse number stands for: float32(0.01) is 0.01, and so is its neighbour.

    It is the shortest that rounds to it, or one of five digits that a grid missed by a rounding.
    """
    printed = float(np.format_float_scientific(number.ravel()[0], unique=True))
    short = float(f"{printed:.5g}")
    slack = COARSE_SLACK * float(np.finfo(np.float32).eps)
    return short if abs(short - printed) <= slack * abs(short) else printed
