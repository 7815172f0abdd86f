"""The one-iteration formulae, in their two forms and against the paper's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import eval_legendre, spherical_jn

from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.systems.deuteron.potentials import POTENTIALS
from bsatlas.tables.systems.deuteron.reactions import one_iteration
from bsatlas.tables.systems.deuteron.reactions.backward_elastic import delta_a
from bsatlas.tables.systems.deuteron.reactions.comparison_waves import trials
from bsatlas.tables.systems.deuteron.reactions.one_iteration import Pion

M = 0.939
MASS = 2 * M - 0.002225
K = np.array([0.01, 0.1, 0.3, 0.6])


def test_the_special_functions():
    x = np.geomspace(1e-6, 50, 200)
    assert_allclose(one_iteration.bessel_1(x), spherical_jn(1, x), rtol=1e-11)
    z = np.array([1.01, 1.5, 1.999, 2.0, 5.0, 30.0])
    neumann = [
        [quad(lambda t, l=l, y=y: eval_legendre(l, t) / (y - t) / 2, -1, 1)[0] for y in z]
        for l in range(3)
    ]
    assert_allclose(one_iteration.legendre_q(z), neumann, rtol=1e-9)


@pytest.mark.parametrize("name", POTENTIALS)
def test_the_coordinate_form_equals_the_momentum_form(name):
    rule = Panels((*np.arange(0, 1, 0.04), *np.geomspace(1, 2e3, 25)), 12)
    waves = POTENTIALS[name].momentum(rule.nodes) * rule.weights
    in_momentum = np.einsum(
        "akp,ap->ak", one_iteration.momentum_kernels(Pion(), K, rule.nodes), waves
    )
    assert_allclose(trials(name, 0.0)[0].sources(Pion(), K), in_momentum, rtol=1e-7)


def test_the_printed_constants_are_too_large():
    """Eqs. (26) and (27) have the right shape. The engine confirms our constant elsewhere."""
    paris, pion = trials("paris", 0.0)[0], Pion()
    waves = one_iteration.iterated(pion, M, MASS, K, paris.momentum(K), paris.sources(pion, K))

    def printed(n_u, n_w):
        rule = Panels(tuple(np.linspace(0, 200, 201)), 12)
        r = rule.nodes
        u, w = POTENTIALS["paris"].coordinate(r * HBAR_C) * np.sqrt(HBAR_C)
        force = np.exp(-pion.mu * r) / r * (1 + pion.mu * r)
        # The paper's w(r) carries the factor i² of its transform.
        integrals = spherical_jn(1, np.outer(K, r)) @ (rule.weights * force * (n_u * u - n_w * w))
        # The root turns the paper's norm of a momentum-space wave into ours.
        return -14.5 / (MASS * np.hypot(M, K)) * np.sqrt(2 / np.pi) * integrals

    triplet, singlet = printed(np.sqrt(2), -1), printed(1, np.sqrt(2))
    assert_allclose(2 * np.sqrt(3) * triplet, -4 * waves.v_t, rtol=1e-6)
    assert_allclose(2 * np.sqrt(3) * singlet, -4 * waves.v_s, rtol=1e-6)
    correction = 192 * np.sqrt(2) * np.pi * K**3 * triplet * (waves.u - waves.w / np.sqrt(2))
    assert_allclose(correction, 4 * 16 * np.pi * M * delta_a(waves, M, 2 * M, K), rtol=1e-6)
