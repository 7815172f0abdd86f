"""The closed formulae of backward pd scattering, against the paper's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bsatlas.tables.algebra.dirac import AXES, PAULI
from bsatlas.tables.systems.deuteron.reactions.backward_elastic import (
    MICROBARN,
    Couplings,
    Waves,
    amplitudes,
    delta_a,
    observables,
)
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision

M = 0.939
MASS = 2 * M - 0.002225
ENERGY = np.array([0.05, 0.3, 1.0, 3.0])
ELASTIC = Collision.elastic(M, MASS, ENERGY)
P = ELASTIC.spectator
WAVES = Waves(*np.random.default_rng(1).normal(size=(4, len(ENERGY))))
POSITIVE = Waves.positive(WAVES.u, WAVES.w)
ROOT2 = np.sqrt(2)


def test_the_backward_momentum_is_the_closed_form():
    beam = np.sqrt(ENERGY * (ENERGY + 2 * M))
    assert_allclose(P, beam * (MASS**2 - M**2) / ELASTIC.s, rtol=1e-13)
    assert_allclose(ELASTIC.captured, P, rtol=1e-13)


def test_breakup_conserves_energy_and_momentum():
    found = Collision.breakup(M, MASS, ENERGY, np.array([0.0, 0.05]))
    for part, at_rest in ((np.cosh, MASS), (np.sinh, 0)):
        after = M * part(found.nucleon_rapidity) + found.final_mass * part(found.system_rapidity)
        assert_allclose(after - M * part(found.beam_rapidity), at_rest, atol=1e-13)
    assert_allclose(M * np.cosh(found.beam_rapidity[:, 0]), M + ENERGY)


def test_the_papers_two_sets_of_amplitudes_take_opposite_signs_of_w():
    u, w = WAVES.u, WAVES.w
    found = np.array(amplitudes(POSITIVE, Couplings.static(M, 2 * M, P))) / P**2
    s, d = u, w
    relativistic = [
        (s - d / ROOT2) ** 2,
        1.5 * d * (2 * ROOT2 * s + d),
        (s - d / ROOT2) * (s + ROOT2 * d),
        -3 / ROOT2 * d * (s - d / ROOT2),
    ]
    w = -w
    non_relativistic = [
        (u + w / ROOT2) ** 2,
        -1.5 * w * (2 * ROOT2 * u - w),
        (u + w / ROOT2) * (u - ROOT2 * w),
        3 * w / ROOT2 * (u + w / ROOT2),
    ]
    assert_allclose(found, relativistic, rtol=1e-12)
    assert_allclose(found, non_relativistic, rtol=1e-12)


def test_the_missing_prefactor_is_twelve_m_squared_over_s():
    found = observables(amplitudes(POSITIVE, Couplings.static(M, 2 * M, P)), ELASTIC)
    # With the paper's norm, (2/π)∫p²dp (u² + w²) = 1.
    density = np.pi / 2 * (WAVES.u**2 + WAVES.w**2)
    assert_allclose(found["pd_backward"], MICROBARN * 12 * M**2 / ELASTIC.s * density**2 * P**4)
    assert_allclose(MICROBARN, 389.379372)


@pytest.mark.parametrize(
    ("power", "printed"), [(1, [1, 1 / 4, 7 / 8]), (2, [1, 1 / 2, 29 / 16, 83 / 32])]
)
def test_the_boost_factor_has_the_papers_series(power, printed):
    x = 0.02 * (1 - np.cos(np.linspace(0.2, np.pi, 40)))
    p = M * np.sqrt(x)
    factor = Couplings.boosted(M, 2 * M, p).positive / p**2
    series = np.polynomial.Polynomial.fit(x, factor**power, 9).convert().coef
    assert_allclose(series[: len(printed)], printed, rtol=1e-5)


def test_the_observables_are_spin_sums_of_the_amplitude():
    found = amplitudes(WAVES, Couplings.boosted(M, MASS, P))
    a, b, c, d = (x[:, None, None, None, None] for x in found)
    cross = np.cross(AXES[:, None], AXES[None, :])
    # F[energy, ε, ε', spin, spin]
    f = (a * np.eye(3)[..., None, None] + b * np.diag([0, 0, 1])[..., None, None]) * np.eye(2)
    f = f + 1j * c * np.tensordot(cross, PAULI, axes=1) + 1j * d * cross[..., 2:, None] * PAULI[2]

    def trace(deuteron, proton):
        return np.einsum("jk,ab,ejlbc,eklac->e", deuteron, proton, f, f.conj()).real

    spin_y, spin_z = -1j * cross[..., 1], -1j * cross[..., 2]
    total, seen = trace(np.eye(3), np.eye(2)), observables(found, ELASTIC)
    assert_allclose(seen["pd_backward"], MICROBARN * (np.pi * M) ** 2 / ELASTIC.s * total / 6)
    t20 = (3 * spin_z @ spin_z - 2 * np.eye(3)) / ROOT2
    assert_allclose(seen["pd_t20"], trace(t20, np.eye(2)) / total)
    assert_allclose(seen["pd_kappa"], 1.5 * trace(spin_y, PAULI[1]) / total)


def test_only_p_waves_leave_the_circle_of_t20_and_kappa():
    def radius(waves):
        seen = observables(amplitudes(waves, Couplings.boosted(M, MASS, P)), ELASTIC)
        return (seen["pd_t20"] + 1 / np.sqrt(8)) ** 2 + seen["pd_kappa"] ** 2

    assert_allclose(radius(POSITIVE), 9 / 8, rtol=1e-12)
    assert np.abs(radius(WAVES) - 9 / 8).max() > 0.01


def test_delta_a_is_the_term_linear_in_the_p_wave():
    heavy = 1e3
    couplings = Couplings.boosted(heavy, 2 * heavy, P)
    up, down = (WAVES._replace(v_t=sign * 1e-6 * WAVES.v_t) for sign in (1, -1))
    linear = (amplitudes(up, couplings).a - amplitudes(down, couplings).a) / 2e-6
    assert_allclose(delta_a(WAVES, heavy, 2 * heavy, P), linear, rtol=1e-5)
