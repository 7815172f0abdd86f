"""The moments of the distribution amplitude, against Feynman parameters and each other."""

from types import SimpleNamespace

import numpy as np
import pytest
from states import solved

import bsatlas
from bsatlas.builder.settings import Settings
from bsatlas.builder.systems import meson
from bsatlas.builder.systems.meson.gluon import Gluon
from bsatlas.builder.systems.meson.ladder import Quarkonium
from bsatlas.builder.systems.meson.moments import POWERS, TWO_LOOPS, partial_moments, tail
from bsatlas.builder.systems.meson.strips import Flavour
from bsatlas.tables.algebra.dirac import doubled
from bsatlas.tables.numerics.expansion import Expansion
from bsatlas.tables.numerics.panels import Panels, gauss
from bsatlas.tables.systems import parse
from bsatlas.tables.systems.meson.channels import CHANNELS, factors, legs

BASIS = doubled(CHANNELS["pseudoscalar"])
MOMENTS = ["xi1", "xi2", "xi3", "xi4"]


@pytest.fixture(scope="module")
def kaon():
    return meson.solve(parse("kaon:share=0.3"), Settings(1e-5))


def test_free_quarks_have_the_moments_that_feynman_parameters_give():
    """The vertex is γ5/(k² + 1)³. Its three denominators leave an integral over a triangle."""
    m1, m2, mass, share = 0.4, 0.9, 0.8, 0.35

    def free(mass, p, p4):
        sides = (
            factors(np.array([1, m])[:, None, None] / (p * p + k4 * k4 + m * m), p, k4)
            for m, k4 in zip((m1, m2), legs(mass, share, p4), strict=True)
        )
        return BASIS.sandwich(*sides).real

    panels = Panels(tuple(np.linspace(0, 5.5, 12)), 16, 0.3)
    values = np.zeros((8, 3, len(panels.nodes)))
    values[0, 0] = (panels.nodes**2 + 1) ** -3.0
    ladder = SimpleNamespace(propagator=free, mass=mass, scales=SimpleNamespace(width=0.2))
    state = SimpleNamespace(vertex=Expansion(BASIS.components, panels, values), ladder=ladder)
    found = partial_moments(state)[0][-1]

    t, w = gauss(60)
    a = (t[:, None] + 1) / 2
    b = (1 - a) * a.T
    c, x = 1 - a - b, share * (1 - a) + (1 - share) * b
    gaps = a * (m1**2 - (share * mass) ** 2) + b * (m2**2 - ((1 - share) * mass) ** 2) + c
    density = (1 - a) * c**2 * (m2 * x + m1 * (1 - x)) / (gaps + ((x - share) * mass) ** 2) ** 3
    exact = np.array([w @ (density * (2 * (x - share)) ** n) @ w for n in POWERS])
    assert found / found[0] == pytest.approx(exact / exact[0], abs=1e-8)


def test_one_loop_supplies_the_tail_within_its_bound(kaon):
    """Up to the second moment, rounding lets the integral itself run to the end."""
    state, gluon = kaon.converged.fine, Gluon("maris-tandy", 0.4, 0.93312)
    system = Quarkonium(BASIS, (Flavour(gluon, 0.0037), Flavour(gluon, 0.084)), 0.3)
    sums, radii = partial_moments(state)[0], state.vertex.panels.bounds[1:]
    sums, far = sums / sums[-1, 0], (radii > 20) & (radii < 1000)
    assert far.sum() >= 3
    for radius, part in zip(radii[far], sums[far], strict=True):
        matrix, coupling = tail(system, radius)
        miss, whole = (np.abs(x - sums[-1])[:3].max() for x in (matrix @ part, part))
        assert miss < TWO_LOOPS * coupling**2 < whole


def test_renormalised_moments_do_not_depend_on_the_share(kaon):
    shipped = bsatlas.open().state("kaon").observables
    for name in MOMENTS:
        first, second = shipped[name], kaon.observables[name]
        assert abs(first.value - second.value) <= first.error + second.error < 3e-3


def test_the_extrapolation_for_light_states_covers_its_error(monkeypatch):
    direct = solved("pion:model=gaussian").observables
    monkeypatch.setattr("bsatlas.builder.systems.meson.moments.LIGHTEST", 0.2)
    extrapolated = bsatlas.solve("pion:model=gaussian").observables
    for name in ("xi2", "xi4"):
        assert 0 < abs(extrapolated[name].value - direct[name].value) <= extrapolated[name].error
        assert direct[name].error < extrapolated[name].error < 1e-4
