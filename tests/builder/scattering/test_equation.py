"""The equation at one energy, against the box diagram, unitarity and its own integral."""

import numpy as np
import pytest
from scipy.integrate import quad

from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.scattering.equation import Equation
from bsatlas.builder.scattering.mesh import Masses, Mesh
from bsatlas.builder.scattering.propagation import propagators
from bsatlas.builder.systems.deuteron.scattering import ladders
from bsatlas.builder.systems.scalar_scattering import wave_ladder
from bsatlas.tables.numerics.panels import gauss
from bsatlas.tables.systems.deuteron.kernel import built_in

NP = ladders(built_in(1.29), True)


def equation(ladder, k, order, count):
    return Equation(ladder, Mesh(Masses.of(ladder), k, Resolution(order, count)))


def box(l, mu, k):
    """The real part of the box diagram's wave for g² = 1, by a dispersion relation at fixed t."""
    cos, weights = gauss(24)
    x, dx = gauss(60)
    weights = weights * np.polynomial.legendre.Legendre.basis(l)(cos) / 2
    transfer = np.outer(2 * k * k * (1 - cos), (1 - x * x) / 4)

    def weight(q):
        mean = weights @ (1 / (mu**4 + 4 * q * q * (mu * mu + transfer))) @ dx / 2
        return 2 * q * q / (q + k) * mean / (16 * np.pi**2 * np.hypot(1, q))

    near = quad(weight, 0, 2 * k, weight="cauchy", wvar=k, epsabs=0, epsrel=1e-10)[0]
    return near + quad(lambda q: weight(q) / (q - k), 2 * k, np.inf, epsabs=0, epsrel=1e-10)[0]


@pytest.mark.parametrize(
    ("l", "mu", "part"), [(0, 0.5, 1), (2, 0.5, 0.7), (1, 3, 1), (0, 0.15, 0.3)]
)
def test_the_second_order_is_the_box_diagram(l, mu, part):
    """Without the residues of the poles that cross, the two differ by their own size."""
    k, g2 = part * Masses.of(wave_ladder(l, mu, 1)).highest, 1e-3
    above, below = (equation(wave_ladder(l, mu, g), k, 10, 16).solve(1e-14) for g in (g2, -g2))
    second = (above.lengths + below.lengths).item() / (2 * g2**2) * 16 * np.pi * np.hypot(1, k)
    assert second == pytest.approx(box(l, mu, k), rel=2e-6)


@pytest.mark.parametrize("wave", ["3s1", "3p0"])
def test_outgoing_waves_give_a_unitary_s_matrix(wave):
    """The term iπ × residue comes from the discretised propagators, not from the free states."""
    found = equation(NP[wave], 0.12, 8, 1)
    mesh, matrices = found.mesh, propagators(found.ladder, found.mesh)
    pole = slice(mesh.shell - 8, mesh.shell)
    k, dk = (part[pole] for part in mesh.inner)
    to_centre = np.linalg.inv(np.vander((k - mesh.k) / mesh.k))[-1]
    residue = np.tensordot(to_centre * (k - mesh.k) / dk, matrices[pole], axes=1)
    outgoing = matrices + 0j
    outgoing[mesh.shell] = 1j * np.pi * residue

    shape = found.sources[0].shape
    units = np.eye(found.sources[0].size)
    kernel = np.array([found.kernel(unit.reshape(shape)).ravel() for unit in units]).T
    loop = np.einsum("xak,kab->xbk", kernel.reshape(-1, *shape), outgoing).reshape(kernel.shape)
    sources = found.sources.reshape(len(found.sources), -1)
    vertex = np.linalg.solve(units - loop, kernel @ sources.T)
    amplitude = (found.metric * found.sources).reshape(sources.shape) @ vertex
    one = np.eye(len(sources))
    s_matrix = one + 2j * mesh.k / (8 * np.pi * mesh.mass) * amplitude
    assert np.abs(s_matrix - one).max() > 0.1
    assert s_matrix @ s_matrix.conj().T == pytest.approx(one, abs=1e-4)
    assert s_matrix == pytest.approx(s_matrix.T, abs=1e-5)


def test_the_vertex_off_shell_meets_the_phase_shift_on_shell():
    found = equation(NP["1s0"], 0.05, 6, 6).solve()
    (state,), metric = found.equation.states, NP["1s0"].basis.metric
    on_shell = (metric * state) @ found.off_shell(np.array([0.05]), np.zeros(1))[0, :, 0]
    assert on_shell / (8 * np.pi * found.equation.mesh.mass) == pytest.approx(
        found.lengths.item(), rel=1e-7
    )


def test_the_vertex_off_shell_starts_as_one_exchange_at_real_and_imaginary_energy():
    mu, k, g2 = 0.5, 0.3, 1e-8
    p, p4 = np.array([0.1, 0.6, 0.6, 0.05]), np.array([0.3, 0, 0.2j, 0.1j])
    found = equation(wave_ladder(1, mu, g2), k, 6, 16).solve().off_shell(p, p4)[0, 0]
    z = (p * p + k * k + (p4 * p4).real + mu * mu) / (2 * p * k)
    assert found == pytest.approx(g2 * (z * np.arctanh(1 / z) - 1) / (2 * p * k), rel=1e-7, abs=0)
