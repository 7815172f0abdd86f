"""One exchange between constituents of mean mass 1: the coupling at a mass, or the reverse."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from bsatlas.builder.engine.bound import Level, OwnLevel, TuneMass
from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.engine.hyperspherical import rough
from bsatlas.builder.engine.ladder import Ladder, Scales, free_scales
from bsatlas.builder.methods import converge, converge_binding
from bsatlas.builder.settings import Settings
from bsatlas.builder.solution import Solution
from bsatlas.tables.errors import SolverError, Unbound
from bsatlas.tables.record import Quantity
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.model import CONSTITUENT_MASS, WEAKEST_BINDING, ModelSystem, masses

THRESHOLD = 2 * CONSTITUENT_MASS

LadderAt = Callable[[float], Ladder]
"""binding → the equation with g² = 1."""


def level_of(spec: Spec, settings: Settings) -> Level:
    return (OwnLevel if "m2" in spec.parameters else Level)(spec.integer("level"), settings)


def scales_of(spec: Spec, binding: float, heaviest: float, reach: float) -> Scales:
    """`heaviest` is the kernel's largest mass."""
    light, heavy = sorted(masses(spec.parameters))
    return free_scales(CONSTITUENT_MASS, binding, max(heavy, heaviest), reach, light / THRESHOLD)


def solve_model(system: ModelSystem, spec: Spec, settings: Settings, ladder: LadderAt) -> Solution:
    level = level_of(spec, settings)
    if "binding" in spec.parameters:
        binding = Quantity(spec.number("binding"), 0.0)
        found = converge(ladder(binding.value), level)
        g2 = Quantity(1 / found.fine.eigenvalue, found.error / found.fine.eigenvalue)
    else:
        g2 = Quantity(spec.number("g2"), 0.0)
        found = _at_coupling(g2.value, ladder, level)
        binding = Quantity(THRESHOLD - found.fine.ladder.mass, found.mass_error)
    return Solution(found, system.observables(spec, g2, binding))


def _at_coupling(g2: float, ladder_at: LadderAt, level: Level) -> Converged:
    def ladder(root: float) -> Ladder:
        return ladder_at(min(root**2, THRESHOLD)).with_strength(0, g2)

    @cache
    def excess(root: float) -> float:
        """The relative excess of the coupling needed. It is nearly linear in √B."""
        return 1 / rough(ladder(root), level).real - 1

    def needed(root: float) -> float:
        loose = replace(level, settings=Settings(tol=max(level.settings.tolerance, 1e-7)))
        return g2 / converge(ladder(root), loose).fine.eigenvalue

    high, weakest = math.sqrt(THRESHOLD), math.sqrt(WEAKEST_BINDING)
    if excess(high) <= 0:
        if g2 > (largest := needed(high)) * (1 + 1e-7):
            raise SolverError(
                f"no bound state: g2={g2:g} is supercritical for level {level.index}, which "
                f"becomes massless at g2={largest:.8g}"
            )
        return converge(ladder(high), level, TuneMass((0, THRESHOLD)))
    low = high
    while excess(low) > 0:
        if low == weakest:
            raise Unbound(
                f"no bound state: g2={g2:g} is too weak for level {level.index}, which needs "
                f"about g2={g2 * (1 + excess(low)):.4g} for a binding of {WEAKEST_BINDING:g} GeV"
            )
        high, low = low, max(low / 5, weakest)
    root = brentq(excess, low, high, rtol=1e-3)
    return converge_binding(lambda binding: ladder(math.sqrt(binding)), root**2, level)
