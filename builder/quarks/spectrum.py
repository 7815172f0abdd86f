"""Where a level's eigenvalue reaches 1, within the masses that the quarks' poles leave open."""

import math
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from bsatlas.builder.engine.bound import Level
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.quarks.ladder import Quarkonium, discretised
from bsatlas.builder.settings import Settings
from bsatlas.tables.errors import SolverError

ROUGH = Settings(tol=1e-4)


class PoleInDomainError(SolverError):
    """The state is too heavy for the quarks."""


def rough_mass(system: Quarkonium, index: int) -> float:
    """The mass on a coarse mesh. The quarks are continued no further than it takes."""
    level, low = Level(index, ROUGH), 0.0
    while True:
        high = system.heaviest(low * (1 + 1e-9))
        operator = _rough_operator(system, index, high)
        eigenvalue = level.find(operator).value.real
        if eigenvalue >= 1:
            return _root(operator, level, low, high)
        if high <= low:
            raise PoleInDomainError(
                f"no bound state below M={high:.4g} GeV, where the eigenvalue of level {index} is "
                f"still {eigenvalue:.3g}: {_pole_in_the_way(system, high)}"
            )
        low = high


def matching_index(system: Quarkonium, index: int, mass: float) -> int:
    """The first level, from `index` on, whose eigenvalue at this mass is 1."""
    if (heaviest := system.heaviest(mass)) < mass:
        raise PoleInDomainError(
            f"share={system.share:g} is too uneven for this state of M={mass:.4g} GeV: "
            + _pole_in_the_way(system, heaviest)
        )
    operator = _rough_operator(system, index, mass)
    misses = [abs(Level(i, ROUGH).find(operator).value - 1) for i in range(index, 2 * index + 3)]
    return index + misses.index(min(misses))


def _rough_operator(system: Quarkonium, index: int, mass: float) -> Operator:
    harmonics = 4 + index + round(mass / system.gluon.omega / 3)
    return discretised(system.ladder(mass), Resolution(6, harmonics))


def _root(operator: Operator, level: Level, low: float, high: float) -> float:
    @cache
    def excess(square: float) -> float:
        moved = operator.retuned(replace(operator.ladder, mass=math.sqrt(square)))
        return 1 - 1 / level.find(moved).value.real

    if excess(low**2) >= 0:
        return low
    return math.sqrt(brentq(excess, low**2, high**2, xtol=1e-6, rtol=1e-5))


def _pole_in_the_way(system: Quarkonium, mass: float) -> str:
    parts = zip(system.flavours, system.lines(mass), (system.share, 1 - system.share), strict=True)
    flavour, line, part = min(parts, key=lambda each: each[1].strip.height / each[2])
    square = line.pole**2
    place = f"{square.real:.4g}" + (f"+-{square.imag:.4g}i" if square.imag else "")
    return (
        f"the quark of {flavour.m:g} GeV has a pole at p^2={place} GeV^2, which enters the "
        f"integration domain at M={line.pole.imag / part:.4g} GeV"
    )
