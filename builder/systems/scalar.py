"""G(p) = g² ∫d⁴k/(2π)⁴ G(k) / [(q² + μ²)(k₊² + m1²)(k₋² + m2²)]."""

from functools import partial

from bsatlas.builder.engine.exchanges import Yukawa, scalar
from bsatlas.builder.engine.ladder import Exchange, Ladder
from bsatlas.builder.settings import Settings
from bsatlas.builder.solution import Solution
from bsatlas.builder.systems.model import THRESHOLD, scales_of, solve_model
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.scalar import SYSTEM

REVISION = 1


def ladder(spec: Spec, binding: float) -> Ladder:
    mu = spec.number("mu")
    return Ladder(
        SYSTEM.basis(spec),
        SYSTEM.pair(spec),
        (Exchange(1.0, Yukawa(mu), scalar),),
        THRESHOLD - binding,
        scales_of(spec, binding, mu, reach=4e4),
    )


def solve(spec: Spec, settings: Settings) -> Solution:
    return solve_model(SYSTEM, spec, settings, partial(ladder, spec))
