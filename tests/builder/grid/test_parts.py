"""The pieces of the grid method, each against a closed form or a direct integral."""

import subprocess
import sys

import numpy as np
import pytest
from numpy.polynomial import legendre
from scipy.integrate import quad
from scipy.special import eval_legendre, gammaln, hyp2f1

from bsatlas.builder.engine import exchanges
from bsatlas.builder.grid.legendre import legendre_q, pole_waves
from bsatlas.builder.grid.quadrature import GridSize, axes, time_rule
from bsatlas.builder.grid.spin import MONOMIALS, spin_factors
from bsatlas.builder.systems import scalar
from bsatlas.tables.algebra.dirac import AXES
from bsatlas.tables.algebra.waves import SINGLET, TRIPLET
from bsatlas.tables.systems import parse


@pytest.mark.parametrize("top", [0, 1, 4, 30])
def test_legendre_q_matches_its_hypergeometric_series(top):
    excess = np.geomspace(1e-3, 1e7, 200)
    rho = 1 + excess + np.sqrt(excess * (2 + excess))
    l = np.arange(top + 1)[:, None]
    scale = np.sqrt(np.pi) * np.exp(gammaln(l + 1) - gammaln(l + 1.5))
    expected = scale * rho ** -(l + 1.0) * hyp2f1(0.5, l + 1, l + 1.5, rho**-2)
    np.testing.assert_allclose(legendre_q(top, excess), expected, rtol=1e-9)


def test_legendre_q_keeps_its_digits_at_the_singularity():
    harmonic_numbers = np.concatenate([[0], np.cumsum(1 / np.arange(1, 6))])
    expected = 0.5 * np.log(2e18) - harmonic_numbers
    np.testing.assert_allclose(legendre_q(5, np.array([1e-18]))[:, 0], expected, rtol=1e-13)


@pytest.mark.parametrize("gap", [0.02, 0.7, 9.0])
def test_pole_waves_are_the_integrals_over_the_angle(gap):
    found = pole_waves(range(5), 4, np.array([gap]), np.array([1.3]))
    x, w = legendre.leggauss(400)
    for order, waves in enumerate(found, start=1):
        expected = [w @ (eval_legendre(l, x) / (gap + 1.3 * (1 - x)) ** order) for l in range(5)]
        np.testing.assert_allclose(waves[:, 0], expected, rtol=1e-8)


@pytest.mark.parametrize(
    ("structure", "signs"),
    [
        (exchanges.scalar, (1, 1, 1, 1)),
        (exchanges.pseudoscalar, (-1, 1, -1, 1)),
        (exchanges.quark_vector, (4, -2, 0, -2)),
    ],
)
def test_singlet_factors_are_the_papers(structure, signs):
    factors = spin_factors(SINGLET, structure)
    expected = np.zeros_like(factors)
    for index, (component, sign) in enumerate(zip(SINGLET.components, signs, strict=True)):
        expected[0, index, index, component.l] = sign
    np.testing.assert_allclose(factors, expected, atol=1e-13)


def test_spin_factors_give_the_trace_in_any_direction():
    structure = exchanges.NucleonVector(0.939, tensor=6, longitudinal=1.7)
    rng = np.random.default_rng(1)
    p, k, q4 = rng.normal(size=3), rng.normal(size=3), -0.8
    lengths = np.linalg.norm([p, k], axis=1)
    ours, theirs = p / lengths[0], k / lengths[1]
    direct = sum(
        np.einsum(
            "aij,bij->ab",
            TRIPLET.matrices(ours, axis).conj(),
            structure(np.append(p - k, q4), TRIPLET.matrices(theirs, axis)),
        )
        for axis in AXES
    )
    monomials = np.prod(np.append(lengths, q4) ** MONOMIALS, axis=1)
    waves = np.einsum("m,mabl->lab", monomials, spin_factors(TRIPLET, structure))
    np.testing.assert_allclose(legendre.legval(ours @ theirs, waves), direct / 12, atol=1e-10)


def test_time_rule_integrates_across_a_kink():
    grid = axes(scalar.ladder(parse("scalar:mu=0,binding=0.1"), 0.1), GridSize(10))
    p4, q4 = grid.time.nodes, grid.transfer.nodes

    def amplitude(k4):
        return 1 / (0.04 + k4 * k4) ** 2

    found = np.einsum("xyisj,s,j->i", time_rule(grid), (1 + q4) ** -3, amplitude(p4))
    for at, value in zip(p4[:40:7], found[:40:7], strict=True):
        parts = (
            quad(lambda k4, at=at: amplitude(k4) / (1 + abs(at - k4)) ** 3, *ends)[0]
            for ends in ((-np.inf, 0), (0, at), (at, np.inf))
        )
        assert value == pytest.approx(sum(parts), rel=1e-5)


def test_the_operator_imports_none_of_the_hyperspherical_engine():
    script = "import sys, bsatlas.builder.grid.method; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    engine = {f"bsatlas.builder.engine.{x}" for x in ("coupling", "radial", "operator", "mesh")}
    assert not engine & set(loaded.stdout.decode().split())
