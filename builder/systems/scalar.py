"""G(p) = g² ∫d⁴k/(2π)⁴ V(q²) G(k) / [(k₊² + m1²)(k₋² + m2²)], by default with V = 1/(q² + μ²)."""

from functools import partial

from bsatlas.builder.engine.exchanges import scalar
from bsatlas.builder.engine.ladder import Exchange, Ladder
from bsatlas.builder.settings import Settings
from bsatlas.builder.solution import Solution
from bsatlas.builder.systems.model import (
    THRESHOLD,
    potential_of,
    scales_of,
    slowest_fall,
    solve_model,
)
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.scalar import SYSTEM
from bsatlas.tables.systems.terms import terms_of

REVISION = 1


def ladder(spec: Spec, binding: float) -> Ladder:
    terms = terms_of(spec.parameters)
    reach = 4e4 ** (1 / min(slowest_fall(terms, 0.5), 1))
    return Ladder(
        SYSTEM.basis(spec),
        SYSTEM.pair(spec),
        tuple(Exchange(term.strength, potential_of(term), scalar) for term in terms),
        THRESHOLD - binding,
        scales_of(spec, binding, max(term.momenta[1] for term in terms), reach),
    )


def solve(spec: Spec, settings: Settings) -> Solution:
    return solve_model(SYSTEM, spec, settings, partial(ladder, spec))
