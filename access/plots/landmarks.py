"""The thresholds, poles and singularities that a line at real p0 crosses."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

import numpy as np

from bsatlas.plots.model import Mark, Panel, Series
from bsatlas.state import State
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError

_UNEQUAL_POLES = {1: ("E1−s1M", "E2+s2M"), -1: ("E2−s2M", "E1+s1M")}
_SEARCHED = 201
_PRECISION = 1e-12
_CLEARANCE = 0.025
"""The share of the axis, on either side of an infinity, that the vertical scale ignores."""


def crossings(state: State, x: Array, p: Array, p0: Array, *, poles: bool, cut: bool) -> list[Mark]:
    """Where the path p(x), p0(x) meets a threshold, a singularity of the `cut`, or the `poles`."""
    places = cache(partial(_places, state, poles, cut))
    momenta, energies = (np.broadcast_to(y, x.shape) for y in (p, p0))

    def gaps(at: float) -> Array:
        marks = places(np.interp(at, x, momenta))
        return np.interp(at, x, energies) - np.array([mark.x for mark in marks])

    def crossing(index: int, low: float, high: float) -> float:
        """By bisection, so that no point of a line is taken for one on the other side."""
        below = gaps(low)[index] < 0
        while low < (middle := (low + high) / 2) < high and high - low > _PRECISION * np.ptp(x):
            low, high = (middle, high) if (gaps(middle)[index] < 0) == below else (low, middle)
        return float(middle)

    try:
        known = places(momenta[0])
    except DomainError:
        # Dressed constituents have none on the real axis.
        return []
    steps = np.linspace(x[0], x[-1], _SEARCHED)
    changes = np.diff([gaps(step) < 0 for step in steps], axis=0).T
    return [
        replace(known[index], x=crossing(index, steps[i], steps[i + 1]))
        for index, i in np.argwhere(changes)
    ]


def marked(panel: Panel, marks: Sequence[Mark]) -> Panel:
    """The panel with its marks. No line crosses an infinity, and none sets the vertical scale."""
    infinite = np.sort([mark.x for mark in marks if mark.kind != "threshold"])
    if not infinite.size:
        return replace(panel, marks=marks)
    series = [_broken(each, infinite) for each in panel.series]
    poles = np.sort([mark.x for mark in marks if mark.kind == "pole"])
    y_range = None if panel.log else _calm_range(panel.series, infinite, poles)
    return replace(panel, series=series, marks=marks, y_range=y_range)


def _places(state: State, poles: bool, cut: bool, p: float) -> list[Mark]:
    """Each real p0 at this p."""
    marks = _on_one_side(state, poles, cut, p, 1)
    mirrored = str.maketrans("+−", "−+")
    for mark in _on_one_side(state, poles, cut, p, -1):
        marks.append(Mark(-mark.x, mark.kind, mark.label and "−" + mark.label.translate(mirrored)))
    return marks


def _on_one_side(state: State, poles: bool, cut: bool, p: float, side: int) -> list[Mark]:
    """With equal masses, a threshold T of one constituent is T + M for the other."""
    near, far = state.poles(p, side)
    equal = state.continuation.layout.cut.other is None
    labels = ("E−M/2", "E+M/2") if equal else _UNEQUAL_POLES[side]
    marks = [Mark(x, "pole", label) for x, label in zip((near, far), labels, strict=True) if poles]
    for n, start in enumerate(state.thresholds(p, side), start=1):
        marks.append(Mark(start, "threshold", f"T{n}"))
        marks += [Mark(start + far - near, "threshold", f"T{n}+M")] * equal
    if cut and "cut" in state.record.sections:
        marks += [Mark(place, "singularity", "") for place, _ in state.singularities(p)]
    return marks


def _broken(series: Series, at: Array) -> Series:
    before = np.searchsorted(series.x, at)
    value = np.insert(series.value, before, np.nan)
    error = None if series.error is None else np.insert(series.error, before, np.nan)
    return replace(series, x=np.insert(series.x, before, at), value=value, error=error)


def _calm_range(
    series: Sequence[Series], infinite: Array, poles: Array
) -> tuple[float, float] | None:
    """It also holds the middle of each branch between two poles, however close they are.

    A line that starts at zero starts in the middle of a branch.
    """
    x = series[0].x
    calm = np.abs(x[:, None] - infinite).min(axis=1) > _CLEARANCE * np.ptp(x)
    for low, high in pairwise([-pole for pole in poles[:1] if x[0] == 0] + list(poles)):
        calm |= np.abs(x - (low + high) / 2) < (high - low) / 4
    values = np.array([each.value for each in series])
    known = np.isfinite(values)
    if not (known & calm).any() or not (span := np.ptp(kept := values[known & calm])):
        return None
    low = max(kept.min() - 0.3 * span, values[known].min() - 0.06 * span)
    return float(low), float(min(kept.max() + 0.3 * span, values[known].max() + 0.06 * span))
