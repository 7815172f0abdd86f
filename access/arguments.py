"""Checks of the arrays and options that lookups take."""

import math

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, unknown

LARGEST_MOMENTUM = 1e12
MOST_BROADCAST_POINTS = 50_000_000


def numbers(name: str, given: ArrayLike, *, complex_too: bool = False) -> Array:
    """An array of finite numbers in double precision."""
    try:
        array = np.asarray(given)
        if array.dtype.kind == "O":
            array = array.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number or a rectangular array of numbers") from None
    if array.dtype.kind not in "iufc" or np.ma.is_masked(given):
        raise InputError(f"{name} must hold numbers, not {given!r:.40}")
    if array.dtype.kind == "c" and not complex_too:
        hint = "; give a complex energy as p0" if name == "p4" else ""
        raise InputError(f"{name} must be real{hint}")
    _refuse_too_many(array.size)
    array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    largest = np.abs(array).max(initial=0)
    if not np.isfinite(largest):
        raise InputError(f"{name} must be finite, but holds NaN or infinity")
    if largest > LARGEST_MOMENTUM:
        raise InputError(f"{name} must not exceed {LARGEST_MOMENTUM:g}; got {largest:g}")
    return array


def moduli(name: str, given: ArrayLike) -> Array:
    array = numbers(name, given)
    if array.min(initial=0) < 0:
        raise InputError(f"{name} is a modulus and must not be negative; got {array.min():g}")
    return array


def relative_energy(p4: ArrayLike | None, p0: ArrayLike | None) -> Array:
    """Whichever of the two was given."""
    if p4 is not None and p0 is None:
        return numbers("p4", p4)
    if p0 is not None and p4 is None:
        return numbers("p0", p0, complex_too=True)
    raise InputError("give exactly one of p4 (Euclidean) and p0 (Minkowski)")


def flattened(first: Array, second: Array) -> tuple[tuple[int, ...], Array, Array]:
    """The common shape of two arrays, and both as lists of points."""
    try:
        shape = np.broadcast_shapes(first.shape, second.shape)
    except ValueError:
        raise InputError(f"shapes {first.shape} and {second.shape} do not broadcast") from None
    _refuse_too_many(math.prod(shape))
    return shape, np.broadcast_to(first, shape).ravel(), np.broadcast_to(second, shape).ravel()


def choice(name: str, given: str, choices: tuple[str, ...]) -> str:
    spelt = str(given).strip().lower().replace("_", "-")
    if spelt not in choices:
        raise unknown(name, given, choices)
    return spelt


def _refuse_too_many(count: int) -> None:
    if count > MOST_BROADCAST_POINTS:
        raise InputError(f"one call takes at most {MOST_BROADCAST_POINTS:,} points; got {count:,}")
