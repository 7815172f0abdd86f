"""Where a level's eigenvalue reaches 1, within the masses that the quarks' poles leave open."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.optimize import brentq

from bsatlas.builder.engine.bound import Level
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.settings import Settings
from bsatlas.builder.systems.meson.ladder import Quarkonium, discretised
from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.errors import SolverError

ROUGH = Settings(tol=1e-4)
STRIDE = 0.15
"""The part of its distance from ω above the highest mass by which a scan advances."""
NUDGE = 1e-3
"""In GeV²: the step in M² that gives the slope at a state itself."""

Scan = Callable[[float], tuple[int, complex]]
"""M² → the place of a level's eigenvalue among all, and its value."""


class PoleInDomainError(SolverError):
    """The state is too heavy for the quarks."""


@dataclass(frozen=True)
class Located:
    """A state on a coarse mesh."""

    system: Quarkonium
    index: int
    """The place of its eigenvalue among all, ghosts included."""
    mass: float
    weakest: tuple[float, float] = (1.0, 0.0)
    """The least part that the level keeps of its norm, up to its mass, and the mass at which."""


def locate(system: Quarkonium, level: int) -> Located:
    """The state with equal shares of P if they will do, else with shares as the poles' heights."""
    first, second = system.flavours
    if first == second:
        return _search(system, level)
    # Equal shares move the vertex off the real axis by half this, which costs harmonics.
    if abs(first.covering(0).strip.mass - second.covering(0).strip.mass) < system.gluon.omega:
        with suppress(PoleInDomainError):
            return _search(system, level)
    heights = first.near_pole().pole.imag, second.near_pole().pole.imag
    return _search(replace(system, share=round(heights[0] / sum(heights), 3)), level)


def reshared(state: Located, share: float, basis: Basis) -> Located:
    """The same state with another share of P."""
    system, index, mass = replace(state.system, share=share, basis=basis), state.index, state.mass
    if (heaviest := system.heaviest(mass)) < mass:
        raise PoleInDomainError(
            f"share={share:g} does not suit this state of M={mass:.4g} GeV: "
            + _pole_in_the_way(system, heaviest)
        )
    if basis != state.system.basis:
        # The doubled basis lets in the states of the other charge conjugation.
        operator, places = _rough_operator(system, index, mass), range(index, 2 * index + 3)
        index = min(places, key=lambda i: abs(Level(i, ROUGH).find(operator).value - 1))
    return replace(state, system=system, index=index)


def _search(system: Quarkonium, level: int) -> Located:
    """The lightest state. A ghost can bend its eigenvalue back, so that it passes 1 again."""
    operator = _high_enough(system, level)
    high, omega = operator.ladder.mass, system.gluon.omega

    @cache
    def at(square: float) -> tuple[int, complex]:
        moved = operator.retuned(operator.ladder.with_mass(math.sqrt(square)))
        return _eigenvalue(system, moved, level)

    steps = math.ceil(math.log1p(high / omega) / STRIDE)
    squares = (high - omega * (np.geomspace(1 + high / omega, 1, steps + 1)[1:] - 1)) ** 2
    passed: list[float] = []
    for square in (0.0, *squares.tolist()):
        if at(square)[1].real >= 1:
            root = _root(at, level, passed[-1], square) if passed else 0.0
            return Located(system, at(root)[0], math.sqrt(root), _weakest(at, passed, root))
        passed.append(square)
    peak = max(passed, key=lambda square: at(square)[1].real)
    turn = f" after a peak of {at(peak)[1].real:.3g} near M={math.sqrt(peak):.3g} GeV"
    raise PoleInDomainError(
        f"no bound state below M={high:.4g} GeV, where the eigenvalue of level {level} is still "
        f"{at(passed[-1])[1].real:.3g}{turn * (peak != passed[-1])}: "
        + _pole_in_the_way(system, high)
    )


def _high_enough(system: Quarkonium, level: int) -> Operator:
    """Go up line by line, so that the quarks are continued no further than it takes."""
    low = 0.0
    while True:
        high = system.heaviest(low * (1 + 1e-9))
        operator = _rough_operator(system, level, high)
        if high <= low or _eigenvalue(system, operator, level)[1].real >= 1:
            return operator
        low = high


def _rough_operator(system: Quarkonium, level: int, mass: float) -> Operator:
    harmonics = 4 + level + round(math.sqrt(mass / system.gluon.omega))
    return discretised(system.ladder(mass), Resolution(6, harmonics))


def _eigenvalue(system: Quarkonium, operator: Operator, level: int) -> tuple[int, complex]:
    """The level's eigenvalue, and its place among all.

    Between unequal quarks no symmetry keeps out the states that are odd in the relative time.
    They have a negative norm, and are passed over. A complex pair is a level merged with one.
    """
    if system.flavours[0] == system.flavours[1]:
        return level, Level(level, ROUGH).find(operator).value
    halves = 0
    for index in range(4 * level + 6):
        pair = Level(index, ROUGH).find(operator)
        halves += 1 if pair.value.imag else 2 * bool(pair.vector @ operator.dual(pair.vector) > 0)
        if halves > 2 * level:
            return index, pair.value
    raise SolverError(f"no bound state: level {level} is lost among states of negative norm")


def _root(at: Scan, level: int, low: float, high: float) -> float:
    square = brentq(lambda square: 1 - 1 / at(square)[1].real, low, high, xtol=1e-6, rtol=1e-5)
    if (value := at(square)[1]).imag:
        raise SolverError(
            f"no bound state: level {level} has merged with a state of negative norm, and its "
            f"eigenvalue passes 1 as a complex one, {value:.3g} at M={math.sqrt(square):.4g} GeV"
        )
    return float(square)


def _weakest(at: Scan, passed: list[float], root: float) -> tuple[float, float]:
    """Where the norm is the least part of what it has been at lower masses: that part, and M.

    The norm is d ln(eigenvalue)/dM², up to a factor. That of an ordinary level grows with M.
    """
    if not (below := [square for square in passed if square < root - 2 * NUDGE]):
        return 1.0, 0.0
    squares = np.array([*below, root - NUDGE, root])
    slopes = np.diff(np.log([at(square)[1].real for square in squares])) / np.diff(squares)
    parts = np.maximum(slopes, 0) / np.maximum.accumulate(np.abs(slopes))
    least = int(parts.argmin())
    return float(parts[least]), math.sqrt(squares[least : least + 2].mean())


def _pole_in_the_way(system: Quarkonium, mass: float) -> str:
    parts = zip(system.flavours, system.lines(mass), (system.share, 1 - system.share), strict=True)
    flavour, line, part = min(parts, key=lambda each: each[1].strip.height / each[2])
    square = line.pole**2
    place = f"{square.real:.4g}" + (f"+-{square.imag:.4g}i" if square.imag else "")
    return (
        f"the quark of {flavour.m:g} GeV has a pole at p^2={place} GeV^2, which enters the "
        f"integration domain at M={line.pole.imag / part:.4g} GeV"
    )
