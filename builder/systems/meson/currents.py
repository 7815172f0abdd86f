"""A meson's couplings to local currents, N_c ∫d⁴k/(2π)⁴ Tr[Γ S G S]."""

import math

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.sections.decay import bare_decay_constant, projection
from bsatlas.builder.systems.meson.gap import real_quark
from bsatlas.builder.systems.meson.ladder import Quarkonium
from bsatlas.builder.systems.meson.strips import ORDER

CURRENTS = {"pseudoscalar": "g2", "vector": "a0", "3p1": "a0", "scalar": "g2i", "1p1": "a0i"}
"""The component that the axial or the vector current projects out. J = 2 has no such current.

An imaginary part is there only for unequal quarks: charge conjugation forbids it to equal ones.
"""


def decay_constant(system: Quarkonium, channel: str, index: int, state: BoundState) -> float:
    """|f|, where f·M is the matrix element of the current. For the pion it is near 0.131 GeV."""
    return abs(_z2(system) * bare_decay_constant(state, index, CURRENTS[channel]))


def residue(system: Quarkonium, state: BoundState) -> float:
    """|r|, the matrix element of q̄γ5q or q̄q, renormalised so that m·r is not."""
    quarks = [real_quark(f.gluon, f.m, ORDER) for f in system.flavours]
    total = sum(f.m for f in system.flavours)
    running = total > 0 and system.gluon.renormalised
    zm = sum(quark.bare_mass for quark in quarks) / total if running else quarks[0].zm
    return abs(_z2(system) * zm * projection(state, "g1"))


def _z2(system: Quarkonium) -> float:
    return math.sqrt(math.prod(real_quark(f.gluon, f.m, ORDER).z2 for f in system.flavours))
