"""The scattering of two scalars of mass 1 that exchange a third."""

import math

import numpy as np

from bsatlas.builder.engine.bound import Level
from bsatlas.builder.engine.exchanges import Yukawa, scalar
from bsatlas.builder.engine.hyperspherical import rough
from bsatlas.builder.engine.ladder import Exchange, Ladder, free_scales
from bsatlas.builder.scattering.mesh import Masses
from bsatlas.builder.scattering.refine import Goal, Step, refine
from bsatlas.builder.scattering.tabulate import Axis, curve
from bsatlas.builder.settings import Settings
from bsatlas.tables.algebra.dirac import scalar_basis
from bsatlas.tables.algebra.propagators import ScalarPair
from bsatlas.tables.errors import InputError, SolverError
from bsatlas.tables.record import Quantity, Section
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.model import CONSTITUENT_MASS as M

REVISION = 1
MASSES = (0.01, 10.0)
"""Of the exchanged scalar. A lighter one needs too many harmonics."""
STEPS = (Step(8, 4.5, 20), Step(10, 6, 26), Step(12, 7.5, 34), Step(14, 9, 44))
WAVES = "SPD"


def wave_ladder(l: int, mu: float, g2: float, binding: float = 0.0) -> Ladder:
    return Ladder(
        scalar_basis(l),
        ScalarPair(M),
        (Exchange(g2, Yukawa(mu), scalar),),
        2 * M - binding,
        free_scales(M, binding, hard=max(M, mu), reach=4e4),
    )


def solve(spec: Spec) -> tuple[dict[str, Quantity], Section]:
    return scatter(spec.number("mu"), spec.number("g2"))


def scatter(mu: float, g2: float, tol: float = 1e-5) -> tuple[dict[str, Quantity], Section]:
    """a and r to the relative error `tol`, and the phase shifts to `tol` radians or better."""
    _check(mu, g2)
    ladders = {name: wave_ladder(l, mu, g2) for l, name in enumerate(WAVES)}
    waves = refine(ladders, STEPS, Goal(tol, tol))
    a, r = waves["S"].lengths("GeV^-1")
    end = float(f"{Masses.of(ladders['S']).highest * (1 - 5e-4):.4g}")
    axis = Axis("k", "GeV", end, min(mu, M, 1 / abs(a.value)) / 16, np.asarray, np.asarray)
    curves = {
        f"delta_{l}": curve(waves[name], 0, axis, tol / 1000, f"The {name}-wave phase shift")
        for l, name in enumerate(WAVES)
    }
    observables = {"scattering_length": a, "effective_range": r}
    return observables, {name: each.to_grid() for name, each in curves.items()}


def _check(mu: float, g2: float) -> None:
    if not MASSES[0] <= mu <= MASSES[1]:
        raise InputError(
            f"scattering needs mu between {MASSES[0]:g} and {MASSES[1]:g} times the constituents' "
            f"mass; got {mu:g}"
        )
    if not 1e-30 <= g2 < math.inf:
        raise InputError(f"scattering needs a positive g2, of 1e-30 or more; got {g2:g}")
    massless = 1 / rough(wave_ladder(0, mu, 1.0, 2 * M), Level(0, Settings())).real
    if g2 > massless:
        raise SolverError(
            f"no scattering: the coupling is supercritical, {g2 / massless:.4g} times that at "
            "which the ground state becomes massless"
        )
