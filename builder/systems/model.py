"""A kernel between constituents of mean mass 1: the coupling at a mass, or the reverse."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from bsatlas.builder.engine.bound import Level, OwnLevel, TuneMass
from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.engine.hyperspherical import rough
from bsatlas.builder.engine.inexact import with_attainable_tolerance, with_table_errors
from bsatlas.builder.engine.ladder import Ladder, Potential, Scales, free_scales
from bsatlas.builder.engine.shapes import Gaussian, Tabulated
from bsatlas.builder.methods import converge, converge_binding
from bsatlas.builder.settings import Settings
from bsatlas.builder.solution import Solution
from bsatlas.tables.errors import InputError, SolverError, Unbound
from bsatlas.tables.functions.table import FunctionTable
from bsatlas.tables.record import Quantity
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.kernel_file import FORM_FACTORS
from bsatlas.tables.systems.model import CONSTITUENT_MASS, WEAKEST_BINDING, ModelSystem, masses
from bsatlas.tables.systems.terms import Term, Terms, terms_of

THRESHOLD = 2 * CONSTITUENT_MASS
LARGEST_ERROR = 0.1
"""A relative error of the eigenvalue past which a bound of first order no longer holds."""

LadderAt = Callable[[float], Ladder]
"""binding → the equation with g² = 1."""


def level_of(spec: Spec, settings: Settings) -> Level:
    return (OwnLevel if "m2" in spec.parameters else Level)(spec.integer("level"), settings)


def scales_of(spec: Spec, binding: float, heaviest: float, reach: float) -> Scales:
    """`heaviest` is the kernel's largest mass."""
    light, heavy = sorted(masses(spec.parameters))
    scales = free_scales(CONSTITUENT_MASS, binding, max(heavy, heaviest), reach, light / THRESHOLD)
    tables = _tables(terms_of(spec.parameters))
    return replace(scales, smooth=all(table.is_smooth for table in tables))


def _tables(terms: Terms) -> list[FunctionTable]:
    return [term.function for term in terms if term.table]


def potential_of(term: Term) -> Potential:
    if term.table:
        return Tabulated(term.function, term.scale)
    if term.width:
        return Gaussian(term.width)
    return Yukawa(term.mass or 0.0, term.cutoff, FORM_FACTORS[term.form_factor])


def slowest_fall(terms: Terms, least: float) -> float:
    """The lowest power of 1/q² among the tables, at large q². It must be at least `least`."""
    power = min((table.power for table in _tables(terms)), default=math.inf)
    if power < least - 1e-6:
        raise InputError(
            f"the kernel falls too slowly for a bound state: as (q²)^-{power:.3g} at large q², "
            f"where the power must be at least {least:g}; give it a form factor"
        )
    return power


def solve_model(system: ModelSystem, spec: Spec, settings: Settings, ladder: LadderAt) -> Solution:
    tables = _tables(terms_of(spec.parameters))
    settings = with_attainable_tolerance(settings, tables)
    level = level_of(spec, settings)
    if "binding" in spec.parameters:
        binding = Quantity(spec.number("binding"), 0.0)
        found = with_table_errors(converge(ladder(binding.value), level))
        g2 = Quantity(1 / found.fine.eigenvalue, found.error / found.fine.eigenvalue)
    else:
        g2 = Quantity(spec.number("g2"), 0.0)
        exact = _at_coupling(g2.value, ladder, level)
        found = with_table_errors(exact)
        found = replace(found, binding_error=exact.binding_error * found.error / exact.error)
        binding = Quantity(THRESHOLD - found.fine.ladder.mass, found.mass_error)
    if tables and not found.error < LARGEST_ERROR:
        raise SolverError(
            f"the errors of the kernel's table leave the eigenvalue an error of {found.error:.1e}; "
            "give more points, or a smoother function"
        )
    return Solution(found, system.observables(spec, g2, binding))


def _at_coupling(g2: float, ladder_at: LadderAt, level: Level) -> Converged:
    def ladder(root: float) -> Ladder:
        return ladder_at(min(root**2, THRESHOLD)).times(g2)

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
