"""The same quantities from two records, at the same points, for `compare`.

Two solutions may differ in their meshes and in ill-conditioned coefficients, so what is paired is
never the stored columns but the functions that they stand for.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.record import Estimate, Quantity, Record
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.sections.minkowski import MinkowskiTable
from bsatlas.tables.sections.spectral import SpectralTable
from bsatlas.tables.sections.timelike import TimelikeHarmonics
from bsatlas.tables.sections.vertex import VertexTable
from bsatlas.tables.systems import systems

UNKNOWN_ERROR = 1e-6
"""The relative error taken for a number that has none."""

Pairs = Iterator[tuple[str, Estimate, Estimate]]

_ANGLES = np.array([0, 0.3, 0.8, 1.3, np.pi / 2, 2.5])
_P0 = np.array([0, 0.3, 0.6, 0.9, -0.3, -0.6, -0.9, 0.5 + 0.5j, 3j])
"""In units of the threshold."""
_SHARES = np.array([0.4, 0.8, 1.0])
"""Of the largest real p0 that a sum states."""
_CUT_P, _CUT_P0 = np.array([0, 0.2, 0.7, 1.5, 3.5]), np.geomspace(0.1, 9.9, 40)
_CURVE = {"argument", "domain", "panels"}


def pairs(a: Record, b: Record) -> Pairs:
    yield from _observables(a, b)
    for section in (name for name in a.sections if name in b.sections):
        yield from _BY_SECTION[section](a, b) if section in _BY_SECTION else _grids(a, b, section)


def _observables(a: Record, b: Record) -> Pairs:
    def estimate(q: Quantity) -> Estimate:
        error = UNKNOWN_ERROR * abs(q.value) if q.error is None else q.error
        return Estimate(np.array([q.value]), np.array([error]), q.unit)

    for name, quantity in a.observables.items():
        if name in b.observables:
            yield name, estimate(quantity), estimate(b.observables[name])


def _components(title: str, *sides: tuple[Sequence[str], Array, Array]) -> Pairs:
    x, y = ({n: Estimate(v, e) for n, v, e in zip(*side, strict=True)} for side in sides)
    yield from ((f"{title} {name}", x[name], y[name]) for name in x if name in y)


def _vertex(a: Record, b: Record) -> Pairs:
    tables = [VertexTable.from_section(record.sections["vertex"]) for record in (a, b)]
    radii = np.concatenate([table.expansion.panels.nodes for table in tables])
    p, p4 = (np.outer(radii, f(_ANGLES)).ravel() for f in (np.sin, np.cos))
    yield from _components("vertex", *((table.names, *table(p, p4)) for table in tables))
    others = {(fit.component, fit.j, fit.precise): fit for fit in b.fits}
    for fit in a.fits:
        if other := others.get((fit.component, fit.j, fit.precise)):
            r = min(fit.p_max, other.p_max) * np.linspace(0, 1, 41) ** 3
            x, y = (
                Estimate(f(r * r), f.max_error * f.peak + t.harmonic(f.component, f.j, r).error)
                for f, t in zip((fit, other), tables, strict=True)
            )
            yield f"{'precise ' if fit.precise else ''}fit {fit.component}, j = {fit.j}", x, y
    near = np.hypot(p, p4) < 1e6
    yield from _sums(a, b, p[near], p4[near])


def _sums(a: Record, b: Record, p: Array, p4: Array) -> Pairs:
    """At these Euclidean points, and at the real p0 that both sums state."""
    for sums in product(a.sums, b.sums):
        if sums[0].component == sums[1].component:
            p0 = np.minimum(*(f.p0_max(p) for f in sums)) * np.resize(_SHARES, len(p))
            x, y = (
                Estimate(
                    np.append(f(p, p4), f(p, p0=p0)), np.full(2 * len(p), f.max_error * f.peak)
                )
                for f in sums
            )
            yield f"Nakanishi sum {sums[0].component}", x, y


def _minkowski(a: Record, b: Record) -> Pairs:
    """Only where both tables answer."""
    tables = [MinkowskiTable.from_section(record.sections["minkowski"]) for record in (a, b)]
    nodes = tables[0].layout.panels.nodes
    p, p0 = np.repeat(nodes, len(_P0)), np.outer(tables[0].layout.cut(nodes), _P0).ravel()
    both = np.all([np.isfinite(table(p, p0)[1]).all(axis=0) for table in tables], axis=0)
    sides = (([c.name for c in t.layout.components], *t(p[both], p0[both])) for t in tables)
    yield from _components("Minkowski vertex", *sides)


def _cut(a: Record, b: Record) -> Pairs:
    tables = [SpectralTable.from_section(record.sections["cut"]) for record in (a, b)]
    p, p0 = (x.ravel() for x in np.meshgrid(_CUT_P, _CUT_P0))
    both = tables[0].answers(p, p0) & tables[1].answers(p, p0)
    sides = (([c.name for c in t.components], *t(p[both], p0[both])) for t in tables)
    yield from _components("on the cut, vertex", *sides)


def _timelike(a: Record, b: Record) -> Pairs:
    tables = [TimelikeHarmonics.from_section(record.sections["timelike"]) for record in (a, b)]
    count = min(table.values.shape[1] for table in tables)
    sides = ((t.names, t.values[:, :count], t.errors[:, :count]) for t in tables)
    yield from _components("timelike harmonics of", *sides)


def _grids(a: Record, b: Record, section: str) -> Pairs:
    """Curves, and the system's own samples. Any other grid only serves to make those."""
    for name, grid in a.sections[section].items():
        other = b.sections[section].get(name)
        if other is not None and grid.meta.keys() & other.meta.keys() >= _CURVE:
            x, y = Curve.from_grid(grid), Curve.from_grid(other)
            at = x.panels.nodes[(y.domain[0] <= x.panels.nodes) & (x.panels.nodes <= y.domain[1])]
            yield f"curve {name}", x(at), y(at)
    if a.spec.kind == "state" and (system := systems().get(a.spec.system)):
        first, second = (system.samples(record, section) for record in (a, b))
        yield from ((f"{section} {n}", first[n], second[n]) for n in first if n in second)


_BY_SECTION = {"vertex": _vertex, "minkowski": _minkowski, "timelike": _timelike, "cut": _cut}
