"""The ¹S₀ scattering solution of the pp pair."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad

from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.systems.deuteron.reactions import breakup
from bsatlas.builder.systems.deuteron.reactions.pp_scattering import (
    FINE_STRUCTURE,
    Accuracy,
    Force,
    coulomb_waves,
    effective_range,
    scatter,
)
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.systems.deuteron.reactions.diproton import pair_rule
from bsatlas.tables.systems.deuteron.reactions.one_iteration import Pion, legendre_q

M = 0.939
K = np.array([0.005, 0.02, 0.05])
Q = np.array([0.25, 0.4, 0.55])[:, None] + 0 * K


def test_reids_potential_has_the_measured_low_energy_parameters():
    """Noyes and Lipinski, Phys. Rev. C 4, 995, three years after the potential was fitted."""
    length, reach = effective_range(Force(M))
    assert length == pytest.approx(-7.823, rel=0.01)
    assert reach == pytest.approx(2.794, rel=0.03)
    length, reach = effective_range(Force(M, charge=0))
    assert length == pytest.approx(-17, abs=1)
    assert reach == pytest.approx(2.84, abs=0.04)


def test_a_potential_whose_effective_range_expansion_is_exact():
    """Bargmann's potential has the Jost function (k + ia)/(k + ib)."""
    a, b = 0.012, 0.15
    beta = (b - a) / (b + a)

    def bargmann(r):
        x = beta * np.exp(-2 * b * r)
        return -8 * b * b * x / (1 + x) ** 2 / M

    length, reach = effective_range(Force(M, bargmann, 0))
    assert length == pytest.approx(-HBAR_C * (b - a) / (a * b), rel=1e-8)
    assert reach == pytest.approx(2 * HBAR_C / (b - a), rel=1e-7)


def test_the_coulomb_waves():
    eta, rho = np.array([0.0, 0.07, 1.0, 6.0]), np.array([3.0, 9.7, 1.0, 0.1])
    f, df, g, dg = coulomb_waves(eta, rho)
    assert_allclose(df * g - f * dg, 1, rtol=1e-9)
    assert_allclose([f[0], g[0]], [np.sin(3), np.cos(3)], rtol=1e-12)

    # The Wronskian does not notice an admixture of F to G, but an integral representation does.
    def integral(part, function):
        return quad(lambda t: part(function(t)), 0, np.inf, epsabs=1e-12)[0]

    def outgoing(t):
        return np.exp(-t) * t**-1j * (t + 2j) ** 1j

    whole = integral(np.real, outgoing) + 1j * integral(np.imag, outgoing)
    c = np.sqrt(2 * np.pi / np.expm1(2 * np.pi))
    assert f[2] + 1j * g[2] == pytest.approx(1j * np.exp(-1j) * whole / c, rel=1e-6)


def test_without_a_force_the_pair_is_a_plane_wave():
    free = scatter(Force(M, np.zeros_like, 0), K, Accuracy())
    assert_allclose(np.sin(free.phase), 0, atol=1e-9)
    assert_allclose(free.u * K[:, None], np.sin(np.outer(K, free.r)), atol=1e-8)
    assert not free.half_shell(Q).any()
    pion = Pion()
    q0, q1, _ = legendre_q((Q * Q + K * K + pion.mu**2) / (2 * Q * K))
    born = pion.strength(1, M, 2 * np.hypot(M, K), Q) * 2 * np.pi * (Q * q0 - K * q1) / (Q * K)
    assert_allclose(breakup.p_wave(free, Q, pion.coupling, Yukawa(pion.mu)), born, rtol=1e-8)


@pytest.mark.parametrize(("mu", "strength", "charge"), [(0.3, 1e-8, 0), (0.0, 0, 1e-9)])
def test_a_weak_force_gives_the_born_amplitude(mu, strength, charge):
    weak = Force(M, lambda r: strength * np.exp(-mu * r) / r, charge)
    born = 2 * np.pi / (Q * K) * legendre_q((Q * Q + K * K + mu**2) / (2 * Q * K))[0]
    found = scatter(weak, K, Accuracy()).half_shell(Q)
    assert_allclose(found, (strength + charge) * born, rtol=1e-6)


def test_the_coulomb_force_alone_has_no_nuclear_phase():
    states = scatter(Force(M, np.zeros_like), K, Accuracy())
    eta = FINE_STRUCTURE * M / (2 * K)
    assert_allclose(states.phase, 0, atol=1e-9)
    gamow = 2 * np.pi * eta / np.expm1(2 * np.pi * eta)
    assert_allclose((states.u[:, 0] / states.r[0]) ** 2, gamow, rtol=1e-4)


@pytest.mark.parametrize("power", [1, 2])
def test_the_force_with_form_factors_transforms_back(power):
    exchange, states = Yukawa(0.139, 1.29, power), breakup.pairs(M, fine=True).states
    q, r = Q[:, :1], states.r
    bessel = (np.sinc(q * r / np.pi) - np.cos(q * r)) / (q * r)
    found = bessel @ (states.weights * r * r * breakup.force(exchange, r))
    assert_allclose(found, (q * exchange(q * q))[:, 0], rtol=1e-8)


def test_the_rule_covers_the_pairs_below_three_mev():
    k, weights = pair_rule(M, breakup.EXCITATION, 8)
    top = np.sqrt((M + 0.0015) ** 2 - M**2)
    assert k.max() < top
    assert weights.sum() == pytest.approx(top**3 / (6 * np.pi**2), rel=1e-6)
