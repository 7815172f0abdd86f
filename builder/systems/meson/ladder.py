"""The ladder equation of two dressed quarks, and the meshes that suit it."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from bsatlas.builder.engine.bound import BoundState, Discretisation, Level
from bsatlas.builder.engine.exchanges import quark_vector
from bsatlas.builder.engine.hyperspherical import Hyperspherical
from bsatlas.builder.engine.ladder import Exchange, Ladder, Scales
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.sections.decay import COLOURS
from bsatlas.builder.systems.meson.gap import real_quark
from bsatlas.builder.systems.meson.gluon import REGULATOR, Gluon, GluonPotential
from bsatlas.builder.systems.meson.strips import ORDER, Flavour, Line
from bsatlas.tables.algebra.dirac import Basis, slash
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.systems.meson.channels import factors, legs

HIGHEST_ORDER = 22
MOST_CHANNELS = 320
"""Components times harmonics. The angular couplings take 0.5 GB there."""


@dataclass(frozen=True)
class DressedPair:
    """X → S₁(k₊) X S₂(k₋) on the line Im k4 = shift, which is Euclidean space if that is 0."""

    basis: Basis
    gluon: Gluon
    lines: tuple[Line, Line]
    share: float
    shift: float

    def __call__(self, mass: float, p: Array, p4: Array) -> Array:
        plus, minus = legs(mass, self.share, p4 + 1j * self.shift)
        left = factors(self.lines[0].strip(p * p + plus**2), p, plus)
        if self.lines[0] is self.lines[1] and (self.share, self.shift) == (0.5, 0):
            return self.basis.sandwich(left, left.conj()).real
        right = factors(self.lines[1].strip(p * p + minus**2), p, minus)
        return self.basis.sandwich(left, right).real

    def singularities(self, mass: float) -> list[complex]:
        """Where each quark, at rest, meets its lowest pole: |Re k4| + i·distance from the line."""
        parts = zip(self.lines, _heights(mass, self.share, self.shift), strict=True)
        return [line.pole - 1j * height for line, height in parts]


def _heights(mass: float, share: float, shift: float) -> tuple[float, float]:
    return abs(shift + share * mass), abs(shift - (1 - share) * mass)


def _longitudinal(q: Array, x: Array) -> Array:
    return slash(q) @ x @ slash(q)


@dataclass(frozen=True)
class Quarkonium:
    """A quark and an antiquark in one channel. The quark carries the part `share` of P."""

    basis: Basis
    flavours: tuple[Flavour, Flavour]
    share: float
    shift: float = 0.0
    """Im p4, or Re p0, of the line on which the vertex is solved for."""
    mixes: bool = False
    """Whether the other charge conjugation has levels too, as ¹P₁ has beside ³P₁."""

    @property
    def gluon(self) -> Gluon:
        """The one that the quarks exchange."""
        return self.flavours[0].gluon.mean(self.flavours[1].gluon)

    def heights(self, mass: float) -> tuple[float, float]:
        """How far each quark's momentum lies from the real axis."""
        return _heights(mass, self.share, self.shift)

    def lines(self, mass: float) -> tuple[Line, Line]:
        """The lowest lines that serve this mass, or else the highest there are."""
        first, second = self.heights(mass)
        return self.flavours[0].covering(first), self.flavours[1].covering(second)

    def heaviest(self, mass: float) -> float:
        """The largest mass that `lines(mass)` serve in Euclidean space."""
        first, second = (line.strip.height for line in self.lines(mass))
        return min(first / self.share, second / (1 - self.share)) * (1 - 1e-14)

    def ladder(self, mass: float, upto: float | None = None) -> Ladder:
        """The equation at `mass`, with quarks that serve every mass `upto` another."""
        return self.ladder_on(self.lines(upto or mass), mass)

    def ladder_on(self, lines: tuple[Line, Line], mass: float) -> Ladder:
        gluon = self.gluon
        couplings = (real_quark(f.gluon, f.m, ORDER).coupling for f in self.flavours)
        strength = 4 / 3 * math.prod(couplings)
        exchanges = (
            Exchange(strength, GluonPotential(gluon), quark_vector),
            Exchange(strength, GluonPotential(gluon, longitudinal=True), _longitudinal),
        )
        pair = DressedPair(self.basis, gluon, lines, self.share, self.shift)
        poles = pair.singularities(mass)
        hard = gluon.omega + max(line.strip.mass for line in lines)
        scales = Scales(
            soft=min(gluon.omega, *(pole.imag for pole in poles)),
            hard=hard,
            reach=3 * REGULATOR if gluon.has_tail else 0.8 * (gluon.omega + hard / 3),
            width=min(math.sqrt(min(map(abs, poles)) / hard) / 2, 0.2),
            scale_free=gluon.has_tail,
            smooth=not gluon.table or gluon.table.is_smooth,
        )
        return Ladder(self.basis, pair, exchanges, mass, scales, COLOURS)


def discretised(ladder: Ladder, resolution: Resolution) -> Operator:
    """The operator on panels that shrink below the quarks' poles.

    They reach `order` times as far as the ladder's scales say, so that refining tests the reach.
    """
    pair, scales = ladder.propagator, ladder.scales
    assert isinstance(pair, DressedPair)
    scale, poles = min(pair.gluon.omega, 0.4), pair.singularities(ladder.mass)
    edges = [0.0]
    while (k := scale * math.sinh(edges[-1])) < scales.reach * resolution.order:
        power_law = pair.gluon.has_tail and k > 3 * scales.hard
        smooth = (1.1 if k < 30 else 2.0) if power_law else 0.7
        room = min(
            math.hypot((0.7 if k < pole.real else 2.0) * (k - pole.real), 1.6 * pole.imag)
            for pole in poles
        )
        edges.append(min(edges[-1] + smooth, math.asinh((k + room) / scale)))
    return Operator(ladder, resolution, Panels(tuple(edges), resolution.order, scale))


class Refinement(Hyperspherical):
    """The hyperspherical method on the meshes of dressed quarks."""

    def first(self, ladder: Ladder, level: Level) -> Callable[[Ladder], Discretisation]:
        self._tol = level.settings.tolerance
        digits = -math.log10(self._tol)
        return self._use(Resolution(round(digits) + 3, round(0.6 * digits) + 1 + level.index))

    def following(self, last: BoundState) -> Callable[[Ladder], Discretisation] | None:
        now, most = self._resolution, MOST_CHANNELS // len(last.ladder.basis.components)
        needed = min(self._harmonics_needed(last.vertex), 2 * now.count)
        finer = Resolution(now.order + 2, min(max(needed, now.count + 2), most))
        if finer.count == now.count or finer.order > HIGHEST_ORDER:
            return None
        return self._use(finer)

    def _use(self, resolution: Resolution) -> Callable[[Ladder], Discretisation]:
        self._resolution = resolution
        return lambda ladder: discretised(ladder, resolution)
