"""The gap equation, against direct integrals that share nothing with its solver."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, special

from bsatlas.builder.systems.meson import tabulate
from bsatlas.builder.systems.meson.gap import real_quark
from bsatlas.builder.systems.meson.gluon import Gluon, GluonPotential
from bsatlas.builder.systems.meson.poles import projection, relocated, with_conjugates
from bsatlas.builder.systems.meson.strips import ORDER, Flavour
from bsatlas.tables.errors import InputError, SolverError
from bsatlas.tables.systems.meson.quark import Quark

OMEGA, STRENGTH, MASS = 0.5, 16.0, 0.005
GAUSSIAN = Gluon("gaussian", OMEGA, STRENGTH)
MARIS_TANDY = Gluon("maris-tandy", 0.4, 0.93312)
QIN_CHANG = Gluon("qin-chang", 0.5, 1.024)


def gauss(low, high, count):
    x, w = special.roots_legendre(count)
    return low + (high - low) * (x + 1) / 2, (high - low) * w / 2


@pytest.fixture(scope="module")
def bessel():
    """The Gaussian model's A and B at any complex p, from its angular integrals in closed form."""
    k, w = gauss(0, 9, 200)

    def kernels(p):
        z = 2 * p * k / OMEGA**2
        bell = np.exp(np.abs(z.real) - (p * p + k * k) / OMEGA**2)
        one, two = (special.ive(n, z) * bell for n in (1, 2))
        mean, cosine, sine2 = 2 * one / z, 2 * two / z, 6 * two / z**2
        squares, measure = p * p + k * k, w * k**3 * STRENGTH / (2 * OMEGA**2)
        vector = 3 * k / p * (squares * cosine - 2 * p * k * (mean - sine2)) - 2 * k * k * sine2
        return 4 / 3 * measure * vector, 4 * measure * (squares * mean - 2 * p * k * cosine)

    vector, scalar = kernels(k[:, None])
    a, b = np.ones_like(k), np.ones_like(k)
    for _ in range(400):
        v, s = np.array([a, b]) / ((k * a) ** 2 + b**2)
        a, b = (a + 1 + vector @ v) / 2, (b + MASS + scalar @ s) / 2

    def at(p):
        vector, scalar = kernels(np.asarray(p)[..., None])
        return 1 + vector @ v, MASS + scalar @ s

    return at


@pytest.fixture(scope="module")
def light():
    return Quark.from_grid(tabulate.complex_quark(Flavour(GAUSSIAN, MASS), 0).to_grid())


@pytest.mark.parametrize("gluon", [GAUSSIAN, MARIS_TANDY, QIN_CHANG], ids=lambda g: g.model)
@pytest.mark.parametrize(("p", "k"), [(0.3, 0.5), (2.0, 2.1), (40.0, 40.3)])
def test_waves_are_the_angular_integrals(gluon, p, k):
    potential = GluonPotential(gluon, longitudinal=True)
    waves = list(potential.waves(range(0, 13, 4), np.array([p]), np.array([k])))
    for n, wave in zip(range(0, 13, 4), waves, strict=True):

        def integrand(t, n=n):
            q2 = (p - k) ** 2 + 4 * p * k * np.sin(t / 2) ** 2
            return 2 / np.pi * np.sin(t) * np.sin((n + 1) * t) * potential(q2)

        exact = integrate.quad(integrand, 0, np.pi, points=[0.01, 0.1], epsabs=1e-11)
        assert wave[0] == pytest.approx(exact[0], abs=1e-9 * waves[0][0])


def test_an_unknown_model_is_refused():
    with pytest.raises(InputError, match="unknown model 'munczek'"):
        Gluon("munczek", 0.5, 1.0)


def test_curves_cover_their_true_error(bessel):
    p = np.array([0.01, 0.2, 0.5, 1.0, 1.7, 3.0])
    curves, (a, b) = tabulate.curves(Flavour(GAUSSIAN, MASS)), bessel(p)
    for name, exact in {"a": a, "b": b, "mass": b / a}.items():
        found = curves[name](p)
        assert np.all(np.abs(found.value - exact) <= found.error)
        assert found.error.max() < 1e-6


def test_complex_quark_covers_its_true_error(bessel, light):
    p = (np.array([0.0, 0.18, 0.6, 1.5])[:, None] + 1j * np.array([0.1, -0.4, 0.52])).ravel()
    found, (a, b) = light.dressing(p * p), bessel(p)
    for name, exact in {"A": a, "B": b, "M": b / a, "sigma_s": b / ((p * a) ** 2 + b * b)}.items():
        assert np.all(np.abs(found[name].value - exact) <= found[name].error)
        assert found[name].error.max() < 1e-6


def test_pole_is_the_lowest_zero_of_the_denominator(bessel, light):
    def denominator(p):
        a, b = bessel(p)
        return (p * a) ** 2 + b * b

    root = optimize.newton(denominator, np.complex128(0.2 + 0.5j), tol=1e-13)
    assert abs(light.pole - root**2) <= light.pole_error < 1e-7
    # By the argument principle, there is no zero below it.
    line = np.linspace(-3, 3, 1201) + 1j * (root.imag - 0.01)
    ratio = denominator(line) / (line**2 + 1)
    assert abs(np.ptp(np.unwrap(np.angle(ratio))[[0, -1]])) < 0.5


@pytest.mark.parametrize(("power", "mass"), [(0, 0.5016), (2, 0.4781)])
def test_renormalised_quark_meets_its_conditions(power, mass):
    quark = real_quark(replace(MARIS_TANDY, z2_power=power), 0.0037, ORDER)
    assert quark.coupling**2 == pytest.approx(quark.z2**power, rel=1e-8)
    assert quark.at(np.array([19.0]))[:, 0] == pytest.approx([1, 0.0037], rel=1e-9)
    assert quark.constituent_mass == pytest.approx(mass, abs=1e-4)


def test_renormalised_quark_off_the_axis_is_the_integral_over_real_momenta():
    """That integral holds for B while |Im p| < 0.31 GeV, where the gluon's poles lie."""
    real, p = real_quark(MARIS_TANDY, 0.0037, ORDER), 0.4 + 0.2j
    k, (theta, w) = real.panels.nodes[:, None], gauss(0, np.pi, 80)
    q2 = p * p + k * k - 2 * p * k * np.cos(theta)
    x, damping = q2 / 0.4**2, 1 / (1 + q2 / 1e8)
    infrared = 4 * np.pi**2 * 0.93312 * x * np.exp(-x) / 0.4**4
    running = np.log(np.e**2 - 1 + (1 + q2 / 0.234**2) ** 2)
    gluon = infrared + 8 * np.pi**2 * 0.48 * (1 - np.exp(-q2)) / (q2 * running)
    mean = gluon * damping**2 * (3 - 2 * damping) @ (w * np.sin(theta) ** 2)
    scalar = real.b / ((k[:, 0] * real.a) ** 2 + real.b**2)
    loop = (real.panels.weights * k[:, 0] ** 3 * scalar) @ mean / np.pi**3
    v, s = Flavour(MARIS_TANDY, 0.0037).covering(0.2).strip(np.array([p * p]))[:, 0]
    exact = real.z2 * real.bare_mass + loop
    assert s / ((p * v) ** 2 + s * s) == pytest.approx(exact, rel=1e-7)


def test_vector_fitting_finds_a_pair_of_poles():
    s, true = np.linspace(0, 4, 40) + 0j, -0.3 + 0.7j
    values = (2j / (s - true) - 2j / (s - true.conjugate()) + 1 / (s + 9))[None]
    fixed, weights = np.array([-9 + 0j]), np.ones(40)
    moved = relocated(np.array([-1 + 2j]), fixed, s, values, weights)
    assert moved == pytest.approx([true])
    poles = np.concatenate([moved, fixed])
    project, residues = projection(poles, s, weights)
    assert with_conjugates(poles)[-1] == pytest.approx(true.conjugate())
    assert residues @ (project @ values[0]).real == pytest.approx([2j, 1, -2j])


@pytest.mark.parametrize(
    ("flavour", "cause"),
    [
        (Flavour(MARIS_TANDY, 1e-6), "give 0 for the chiral limit"),
        (Flavour(Gluon("gaussian", 0.5, 1.0), 0.0), "too weak"),
    ],
)
def test_quarks_without_a_mass_are_refused(flavour, cause):
    with pytest.raises(SolverError, match=cause):
        flavour.covering(0.1)
