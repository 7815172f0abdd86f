"""A user's own table of a function, as the smooth function through its points, with an error."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError

FEWEST_POINTS = 12
MOST_POINTS = 100_000
DEGREE = 5
COARSEST = 0.02
"""The share of the function's size by which a point may miss the spline through the others."""


@dataclass(frozen=True, eq=False)
class Spline:
    """In u = ln(q² + shift): of ln |V| if V keeps its sign, else of V."""

    shift: float
    sign: float
    """0 if it changes."""
    curve: Callable[[Array], Array]

    @classmethod
    def through(cls, q2: Array, values: Array, shift: float, sign: float) -> "Spline":
        from scipy.interpolate import make_interp_spline

        u = np.log1p(q2 / shift)
        curve = make_interp_spline(u, np.log(sign * values) if sign else values, DEGREE)
        return cls(shift, sign, curve)

    def __call__(self, q2: Array) -> Array:
        found = self.curve(np.log1p(q2 / self.shift))
        return self.sign * np.exp(np.minimum(found, 300)) if self.sign else found


@dataclass(frozen=True, eq=False)
class Interpolant:
    """A parabola below the first point, then the spline, and a power law past the last point."""

    q2: Array
    values: Array
    start: Polynomial
    spline: Spline
    misses: Array
    """How far it lies, near each point, from the splines through every second one."""
    power: float
    drift: float
    """How far the power may yet change past the last point."""

    def __call__(self, q2: Array) -> Array:
        beyond = np.maximum(q2, self.q2[-1]) / self.q2[-1]
        above = self.spline(np.clip(q2, self.q2[0], self.q2[-1])) * beyond**-self.power
        return np.where(q2 < self.q2[0], self.start(q2), above)

    def errors(self, q2: Array) -> Array:
        """A spline through all the points errs far less than `misses`, unless they are noisy."""
        near = np.lib.stride_tricks.sliding_window_view(np.pad(self.misses, 2), 5).max(axis=1)
        # It is asked for at two points in each octave, and must cover all between them.
        low, high = (np.searchsorted(self.q2[:-1], q2 * factor) for factor in (0.7, 1.42))
        bounds = np.stack([low, high + 1], axis=-1).ravel()
        inside = np.maximum.reduceat(np.append(near, 0), bounds)[::2].reshape(q2.shape)
        beyond = np.maximum(1.42 * q2, self.q2[-1]) / self.q2[-1]
        slower = beyond ** -max(self.power - self.drift, 0.5 * self.power)
        tail = abs(self.values[-1]) * (slower - beyond**-self.power)
        return inside * np.minimum(self.q2[-1] / q2, 1) ** self.power + 1.42**self.power * tail


def interpolant(q2: Array, values: Array) -> Interpolant:
    """Of several splines, the one that best foretells the points that it is not given."""
    q2, values = _checked(q2, values)
    weighted = np.abs(q2 * values)
    size = np.maximum.accumulate(np.abs(values[::-1]))[::-1]
    size = np.maximum(size, 1e-3 * np.maximum.accumulate(weighted) / (q2 + q2[1]))
    signs = {0.0, *([float(np.sign(values[0]))] * bool((values * values[0] > 0).all()))}
    shifts = np.geomspace(q2[1] / 4, 1e3 * q2[-1], 16)
    trials = [(shift, sign) for shift in shifts for sign in sorted(signs)]
    misses = {trial: _misses(q2, values, *trial) for trial in trials}
    best = min(trials, key=lambda trial: (misses[trial] / size).max())
    if (misses[best] / size).max() > COARSEST:
        at = q2[np.argmax(misses[best] / size)]
        raise InputError(
            f"it jumps, or has too few points, near q² = {at:.6g} GeV²: the values there cannot be "
            f"interpolated to {COARSEST:.0%}"
        )
    spline, missed = Spline.through(q2, values, *best), misses[best]
    start = Polynomial([values[0]])
    if q2[0] > 0:
        x = q2[0] * np.arange(1, 4)
        line, start = (Polynomial.fit(x[: n + 1], spline(x[: n + 1]), n) for n in (1, 2))
        missed[0] = 7 * missed[0] + 2 * abs(start(0) - line(0))
        if missed[0] > 10 * COARSEST * size[0] or q2[-1] < 3 * q2[0]:
            raise InputError(
                f"it begins at q² = {q2[0]:.6g} GeV², too far from 0 to be continued there"
            )
    if abs(values[-1]) <= 1e-7 * size[-1]:
        return Interpolant(q2, values, start, spline, missed + abs(values[-1]), 4.0, 2.0)
    ends = spline(q2[-1] * np.array([0.5, 0.9, 1.0]))
    with np.errstate(all="ignore"):
        earlier, power = np.log(ends[:-1] / ends[1:]) / np.log([0.9 / 0.5, 1 / 0.9])
    if not power > 0.1 or not np.isfinite(earlier):
        raise InputError(
            f"it does not fall as a power at its last point, q² = {q2[-1]:.6g} GeV², so it cannot "
            "be continued; extend the table"
        )
    drift = 6 * abs(power - earlier) + 20 * missed[-5:].max() / abs(values[-1])
    return Interpolant(q2, values, start, spline, missed, min(power, 100), drift)


def _misses(q2: Array, values: Array, shift: float, sign: float) -> Array:
    """At each point, and halfway to the next. Both halves of the points keep the two ends."""
    middles = np.sqrt((q2[:-1] + shift) * (q2[1:] + shift)) - shift
    between = Spline.through(q2, values, shift, sign)(middles)
    misses = np.zeros(len(q2))
    for start in (1, 2):
        kept = np.r_[0, start : len(q2) - 1 : 2, len(q2) - 1]
        half = Spline.through(q2[kept], values[kept], shift, sign)
        misses = np.maximum(misses, np.abs(half(q2) - values))
        misses[:-1] = np.maximum(misses[:-1], 2 * np.abs(half(middles) - between))
    return misses


def _checked(q2: Array, values: Array) -> tuple[Array, Array]:
    """The points by rising q²."""
    if q2.ndim != 1 or q2.shape != values.shape:
        raise InputError(f"it needs one value for each q2; got {values.size} for {q2.size}")
    if not FEWEST_POINTS <= len(q2) <= MOST_POINTS:
        raise InputError(f"a table has {FEWEST_POINTS} to {MOST_POINTS:,} points, not {len(q2)}")
    if np.iscomplexobj(q2) or np.iscomplexobj(values):
        raise InputError("q2 and the values must be real")
    order = np.argsort(q2)
    q2, values = q2[order].astype(float), values[order].astype(float)
    for x in q2[~((q2 >= 0) & (q2 < 1e15))]:
        raise InputError(f"q2 is Euclidean, and must lie between 0 and 1e15 GeV²; got {x:.6g}")
    for x in q2[1:][np.diff(q2) <= 1e-9 * q2[1:]]:
        raise InputError(f"it has two values at q² = {x:.6g} GeV²")
    for x, value in zip(q2[bad := ~(np.abs(values) < 1e100)], values[bad], strict=True):
        raise InputError(f"it has {'NaN' if np.isnan(value) else value} at q² = {x:.6g} GeV²")
    if not values.any():
        raise InputError("all its values are 0")
    return q2, values
