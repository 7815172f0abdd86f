"""A meson's vertex at complex p0, as far as its quarks' poles allow."""

from dataclasses import replace
from functools import partial

from bsatlas.builder.engine.bound import Level
from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.sections.minkowski.strip import HEIGHT, SETTINGS, continued, strip_table
from bsatlas.builder.systems.meson.ladder import Quarkonium, discretised
from bsatlas.builder.systems.meson.levels import bound_place
from bsatlas.tables.algebra.dirac import doubled
from bsatlas.tables.numerics.expansion import Expansion
from bsatlas.tables.sections.minkowski import MinkowskiTable

MOST_HARMONICS = 14


def line_height(system: Quarkonium, mass: float) -> float:
    """How far Re p0 may go."""
    heights = []
    for flavour, used in zip(system.flavours, system.heights(mass), strict=True):
        wanted = used + HEIGHT * (flavour.near_pole().pole.imag - used)
        heights.append(min(wanted, flavour.covering(wanted).strip.height * (1 - 1e-9)) - used)
    return min(heights)


def minkowski_table(system: Quarkonium, found: Converged) -> MinkowskiTable:
    state = found.fine
    count = min(max(state.vertex.count + 1, 8), MOST_HARMONICS)
    symmetric = not state.vertex.components[-1].name.endswith("i")
    basis = doubled(system.basis) if symmetric else system.basis

    def shifted(shift: float, finer: bool) -> Expansion:
        ladder = replace(system, basis=basis, shift=shift).ladder(state.ladder.mass)
        operator = discretised(ladder, Resolution(11, count) if finer else Resolution(9, count - 2))
        # States of the other charge conjugation may lie between the levels.
        level = Level(bound_place(operator, found.level.index, system.mixes), SETTINGS)
        return continued(state, operator, partial(level.find, operator))

    return strip_table(found, line_height(system, state.ladder.mass), system.gluon.omega, shifted)
