"""A meson's couplings to local currents, N_c ∫d⁴k/(2π)⁴ Tr[Γ S G S]."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from bsatlas.builder.engine.bound import LIGHTEST_FOR_NORM, BoundState, Level
from bsatlas.builder.engine.mesh import Resolution, angular_rule
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.settings import Settings
from bsatlas.builder.systems.meson.gap import COLOURS, real_quark
from bsatlas.builder.systems.meson.ladder import Quarkonium
from bsatlas.builder.systems.meson.strips import ORDER

CURRENTS = {"pseudoscalar": "g2", "vector": "a0", "3p1": "a0", "scalar": "g2i", "1p1": "a0i"}
"""The component that the axial or the vector current projects out. J = 2 has no such current.

An imaginary part is there only for unequal quarks: charge conjugation forbids it to equal ones.
"""
MASSLESS_ERROR = 3e-7
"""The relative change in f between M = 0 and `LIGHTEST_FOR_NORM`, at most."""


def projection(state: BoundState, component: str) -> float:
    """The bare trace for the Dirac matrix of an S-wave component that is even in p4."""
    vertex, ladder = state.vertex, state.ladder
    row = [c.name for c in vertex.components].index(component)
    k = vertex.panels.nodes
    cos, sin, weights = angular_rule(ladder.scales.width, 2 * vertex.count, vertex.panels.order)
    matrices = ladder.propagator(ladder.mass, np.outer(k, sin), np.outer(k, cos))[:, :, row]
    amplitude = np.einsum("kcb,bkc,c->k", matrices, vertex.mesh(k, cos, sin), weights)
    return COLOURS * float(amplitude @ (vertex.panels.weights * k**3)) / math.pi**3


def decay_constant(system: Quarkonium, channel: str, index: int, state: BoundState) -> float:
    """|f|, where f·M is the matrix element of the current. For the pion it is near 0.131 GeV."""
    if state.ladder.mass < LIGHTEST_FOR_NORM:
        (state,) = moved(state, index, [LIGHTEST_FOR_NORM])
    return abs(_z2(system) * projection(state, CURRENTS[channel])) / state.ladder.mass


def residue(system: Quarkonium, state: BoundState) -> float:
    """|r|, the matrix element of q̄γ5q or q̄q, renormalised so that m·r is not."""
    quarks = [real_quark(f.gluon, f.m, ORDER) for f in system.flavours]
    total = sum(f.m for f in system.flavours)
    running = total > 0 and system.gluon.renormalised
    zm = sum(quark.bare_mass for quark in quarks) / total if running else quarks[0].zm
    return abs(_z2(system) * zm * projection(state, "g1"))


def _z2(system: Quarkonium) -> float:
    return math.sqrt(math.prod(real_quark(f.gluon, f.m, ORDER).z2 for f in system.flavours))


def moved(state: BoundState, index: int, masses: Iterable[float]) -> Iterator[BoundState]:
    """A nearly massless state at larger P, off its shell: its matrix elements vanish with P."""
    panels = state.vertex.panels
    operator = Operator(state.ladder, Resolution(panels.order, state.vertex.count), panels)
    level = Level(index, Settings(tol=1e-11))
    for mass in masses:
        operator = operator.retuned(state.ladder.with_mass(mass))
        yield level.normalised(operator, level.find(operator, operator.vector(state.vertex)))
