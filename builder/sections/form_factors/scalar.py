"""The form factor and the radius of an S wave of two scalars, one of which is charged."""

import math
from functools import partial

import numpy as np

from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.sections.form_factors.poles import Poles, PoleVertex
from bsatlas.builder.sections.form_factors.sampling import Effort, along_transfers
from bsatlas.builder.sections.form_factors.scalar_equation import residuals
from bsatlas.builder.sections.form_factors.triangle import (
    Triangle,
    Vertex,
    harmonic_sum,
    kappa,
    plain,
)
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.record import Deferred, Quantity, Section
from bsatlas.tables.sections.form_factors import HIGHEST, RADIUS, SECTION, scalar_section, transfers
from bsatlas.tables.sections.kind import Made

EFFORTS = {
    True: (Effort(0.55, 1e-8, 8), Effort(0.65, 2e-8, 7)),
    False: (Effort(0.65, 1e-8, 7), Effort(0.8, 2e-8, 6)),
}
"""The fine and the coarse one, for a light state and for any other."""
SAFETY = 2.0
LEAST_ERROR = 1e-6
"""Below this, two efforts may agree by chance. In the tail of F it falls as F^¼ only."""
LIGHT = 1.7
"""The mass below which the fit of the vertex needs the equation too, in units of m."""
LIGHTEST_FOR_HARMONICS = 0.5
"""The radius needs the second harmonic over M², which a lighter state has too roughly."""


def make(found: Converged, unit: str) -> Made:
    """The radius takes much less time than the curve, and is made without it."""
    return Made(Deferred({SECTION: partial(section, found)}), {RADIUS: radius(found)})


def charge(vertex: Vertex, triangle: Triangle) -> float:
    """F = J⁰/2E. The photon's vertex is the sum of the struck constituent's two momenta."""
    (product,) = vertex(*triangle.invariants(False)) * vertex(*triangle.invariants(True))
    return float((product * (0.5 + triangle.k0 / triangle.energy) @ triangle.weights).real)


def pole_vertex(found: Converged, fine: bool) -> tuple[PoleVertex, Effort]:
    state, light = found.fine if fine else found.coarse, found.fine.ladder.mass < LIGHT
    effort = EFFORTS[light][not fine]
    poles = Poles.lattice(state, effort.step)
    equation = residuals(poles, effort.step, effort.order - 2) if light else None
    return poles.fitted(effort.noise_for(found.vertex_error), equation), effort


def logarithms(found: Converged, panels: Panels, fine: bool = True) -> Array:
    """ln F at the nodes."""
    vertex, effort = pole_vertex(found, fine)
    state = vertex.poles.state
    return along_transfers(state, effort, lambda at: math.log(abs(charge(vertex, at))), panels)


def form_factor(found: Converged, panels: Panels) -> tuple[Array, Array]:
    """F at the nodes, and its relative error, which is taken not to fall with Q²."""
    fine, coarse = (logarithms(found, panels, fine) for fine in (True, False))
    change = np.maximum.accumulate(np.abs(np.expm1(coarse - fine)))
    # At worst F falls as (κ/Q)⁴.
    floor = LEAST_ERROR * np.exp(-0.75 * fine) + _inherited(found, power=4)
    return np.exp(fine), SAFETY * change + floor


def section(found: Converged) -> Section:
    panels = transfers(kappa(found.fine), HIGHEST)
    values, relative = form_factor(found, panels)
    return scalar_section(panels, values, values * relative)


def radius_of(found: Converged, fine: bool = True) -> float:
    """√(−6 F′(0)), from the parabola in Q² through three small transfers."""
    state = found.fine if fine else found.coarse
    vertex: Vertex = partial(harmonic_sum, state)
    if found.fine.ladder.mass < LIGHTEST_FOR_HARMONICS:
        vertex = pole_vertex(found, fine)[0]
    squares, unit = 1e-3 * np.arange(1, 4), kappa(state)
    values = [charge(vertex, plain(state, unit * math.sqrt(x))) for x in squares]
    at_zero, slope, _ = np.polynomial.polynomial.polyfit(squares, values, 2)
    return math.sqrt(-6 * slope / at_zero) / unit


def radius(found: Converged) -> Quantity:
    fine, coarse = radius_of(found), radius_of(found, fine=False)
    floor = LEAST_ERROR + _inherited(found, power=1)
    return Quantity(fine, SAFETY * abs(fine - coarse) + floor * fine, "GeV^-1")


def _inherited(found: Converged, power: int) -> float:
    """The relative error that the state leaves in what goes as a power of κ."""
    drift = found.fine.ladder.mass * found.mass_error / (4 * kappa(found.fine) ** 2)
    return found.error + found.vertex_error + power * drift
