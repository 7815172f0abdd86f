import numpy as np
import pytest
from scipy.special import spherical_jn

from bsatlas import InputError
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.systems.deuteron.potentials import (
    POTENTIALS,
    SERIES_BELOW,
    potential_named,
)

DISTANCES = Panels(tuple(np.linspace(0, 120, 241)), 12)
MOMENTA = Panels(tuple(np.linspace(0, 8, 17)), 12, 0.04)


@pytest.mark.parametrize(
    ("name", "norm", "d_share", "quadrupole"),
    [
        ("paris", 1.000127, 5.776, 0.2794),
        ("bonn", 1.000005, 4.250, 0.2810),
        ("cd-bonn", 1.000000, 4.856, 0.2705),
    ],
)
def test_published_checks(name, norm, d_share, quadrupole):
    r, dr = DISTANCES.nodes, DISTANCES.weights
    u, w = POTENTIALS[name].coordinate(r)
    assert (u * u + w * w) @ dr == pytest.approx(norm, abs=1e-6)
    assert 100 * (w * w) @ dr == pytest.approx(d_share, abs=1e-3)
    assert (r * r * w * (np.sqrt(8) * u - w)) @ dr / 20 == pytest.approx(quadrupole, abs=1e-4)
    density = (POTENTIALS[name].momentum(MOMENTA.nodes) ** 2).sum(axis=0)
    assert (MOMENTA.nodes**2 * density) @ MOMENTA.weights == pytest.approx(norm, abs=1e-6)


@pytest.mark.parametrize("model", POTENTIALS.values(), ids=POTENTIALS)
def test_the_two_spaces_are_fourier_transforms(model):
    r, p = DISTANCES.nodes, np.array([0.02, 0.3, 0.8])
    for l, in_r, in_p in zip((0, 2), model.coordinate(r), model.momentum(p), strict=True):
        integral = spherical_jn(l, np.outer(p / HBAR_C, r)) @ (r * in_r * DISTANCES.weights)
        assert np.sqrt(2 / np.pi / HBAR_C**3) * integral == pytest.approx(in_p, rel=1e-6)


def test_the_origin_is_regular():
    paris = POTENTIALS["paris"]
    u, w = paris.coordinate(np.array([0, 1e-6, 2e-6, SERIES_BELOW - 1e-12, SERIES_BELOW]))
    assert u[0] == w[0] == 0
    assert (u[2] / u[1], w[2] / w[1]) == pytest.approx((2, 8), rel=1e-3)
    assert (u[3], w[3]) == pytest.approx((u[4], w[4]), rel=1e-6)


def test_names():
    assert potential_named("CD_Bonn") is POTENTIALS["cd-bonn"]
    with pytest.raises(InputError, match="did you mean 'paris'"):
        potential_named("parris")
