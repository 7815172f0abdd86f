"""The pair from the continuum equation, against tree diagrams and the Schrödinger equation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.systems.deuteron.nucleons import wave_ladder
from bsatlas.builder.systems.deuteron.reactions import breakup, continuum, traces, vertices
from bsatlas.builder.systems.deuteron.reactions.pp_scattering import Accuracy, Force, scatter
from bsatlas.tables.algebra.dirac import GAMMA, GAMMA4, GAMMA5, ONE
from bsatlas.tables.algebra.waves import WAVES
from bsatlas.tables.systems.deuteron.kernel import Meson
from bsatlas.tables.systems.deuteron.reactions.backward_elastic import MICROBARN, Waves
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision
from bsatlas.tables.systems.deuteron.reactions.one_iteration import Pion

M, MU, CUTOFF, WEAK = 0.939, 0.139, 1.29, 1e-7
MASS = 2 * M - 0.002225
THRESHOLD = Collision.breakup(M, MASS, np.array([0.5, 1.0, 2.0]), np.zeros(1))
Q = THRESHOLD.captured
TRANSFER = 2 * M * (np.hypot(M, Q) - M)
PROPAGATOR = ((CUTOFF**2 - MU**2) / (TRANSFER + CUTOFF**2)) ** 2 / (TRANSFER + MU**2)


def solve(meson, k, q):
    ladder = wave_ladder(WAVES["1s0"], (meson,), longitudinal=False)
    return continuum.neutral(ladder, Resolution(6, 6), np.array([k]), q)


def born(kind):
    return solve(Meson("x", kind, MU, WEAK, 1, CUTOFF), 0.0, Q).waves / WEAK


def spinor(rapidity):
    return np.sqrt(2 * M) * vertices.boost(rapidity)[..., :2]


def test_the_first_iteration_is_the_one_iteration_wave():
    """That wave has a static pion, so its propagator is exchanged for the retarded one."""
    expected = Pion(1, MU).strength(1, M, 2 * M, Q) * 4 * np.pi * Q * PROPAGATOR
    assert_allclose(born("pseudoscalar")[1], expected, rtol=1e-5)


@pytest.mark.parametrize("kind", ["scalar", "pseudoscalar", "pseudovector", "vector"])
def test_a_weak_exchange_gives_the_antisymmetrised_tree_diagram(kind):
    waves = Waves(*np.random.default_rng(3).normal(size=(4, *Q.shape)))
    deuteron = vertices.deuteron(waves, M, MASS, THRESHOLD.spectator, -1)
    y = THRESHOLD.beam_rapidity, THRESHOLD.nucleon_rapidity, THRESHOLD.system_rapidity
    beam, neutron, proton = map(spinor, y)
    meson = traces.numerator(0, *(f(y[0]) - f(y[2]) for f in (np.cosh, np.sinh))) / 2
    couplings = {
        "scalar": [ONE],
        "pseudoscalar": [GAMMA5],
        "pseudovector": [GAMMA5 @ meson],
        "vector": [*GAMMA[:3], GAMMA4],
    }[kind]
    exchanged = vertices.dagger(neutron) @ GAMMA4 @ deuteron @ traces.propagator(THRESHOLD)
    direct = sum(
        np.einsum(
            "tkab,etknc->etkbnac",
            vertices.dagger(proton) @ GAMMA4 @ each @ beam,
            exchanged @ each @ GAMMA[1] @ proton.conj(),
        )
        for each in couplings
    )
    total = (np.abs(direct - direct.swapaxes(-1, -2)) ** 2).sum(axis=(0, 3, 4, 5, 6))
    flux = MICROBARN * THRESHOLD.flux_ratio / (64 * np.pi**2 * THRESHOLD.s)
    tree = flux * (4 * np.pi * PROPAGATOR) ** 2 * total / (12 * M)
    assert_allclose(breakup.density(THRESHOLD, deuteron, *born(kind)), tree, rtol=1e-5)


def test_on_shell_the_wave_has_the_residue_of_its_phase_shift():
    k = 0.05
    q = np.array([[k * (1 + 1e-6)]])
    pair = solve(Meson("x", "scalar", 0.5, 0.8, 0, CUTOFF), k, q)
    assert abs(pair.phase[0]) > 0.1
    residue = pair.waves[0] * (q * q - k * k)
    assert_allclose(residue, 4 * np.pi * np.sin(pair.phase[0]) / k, rtol=1e-4)


def test_a_light_meson_gives_the_schroedinger_wave_to_all_orders():
    """Retardation is of the order α ln α, 4% here. The Born term is half of the wave."""
    mu, alpha, k, q = 0.005, 0.005, 0.001, np.array([[0.005], [0.015]])
    force = Force(M, lambda r: -alpha * np.exp(-mu * r) / r, 0)
    states = scatter(force, np.array([k]), Accuracy(1e-8, 4, 2500, 10))
    pair = solve(Meson("x", "scalar", mu, alpha, 0, CUTOFF), k, q)
    assert_allclose(pair.phase, states.phase, rtol=0.06)
    assert_allclose(pair.waves[0], breakup.s_wave(M, k, q, states.half_shell(q)), rtol=0.06)
