"""G(p) = g² ∫d⁴k/(2π)⁴ G(k) / [(q² + μ²)(k₊² + m²)(k₋² + m²)]."""

from functools import partial

from bsatlas.builder.engine.exchanges import Yukawa, scalar
from bsatlas.builder.engine.ladder import Exchange, Ladder, free_scales
from bsatlas.builder.settings import Settings
from bsatlas.builder.solution import Solution
from bsatlas.builder.systems.model import THRESHOLD, solve_model
from bsatlas.tables.algebra.dirac import scalar_basis
from bsatlas.tables.algebra.propagators import ScalarPair
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.model import CONSTITUENT_MASS as M
from bsatlas.tables.systems.scalar import SYSTEM

REVISION = 1


def ladder(spec: Spec, binding: float) -> Ladder:
    mu = spec.number("mu")
    return Ladder(
        scalar_basis(spec.integer("l")),
        ScalarPair(M),
        (Exchange(1.0, Yukawa(mu), scalar),),
        THRESHOLD - binding,
        free_scales(M, binding, hard=max(M, mu), reach=4e4),
    )


def solve(spec: Spec, settings: Settings) -> Solution:
    return solve_model(SYSTEM, spec, settings, partial(ladder, spec))
