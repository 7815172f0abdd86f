"""Lookups from Python, singly and by the million, per component, against a bicubic spline."""

from collections.abc import Callable
from functools import partial

import numpy as np
from measure import Cost, cost, report
from spline import EXTENT, POINTS, STATES, scattered, spline_cost, spline_of

import bsatlas
from bsatlas.tables.arrays import Array

MESONS = ("pion", "rho", "kaon")
CHECKED_POINTS = 100_000
SINGLE_POINTS = 5_000
CUT_POINTS = 50_000
"""A point on the cut is dear, so fewer are timed, and the time is scaled to a million."""


def true_errors(state: bsatlas.State) -> str:
    """The largest errors of the lookup and the spline, against a new and tighter solution."""
    p, p4 = scattered(CHECKED_POINTS)
    truth, found = bsatlas.solve(state.name, tol=1e-9).vertex(p, p4), state.vertex(p, p4)
    peak = max(np.abs(each.value).max() for each in truth.values())
    ours = max(np.abs(found[name].value - truth[name].value).max() for name in truth)
    theirs = max(
        np.abs(spline_of(state, name).ev(p, p4) - truth[name].value).max() for name in truth
    )
    return f"error {ours / peak:.1e} of the peak, the spline's {theirs / peak:.1e}"


def per_component(state: bsatlas.State, work: Callable[[], object], scale: float = 1) -> Cost:
    whole, count = cost(work), len(state.vertex(0, 0))
    return Cost(scale * whole.seconds / count, scale * whole.megabytes / count)


def below_the_cut(state: bsatlas.State, p: Array, p4: Array) -> Array:
    return state.reach(p) * p4 / EXTENT


def on_the_cut(state: bsatlas.State, p: Array, p4: Array) -> Array:
    return state.reach(p) / 0.95 + 2 * np.abs(p4)


def singly(name: str) -> None:
    state, (p, p4) = bsatlas.open().state(name), scattered(SINGLE_POINTS)
    points = list(zip(p.tolist(), p4.tolist(), below_the_cut(state, p, p4).tolist(), strict=True))
    above = list(zip(p.tolist(), on_the_cut(state, p, p4).tolist(), strict=True))
    spline = spline_of(state, state.components[0])
    baseline = cost(lambda: sum(spline.ev(x, y) is None for x, y, _ in points))

    def euclidean(lookup: Callable[..., object]) -> None:
        for x, y, _ in points:
            lookup(x, y)

    def minkowski(lookup: Callable[..., object]) -> None:
        for x, _, y in points:
            lookup(x, p0=y, outside="nan")

    def cut(lookup: Callable[..., object]) -> None:
        for x, y in above:
            lookup(x, p0=y, outside="nan", cut="feynman")

    for lookup in state.vertex, state.amplitude:
        for space in (euclidean, minkowski) if name in MESONS else (euclidean, minkowski, cut):
            work = f"{SINGLE_POINTS} single {space.__name__} points of the {lookup.__name__}"
            ours = per_component(state, partial(space, lookup))
            report(f"{name}: {work}", ours, baseline, 1 / (2 if len(state.components) > 1 else 5))


def in_bulk(name: str) -> None:
    state, (p, p4) = bsatlas.open().state(name), scattered()
    baseline, p0 = spline_cost(state, p, p4), below_the_cut(state, p, p4)
    if name in MESONS:
        ours = per_component(state, lambda: state.amplitude(p, p4))
        report(f"{name}: 1e6 points of the amplitude", ours, baseline, 1)
        return
    ours = per_component(state, lambda: state.vertex(p, p4))
    report(f"{name}: 1e6 Euclidean points", ours, baseline, 1 / 0.25, true_errors(state))
    ours = per_component(state, lambda: state.vertex(p, p0=p0))
    report(f"{name}: 1e6 Minkowski points", ours, baseline, 1 / 0.7)
    few, above = p[:CUT_POINTS], on_the_cut(state, p, p4)[:CUT_POINTS]
    on_cut = partial(state.vertex, few, p0=above, cut="feynman", outside="nan")
    ours = per_component(state, on_cut, POINTS / CUT_POINTS)
    report(f"{name}: 1e6 points on the cut", ours, baseline, 1)


if __name__ == "__main__":
    for state_name in (*STATES, *MESONS):
        singly(state_name)
        in_bulk(state_name)
