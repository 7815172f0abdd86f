"""What the pictures of a state share: their checked options, and lines from complex values."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.lookup.arguments import numbers
from bsatlas.plots.model import Series
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, unknown

POINTS = 301
MOST_POINTS = 100_000
MOST_SERIES = 16


def abscissa(name: str, given: ArrayLike, unit: str = "GeV") -> Array:
    x = numbers(name, given, unit=unit).ravel()
    if not 2 <= x.size <= MOST_POINTS:
        raise InputError(f"a picture takes 2 to {MOST_POINTS:,} values of {name}; got {x.size:,}")
    return np.sort(x)


def limit_series(count: int) -> None:
    if not 1 <= count <= MOST_SERIES:
        raise InputError(f"a picture takes 1 to {MOST_SERIES} curves; got {count}")


def chosen(wanted: Sequence[str], known: Sequence[str]) -> list[str]:
    spelt = {name.lower(): name for name in known}
    for name in wanted:
        if name.lower() not in spelt:
            raise unknown("component", name, known)
    return list(dict.fromkeys(spelt[name.lower()] for name in wanted)) or list(known)


def parts(name: str, x: Array, value: Array, error: Array, colour: int) -> list[Series]:
    """The real and the imaginary part, without one that is zero within the error."""
    real, imaginary = ((np.abs(part) > error).any() for part in (value.real, value.imag))
    if not imaginary:
        return [Series(name, x, value.real, error, "solid", colour)]
    # A gap is NaN in its real part alone.
    lines = [Series(f"Im {name}", x, value.imag + 0 * value.real, error, "dashed", colour)]
    return [Series(f"Re {name}", x, value.real, error, "solid", colour), *lines] if real else lines
