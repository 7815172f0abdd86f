"""The coupling of a quark and an antiquark to a local current, N_c ∫d⁴k/(2π)⁴ Tr[Γ S G S]."""

import math
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from bsatlas.builder.engine.bound import LIGHTEST_FOR_NORM, BoundState, Level
from bsatlas.builder.engine.convergence import NORM_ERROR, Converged
from bsatlas.builder.engine.mesh import Resolution, angular_rule
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.sections import lattice
from bsatlas.builder.settings import Settings
from bsatlas.tables.errors import SolverError
from bsatlas.tables.families.parameter_range import Region
from bsatlas.tables.record import Quantity, Section
from bsatlas.tables.sections.decay import DECAY, DECAY_CONSTANT
from bsatlas.tables.sections.kind import Made

COLOURS = 3
MASSLESS_ERROR = 3e-7
"""The relative change in f between M = 0 and `LIGHTEST_FOR_NORM`, at most."""
DIVERGENT = 0.02
"""An f that changes by this share as the mesh reaches further has no limit, or else the limit 0."""


def projection(state: BoundState, component: str) -> float:
    """The bare trace for the Dirac matrix of an S-wave component that is even in p4.

    A vertex that was normalised without colours is shared among them.
    """
    vertex, ladder = state.vertex, state.ladder
    row = [c.name for c in vertex.components].index(component)
    k = vertex.panels.nodes
    cos, sin, weights = angular_rule(ladder.scales.width, 2 * vertex.count, vertex.panels.order)
    matrices = ladder.propagator(ladder.mass, np.outer(k, sin), np.outer(k, cos))[:, :, row]
    amplitude = np.einsum("kcb,bkc,c->k", matrices, vertex.mesh(k, cos, sin), weights)
    colours = math.sqrt(COLOURS * ladder.colours)
    return colours * float(amplitude @ (vertex.panels.weights * k**3)) / math.pi**3


def moved(state: BoundState, index: int, masses: Iterable[float]) -> Iterator[BoundState]:
    """A nearly massless state at larger P, off its shell: its matrix elements vanish with P."""
    panels = state.vertex.panels
    operator = Operator(state.ladder, Resolution(panels.order, state.vertex.count), panels)
    level = Level(index, Settings(tol=1e-11))
    for mass in masses:
        operator = operator.retuned(state.ladder.with_mass(mass))
        yield level.normalised(operator, level.find(operator, operator.vector(state.vertex)))


def bare_decay_constant(state: BoundState, index: int, component: str = "g2") -> float:
    """f, where f·M is the matrix element of the current that picks out a component."""
    if state.ladder.mass < LIGHTEST_FOR_NORM:
        (state,) = moved(state, index, [LIGHTEST_FOR_NORM])
    return projection(state, component) / state.ladder.mass


def _signed(found: Converged) -> Quantity:
    massless = found.fine.ladder.mass < LIGHTEST_FOR_NORM
    floor = 2 * found.error + 2 * NORM_ERROR + MASSLESS_ERROR * massless
    f = found.estimate(partial(bare_decay_constant, index=found.level.index), "GeV", floor)
    if found.fine.ladder.scales.scale_free and (f.error or 0) > DIVERGENT * abs(f.value):
        raise SolverError(
            "its integral does not converge, since the kernel falls only as 1/q²; give a cutoff"
        )
    return f


def make(found: Converged, unit: str) -> Made:
    f = _signed(found)
    return Made({DECAY.name: {}}, {DECAY_CONSTANT: Quantity(abs(f.value), f.error, f.unit)})


def make_family(region: Region, solve: lattice.Solver) -> tuple[dict[str, Section], dict[str, str]]:
    def reduced(sample: lattice.Sample) -> tuple[float, float]:
        f, size = _signed(sample.found), math.sqrt(sample.point.kappa)
        return f.value / size, (f.error or 0) / size

    counts = lattice.node_counts(region, 0.8)
    nodes, checks = lattice.survey(region, counts, solve)
    surface = lattice.surface_of(nodes, lambda sample: np.array(reduced(sample)[:1]), 1e-12)
    exact, own = np.transpose([reduced(check) for check in checks])
    missed = np.abs([surface(*check.point.place)[0] for check in checks] - exact)
    errors = lattice.SAFETY * missed + missed.mean() + own
    places = dict(zip("xy", lattice.check_places(counts), strict=True))
    meaning = "At each check point: [x, y]."
    return {DECAY.name: lattice.section_of(surface, "f/sqrt(kappa)", errors, meaning, places)}, {}
