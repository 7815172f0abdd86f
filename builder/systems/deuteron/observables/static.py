"""The deuteron's charge, moments and radius in the relativistic impulse approximation.

Mandelstam's current, J^μ = ∫d⁴k/(2π)⁴ Tr[Ḡ′ S(k₊′) Γ^μ S(k₊) G S(k₋)], is taken in the Breit
frame, at a transfer Q along z that is small enough to stand for the limit. With the spectator's
momentum as the variable, the radius of both vertices stays real and only their angles are complex.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.convergence import NORM_ERROR, Converged
from bsatlas.builder.engine.mesh import angular_rule
from bsatlas.builder.systems.deuteron.observables.amplitude import kappa
from bsatlas.tables.algebra.dirac import AXES, GAMMA4, ONE
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import gauss
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.record import Quantity
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS
from bsatlas.tables.systems.deuteron.moving_vertex import (
    GAMMAS,
    boost,
    dash,
    dirac_sum,
    four_vector,
    spinors,
)
from bsatlas.tables.systems.deuteron.representations import (
    RHO,
    padded,
    to_spin_angular,
    waves_at_rest,
)

PROTON_MASS = 0.93827209
ISOSCALAR_MOMENT = 2.79284734 - 1.9130427
"""μ_p + μ_n, in nuclear magnetons."""
DARWIN_FOLDY = 0.75 * (HBAR_C / NUCLEON_MASS) ** 2
"""In fm². It belongs to the charge radius, and by convention not to the matter radius."""
PROTON_RADIUS = Quantity(0.8409, 0.0004, "fm")
NEUTRON_SQUARE_RADIUS = Quantity(-0.1155, 0.0017, "fm^2")
"""Charge radii, from the Particle Data Group."""

TRANSFER = 4e-3
"""Q/κ. The form factors vary with (Q/4κ)²."""
REACH = 30
"""In units of the largest cut-off. The integrand falls as a high power long before."""

UNITS = {"magnetic_moment": "mu_N", "quadrupole_moment": "fm^2", "radius": "fm"}
PARTS = ("", "_plus", "_p_waves", "_boost")
"""The whole, and the three parts that add up to it."""
NAMES = (*(name + part for name in UNITS for part in PARTS), "charge_radius", "charge")
SMALLEST_SCALE = 0.1
"""A moment may vanish by cancellation. Its error does not."""

Treatment = Literal["plus", "unboosted", "full"]
"""The moving vertex. Unboosted, it has the ρ-spin waves of the vertex at rest, on the spinors of
the nucleons' true momenta; "plus" keeps only the ++ waves of that."""


@dataclass(frozen=True)
class Moments:
    charge: float
    magnetic: float
    """In nuclear magnetons."""
    quadrupole: float
    """In fm²."""
    square_radius: float
    """Of the matter, in fm²."""

    @property
    def values(self) -> tuple[float, ...]:
        """The charge, and then the quantities of `UNITS`."""
        return self.charge, self.magnetic, self.quadrupole, math.sqrt(max(self.square_radius, 0))


def moments(
    state: BoundState, treatment: Treatment = "full", transfer: float = TRANSFER
) -> Moments:
    """The limits of the three form factors."""
    q = transfer * kappa(state)
    charge = np.trace(_current(state, treatment, 0.0)[0]) / 3
    density, along_x, along_y = _current(state, treatment, q)
    # The integral is taken at azimuth 0. These sums over x and y stand for the average.
    across, along = (density[0, 0] + density[1, 1]) / 2, density[2, 2]
    circulating = (along_x[2, 0] - along_x[0, 2] + along_y[2, 1] - along_y[1, 2]) / 4
    area = (HBAR_C / q) ** 2
    return Moments(
        charge,
        2 * PROTON_MASS * circulating / q,
        2 * (along - across) * area,
        6 * (charge - (2 * across + along) / 3) * area - charge * DARWIN_FOLDY,
    )


def observables(found: Converged) -> dict[str, Quantity]:
    """The static properties, and for each its ++ part, the P waves' and the boost's."""
    fine, coarse = (
        np.array([moments(state, treatment).values for treatment in get_args(Treatment)]).T
        for state in (found.fine, found.coarse)
    )
    mass = found.fine.ladder.mass
    # The difference quotient's truncation, and the rounding of M that it magnifies.
    limit = TRANSFER**2 / 8 + 2e-15 * mass / (2 * NUCLEON_MASS - mass) / TRANSFER**2
    floor = found.error + found.vertex_error + 2 * NORM_ERROR + limit
    out = {"charge": Quantity(float(fine[0, -1]), float(2 * abs(fine - coarse)[0, -1] + floor))}
    for (name, unit), row, other in zip(UNITS.items(), fine[1:], coarse[1:], strict=True):
        values, others = (np.array([x[-1], *np.diff(x, prepend=0)]) for x in (row, other))
        errors = 2 * np.abs(values - others) + floor * max(abs(values[0]), SMALLEST_SCALE)
        for part, value, error in zip(PARTS, values.tolist(), errors.tolist(), strict=True):
            out[name + part] = Quantity(value, error, unit)
    return out | {"charge_radius": _charge_radius(out["radius"])}


def _charge_radius(matter: Quantity) -> Quantity:
    """With the nucleons' own radii, whose measured errors it carries."""
    proton, neutron = PROTON_RADIUS, NEUTRON_SQUARE_RADIUS
    radius = math.sqrt(matter.value**2 + proton.value**2 + neutron.value + DARWIN_FOLDY)
    inputs = math.hypot(proton.value * (proton.error or 0), (neutron.error or 0) / 2)
    return Quantity(radius, (matter.value * (matter.error or 0) + inputs) / radius, "fm")


def _current(state: BoundState, treatment: Treatment, q: float) -> Array:
    """J^μ/2E as [μ = 0, 1, 2; final ε; initial ε]."""
    k0, k, weights = _rule(state, q)
    total = np.hypot(state.ladder.mass, q / 2)
    shift = q * AXES[2]
    spectator = _propagator(k0 - total / 2, k)
    before, after = (_propagator(k0 + total / 2, k + sign * shift / 2) for sign in (-1, 1))
    initial = _moving_vertex(state, treatment, k0, k, -shift / 2)
    # Ḡ(k0) = −γ⁰ G(k0*)† γ⁰
    final = _moving_vertex(state, treatment, k0.conj(), k, shift / 2).conj().swapaxes(2, 3)
    signs = np.diag(GAMMA4).real
    ket = (weights[:, None, None] * before)[:, None] @ initial @ spectator[:, None]
    bra = (-np.outer(signs, signs) * final) @ after[:, None]
    pairs = np.tensordot(bra, ket, axes=((0, 2), (0, 3)))
    return np.einsum("ibjc,mbc->mij", pairs, _photon_vertex(q)).real / (2 * total)


def _rule(state: BoundState, q: float) -> tuple[Array, Array, Array]:
    """k0 = −ik4, k[point, 3] and weights. The half k4 < 0 gives the complex conjugate.

    To order Q² the integrand is of degree 4 in cos θ, for which three nodes are exact.
    """
    panels, scales = state.vertex.panels, state.ladder.scales
    count = int(np.searchsorted(panels.bounds, REACH * scales.hard))
    # A Gauss rule needs half the order that interpolation does.
    panels = replace(panels, edges=panels.edges[: count + 1], order=panels.order // 2 + 2)
    cos, sin, angular = angular_rule(scales.width, 4, panels.order - 2)
    z, polar = gauss(3 if q else 1)
    radius = panels.nodes[:, None, None]
    directions = np.stack([np.sqrt(1 - z * z), 0 * z, z], axis=-1)
    k = (radius * sin[:, None])[..., None] * directions
    k0 = -1j * radius * cos[:, None] * np.ones_like(z)
    weights = (
        radius**3 * panels.weights[:, None, None] * np.outer(angular, polar) / (2 * np.pi) ** 3
    )
    return k0.ravel(), k.reshape(-1, 3), weights.ravel()


def _propagator(k0: Array, k: Array) -> Array:
    m = NUCLEON_MASS
    denominator = (m - k0) * (m + k0) + (k * k).sum(axis=1)
    return (dash(four_vector(k0, k)) + m * ONE) / denominator[:, None, None]


def _photon_vertex(q: float) -> Array:
    """Γ^μ of proton plus neutron as points: G_E = 1 and G_M = μ_p + μ_n, in the on-shell form."""
    tau = (q / (2 * NUCLEON_MASS)) ** 2
    magnetic = ISOSCALAR_MOMENT * NUCLEON_MASS / PROTON_MASS
    dirac, pauli = (1 + tau * magnetic) / (1 + tau), (magnetic - 1) / (1 + tau)
    photon, gammas = dash(np.array([0, 0, 0, q])), GAMMAS[:3]
    return dirac * gammas - pauli * (gammas @ photon - photon @ gammas) / (4 * NUCLEON_MASS)


def _moving_vertex(
    state: BoundState, treatment: Treatment, k0: Array, spectator: Array, momentum: Array
) -> Array:
    """G[point, ε, 4, 4] of a deuteron with the given three-momentum."""
    k = spectator + momentum / 2
    radius = np.sqrt((k * k).sum(axis=1) - (k0 * k0).real)
    if treatment == "full":
        back, inverse = boost(state.ladder.mass, -momentum)
        at_rest = four_vector(k0, k) @ back.T
        p = np.sqrt((at_rest[:, 1:] ** 2).sum(axis=1))
        components = padded(state.vertex.at(radius, 1j * at_rest[:, 0] / radius, p / radius))
        matrices = dirac_sum(components, at_rest[:, 1:] / p[:, None])
        forward = boost(state.ladder.mass, momentum)[1]
        return (matrices.reshape(-1, 16) @ np.kron(forward.T, inverse)).reshape(matrices.shape)
    p = np.linalg.norm(k, axis=1)
    components = padded(state.vertex.at(radius, -k0.imag / radius, p / radius))
    waves = np.einsum("pab,bp->pa", to_spin_angular(NUCLEON_MASS, p, False), components)
    if treatment == "plus":
        waves *= RHO > 0
    matrices = dirac_sum((waves @ waves_at_rest(False)).T, k / p[:, None])
    struck, watching = (spinors(NUCLEON_MASS, -x) for x in (spectator + momentum, spectator))
    return struck[:, None] @ matrices @ watching[:, None]
