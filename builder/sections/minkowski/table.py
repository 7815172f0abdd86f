"""Tabulate the continued vertex, and measure its error against a second, coarser continuation."""

import math
from dataclasses import dataclass, replace
from operator import truediv

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.numerics.fixed_point import anderson_weights
from bsatlas.builder.sections.features import features
from bsatlas.builder.sections.minkowski.integral import Rule, continued
from bsatlas.builder.sections.minkowski.spectral import PoleSum, growth_of, pole_places
from bsatlas.builder.sections.minkowski.strip import free_strip_table
from bsatlas.builder.sections.minkowski.two_sided import OneSide, TwoSidedFit
from bsatlas.tables.algebra.propagators import FreePair, UnequalPair
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.numerics.harmonics import Component
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.sections.kind import Feature, Made
from bsatlas.tables.sections.minkowski import MINKOWSKI, MinkowskiLayout, MinkowskiTable
from bsatlas.tables.sections.thresholds import Cut

SAFETY = 2.5
LEAST_ERROR = 2e-6
"""Relative to the vertex nearby. Below this, two continuations may agree by chance."""
MOST_PASSES = 9
USUAL_GAIN = 0.02
"""By how much a pass is taken to shrink the error, until that has been measured."""
JUDGED_P, JUDGED_SIGMA = 2.1, 0.42
"""The passes must settle for p and σ within these."""


@dataclass(frozen=True)
class Effort:
    """Every choice that limits the continuation's accuracy."""

    order: int
    """Nodes in each panel of |p|."""
    spacing: float
    """Between the nodes in ln σ."""
    step: float
    """Between the fitted poles."""
    noise: float
    """What the fit takes for noise, as a multiple of the Euclidean vertex's reported error."""
    reach: float
    """Of the integral over k, in units of the hard scale."""
    rule: Rule
    settling: float
    """The relative error at which the passes stop."""

    def for_growth(self, growth: float) -> "Effort":
        """Closer nodes in σ, which a vertex that is large near the threshold needs."""
        return replace(self, spacing=self.spacing / min(1 + 0.12 * growth, 1.4))


FINE = Effort(11, 0.22, 0.7, 0.003, 300, Rule(5.0, 16, 1e-4), 2e-6)
COARSE = Effort(9, 0.26, 0.8, 0.01, 100, Rule(4.0, 12, 2e-4), 8e-6)
ROUGH = Effort(8, 0.32, 0.8, 0.01, 30, Rule(3.0, 10, 2e-4), 1.0)


def cut_of(state: BoundState) -> Cut:
    potentials = [term.potential for term in state.ladder.exchanges if term.strength]
    masses = sorted({x.mass for v in potentials if isinstance(v, Yukawa) for x in v.poles})
    pair, mass = state.ladder.propagator, state.ladder.mass
    if isinstance(pair, FreePair):
        return Cut(pair.m + masses[0], mass / 2, pair.m, tuple(masses))
    assert isinstance(pair, UnequalPair)
    # A constituent that outweighs the bound state and the other one has their threshold instead.
    first, second = (
        Cut(min(m, other + mass) + masses[0], share * mass, m, tuple(masses))
        for m, other, share in zip(pair.masses, pair.masses[::-1], pair.shares, strict=True)
    )
    return replace(first, other=second)


def shape_for(components: tuple[Component, ...], cut: Cut, effort: Effort) -> tuple[int, int, int]:
    """As many panels, nodes and terms as the cut's scales call for."""
    plain = MinkowskiLayout.regular(components, cut, cut.radial_scale, (1, 1, 2))
    panels = max(3, math.ceil(plain.panels.edges[-1] / 1.05))
    terms = math.ceil(math.log(plain.sigmas[1] / plain.sigmas[0]) / effort.spacing) + 1
    return panels, effort.order + components[0].l // 2, terms


def layout_for(state: BoundState, effort: Effort) -> MinkowskiLayout:
    components, cut = state.vertex.components, cut_of(state)
    return MinkowskiLayout.regular(
        components, cut, cut.radial_scale, shape_for(components, cut, effort)
    )


def tabulate(
    state: BoundState,
    layout: MinkowskiLayout,
    effort: Effort,
    error: float,
    earlier: MinkowskiTable | None = None,
) -> MinkowskiTable:
    """The table without its errors. `error` is the Euclidean vertex's, relative to its peak."""
    scales, cut = state.ladder.scales, layout.cut
    reach = effort.reach * max(scales.hard, 2.0) * (effort.reach if scales.scale_free else 1)
    soft = math.sqrt(scales.soft) / 2
    knee, end = math.asinh(layout.p_max / soft), math.asinh(reach / soft)
    inner = np.linspace(0, knee, math.ceil(knee / 0.9) + 1)
    outer = np.linspace(knee, end, math.ceil((end - knee) / 1.2) + 1)
    fit = (TwoSidedFit if cut.other else PoleSum)(
        state,
        cut,
        pole_places(reach / min(x.heavy - x.half_mass for x in cut.sides), effort.step),
        max(effort.noise * error, 1e-11),
        Panels((*inner.tolist(), *outer[1:].tolist()), effort.order + 3, soft),
        earlier,
    )
    parts = [fit] if isinstance(fit, PoleSum) else [OneSide(fit, layout, sign) for sign in (1, -1)]
    points = list(zip(layout.panels.nodes, layout.p0, strict=True))
    values = np.sum([[continued(x, effort.rule, *at) for at in points] for x in parts], axis=0)
    return MinkowskiTable.through(layout, values.swapaxes(0, 1))


def settled(
    state: BoundState, layout: MinkowskiLayout, effort: Effort, error: float, start: MinkowskiTable
) -> tuple[MinkowskiTable, MinkowskiTable]:
    """Feed the timelike values back until they settle. Return the last pass, and its input.

    The equation gives the vertex nearer to the cut than it asks for it, so a pass usually gains two
    digits. At a strong coupling with a light exchange it gains little, and needs acceleration.
    """
    p = layout.panels.nodes[layout.panels.nodes < JUDGED_P]
    sigma = np.geomspace(JUDGED_SIGMA, 0.9, 6)
    usual_gain = USUAL_GAIN * 4 ** growth_of(start)
    images: list[Array] = []
    residuals, changes = [], []
    while True:
        table = tabulate(state, layout, effort, error, start)
        series = table.series(p, sigma)
        if not images:
            sizes = np.abs(series).max(axis=0)
            sizes += 1e-2 * sizes.max(axis=0)
        images.append(table.coefficients)
        residuals.append((series - start.series(p, sigma)) / sizes)
        changes.append(float(np.abs(residuals[-1]).max()))
        gain = max(map(truediv, changes[1:], changes), default=usual_gain)
        if changes[-1] * min(gain, 1) <= effort.settling or len(images) == MOST_PASSES:
            return table, start
        mixed = np.tensordot(anderson_weights(residuals), images, axes=1)
        start = MinkowskiTable.unmeasured(layout, mixed)


def first_pass(state: BoundState, error: float) -> MinkowskiTable:
    return tabulate(state, layout_for(state, ROUGH), ROUGH, error)


def make(found: Converged, unit: str) -> Made:
    if Feature.NOT_YUKAWA not in features(found.fine.ladder):
        return Made({MINKOWSKI.name: minkowski_table(found).to_section(unit)})
    try:
        return Made({MINKOWSKI.name: free_strip_table(found).to_section(unit)})
    except SolverError as failure:
        return Made(MINKOWSKI.in_place_of(f"{failure}; use p4"))


def minkowski_table(found: Converged) -> MinkowskiTable:
    """The finer of two continuations that differ in every respect, with their difference."""
    error = found.vertex_error
    first = first_pass(found.coarse, error)
    growth = growth_of(first)
    less, more = (effort.for_growth(growth) for effort in (COARSE, FINE))
    coarse, _ = settled(found.coarse, layout_for(found.coarse, less), less, error, first)
    fine, before = settled(found.fine, layout_for(found.fine, more), more, error, coarse)
    samples = fine.layout.samples
    series = fine.series(*samples)
    change = np.maximum(*(np.abs(series - other.series(*samples)) for other in (coarse, before)))
    errors = (SAFETY + growth) * fine.layout.cell_maxima(change)
    return fine.with_errors(errors + (LEAST_ERROR + error) * fine.scales)
