"""np scattering: the Born limit, the deuteron's pole, and the curves."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.interpolate import AAA
from scipy.special import lqn

import bsatlas
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.scattering.equation import Equation
from bsatlas.builder.scattering.mesh import Masses, Mesh
from bsatlas.builder.scattering.phases import principal
from bsatlas.builder.scattering.refine import Step
from bsatlas.builder.systems.deuteron import scattering
from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.systems.deuteron import kernel_in_use
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS as M
from bsatlas.tables.systems.deuteron.kernel import Meson

WEAK, K, POINTLIKE = 1e-7, 0.25, 1e5
E = np.hypot(M, K)


def k_matrix(ladder, k, order, count):
    mesh = Mesh(Masses.of(ladder), k, Resolution(order, count))
    return Equation(ladder, mesh).solve(1e-12).k_matrix


def born(meson, wave):
    """δ₁, δ₂ and ε over the coupling. The mesh's reach keeps to that of a soft cut-off."""
    ladder = scattering.ladders((meson,), True)[wave]
    ladder = replace(ladder, scales=replace(ladder.scales, hard=1.0))
    return principal(k_matrix(ladder, K, 2, 1), np.zeros(2)) / WEAK


@pytest.fixture(scope="module")
def deuteron():
    return bsatlas.open().state("deuteron").record


@pytest.mark.parametrize("kind", ["pseudoscalar", "pseudovector"])
def test_a_weak_pion_gives_the_textbook_phases(kind):
    mu = 0.139
    z = 1 + mu**2 / (2 * K * K)
    q = lqn(3, z)[0]

    def coupled(j):
        lower, upper = q[j - 1] - q[j], q[j] - q[j + 1]
        return np.array([lower, upper, np.sqrt(j * (j + 1)) * (upper - lower)]) / (2 * j + 1)

    def triplet(j):
        return (q[j] - (j * q[j + 1] + (j + 1) * q[j - 1]) / (2 * j + 1),)

    expected = {
        "1s0": (1, ((z - 1) * q[0] - 1,)),
        "1p1": (-3, ((z - 1) * q[1],)),
        "1d2": (1, ((z - 1) * q[2],)),
        "3p0": (1, (q[0] - q[1],)),
        "3p1": (1, triplet(1)),
        "3d2": (-3, triplet(2)),
        "3s1": (-3, coupled(1)),
        "3p2": (1, coupled(2)),
    }
    for wave, (isospin, angles) in expected.items():
        found = born(Meson("pi", kind, mu, WEAK, 1, POINTLIKE), wave)[: len(angles)]
        assert found == pytest.approx(isospin * K / (4 * E) * np.array(angles), rel=1e-4), wave


def test_weak_scalar_and_vector_mesons_give_the_textbook_singlet_phase():
    z = 1 + 0.6**2 / (2 * K * K)
    q = lqn(3, z)[0]
    sigma, omega = (Meson("x", kind, 0.6, WEAK, 0, POINTLIKE) for kind in ("scalar", "vector"))
    attraction = ((E * E + M * M) * q[0] - K * K * q[1]) / (4 * K * E)
    assert born(sigma, "1s0")[0] == pytest.approx(attraction, rel=1e-4)
    assert born(omega, "1s0")[0] == pytest.approx(
        (M * M - 2 * E * E) * q[0] / (2 * K * E), rel=1e-4
    )
    assert born(replace(sigma, pair_isospin=1), "1s0")[0] == pytest.approx(attraction, rel=1e-4)
    assert born(replace(sigma, pair_isospin=0), "1s0")[0] == 0


def test_the_triplet_amplitude_has_the_deuterons_pole_and_residue(deuteron):
    """The eigenphase and its mixing angle, continued to k = iκ."""
    ladder = scattering.ladders(kernel_in_use(deuteron), True)["3s1"]
    mu, kappa = 0.139, np.sqrt(M * M - deuteron.observables["mass"].value ** 2 / 4)
    s = 0.25 * (1 + np.polynomial.chebyshev.chebpts1(7))
    k = mu / 2 * np.sqrt(np.expm1(s))
    tangents, vectors = np.linalg.eigh([k_matrix(ladder, each, 10, 6) for each in k])
    own = np.abs(vectors[:, 0]).argmax(axis=1)
    s_part, d_part = vectors[np.arange(len(k)), :, own].T
    cotangent = AAA(s, k / tangents[np.arange(len(k)), own])
    mixing = np.polynomial.Chebyshev.fit(s, d_part / s_part / k**2, 6)

    pole = np.log(1 - (2 * kappa / mu) ** 2)
    slope = (cotangent(pole + 1e-4) - cotangent(pole - 1e-4)) / 2e-4 / (mu * mu / 4 - kappa * kappa)
    eta = kappa**2 * mixing(pole)
    a_s = np.sqrt(2 * kappa / (1 - 2 * kappa * slope) / (1 + eta**2) / HBAR_C)
    assert cotangent(pole) == pytest.approx(-kappa, rel=2e-5)
    assert eta == pytest.approx(deuteron.observables["eta"].value, rel=1e-4)
    assert a_s == pytest.approx(deuteron.observables["a_s"].value, rel=1e-4)


def test_the_curves_start_on_levinsons_branch_and_their_errors_cover(deuteron, monkeypatch):
    waves = {wave: scattering.ANGLES[wave] for wave in ("1s0", "3s1")}
    monkeypatch.setattr(scattering, "ANGLES", waves)
    monkeypatch.setattr(scattering, "STEPS", (Step(4, 1, 7), Step(4, 1.7, 10)))
    kernel, energies = kernel_in_use(deuteron), np.array([0, 0.002, 0.25])
    observables, section = scattering.scatter(kernel, True, tol=10)
    found = {name: Curve.from_grid(grid)(energies) for name, grid in section.items()}
    for wave, names in waves.items():
        ladder = scattering.ladders(kernel, True)[wave]
        near = np.radians([90 * (wave == "3s1"), 0])
        true = [
            principal(k_matrix(ladder, scattering.momentum(t), 6, 8), near) for t in energies[1:]
        ]
        for name, angles in zip(names, np.degrees(true).T, strict=False):
            expected = [180 * (name == "delta_3s1"), *angles]
            assert np.all(np.abs(found[name].value - expected) <= found[name].error), name
    assert found["epsilon_1"].value[1] > 0
    assert observables["a_singlet"].value < -15
    assert 5 < observables["a_triplet"].value < 6


def test_a_lighter_meson_lowers_the_highest_energy_and_a_very_light_one_is_refused():
    pion = Meson("pi", "pseudovector", 0.138, 14, 1, 1.3)
    assert scattering.highest_energy((pion,)) == 0.25
    assert scattering.highest_energy((replace(pion, mass=0.08),)) == 0.146
    with pytest.raises(InputError, match=r"at least 0\.05 GeV; pi has 0\.02"):
        scattering.scatter((replace(pion, mass=0.02),), True)
