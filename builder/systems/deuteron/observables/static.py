"""The deuteron's charge, moments and radius in the relativistic impulse approximation.

They are the form factors at a transfer that is small enough to stand for the limit.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal, get_args

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.convergence import NORM_ERROR, Converged
from bsatlas.builder.sections.form_factors.triangle import Triangle, harmonic_sum, kappa, plain
from bsatlas.builder.systems.deuteron.observables.current import (
    Moving,
    boosted,
    current,
    multipoles,
)
from bsatlas.tables.arrays import Array
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.record import Quantity
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS, PROTON_MASS
from bsatlas.tables.systems.deuteron.moving_vertex import dirac_sum, spinors
from bsatlas.tables.systems.deuteron.nucleon_size import POINT
from bsatlas.tables.systems.deuteron.representations import (
    RHO,
    padded,
    to_spin_angular,
    waves_at_rest,
)

DARWIN_FOLDY = 0.75 * (HBAR_C / NUCLEON_MASS) ** 2
"""In fm². It belongs to the charge radius, and by convention not to the matter radius."""
PROTON_RADIUS = Quantity(0.8409, 0.0004, "fm")
NEUTRON_SQUARE_RADIUS = Quantity(-0.1155, 0.0017, "fm^2")
"""Charge radii, from the Particle Data Group."""

TRANSFER = 4e-3
"""Q/κ. The form factors vary with (Q/4κ)²."""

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
    q, mass = transfer * kappa(state), state.ladder.mass
    moving: Moving = partial(_unboosted, treatment == "plus")
    if treatment == "full":
        moving = partial(boosted, partial(harmonic_sum, state))
    charge = np.trace(current(moving, plain(state, 0.0))[0, 0]) / 3
    g_c, g_m, g_q = POINT @ multipoles(moving, plain(state, q))
    return Moments(
        charge,
        g_m * PROTON_MASS / mass,
        g_q * (HBAR_C / mass) ** 2,
        6 * (charge - g_c) * (HBAR_C / q) ** 2 - charge * DARWIN_FOLDY,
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


def _unboosted(plus: bool, triangle: Triangle, final: bool) -> Array:
    spectator, momentum = triangle.k, triangle.momentum(final)
    k, k4 = spectator + momentum / 2, triangle.k0.imag * (1 if final else -1)
    p = np.linalg.norm(k, axis=1)
    components = padded(triangle.state.vertex(p, k4))
    waves = np.einsum("pab,bp->pa", to_spin_angular(NUCLEON_MASS, p, False), components)
    if plus:
        waves *= RHO > 0
    matrices = dirac_sum((waves @ waves_at_rest(False)).T, k / p[:, None])
    struck, watching = (spinors(NUCLEON_MASS, -x) for x in (spectator + momentum, spectator))
    return struck[:, None] @ matrices @ watching[:, None]
