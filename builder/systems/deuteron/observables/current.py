"""The deuteron's electromagnetic current in the relativistic impulse approximation.

It is Mandelstam's, J^μ = ∫d⁴k/(2π)⁴ Tr[Ḡ′ S(k₊′) Γ^μ S(k₊) G S(k₋)], in the Breit frame. The
photon's vertex is Γ^μ = γ^μ F₁ + iσ^μν q_ν F₂/2m, summed over proton and neutron.
"""

from collections.abc import Callable

import numpy as np

from bsatlas.builder.sections.form_factors.triangle import Triangle, Vertex
from bsatlas.tables.algebra.dirac import GAMMA4, ONE
from bsatlas.tables.arrays import Array
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS, PROTON_MASS
from bsatlas.tables.systems.deuteron.moving_vertex import (
    GAMMAS,
    boost,
    dash,
    dirac_sum,
    four_vector,
)
from bsatlas.tables.systems.deuteron.representations import padded

Moving = Callable[[Triangle, bool], Array]
"""(triangle, final) → G[point, ε, 4, 4], at k0 for the initial deuteron and k0* for the final."""


def boosted(vertex: Vertex, triangle: Triangle, final: bool) -> Array:
    """The `Moving` vertex, from that at rest by a Lorentz boost."""
    mass, momentum = triangle.state.ladder.mass, triangle.momentum(final)
    k0, invariants = triangle.k0, triangle.invariants(final)
    if final:
        k0, invariants = k0.conj(), (invariants[0].conj(), invariants[1].conj())
    back, inverse = boost(mass, -momentum)
    at_rest = (four_vector(k0, triangle.k + momentum / 2) @ back.T)[:, 1:]
    p = np.sqrt((at_rest**2).sum(axis=1))
    orbital = np.array([[c.l] for c in triangle.state.vertex.components])
    matrices = dirac_sum(padded(vertex(*invariants) * p**orbital), at_rest / p[:, None])
    forward = boost(mass, momentum)[1]
    return (matrices.reshape(-1, 16) @ np.kron(forward.T, inverse)).reshape(matrices.shape)


def current(moving: Moving, triangle: Triangle) -> Array:
    """J^μ/2E as [the nucleons' G_E or G_M, in nuclear magnetons; μ; final ε; initial ε]."""
    k0, k, half = triangle.k0, triangle.k, triangle.energy / 2
    spectator = _numerator(k0 - half, k)
    before, after = (_numerator(k0 + half, k + triangle.momentum(x)) for x in (False, True))
    # Ḡ(k0) = −γ⁰ G(k0*)† γ⁰
    signs = np.diag(GAMMA4).real
    final = -np.outer(signs, signs) * moving(triangle, True).conj().swapaxes(2, 3)
    ket = (triangle.weights[:, None, None] * before)[:, None] @ moving(triangle, False)
    pairs = np.tensordot(final @ after[:, None], ket @ spectator[:, None], axes=((0, 2), (0, 3)))
    return np.einsum("ibjc,nmbc->nmij", pairs, _photon_vertices(triangle.q)).real / (4 * half)


def multipoles(moving: Moving, triangle: Triangle) -> Array:
    """G_C, G_M and G_Q, as the factors [2, 3] of the nucleons' G_E and G_M. Q must not be 0."""
    density, along_x, along_y, _ = np.moveaxis(current(moving, triangle), 0, -1)
    # The integral is taken at azimuth 0. These sums over x and y stand for the average.
    across, along = (density[0, 0] + density[1, 1]) / 2, density[2, 2]
    circulating = (along_x[2, 0] - along_x[0, 2] + along_y[2, 1] - along_y[1, 2]) / 4
    root = triangle.q / (2 * triangle.state.ladder.mass)
    found = (2 * across + along) / 3, circulating / root, (along - across) / (2 * root**2)
    return np.stack(found, axis=1)


def _numerator(k0: Array, k: Array) -> Array:
    return dash(four_vector(k0, k)) + NUCLEON_MASS * ONE


def _photon_vertices(q: float) -> Array:
    """What G_E and G_M multiply in Γ^μ, which has its on-shell form."""
    tau, photon = (q / (2 * NUCLEON_MASS)) ** 2, dash(np.array([0, 0, 0, q]))
    pauli = (photon @ GAMMAS - GAMMAS @ photon) / (4 * NUCLEON_MASS)
    magnetic = (tau * GAMMAS + pauli) * NUCLEON_MASS / PROTON_MASS
    return np.array([GAMMAS - pauli, magnetic]) / (1 + tau)
