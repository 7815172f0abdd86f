"""From a Python function of q² to its table, with a clear refusal of one that has none.

The panels are octaves of q², halved where the function varies faster. Each is checked against the
function at points between its nodes, and what it misses there becomes the table's error.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.functions.table import ERROR_POINTS, FunctionTable
from bsatlas.tables.numerics.panels import chebyshev_terms, gauss, to_chebyshev
from bsatlas.tables.reading.quantities import as_array

ORDER = 20
TOLERANCE = 1e-11
"""Relative to the function's size nearby."""
ROUGHEST = 1e-3
"""A kink or noise that leaves no more than this is accepted, and goes into the error."""
NEGLIGIBLE = 1e-14
"""The table ends where |q² V| has fallen to this share of its peak for good."""
LEAST_ERROR = 2e-12
"""Of the size nearby. Below this, a check may agree by chance."""
SHARPEST = 16
"""The most panels that may fill an octave."""
MOST_PANELS = 600
SCAN = 2.0 ** np.arange(-40, 50.01, 0.125)
"""The q² at which a function is first looked at. Never 0, where many formulas are 0/0."""

_CHECKS = np.cos(np.linspace(np.pi, 0, 31))
_CHECKS_NEAR_ZERO = np.append(2.0 ** np.arange(-29, -7, 2) - 1, np.cos(np.linspace(3, 0, 20)))


@dataclass(frozen=True)
class Checked:
    """A user's function, called with an array if it can be, and else with each float."""

    function: Callable[[Any], Any]
    unit: str
    takes_arrays: bool = False

    def fastest(self) -> "Checked":
        """Some functions accept an array and mean something else by it, so both ways are tried."""
        q2 = np.array([0.0123, 0.789, 4.56])
        with suppress(InputError):
            together = self._values(q2.copy())
            if together.shape == q2.shape and np.allclose(together, self(q2), 1e-9, 0):
                return replace(self, takes_arrays=True)
        return self

    def __call__(self, q2: Array) -> Array:
        values, failure = self.until_failure(q2.ravel())
        if failure:
            raise failure
        return values.reshape(q2.shape)

    def until_failure(self, q2: Array) -> tuple[Array, InputError | None]:
        """The values up to the first point that has none, and the error for that point."""
        found: list[float] = []
        with suppress(InputError):
            if self.takes_arrays and (values := self._values(q2.copy())).shape == q2.shape:
                good = np.isfinite(values) & (values.imag == 0)
                if good.all():
                    return values.real.astype(float), None
                found = values.real[: good.argmin()].tolist()
        for x in q2[len(found) :].tolist():
            try:
                found.append(self._value(x))
            except InputError as error:
                failure = InputError(f"{error} at q² = {x:.6g} GeV²")
                failure.__cause__ = error.__cause__
                return np.array(found), failure
        return np.array(found), None

    def _values(self, q2: Array | float) -> Array:
        try:
            with np.errstate(all="ignore"):
                given = self.function(q2)
        except Exception as error:
            said = " ".join(str(error).split())
            raise InputError(f"it raises {type(error).__name__} ({said:.200})") from error
        if given is None:
            raise InputError("it returns None")
        return as_array("its value", given, self.unit)

    def _value(self, q2: float) -> float:
        if (values := self._values(q2)).size != 1:
            raise InputError(f"it returns {values.size} values instead of one")
        value = values.item()
        if value.imag or not math.isfinite(value.real):
            raise InputError(f"it gives {'NaN' if value != value else f'{value:.6g}'}")
        return float(value.real)


def sample(
    function: Checked, known: Callable[[Array], Array] = np.zeros_like, name: str | None = None
) -> FunctionTable:
    """`known` gives an error that the function has already. Without a `name` the values give it."""
    q2, values = _scanned(function)
    weighted = np.abs(q2 * values)
    peak = np.maximum.accumulate(weighted)
    last = np.flatnonzero(weighted > NEGLIGIBLE * peak[-1])[-1]
    power = _power(q2, values) if last >= len(SCAN) - 8 else None
    # The size does not dip where the function changes sign, or cancels far below its peak.
    sizes = np.maximum(np.maximum.accumulate(np.abs(values[::-1]))[::-1], 1e-3 * peak / q2)
    logarithms = np.log(q2), np.log(sizes)

    def size(x: Array) -> Array:
        return np.exp(np.interp(np.log(x), *logarithms))

    moved = np.abs(values - values[0]) > 0.3 * sizes[0]
    top = math.floor(math.log2(q2[min(last + 8, len(q2) - 1)]))
    bottom = min(math.floor(math.log2(q2[moved.argmax()])), top - 1)
    edges = np.append(0, 2.0 ** np.arange(bottom, top + 1))
    edges, values, points, true = _refined(function, edges, size, known)
    data = {"edges": edges.tolist(), "values": _shortened(values, 14).tolist(), "power": power}
    # Fewer digits than are kept, so that the last bit of a library's exp() seldom changes the name.
    content = np.concatenate([edges, _shortened(values[:, ::5], 11).ravel()])
    table = FunctionTable(name or FunctionTable.name_for(content), data)

    # Each of ERROR_POINTS answers for the misses on both sides of it.
    place = np.searchsorted(ERROR_POINTS, points)
    first, grid = int(place.min()) - 1, ERROR_POINTS[place.min() - 1 : place.max() + 3]
    worst, misses = np.zeros(len(grid)), np.abs(table(points) - true)
    for side in (0, 1):
        np.maximum.at(worst, place - first - side, misses)
    # The first panel's checks lie further apart.
    within = int(np.searchsorted(grid, edges[1]))
    worst[:within] = sliding_window_view(np.pad(worst, 2), 5).max(axis=1)[:within]
    worst[:within] = np.maximum.accumulate(worst[:within][::-1])[::-1]
    errors = 3 * worst + known(grid) + LEAST_ERROR * size(grid)
    if power is None:
        errors += (grid >= edges[-1] / 2) * NEGLIGIBLE * peak[-1] / grid
    data.update(first_error=first, errors=_shortened(1.1 * errors[:, None], 2).ravel().tolist())
    return table.kept()


def _scanned(function: Checked) -> tuple[Array, Array]:
    """q² and the values there. An overflow is no fault once the function has died away."""
    # Formulas that cancel may fail near 0 too, but the error should name a q² that users know.
    start = int(np.searchsorted(SCAN, 2.0**-6))
    values, failure = function.until_failure(SCAN[start:])
    if failure:
        overflows = isinstance(failure.__cause__, OverflowError | None)
        sizes = np.abs(values)
        if not (overflows and len(sizes) and sizes[-2:].max() < 1e-50 * sizes.max()):
            raise failure
    values = np.concatenate([function(SCAN[start - 1 :: -1])[::-1], values])
    if not values.any():
        raise InputError(f"it is 0 at every q² from {SCAN[0]:.0e} to {SCAN[-1]:.0e} GeV²")
    if not 1e-100 < (largest := np.abs(values).max()) < 1e100:
        at = SCAN[np.abs(values).argmax()]
        raise InputError(f"its largest value, {largest:.3g} at q² = {at:.6g} GeV², is out of range")
    return SCAN[: len(values)], values


def _power(q2: Array, values: Array) -> float:
    """From the last four octaves."""
    ratio = values[-33] / values[-1] if values[-1] else 0.0
    power = round(math.log(ratio) / math.log(q2[-1] / q2[-33]), 9) if ratio > 0 else 0.0
    if power < 1e-3:
        raise InputError(
            f"it does not fall at large q², as a bound state needs: it is {values[-33]:.3g} at "
            f"q² = {q2[-33]:.3g} GeV², and {values[-1]:.3g} at {q2[-1]:.3g}"
        )
    return power


def _refined(
    function: Checked, edges: Array, size: Callable[[Array], Array], known: Callable[[Array], Array]
) -> tuple[Array, Array, Array, Array]:
    """The edges and the values [panel, node]; and the points of the checks, with their values."""
    low, high, before = edges[:-1], edges[1:], np.full(len(edges) - 1, np.inf)
    done: list[tuple[Array, ...]] = []
    while len(low):
        checks = np.where(low[:, None] > 0, _CHECKS, _CHECKS_NEAR_ZERO)
        local = np.hstack([np.tile(gauss(ORDER)[0], (len(low), 1)), checks])
        q2 = low[:, None] + (high - low)[:, None] * (local + 1) / 2
        values, true = np.hsplit(function(q2), [ORDER])
        series = values @ to_chebyshev(ORDER)
        misses = np.abs(np.einsum("pt,tpc->pc", series, chebyshev_terms(checks, ORDER)) - true)
        points = q2[:, ORDER:]
        miss = (np.maximum(misses - known(points) / 4, 0) / size(points)).max(axis=1)
        # Halving gains many digits if the function is smooth, one bit at a kink, and none in noise.
        stalled = (miss <= ROUGHEST) & (miss > before / np.where(low > 0, 4, 1.1))
        narrow = np.where(low > 0, SHARPEST * (high - low) <= low, high < 2.0**-48)
        kept = (miss <= TOLERANCE) | stalled | (narrow & (miss <= ROUGHEST))
        done.append((high[kept], values[kept], points[kept], true[kept]))
        count = sum(len(part[0]) for part in done) + 2 * np.count_nonzero(~kept)
        if (failed := ~kept & (narrow | (count > MOST_PANELS))).any():
            worst = np.argmax(miss * failed)
            raise _too_sharp(function, float(low[worst]), float(high[worst]), size)
        low, high, middle = low[~kept], high[~kept], (low + high)[~kept] / 2
        low, high, before = np.append(low, middle), np.append(middle, high), np.tile(miss[~kept], 2)
    high, values, points, true = map(np.concatenate, zip(*done, strict=True))
    order = np.argsort(high)
    return np.append(0, high[order]), values[order], points.ravel(), true.ravel()


def _too_sharp(
    function: Checked, low: float, high: float, size: Callable[[Array], Array]
) -> InputError:
    """Follows the steepest step in a panel down to its place, to see what it is."""
    if low == 0:
        return InputError(
            "it is singular at q² = 0, where it must be finite (a massless exchange is a Yukawa "
            "term with mass = 0)"
        )
    usual = float(size(np.array(high)))
    for _ in range(9):
        values = function(q2 := np.linspace(low, high, 17))
        at = np.abs(np.diff(values)).argmax()
        (low, high), (left, right) = q2[at : at + 2], values[at : at + 2]
    place = f"q² = {(low + high) / 2:.6g} GeV²"
    if max(abs(left), abs(right)) > 1e6 * usual:
        return InputError(f"it has a pole at {place}")
    if abs(left - right) > ROUGHEST * usual:
        return InputError(f"it jumps at {place}, from {left:.6g} to {right:.6g}; smooth the step")
    return InputError(f"it varies too fast near {place} to be tabulated")


def _shortened(values: Array, digits: int) -> Array:
    """Each row to so many decimal digits of its largest value."""
    largest = np.abs(values).max(axis=1, keepdims=True) + 1e-250
    unit = 10.0 ** (digits - 1 - np.floor(np.log10(largest)))
    return np.round(values * unit) / unit + 0.0
