"""The deuteron's bases, against spinors, Clebsch-Gordan coefficients and matrices written out."""

import numpy as np
import pytest

from bsatlas.tables.algebra.dirac import GAMMA4, PAULI
from bsatlas.tables.algebra.propagators import FermionPair
from bsatlas.tables.algebra.waves import TRIPLET
from bsatlas.tables.systems.deuteron import moving_vertex
from bsatlas.tables.systems.deuteron.representations import (
    from_covariant,
    to_covariant,
    to_spin_angular,
)

M, MASS = 0.939, 1.87
P = np.array([0.3, -0.2, 0.45])
SIZE = np.linalg.norm(P)
N = P / SIZE
EPSILON = np.array([0.6, 0.48j, -0.64])


@pytest.mark.parametrize("amplitude", [False, True])
def test_the_spin_angular_map_is_unitary(amplitude):
    maps = to_spin_angular(M, np.array([0, 1e-3, 0.4, 3, 1e6]), amplitude)
    assert np.abs(maps @ maps.conj().swapaxes(1, 2) - np.eye(8)).max() < 1e-14


def test_it_stays_orthogonal_at_imaginary_momentum():
    continued = to_spin_angular(M, np.array(0.05j), False)
    assert np.abs(continued @ continued.T - np.eye(8)).max() < 1e-14


def spinor(rho, spin, p):
    energy = np.hypot(M, np.linalg.norm(p))
    large = np.eye(2)[spin]
    small = np.tensordot(p, PAULI, 1) @ large / (energy + M)
    whole = np.concatenate([large, small] if rho > 0 else [-small, large])
    return whole / np.linalg.norm(whole)


def test_the_waves_are_products_of_free_spinors():
    """The paper's Σ (L S|J)(½ ½|S) Y_Lm U(p) Uᵀ(−p) for J_z = 0, up to a phase each."""
    x, y, z = N
    root = np.sqrt
    up, down = np.diag([1, 0]), np.diag([0, 1])
    zero, singlet = np.array([[0, 1], [1, 0]]) / root(2), np.array([[0, 1], [-1, 0]]) / root(2)
    y1 = {1: -root(1.5) * (x + 1j * y), 0: root(3) * z, -1: root(1.5) * (x - 1j * y)}
    y2 = {1: root(5) * z * y1[1], 0: root(1.25) * (3 * z * z - 1), -1: root(5) * z * y1[-1]}
    d_wave = -(root(0.3) * (y2[1] * down + y2[-1] * up) - root(0.4) * y2[0] * zero)
    p_wave = (y1[1] * down - y1[-1] * up) / root(2)
    rho = (up, up, zero, singlet, zero, singlet, down, down)
    spin = (zero, d_wave, y1[0] * singlet, y1[0] * singlet, p_wave, p_wave, zero, d_wave)
    first, second = (
        np.array([[spinor(r, s, p) for s in (0, 1)] for r in (1, -1)]) for p in (P, -P)
    )
    conjugation = moving_vertex.GAMMAS[2] @ GAMMA4
    served = moving_vertex.spin_angular_basis(M, P[None], N[None], np.array([0, 0, 1.0]), True)[0]
    phases = []
    for r, s, found in zip(rho, spin, served, strict=True):
        expected = 2 * np.einsum("ab,st,asi,btj->ij", r, s, first, second) @ conjugation
        phases.append(np.vdot(expected, found) / np.vdot(expected, expected))
        assert abs(phases[-1]) == pytest.approx(1)
        assert np.abs(found - phases[-1] * expected).max() < 1e-14
    assert phases[1] == pytest.approx(phases[0])


@pytest.mark.parametrize("p0", [0.2j, 0.07, 0.1 + 0.3j])
def test_the_propagators_are_diagonal_in_rho_spin(p0):
    p, energy = np.array(SIZE), np.hypot(M, SIZE)
    pair = FermionPair(M, TRIPLET)(MASS, p, np.array(1j * p0))
    found = to_spin_angular(M, p, True) @ pair @ to_spin_angular(M, p, False).T
    # The rows are +− and −+ in terms of e and o.
    unmix = np.eye(8, dtype=complex)
    unmix[2:4, 2:4] = unmix[4:6, 4:6] = [[1j, 1], [1j, -1]]
    signs = [(1, 1)] * 2 + [(1, -1), (-1, 1)] * 2 + [(-1, -1)] * 2
    poles = [1 / ((MASS / 2 + p0 - a * energy) * (MASS / 2 - p0 - b * energy)) for a, b in signs]
    assert np.abs(unmix @ found @ np.linalg.inv(unmix) - np.diag(poles)).max() < 1e-12


def test_the_vectorised_basis_is_the_engines():
    found = moving_vertex.dirac_basis(N[None], EPSILON)[0]
    assert np.abs(found + 1j * TRIPLET.matrices(N, EPSILON)).max() < 1e-14
    assert np.abs(found[0] - moving_vertex.dash(np.array([0, *EPSILON]))).max() < 1e-14


@pytest.mark.parametrize("p0", [0.0, 0.3j, 0.05, SIZE, MASS / 2, MASS / 2 - np.hypot(M, SIZE)])
def test_the_covariant_map_rebuilds_the_papers_matrices(p0):
    total, xi = np.array([MASS, 0, 0, 0]), np.array([0, *EPSILON])
    expected = moving_vertex.covariant_basis(M, total, np.array([[p0, *P]]), xi)[0]
    p, p4 = np.array([SIZE]), np.array([1j * p0])
    columns = from_covariant(M, MASS, p, p4)[0]
    found = np.tensordot(columns.T, moving_vertex.dirac_basis(N[None], EPSILON)[0], 1)
    assert np.abs(found - expected).max() < 1e-14
    assert np.abs(to_covariant(M, MASS, p, p4)[0] @ columns - np.eye(8)).max() < 1e-13


@pytest.mark.parametrize("p", [1e-4, 1e-12, 1e-60])
def test_the_covariant_map_keeps_its_digits_at_small_p(p):
    h = np.arange(1.0, 9)
    point = (M, MASS, np.array([p]), np.array([0.1]))
    assert to_covariant(*point)[0] @ (from_covariant(*point)[0] @ h) == pytest.approx(h, rel=1e-11)


def test_a_boost_turns_the_gamma_matrices_like_a_vector():
    vectors, spin = moving_vertex.boost(MASS, P)
    assert vectors @ [MASS, 0, 0, 0] == pytest.approx([np.hypot(MASS, SIZE), *P])
    v = np.array([0.3, 1, -2, 0.5])
    turned = spin @ moving_vertex.dash(v) @ np.linalg.inv(spin)
    assert np.abs(turned - moving_vertex.dash(vectors @ v)).max() < 1e-14
