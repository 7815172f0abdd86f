import numpy as np
import pytest

from bsatlas.builder.engine.exchanges import Yukawa

POTENTIALS = [Yukawa(0.3), Yukawa(0.3, 1.2), Yukawa(0.3, 1.2, 2), Yukawa(0.78, 1.0, 2)]


@pytest.mark.parametrize("potential", POTENTIALS, ids=str)
@pytest.mark.parametrize(("p", "k"), [(0.2, 0.5), (1.0, 1.0), (3.0, 0.4), (0.1j, 0.3)])
def test_waves_against_quadrature(potential, p, k):
    theta = np.pi * (np.arange(400) + 0.5) / 400
    values = potential(p * p + k * k - 2 * p * k * np.cos(theta))
    expected = [2 * np.mean(values * np.sin(theta) * np.sin((n + 1) * theta)) for n in range(9)]
    found = np.concatenate(list(potential.waves(range(9), np.array([p]), np.array([k]))))
    assert found == pytest.approx(expected, rel=1e-10, abs=1e-15)


@pytest.mark.parametrize("potential", POTENTIALS, ids=str)
def test_poles_add_up(potential):
    q2 = np.array([0, 0.4, 2.0])
    total = sum(pole.residue / (q2 + pole.mass**2) ** pole.order for pole in potential.poles)
    assert total == pytest.approx(potential(q2), rel=1e-10)


CLOSE = [
    Yukawa(0.5, 0.5 * (1 + excess), power)
    for excess in (-0.6, -0.05, -1e-6, 2e-9, 1e-5, 1e-2, 0.09, 0.1)
    for power in (1, 2)
]


@pytest.mark.parametrize("potential", [*CLOSE, Yukawa(0.3, 1e6), Yukawa(30.0, 0.4, 2)], ids=str)
@pytest.mark.parametrize("degrees", [range(6), range(3, 8, 2)], ids=str)
def test_waves_keep_their_digits_at_any_cutoff(potential, degrees):
    p, k = np.array([[0.4], [1.0], [6.0], [0.3 + 0.1j]]), np.array([[0.5], [1.0], [4.0], [0.3]])
    theta = np.pi * (np.arange(400) + 0.5) / 400
    values = potential(p * p + k * k - 2 * p * k * np.cos(theta)) * np.sin(theta)
    expected = np.array([2 * np.mean(values * np.sin((n + 1) * theta), axis=1) for n in degrees])
    found = np.array(list(potential.waves(degrees, p, k)))[..., 0]
    assert np.all(np.abs(found - expected) <= 1e-14 * np.abs(values).max(axis=1))


@pytest.mark.parametrize("potential", CLOSE, ids=str)
def test_terms_keep_their_digits_at_any_cutoff(potential):
    q2 = np.array([0, 0.1, 0.4])
    total = sum(pole.residue / (q2 + pole.mass**2) ** pole.order for pole in potential.terms)
    assert total == pytest.approx(potential(q2), rel=1e-10, abs=0)
