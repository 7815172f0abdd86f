"""A million scattered Euclidean lookups, per component, against a bicubic spline."""

import numpy as np
from measure import Cost, cost, report
from spline import STATES, scattered, spline_cost, spline_of

import bsatlas

CHECKED_POINTS = 100_000


def true_errors(state: bsatlas.State) -> tuple[float, float]:
    """The largest errors of the lookup and the spline, as shares of the peak.

    The truth is a new solution at a tighter tolerance than the stored one's.
    """
    p, p4 = scattered(CHECKED_POINTS)
    truth, found = bsatlas.solve(state.name, tol=1e-9).vertex(p, p4), state.vertex(p, p4)
    peak = max(np.abs(each.value).max() for each in truth.values())
    ours = max(np.abs(found[name].value - truth[name].value).max() for name in truth)
    theirs = max(
        np.abs(spline_of(state, name).ev(p, p4) - truth[name].value).max() for name in truth
    )
    return float(ours / peak), float(theirs / peak)


def compare(name: str) -> None:
    state, (p, p4) = bsatlas.open().state(name), scattered()
    whole, count = cost(lambda: state.vertex(p, p4)), len(state.components)
    ours, theirs = true_errors(state)
    verdict = "holds" if ours < theirs else "MISSED"
    report(
        f"1e6 lookups of {name}, per component",
        Cost(whole.seconds / count, whole.megabytes / count),
        spline_cost(state, p, p4),
        target=1,
        note=f"error {ours:.1e} of the peak, the spline's {theirs:.1e}; more accurate: {verdict}",
    )


if __name__ == "__main__":
    for state_name in STATES:
        compare(state_name)
