"""Clear the bits that lie far below a number's error, so that the grids compress."""

import numpy as np

from bsatlas.tables.arrays import Array


def rounded(values: Array, step: Array | float) -> Array:
    """Values as multiples of the largest power of 2 that is not above `step`."""
    unit = np.exp2(np.floor(np.log2(np.maximum(step, 1e-200))))
    return np.round(values / unit) * unit + 0.0


def rounded_up(errors: Array) -> Array:
    """Errors with three significant bits."""
    mantissa, exponent = np.frexp(errors)
    return np.ldexp(np.ceil(8 * mantissa) / 8, exponent)
