"""Python objects as plain numbers in a given unit. No package of units is imported."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.units import HBAR_C, conversion, parse_unit

LIGHT_SPEED = 299792458.0
"""In m/s."""
MOST_POINTS = 50_000_000

_PLAIN = {float, int, complex, np.float64, np.complex128}
_DEEPEST = 32
_USUAL_UNITS = {
    **dict.fromkeys(("p", "p4", "p0", "k", "T", "momentum"), "GeV"),
    **dict.fromkeys(("p2", "Q2"), "GeV^2"),
    "r": "fm",
}


def usual_unit(name: str) -> str:
    """The unit of the lookups' argument of this name."""
    return _USUAL_UNITS.get(name, "")


def as_array(name: str, given: object, unit: str) -> Array:
    """Numbers, or quantities of astropy, pint or the like, in `unit`. A masked entry is NaN."""
    if type(given) not in _PLAIN:
        _refuse_too_many(_count(given))
    try:
        array = np.asarray(_stripped(name, given, unit, _DEEPEST))
        if array.dtype.kind == "O":
            array = array.astype(complex)
            array = array if np.any(np.abs(array.imag) > 0) else array.real
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number or a rectangular array of numbers") from None
    if array.dtype.kind not in "iufc":
        raise InputError(f"{name} must hold numbers, not {given!r:.40}")
    return array


def common_shape(first: tuple[int, ...], second: tuple[int, ...]) -> tuple[int, ...]:
    """The shape of the points that two arrays broadcast to, if one call can take so many."""
    try:
        shape = np.broadcast_shapes(first, second)
    except ValueError:
        raise InputError(f"shapes {first} and {second} do not broadcast") from None
    _refuse_too_many(math.prod(shape))
    return shape


def _refuse_too_many(count: int) -> None:
    if count > MOST_POINTS:
        raise InputError(f"one call takes at most {MOST_POINTS:,} points; got {count:,}")


def _count(given: Any, depth: int = _DEEPEST) -> int:
    """How many numbers it holds, without a copy: a view or a range can exceed any memory."""
    if isinstance(shape := getattr(given, "shape", None), tuple):
        return math.prod(shape)
    if isinstance(given, list | tuple | range) and given and depth:
        return len(given) * _count(given[0], depth - 1)
    return 1


def stated_unit(given: object) -> object | None:
    """The unit that an object carries, if it does. A pandas column keeps it in its dtype."""
    places = (given, "unit"), (given, "units"), (getattr(given, "dtype", None), "units")
    units = (getattr(owner, name, None) for owner, name in places)
    return next((unit for unit in units if unit is not None), None)


def _stripped(name: str, given: Any, unit: str, depth: int) -> Any:
    """`given` without its units and masks, which numpy would drop without a word."""
    if type(given) in _PLAIN or isinstance(given, str | bytes) or not depth:
        return given
    bare = given if stated_unit(given) is None else _converted(name, given, unit)
    if np.ma.is_masked(given):
        return np.where(np.ma.getmask(given), np.nan, np.asarray(bare))
    if not isinstance(bare, Sequence):
        if (bare := np.asarray(bare)).dtype.kind != "O":
            return bare
        if (bare := bare.tolist()) is given:
            return given
        if not isinstance(bare, list):
            return _stripped(name, bare, unit, depth - 1)
    if set(map(type, bare)) <= _PLAIN:
        return bare
    return [_stripped(name, item, unit, depth - 1) for item in bare]


def _converted(name: str, quantity: Any, unit: str) -> Array:
    """By the quantity's own conversion if it has one, and else by the spelling of its unit."""
    for spelling, factor in _equivalents(unit) if hasattr(quantity, "to") else ():
        # Each package has errors of its own for a wrong dimension.
        with suppress(Exception):
            return _magnitude(quantity.to(spelling)) * factor
    try:
        factor = conversion(str(stated_unit(quantity)), unit)
    except InputError:
        stated, wanted = str(stated_unit(quantity)) or "no unit", unit or "a pure number"
        raise InputError(f"{name} has {stated}, which cannot be converted to {wanted}") from None
    return _magnitude(quantity) * factor


def _magnitude(quantity: Any) -> Array:
    return np.asarray(getattr(quantity, "magnitude", getattr(quantity, "value", quantity)))


def _equivalents(unit: str) -> Iterator[tuple[str, float]]:
    """Units that differ from `unit` by powers of ħ and c, each with its size in `unit`."""
    yield unit, 1.0
    if (parsed := parse_unit(unit)) and (powers := dict(parsed.powers)).keys() == {"GeV"}:
        n = float(powers["GeV"])
        yield f"fm**({-n:g})", HBAR_C**n / parsed.size
        for k in (0, n, 2 * n):
            yield f"GeV**({n:g}) * s**({k:g}) * m**({-k:g})", LIGHT_SPEED**k / parsed.size
