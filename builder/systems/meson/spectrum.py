"""Where a level's eigenvalue reaches 1, within the masses that the quarks' poles leave open."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import count

import numpy as np
from scipy.optimize import brentq

from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.systems.meson.ladder import DressedPair, Quarkonium, discretised
from bsatlas.builder.systems.meson.levels import Mode, bound_place, nth_level, purity
from bsatlas.builder.systems.meson.strips import CLOSEST
from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.errors import SolverError

STRIDE = 0.15
"""The part of its distance from ω above the highest mass by which a scan advances."""
NUDGE = 1e-3
"""In GeV²: the step in M² that gives the slope at a state itself."""

FAINT = 0.5
"""Below this eigenvalue a level is far from binding, and what it meets there does not count."""
HOPELESS = 0.99
"""An eigenvalue that is foreseen to be less than this at the poles is not followed up to them."""

Scan = Callable[[float], Mode]
"""A level, as a function of M²."""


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
    purity: float = 1.0


def locate(system: Quarkonium, level: int) -> Located:
    """Of two waves that mix, each has the levels in which it is the larger part."""
    if not _is_mixed(system):
        return _shared(system, level)
    own = 0
    for rank in count():
        try:
            state = _shared(system, rank)
        except SolverError as failure:
            raise type(failure)(
                f"unequal quarks mix this wave with that of the other charge conjugation, and of "
                f"their {rank} lowest levels {own} are its own; counting both waves, {failure}"
            ) from None
        if (own := own + (state.purity > 0.5)) > level:
            break
    return state


def _is_mixed(system: Quarkonium) -> bool:
    return system.mixes and system.flavours[0] != system.flavours[1]


def _shared(system: Quarkonium, level: int) -> Located:
    """The state with equal shares of P if they will do, else with shares as the poles' heights."""
    first, second = system.flavours
    if first == second:
        return _search(system, level)
    # Equal shares move the vertex off the real axis by half this, which costs harmonics.
    if abs(first.covering(0).strip.mass - second.covering(0).strip.mass) < system.gluon.omega:
        with suppress(PoleInDomainError):
            return _search(system, level)
    heights = first.settled().pole.imag, second.settled().pole.imag
    return _search(replace(system, share=round(heights[0] / sum(heights), 3)), level)


def reshared(state: Located, share: float, basis: Basis) -> Located:
    """The same state with another share of P."""
    system, index, mass = replace(state.system, share=share, basis=basis), state.index, state.mass
    if (heaviest := system.heaviest(mass)) < mass:
        raise PoleInDomainError(
            f"share={share:g} does not suit this state of M={mass:.4g} GeV: "
            + _pole_in_the_way(system, system.ladder(heaviest))
        )
    if basis != state.system.basis:
        # The doubled basis lets in the states of the other charge conjugation.
        index = bound_place(_rough_operator(system.ladder(mass), index), index, system.mixes)
    return replace(state, system=system, index=index)


def _search(system: Quarkonium, level: int) -> Located:
    """The lightest state. A ghost can bend its eigenvalue back, so that it passes 1 again."""
    operator = _high_enough(system, level)
    high, place = operator.ladder.mass, level

    @cache
    def at(square: float) -> Mode:
        nonlocal place
        moved = operator.retuned(operator.ladder.with_mass(math.sqrt(square)))
        place = (mode := nth_level(moved, level, place, FAINT)).place
        return mode

    passed: list[float] = []
    for square in _strides(at, high, system.gluon.omega):
        if at(square).value.real >= 1:
            root = _root(at, level, passed[-1], square) if passed else 0.0
            state = Located(system, at(root).place, math.sqrt(root), _weakest(at, passed, root))
            if not _is_mixed(system):
                return state
            ladder = operator.ladder.with_mass(state.mass)
            return replace(state, purity=purity(ladder, operator.expansion(at(root).vector)))
        passed.append(square)
    last = nth_level(operator, level, place).value.real
    peak, square = max((at(square).value.real, square) for square in passed)
    turn = f" after a peak of {peak:.3g} near M={math.sqrt(square):.3g} GeV"
    raise PoleInDomainError(
        f"no bound state below M={high:.4g} GeV, where the eigenvalue of level {level} is still "
        f"{last:.3g}{turn * (peak > FAINT and square != passed[-1])}: "
        + _pole_in_the_way(system, operator.ladder)
    )


def _strides(at: Scan, high: float, omega: float) -> Iterator[float]:
    """M² from 0 to high². An eigenvalue grows by about `STRIDE` a step; a small one skips some."""
    steps = math.ceil(math.log1p(high / omega) / STRIDE)
    masses, step = high - omega * (np.geomspace(1 + high / omega, 1, steps + 1) - 1), 0
    while step < steps:
        yield (square := float(masses[step]) ** 2 if step else 0.0)
        room = math.log(FAINT / max(at(square).value.real, 1e-3))
        step += 1 + max(int(room / (1.5 * STRIDE)), 0)
    yield high**2


def _high_enough(system: Quarkonium, level: int) -> Operator:
    """Go up line by line, so that the quarks are continued no further than it takes.

    The last lines are the dearest. They are spared if the level is foreseen not to bind on them.
    """
    low, foreseen = 0.0, False
    while True:
        high = system.heaviest(low * (1 + 1e-9))
        operator = _rough_operator(system.ladder(high), level)
        if high <= low or nth_level(operator, level, floor=1).value.real >= 1:
            return operator
        quarks = zip(system.flavours, system.heights(high), strict=True)
        if not foreseen and any(flavour.has_settled(height) for flavour, height in quarks):
            operator, foreseen = _rough_operator(_at_the_poles(system), level), True
            if nth_level(operator, level, floor=HOPELESS).value.real < HOPELESS:
                return operator
        low = high


def _at_the_poles(system: Quarkonium) -> Ladder:
    """The equation as high as any line could serve, from sums of poles that were fitted lower."""
    first, second = (flavour.settled() for flavour in system.flavours)
    heights = first.pole.imag - CLOSEST, second.pole.imag - CLOSEST
    mass = min(heights[0] / system.share, heights[1] / (1 - system.share))
    return system.ladder_on((first, second), mass)


def _rough_operator(ladder: Ladder, level: int) -> Operator:
    harmonics = 4 + level + round(math.sqrt(ladder.mass / _pair(ladder).gluon.omega))
    return discretised(ladder, Resolution(6, harmonics))


def _pair(ladder: Ladder) -> DressedPair:
    assert isinstance(ladder.propagator, DressedPair)
    return ladder.propagator


def _root(at: Scan, level: int, low: float, high: float) -> float:
    square = brentq(lambda square: 1 - 1 / at(square).value.real, low, high, xtol=1e-6, rtol=1e-5)
    if (value := at(square).value).imag:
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
    start = next((n for n, square in enumerate(below) if at(square).value.real > FAINT), -1)
    squares = np.array([*below[start:], root - NUDGE, root])
    slopes = np.diff(np.log([at(square).value.real for square in squares])) / np.diff(squares)
    parts = np.maximum(slopes, 0) / np.maximum.accumulate(np.abs(slopes))
    least = int(parts.argmin())
    return float(parts[least]), math.sqrt(squares[least : least + 2].mean())


def _pole_in_the_way(system: Quarkonium, ladder: Ladder) -> str:
    parts = zip(system.flavours, _pair(ladder).lines, (system.share, 1 - system.share), strict=True)
    flavour, line, part = min(parts, key=lambda each: each[1].pole.imag / each[2])
    square = line.pole**2
    place = f"{square.real:.4g}" + (f"+-{square.imag:.4g}i" if square.imag else "")
    return (
        f"the quark of {flavour.m:g} GeV has a pole at p^2={place} GeV^2, which enters the "
        f"integration domain at M={line.pole.imag / part:.4g} GeV"
    )
