"""A fermion and an antifermion, bound by one exchange or by a sum of terms."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from bsatlas.builder.engine import exchanges
from bsatlas.builder.engine.ladder import Exchange, Ladder, Structure
from bsatlas.builder.engine.mesh import Resolution, angular_rule
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.settings import Settings
from bsatlas.builder.solution import Solution
from bsatlas.builder.systems.model import (
    THRESHOLD,
    level_of,
    potential_of,
    scales_of,
    slowest_fall,
    solve_model,
)
from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.algebra.propagators import FermionPair
from bsatlas.tables.algebra.waves import SINGLET
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.fermions import SYSTEM
from bsatlas.tables.systems.terms import Term, terms_of

REVISION = 1

STRUCTURES: dict[str, Structure] = {
    "scalar": exchanges.scalar,
    "pseudoscalar": exchanges.pseudoscalar,
    "vector": exchanges.quark_vector,
}


def ladder(spec: Spec, binding: float) -> Ladder:
    terms = terms_of(spec.parameters)
    scales = scales_of(spec, binding, max(term.momenta[1] for term in terms), reach=100)
    if math.isinf(reach := max(map(_reach, terms))):
        scales = replace(scales, reach=1e8 * scales.hard, scale_free=True)
    else:
        scales = replace(scales, reach=max(scales.reach, reach))
    kernel = tuple(Exchange(x.strength, potential_of(x), STRUCTURES[x.type]) for x in terms)
    return Ladder(SYSTEM.basis(spec), SYSTEM.pair(spec), kernel, THRESHOLD - binding, scales)


def _reach(term: Term) -> float:
    """How far a term is felt, unless it has died away soon after its own masses."""
    if term.table:
        return term.scale * term.function.reach(1e-9)
    return math.inf if term.mass is not None and math.isinf(term.cutoff) else 0.0


def _tail(term: Term) -> float:
    """q² times the term, at the largest q² that is known of it."""
    if term.table and math.isinf(_reach(term)):
        return term.strength * float(term.function.panels.nodes[-1] * term.function.values[-1])
    return term.strength * math.isinf(_reach(term))


def critical_coupling(structure: Structure, basis: Basis = SINGLET) -> float:
    """The g² past which the equation without a form factor has no ground state.

    At large k it is scale invariant, and G = 1/k is the slowest fall-off that it can normalise.
    On that power the convolution multiplies degree n by 1/(4π²(n + 1)²).
    """
    count = 4
    cos, sin, weights = angular_rule(1.0, 2 * count, 16)
    waves = np.array([c.harmonics(count, cos, sin) for c in basis.components])
    massless = FermionPair(0.0, basis)(0.0, sin, cos)
    local = basis.represent(lambda x: structure(np.zeros(4), x)).real @ massless
    matrix = np.einsum("aic,cab,bjc,c->aibj", waves, local, waves, weights)
    degrees = np.concatenate([c.degrees(count) for c in basis.components])
    matrix = matrix.reshape(len(degrees), -1) / (4 * np.pi**2 * (degrees[:, None] + 1) ** 2)
    largest = float(np.linalg.eigvals(matrix).real.max())
    return 1 / largest if largest > 0 else math.inf


def _refuse_supercritical(spec: Spec, settings: Settings) -> None:
    terms = terms_of(spec.parameters)

    def structure(q: Array, x: Array) -> Array:
        return np.sum([_tail(term) * STRUCTURES[term.type](q, x) for term in terms], axis=0)

    if math.isinf(critical := critical_coupling(structure, SYSTEM.basis(spec))):
        return
    if "g2" in spec.parameters:
        cause, needed = f"g2={spec.number('g2'):g} is", spec.number("g2")
    else:
        level = level_of(spec, replace(settings, tol=1e-3, eigensolver="arnoldi"))
        operator = Operator(ladder(spec, spec.number("binding")), Resolution(7, 8, stretch=2))
        cause, needed = "this binding needs a coupling that is", 1 / level.find(operator).value.real
    if needed >= critical:
        kernel = "this kernel" if "terms" in spec.parameters else f"{terms[0].type} exchange"
        raise SolverError(
            f"{cause} supercritical: without a form factor, {kernel} has no bound "
            f"state past g2={critical:.6g}; give a finite cutoff"
        )


def solve(spec: Spec, settings: Settings) -> Solution:
    slowest_fall(terms := terms_of(spec.parameters), 1)
    if any(map(_tail, terms)):
        _refuse_supercritical(spec, settings)
    return solve_model(SYSTEM, spec, settings, partial(ladder, spec))
