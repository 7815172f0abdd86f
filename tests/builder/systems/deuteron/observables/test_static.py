"""The static properties against charge conservation and non-relativistic formulae."""

import numpy as np
import pytest
from states import solved

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.ladder import Ladder, free_scales
from bsatlas.builder.engine.mesh import Resolution, radial_panels
from bsatlas.builder.systems.deuteron.observables import static, waves
from bsatlas.builder.systems.deuteron.observables.amplitude import kappa
from bsatlas.tables.algebra.propagators import FermionPair
from bsatlas.tables.algebra.waves import TRIPLET
from bsatlas.tables.numerics.expansion import Expansion
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS as M

ISOSCALAR = 0.8798046


def textbook(r, weights, u, w):
    """μ, Q and r², for u and w in any norm."""
    norm = (u * u + w * w) @ weights
    orbital = 0.5 * static.PROTON_MASS / M
    return np.array(
        [
            ISOSCALAR - 1.5 * (ISOSCALAR - orbital) * (w * w) @ weights / norm,
            (r * r * w * (np.sqrt(8) * u - w)) @ weights / (20 * norm),
            (r * r * (u * u + w * w)) @ weights / (4 * norm),
        ]
    )


def soft_state(scale):
    """Any vertex with S and D waves, all of whose momenta are of the order of `scale`."""
    binding = scale**2 / M
    scales = free_scales(M, binding, hard=3 * scale, reach=100)
    panels = radial_panels(scales, Resolution(12, 1))
    square = (panels.nodes / (3 * scale)) ** 2
    values = np.zeros((8, 1, len(square)))
    values[[0, 2], 0], values[[1, 3], 0] = (1 + square) ** -3, -3 * square * (1 + square) ** -4
    ladder = Ladder(TRIPLET, FermionPair(M, TRIPLET), (), 2 * M - binding, scales)
    return BoundState(ladder, 1.0, Expansion(TRIPLET.components, panels, values), 1.0, 1)


@pytest.mark.parametrize("treatment", ["plus", "full"])
@pytest.mark.parametrize("scale", [0.016, 0.001])
def test_slow_nucleons_obey_the_textbook_formulae(scale, treatment):
    """The vertex depends on the relative energy, so the corrections are of order v/c."""
    state = soft_state(scale)
    r = Panels(tuple(np.linspace(0, 5.5, 8)), 10, 0.1 * HBAR_C / kappa(state))
    expected = textbook(r.nodes, r.weights, *waves.in_space(state, r.nodes)[:2])
    found = static.moments(state, treatment, transfer=0.02)
    ratios = np.array([found.magnetic, found.quadrupole, found.square_radius]) / found.charge
    assert expected[0] < 0.9 * ISOSCALAR
    assert ratios == pytest.approx(expected, rel=scale / M)


def test_the_charge_is_one():
    charge = solved("deuteron").observables["charge"]
    assert abs(charge.value - 1) <= charge.error < 1e-5


def test_the_parts_add_up():
    found = solved("deuteron").observables
    for name in static.UNITS:
        whole, *parts = (found[name + part].value for part in static.PARTS)
        assert sum(parts) == pytest.approx(whole, abs=1e-14)


def test_the_p_waves_moment_is_that_of_the_spectator_formula():
    """To leading order it is (m/√3) ∫dr r [u(v_t/√2 − v_s) − w(v_t + v_s/√2)], on shell."""
    state, r = solved("deuteron"), Panels(tuple(np.linspace(0, 40, 41)), 6)

    def on_shell(p):
        names = (f"{name}_on_shell" for name in waves.WAVES)
        found = np.array([state.curve(name, np.minimum(p, 1)).value for name in names])
        return found * np.exp(-((np.minimum(p, 2) / 0.8) ** 8))

    u, w, v_s, v_t = waves.transform(on_shell, r.nodes)
    overlap = u * (v_t / np.sqrt(2) - v_s) - w * (v_t + v_s / np.sqrt(2))
    expected = M / HBAR_C / np.sqrt(3) * (r.nodes * overlap) @ r.weights
    assert state.observables["magnetic_moment_p_waves"].value == pytest.approx(expected, rel=0.05)
