"""Fit a Nakanishi sum to a component of a record, and measure its error."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import ROUND_DOWN, ROUND_UP
from functools import cached_property
from itertools import product
from typing import ClassVar

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.numerics.nakanishi import NakanishiSum
from bsatlas.tables.numerics.nakanishi_search import Form, Levelled, Samples, Search, significant
from bsatlas.tables.record import Estimate, Record
from bsatlas.tables.sections.kind import Feature, Pairs, SectionKind
from bsatlas.tables.sections.minkowski import MINKOWSKI, MinkowskiTable
from bsatlas.tables.sections.vertex import VERTEX, VertexTable

MOST_TERMS = 32
REACH = 0.9
"""The share of the threshold up to which a sum is fitted."""
STRIP = 1.07
"""The half-width of the strip in which dressed quarks have no pole, over their table's T."""
STRIP_POWER = 16
"""Dressed quarks are bound by a Gaussian, which only a high power follows without cancelling."""
PENALTY, STRIP_PENALTY = 3e-6, 3e-5
"""A term as large as the component costs as much as a deviation of this share of it."""
SCALAR_GOAL, GOAL = 5e-5, 2e-4
"""Of the Euclidean peak, for a vertex of one component and of several. The search ends there."""
MARGIN = 1.05
"""Covers what lies between the points at which the deviation is measured."""
SEARCHED, LEVELLED, MEASURED = 1.0, 1.5, 4.3
"""The density of the points in each stage."""


def nakanishi_of(
    record: Record, component: str | None = None, terms: int | None = None
) -> NakanishiSum:
    """The stored sum of a component (by default the first) with so many terms, or a new fit."""
    if terms is not None and (
        isinstance(terms, bool)
        or not isinstance(terms, int | np.integer)
        or not 1 <= terms <= MOST_TERMS
    ):
        raise InputError(f"terms must be a whole number from 1 to {MOST_TERMS}, not {terms!r:.40}")
    vertex = VertexTable.from_section(record.sections["vertex"])
    index, _ = vertex.index(vertex.names[0] if component is None else component, 1)
    for stored in record.sums:
        if stored.component == vertex.names[index] and terms in (None, stored.terms):
            return stored
    return _Fitter.of(record, vertex).fit(index, terms)


class NakanishiKind(SectionKind):
    """A record keeps its sums beside its sections. Any other is fitted to its tables."""

    name, title = "nakanishi", "Nakanishi sum"
    needs = (MINKOWSKI,)
    obstacles: ClassVar = {
        Feature.UNEQUAL: "a sum is symmetric in p0, and is not fitted for unequal free masses; "
        "use the vertex at p0"
    }
    picture = "bsatlas.plots.minkowski:nakanishi"

    def pairs(self, a: Record, b: Record) -> Pairs:
        """At Euclidean points, and at shares of the largest real p0 that both sums state."""
        for sums in product(a.sums, b.sums):
            if sums[0].component == sums[1].component and VERTEX.is_in(a) and VERTEX.is_in(b):
                p, p4 = VERTEX.points(a, b)
                p, p4 = (x[np.hypot(p, p4) < 1e6] for x in (p, p4))
                p0 = np.minimum(*(f.p0_max(p) for f in sums)) * np.resize([0.4, 0.8, 1], len(p))
                x, y = (
                    Estimate(
                        np.append(f(p, p4), f(p, p0=p0)), np.full(2 * len(p), f.max_error * f.peak)
                    )
                    for f in sums
                )
                yield f"Nakanishi sum {sums[0].component}", x, y


NAKANISHI = NakanishiKind()


def stored_sums(record: Record) -> tuple[NakanishiSum, ...]:
    """The sums that a build stores: one for each component, with the usual number of terms."""
    if not MINKOWSKI.is_in(record) or NAKANISHI.why_not(record):
        return ()
    fitter = _Fitter.of(record, VertexTable.from_section(record.sections["vertex"]))
    return tuple(fitter.fit(index, None) for index in range(len(fitter.vertex.names)))


@dataclass(frozen=True, eq=False)
class _Points:
    """The vertex on a part of the domain. At real p0 an odd component is divided by i."""

    p: Array
    p0: Array
    values: Array
    """[component, point]"""
    errors: Array
    """The largest of each component."""


@dataclass(frozen=True, eq=False)
class _Fitter:
    vertex: VertexTable
    continuation: MinkowskiTable
    mass: float

    @classmethod
    def of(cls, record: Record, vertex: VertexTable) -> "_Fitter":
        NAKANISHI.check(record)
        mass = float(significant(record.observables["mass"].value, 10))
        return cls(vertex, MinkowskiTable.from_section(MINKOWSKI.read(record)), mass)

    def fit(self, index: int, terms: int | None) -> NakanishiSum:
        many = self._free and len(self.vertex.names) > 4
        terms = int(terms or (16 if many else 8))
        if not self.vertex.expansion.values[index].any():
            # The continuation of such a component holds only rounding errors.
            return self._blank(index, terms, 0.0)
        parts = self._points[MEASURED]
        peak = float(significant(max(np.abs(x.values[index]).max() for x in parts), 6))
        best = self._rounded(
            self._blank(index, terms, peak), index, self._searched(index, terms, peak)
        )
        error = MARGIN * max(_deviation(best, index, x) + x.errors[index] for x in parts)
        return replace(best, max_error=float(significant(error / peak, 2, ROUND_UP)))

    @property
    def _free(self) -> bool:
        return self.continuation.layout.cut.constituent is not None

    @cached_property
    def _threshold(self) -> float:
        at_rest = float(self.continuation.layout.cut(np.zeros(1))[0])
        return at_rest if self._free else float(significant(STRIP * at_rest, 4, ROUND_UP))

    @cached_property
    def _reach(self) -> float:
        """As far as the Minkowski table answers at every |p|, in units of the threshold."""
        layout = self.continuation.layout
        p = np.sort(np.append(layout.samples[0], 0).clip(max=layout.p_max))
        share = (self.continuation.reach(p) / self._thresholds(p)).min()
        return min(REACH, float(significant(share, 3, ROUND_DOWN)))

    def _thresholds(self, p: Array) -> Array:
        return self.continuation.layout.cut(p) if self._free else np.full_like(p, self._threshold)

    def _least_gamma(self, z: Array) -> Array:
        """The edge of the Nakanishi weight's support, or else what keeps a pole off the strip."""
        cut = self.continuation.layout.cut
        if cut.constituent is None:
            return self._threshold * (self._threshold + z * self.mass)
        kappa2 = (cut.constituent - cut.half_mass) * (cut.constituent + cut.half_mass)
        mu = cut.heavy - cut.constituent
        return mu**2 + kappa2 + 2 * mu * np.sqrt(kappa2 + (z * self.mass / 2) ** 2)

    def _blank(self, index: int, terms: int, peak: float) -> NakanishiSum:
        """A sum whose weights are all 0."""
        c, layout = self.vertex.expansion.components[index], self.continuation.layout
        z = np.ones(terms)
        gamma = significant(2 * self._least_gamma(z), 2)
        heavy = layout.cut.heavy if self._free else None
        formula = c.name, c.l, c.odd, c.l + 1, self.mass, 0 * z, gamma, z
        return NakanishiSum(*formula, peak, 0.0, layout.p_max, self._reach, self._threshold, heavy)

    @property
    def _scale(self) -> float:
        """The least |p| on which the vertex varies."""
        return self.continuation.layout.panels.scale or 1.0

    @cached_property
    def _far(self) -> float:
        """The radius beyond which the vertex just falls."""
        return 10 * max(1.0, self.continuation.layout.cut.heavy if self._free else self.mass / 2)

    @cached_property
    def _points(self) -> dict[float, list[_Points]]:
        stages = (SEARCHED, LEVELLED, MEASURED)
        makers = (self._euclidean, self._real) if self._reach else (self._euclidean,)
        return {density: [make(density) for make in makers] for density in stages}

    def _euclidean(self, density: float) -> _Points:
        scale = min(self._scale, self._threshold) if self._free else self._scale / 2
        # High powers leave narrow ripples along the radius, between the points that were fitted.
        radial = 2.5 * density if density == MEASURED else density
        tail = np.geomspace(self._far, 100 * self._far, round(5 * radial))[1:]
        radii = np.append(_graded(scale, self._far, 3.5 * radial), tail)
        steps = np.linspace(0, np.pi / 2, round(8 * density))
        # Weak binding makes the vertex vary fastest near both axes.
        angles = steps - 0.1 * np.sin(4 * steps)
        p, p4 = (np.outer(radii, f(angles)).ravel() for f in (np.sin, np.cos))
        return _Points(p, -1j * p4, self.vertex(p, p4)[0], self.vertex.errors.max(axis=1))

    def _real(self, density: float) -> _Points:
        layout = self.continuation.layout
        momenta = _graded(self._scale, layout.p_max, 4.5 * density)
        if density == MEASURED:
            # The table's own error oscillates from node to node, and jumps between cells.
            edges = np.outer(layout.cell_edges[0][1:-1], [1 - 1e-9, 1 + 1e-9]).ravel()
            momenta = np.concatenate([momenta, layout.panels.nodes, edges])
        shares = self._reach * np.sin(np.linspace(0, np.pi / 2, round(6 * density) + 1)[1:])
        p, p0 = np.repeat(momenta, len(shares)), np.outer(self._thresholds(momenta), shares).ravel()
        values, errors = self.continuation(p, p0)
        return _Points(p, p0, values.real + values.imag, errors.max(axis=1))

    def _samples(self, index: int, density: float, peak: float) -> Samples:
        c, parts = self.vertex.expansion.components[index], self._points[density]
        p, p0 = np.concatenate([x.p for x in parts]), np.concatenate([x.p0 for x in parts])
        factor = 2 * p**c.l * (self.mass * np.abs(p0) if c.odd else 1)
        values = np.concatenate([x.values[index] for x in parts]) / peak
        return Samples(p * p - (p0 * p0).real, self.mass**2 * (p0 * p0).real, factor, values)

    def _powers(self, index: int) -> tuple[int, ...]:
        """First the power that falls as the component does. For two scalars that is l + 1."""
        l = self.vertex.expansion.components[index].l
        if not self._free:
            return (STRIP_POWER,)
        if len(self.vertex.names) == 1:
            return (l + 1,)
        radii = np.outer([2 * self._far, 4 * self._far], [0.6, 0.8])
        (near, far), (_, error) = (np.abs(x[index]) for x in self.vertex(*radii.T))
        fall = math.log2(near / far) if min(near, far) > error else math.inf
        power = round(min(max((fall + l) / 2, l // 2 + 1), l + 3))
        return power, power + 1, power - 1 if power > l + 2 else power + 2

    def _searched(self, index: int, terms: int, peak: float) -> Levelled:
        """The best of the attempts that are made until one is good enough."""
        euclidean, *_ = parts = self._points[MEASURED]
        goal = SCALAR_GOAL if len(self.vertex.names) == 1 else GOAL
        height = np.abs(euclidean.values[index]).max()
        enough = max(goal * height, 0.2 * max(x.errors[index] for x in parts)) / peak
        found = []
        for attempt in self._attempts(index, terms, peak):
            found.append(attempt)
            if attempt.error <= enough:
                break
        return min(found, key=lambda fit: fit.error)

    def _attempts(self, index: int, terms: int, peak: float) -> Iterator[Levelled]:
        """A fit for each power. The first is also shaken out of its minimum, a few times."""
        odd = self.vertex.expansion.components[index].odd
        sparse, dense = (self._samples(index, density, peak) for density in (SEARCHED, LEVELLED))
        penalty = PENALTY if self._free else STRIP_PENALTY
        for count, power in enumerate(self._powers(index)):
            search = Search(Form(odd, power, self._least_gamma), sparse, penalty)
            places = search.grown(np.empty((2, 0)), terms, 6)
            most = terms if self._free and count == 0 else 0
            for extra in (n for n in (0, 5, 3, 7) if n <= most):
                places = search.moved(search.exchanged(places, extra, 6), 30, 1e-3)
                yield replace(search, at=dense).levelled(places, 12, 2)

    def _rounded(self, blank: NakanishiSum, index: int, found: Levelled) -> NakanishiSum:
        """The sum with the fewest digits that cost it next to nothing."""
        for digits in range(5, 11):
            weights, gamma, z = found.printable(digits, blank.peak)
            fit = replace(blank, power=found.search.form.power, weights=weights, gamma=gamma, z=z)
            error = max(_deviation(fit, index, x) for x in self._points[LEVELLED]) / blank.peak
            if error <= 1.05 * found.error:
                break
        return fit


def _graded(scale: float, end: float, density: float) -> Array:
    """Points from 0 to `end`: even below `scale`, and `density` to each e-fold above it."""
    span = math.asinh(end / scale)
    return np.minimum(scale * np.sinh(np.linspace(0, span, math.ceil(density * max(span, 3)))), end)


def _deviation(fit: NakanishiSum, index: int, at: _Points) -> float:
    values = fit(at.p, p0=at.p0)
    return float(np.abs(values.real + values.imag - at.values[index]).max())
