"""Points whose density is prescribed."""

import math
from collections.abc import Callable

import numpy as np

from bsatlas.tables.arrays import Array

Count = Callable[[Array], Array]
"""A rising function of x, which gains 1 from each point to the next."""


def inverse(count: Count, wanted: Array, end: float) -> Array:
    """The x from 0 to `end` at which `count` has the wanted values, by bisection."""
    x = np.zeros_like(wanted)
    for halving in range(1, 60):
        trial = x + end / 2**halving
        x = np.where(count(trial) < wanted, trial, x)
    return x


def spaced(count: Count, end: float, multiple: int = 1) -> Array:
    """Points from 0 to `end`, both included. The number of steps is a multiple of `multiple`."""
    first, last = count(np.array([0, end]))
    steps = multiple * math.ceil((last - first) / multiple)
    return np.concatenate(
        [[0], inverse(count, np.linspace(first, last, steps + 1)[1:-1], end), [end]]
    )
