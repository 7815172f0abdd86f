"""Checks of the arrays and options that lookups take."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.numerics.edges import is_coarse, onto_edges, snapped
from bsatlas.tables.reading.quantities import as_array, common_shape, usual_unit

LARGEST_MOMENTUM = 1e12


def numbers(
    name: str,
    given: ArrayLike,
    *,
    complex_too: bool = False,
    unit: str | None = None,
    gaps: bool = False,
    within: tuple[float, float] | None = None,
) -> Array:
    """An array of finite numbers in double precision. With `gaps`, any others become NaN.

    Quantities are converted to `unit`, by default the usual one of an argument of this name. A
    number in single precision that misses the range `within` by its rounding is moved onto it.
    """
    array = as_array(name, given, usual_unit(name) if unit is None else unit)
    if array.dtype.kind == "c" and not complex_too:
        hint = "; give a complex energy as p0" if name == "p4" else ""
        raise InputError(f"{name} must be real{hint}")
    coarse = array.dtype if within and is_coarse(array.dtype) else None
    array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    largest = np.abs(array).max(initial=0)
    if not np.isfinite(largest):
        if not gaps:
            raise InputError(f"{name} must be finite, but holds NaN, infinity or a masked entry")
        finite = np.isfinite(array)
        array, largest = np.where(finite, array, np.nan), np.abs(array[finite]).max(initial=0)
    if largest > LARGEST_MOMENTUM:
        raise InputError(f"{name} must not exceed {LARGEST_MOMENTUM:g}; got {largest:.15g}")
    return onto_edges(array, *within, coarse) if within and coarse else array


def moduli(name: str, given: ArrayLike, *, gaps: bool = False, most: float = math.inf) -> Array:
    """`most` is the end of the domain. Whatever lies clearly past it is left to the caller."""
    array = numbers(name, given, gaps=gaps, within=(0, most))
    if (array < 0).any() and ((array := snapped(array, 0, math.inf)) < 0).any():
        raise InputError(f"{name} is a modulus and must not be negative; got {np.nanmin(array):g}")
    return array


def relative_energy(p4: ArrayLike | None, p0: ArrayLike | None, *, gaps: bool = False) -> Array:
    """Whichever of the two was given."""
    if p4 is not None and p0 is None:
        return numbers("p4", p4, gaps=gaps)
    if p0 is not None and p4 is None:
        return numbers("p0", p0, complex_too=True, gaps=gaps)
    raise InputError("give exactly one of p4 (Euclidean) and p0 (Minkowski)")


def flattened(first: Array, second: Array) -> tuple[tuple[int, ...], Array, Array]:
    """The common shape of two arrays, and both as lists of points."""
    shape = common_shape(first.shape, second.shape)
    return shape, np.broadcast_to(first, shape).ravel(), np.broadcast_to(second, shape).ravel()


def coarse_type(given: object) -> np.dtype[Any] | None:
    """The type of an array or a scalar, if it has less than double precision."""
    dtype = getattr(given, "dtype", None)
    return dtype if isinstance(dtype, np.dtype) and is_coarse(dtype) else None


def choice(name: str, given: str, choices: tuple[str, ...]) -> str:
    spelt = str(given).strip().lower().replace("_", "-")
    if spelt not in choices:
        raise unknown(name, given, choices)
    return spelt


def gives_nan(outside: str) -> bool:
    """Whether a point that has no answer, a NaN among them, gives NaN instead of an error."""
    return choice("outside", outside, ("raise", "nan")) == "nan"
