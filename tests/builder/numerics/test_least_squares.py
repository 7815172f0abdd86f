"""The minimiser, on Rosenbrock's valley."""

import numpy as np
import pytest

from bsatlas.builder.numerics.least_squares import minimise


def valley(x):
    return np.array([1000 * (x[1] - x[0] ** 2), 30 * (1 - x[0])])


def slopes(x):
    return np.array([[-2000 * x[0], 1000], [-30, 0]])


def run(residuals, high=2.0, most=80):
    bounds = np.array([-2.0, -2.0]), np.array([high, 2.0])
    return minimise(residuals, slopes, np.array([-1.0, 1.0]), bounds, most, 1e-6)


def test_it_follows_a_narrow_curved_valley_to_the_minimum_or_to_a_bound():
    for high, expected in ((2.0, [1, 1]), (0.5, [0.5, 0.25])):
        x, converged = run(valley, high)
        assert converged
        assert x == pytest.approx(expected, abs=1e-4)


def test_it_steps_back_from_infinite_residuals():
    x, converged = run(lambda x: valley(x) if x[1] > -0.5 else np.full(2, np.inf))
    assert converged
    assert x == pytest.approx([1, 1], abs=1e-4)


def test_it_stops_after_the_points_allowed_and_says_so():
    seen = []
    _, converged = run(lambda x: seen.append(x) or valley(x), most=4)
    assert (len(seen), converged) == (4, False)
