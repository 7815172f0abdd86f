"""A fermion and an antifermion, bound by one exchange."""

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
from bsatlas.builder.systems.model import THRESHOLD, level_of, scales_of, solve_model
from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.algebra.propagators import FermionPair
from bsatlas.tables.algebra.waves import SINGLET
from bsatlas.tables.errors import SolverError
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.fermions import SYSTEM

REVISION = 1

STRUCTURES: dict[str, Structure] = {
    "scalar": exchanges.scalar,
    "pseudoscalar": exchanges.pseudoscalar,
    "vector": exchanges.quark_vector,
}


def ladder(spec: Spec, binding: float) -> Ladder:
    mu, cutoff = spec.number("mu"), spec.number("cutoff")
    if math.isinf(cutoff):
        scales = replace(scales_of(spec, binding, mu, reach=1e8), scale_free=True)
    else:
        scales = scales_of(spec, binding, cutoff, reach=100)
    structure = STRUCTURES[str(spec.parameters["exchange"])]
    exchange = Exchange(1.0, exchanges.Yukawa(mu, cutoff), structure)
    return Ladder(SYSTEM.basis(spec), SYSTEM.pair(spec), (exchange,), THRESHOLD - binding, scales)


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
    return float(1 / np.linalg.eigvals(matrix).real.max())


def _refuse_supercritical(spec: Spec, settings: Settings) -> None:
    exchange = spec.parameters["exchange"]
    critical = critical_coupling(STRUCTURES[str(exchange)], SYSTEM.basis(spec))
    if "g2" in spec.parameters:
        cause, needed = f"g2={spec.number('g2'):g} is", spec.number("g2")
    else:
        level = level_of(spec, replace(settings, tol=1e-3, eigensolver="arnoldi"))
        operator = Operator(ladder(spec, spec.number("binding")), Resolution(7, 8, stretch=2))
        cause, needed = "this binding needs a coupling that is", 1 / level.find(operator).value.real
    if needed >= critical:
        raise SolverError(
            f"{cause} supercritical: without a form factor, {exchange} exchange has no bound "
            f"state past g2={critical:.6g}; give a finite cutoff"
        )


def solve(spec: Spec, settings: Settings) -> Solution:
    if math.isinf(spec.number("cutoff")):
        _refuse_supercritical(spec, settings)
    return solve_model(SYSTEM, spec, settings, partial(ladder, spec))
