"""The Dirac algebra of the reactions, against closed forms, limits and other diagrams."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bsatlas.builder.engine import exchanges
from bsatlas.builder.engine.coupling import coupling
from bsatlas.builder.engine.radial import radial_weights
from bsatlas.builder.systems.deuteron.reactions import breakup, traces, vertices
from bsatlas.tables.algebra.dirac import GAMMA, GAMMA4, GAMMA5
from bsatlas.tables.algebra.waves import TRIPLET
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.systems.deuteron.reactions import backward_elastic, one_iteration
from bsatlas.tables.systems.deuteron.reactions.backward_elastic import Couplings, Waves
from bsatlas.tables.systems.deuteron.reactions.comparison_waves import trials
from bsatlas.tables.systems.deuteron.reactions.diproton import HalfShell
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision
from bsatlas.tables.systems.deuteron.reactions.one_iteration import Pion
from bsatlas.tables.systems.deuteron.representations import to_spin_angular

M = 0.939
MASS = 2 * M - 0.002225
ENERGY = np.array([0.05, 0.5, 1.0, 3.0])
WAVES = Waves(*np.random.default_rng(2).normal(size=(4, len(ENERGY))))


@pytest.mark.parametrize("waves", [WAVES, Waves.positive(WAVES.u, WAVES.w)], ids=["all", "++"])
def test_the_traces_give_the_closed_forms(waves):
    collision = Collision.elastic(M, MASS, ENERGY)
    p = collision.spectator
    found = traces.elastic(collision, *(vertices.deuteron(waves, M, MASS, p, n) for n in (-1, 1)))
    closed = backward_elastic.observables(
        backward_elastic.amplitudes(waves, Couplings.boosted(M, MASS, p)), collision
    )
    assert found.keys() == closed.keys()
    for name, values in closed.items():
        assert_allclose(found[name], values, rtol=1e-10, err_msg=name)


def test_one_application_of_the_engines_kernel_gives_the_one_iteration_waves():
    """The trial amplitude is ++ and static, 2π δ(p4) ψ(p). Heavy nucleons remove order p²/m²."""
    m, pion, count, k = 1e3, Pion(), 70, np.array([0.05, 0.2, 0.4])
    paris = trials("paris", 0.0)[0]
    panels = Panels(tuple(np.linspace(0, 8, 11)), 10, scale=0.03)
    p = panels.nodes
    dirac = np.einsum("pwa,wp->ap", to_spin_angular(m, p, amplitude=True)[:, :2], paris.momentum(p))
    equator = np.array([c.harmonics(count, np.zeros(1), np.ones(1)) for c in TRIPLET.components])
    amplitude = equator * (2 * np.pi * dirac / np.sqrt(2) / p)[:, None]

    angular = coupling(TRIPLET, exchanges.pseudoscalar, count)
    weights = radial_weights(panels, exchanges.Yukawa(pion.mu), angular.degrees, k)
    image = -3 * 4 * np.pi * pion.coupling * angular(weights, amplitude.reshape(-1, len(p)), k, p)
    sums = (equator * image.reshape(len(equator), count, -1)).sum(axis=1)
    vertex = np.einsum("kwa,ak->wk", to_spin_angular(m, k, amplitude=False), sums)

    expected = one_iteration.iterated(pion, m, 2 * m, k, paris.momentum(k), paris.sources(pion, k))
    assert_allclose(-vertex[2] / (2 * m), expected.v_s, rtol=1e-5)
    assert_allclose(vertex[5] / (2 * m), expected.v_t, rtol=1e-5)


def test_a_free_pair_at_threshold_gives_the_tree_diagram():
    """The beam exchanges a static pion with the proton from the deuteron. No partial waves."""
    pion = Pion()
    collision = Collision.breakup(M, MASS, ENERGY, np.zeros(1))
    p, q = collision.spectator, collision.captured
    deuteron = vertices.deuteron(Waves(*(x[:, None] for x in WAVES)), M, MASS, p, -1)
    exchange = 4 * np.pi * pion.coupling / (q * q + pion.mu**2)

    def spinor(rapidity):
        return np.sqrt(2 * M) * vertices.boost(rapidity)[..., :2]

    beam, neutron, proton = (
        spinor(y)
        for y in (collision.beam_rapidity, collision.nucleon_rapidity, collision.system_rapidity)
    )
    antispinor = GAMMA[1] @ proton.conj()
    first = vertices.dagger(proton) @ GAMMA4 @ GAMMA5 @ beam
    second = vertices.dagger(neutron) @ GAMMA4 @ deuteron @ traces.propagator(collision)
    direct = np.einsum("tkab,etknc->etkbnac", first, second @ GAMMA5 @ antispinor)
    total = exchange**2 * (np.abs(direct - direct.swapaxes(-1, -2)) ** 2).sum(axis=(0, 3, 4, 5, 6))
    # Two identical protons: ½ d³k/(2π)³ · 2M'/(2E)², with M' = 2E = 2m.
    tree = (
        backward_elastic.MICROBARN
        * collision.flux_ratio
        / (64 * np.pi**2 * collision.s)
        * total
        / 12
        / M
    )

    s_wave = breakup.s_wave(M, 0.0, q, exchange * q * q / (4 * M * np.hypot(M, q)))
    p_wave = pion.strength(1, M, 2 * M, q) * 4 * np.pi * q / (q * q + pion.mu**2)
    assert_allclose(breakup.density(collision, deuteron, s_wave, p_wave), tree, rtol=1e-10)


def test_heavy_nucleons_break_up_non_relativistically():
    def miss(m):
        mass, k = 2 * m - 0.002 / m, np.array([0.03])
        energies = Panels((0.5 / m, 2 / m), len(ENERGY))
        t = np.array([[50.0, 10, -20, -30]])
        static = HalfShell(m, mass, energies, k, np.ones(1), t)
        collision = static.collision(energies.nodes)
        waves = Waves.positive(WAVES.u[:, None], WAVES.w[:, None])
        deuteron = vertices.deuteron(waves, m, mass, collision.spectator, -1)
        s_wave = breakup.s_wave(m, k, collision.captured, t.T)
        exact = breakup.density(collision, deuteron, s_wave, 0 * s_wave)
        return np.abs(
            exact / (static.response(energies.nodes) * (waves.u**2 + waves.w**2)) - 1
        ).max()

    assert miss(100.0) < 1e-4
    assert miss(10.0) / miss(100.0) == pytest.approx(100, rel=0.02)
