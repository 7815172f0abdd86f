"""The scattered evaluation of an expansion, against functions known in closed form."""

import numpy as np
import pytest

from bsatlas.tables.numerics import expansion
from bsatlas.tables.numerics.expansion import Expansion
from bsatlas.tables.numerics.harmonics import Component
from bsatlas.tables.numerics.panels import Panels

PANELS = Panels(tuple(np.linspace(0, 4, 9)), 18, 0.5)


@pytest.fixture(scope="module")
def known():
    """(1 + p4²)·f and p·p4·f, with f = 1/(1 + r²)², in harmonics."""
    r = PANELS.nodes
    f = np.sqrt(np.pi / 2) / (1 + r**2) ** 2
    values = [[(1 + r**2 / 4) * f, r**2 / 4 * f], [r**2 * f / np.sqrt(8), 0 * r]]
    return Expansion((Component("even", 0), Component("odd", 1, True)), PANELS, np.array(values))


def exact(p, p4):
    return np.array([1 + p4**2, p * p4]) / (1 + p**2 + p4**2) ** 2


def test_scattered_points_in_several_blocks(known, monkeypatch):
    monkeypatch.setattr(expansion, "BLOCK", 7)
    p, p4 = np.random.default_rng(0).uniform([[0], [-5]], 5, (2, 500))
    np.testing.assert_allclose(known(p, p4), exact(p, p4), atol=1e-13)


def test_the_bounds_the_origin_and_beyond(known):
    bounds = PANELS.bounds
    np.testing.assert_array_equal(known.panel_of(bounds), [0, *range(8)])
    np.testing.assert_array_equal(known.panel_of(np.nextafter(bounds, np.inf)), range(9))
    np.testing.assert_allclose(known(0 * bounds, bounds), exact(0 * bounds, bounds), atol=1e-13)
    assert not known(np.array([1.001 * bounds[-1], 1e12]), np.zeros(2)).any()
    np.testing.assert_allclose(known(np.array(2e-162), np.array(3e-162)), [1, 0], atol=1e-13)
    assert known(np.zeros(0), np.zeros(0)).shape == (2, 0)


def test_a_complex_angle(known):
    p, p4 = np.array([0.5, 2.0]), np.array([0.3j, -1j])
    radius = np.sqrt(p**2 + p4**2).real
    np.testing.assert_allclose(known.at(radius, p4 / radius, p / radius), exact(p, p4), atol=1e-13)
