"""Whether two records of one spec agree within the sum of their errors."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.curves import Curve
from bsatlas.tables.record import Estimate, Quantity, Record
from bsatlas.tables.vertex import VertexTable

ROUNDING = 1e-13
"""The relative difference allowed on top of the errors."""

UNKNOWN_ERROR = 1e-6
"""The relative error taken for a number that has none."""

_ANGLES = np.array([0, 0.3, 0.8, 1.3, np.pi / 2, 2.5])
_CURVE = {"argument", "domain", "panels"}


@dataclass(frozen=True)
class Difference:
    """One quantity, at the point where it disagrees most. None stands for an absent value."""

    state: str
    quantity: str
    a: float | None = None
    b: float | None = None
    allowed: float | None = None

    def __str__(self) -> str:
        numbers = f" is {self.a!r} against {self.b!r}, allowed {self.allowed or 0:.2g}"
        return f"{self.state}: {self.quantity}{'' if self.allowed is None else numbers}"


Pair = tuple[str, Estimate, Estimate]


def differences(a: Record, b: Record) -> Iterator[Difference]:
    state = str(a.spec)
    first, second = _contents(a), _contents(b)
    for side, here, there in (("A", first, second), ("B", second, first)):
        yield from (Difference(state, f"{x} only in {side}") for x in here if x not in there)
    for pairs in (_observables, _vertices, _curves, _fits):
        for name, x, y in pairs(a, b):
            if x.unit != y.unit:
                yield Difference(state, f"{name} is in {x.unit!r} against {y.unit!r}")
            elif worst := _worst(x, y):
                yield Difference(state, name, *worst)


def _contents(record: Record) -> list[str]:
    grids = (f"{section}/{name}" for section, found in record.sections.items() for name in found)
    return [*record.observables, *grids]


def _worst(x: Estimate, y: Estimate) -> tuple[float, float, float] | None:
    allowed = x.error + y.error + ROUNDING * np.abs(x.value)
    with np.errstate(all="ignore"):
        gap = np.abs(x.value - y.value)
        same = (x.value == y.value) | (np.isnan(x.value) & np.isnan(y.value)) | (gap <= allowed)
        worst = np.argmax(np.where(same, 0, np.nan_to_num(gap / allowed, nan=np.inf)))
    if same.all():
        return None
    return float(x.value[worst]), float(y.value[worst]), float(allowed[worst])


def _observables(a: Record, b: Record) -> Iterator[Pair]:
    def estimate(q: Quantity) -> Estimate:
        error = UNKNOWN_ERROR * abs(q.value) if q.error is None else q.error
        return Estimate(np.array([q.value]), np.array([error]), q.unit)

    for name, quantity in a.observables.items():
        if name in b.observables:
            yield name, estimate(quantity), estimate(b.observables[name])


def _vertices(a: Record, b: Record) -> Iterator[Pair]:
    """The meshes may differ, so both vertices are evaluated at the radii of both."""
    if "vertex" not in a.sections or "vertex" not in b.sections:
        return
    tables = [VertexTable.from_section(record.sections["vertex"]) for record in (a, b)]
    radii = np.concatenate([table.expansion.panels.nodes for table in tables])
    p, p4 = (np.outer(radii, f(_ANGLES)).ravel() for f in (np.sin, np.cos))
    x, y = (
        {name: Estimate(v, e, t.unit) for name, v, e in zip(t.names, *t(p, p4), strict=True)}
        for t in tables
    )
    yield from ((f"vertex {name}", x[name], y[name]) for name in x if name in y)


def _curves(a: Record, b: Record) -> Iterator[Pair]:
    for section in (name for name in a.sections if name in b.sections):
        for name, grid in a.sections[section].items():
            other = b.sections[section].get(name)
            if other is not None and grid.meta.keys() & other.meta.keys() >= _CURVE:
                x, y = Curve.from_grid(grid), Curve.from_grid(other)
                at = x.panels.nodes
                at = at[(y.domain[0] <= at) & (at <= y.domain[1])]
                if len(at):
                    yield f"curve {name}", x(at), y(at)


def _fits(a: Record, b: Record) -> Iterator[Pair]:
    """Coefficients are ill-conditioned, so fits are compared as functions."""
    if "vertex" not in a.sections or "vertex" not in b.sections:
        return
    tables = [VertexTable.from_section(record.sections["vertex"]) for record in (a, b)]
    others = {(fit.component, fit.j, fit.precise): fit for fit in b.fits}
    for fit in a.fits:
        if other := others.get((fit.component, fit.j, fit.precise)):
            p: Array = min(fit.p_max, other.p_max) * np.linspace(0, 1, 41) ** 3
            x, y = (
                Estimate(f(p * p), f.max_error * f.peak + t.harmonic(f.component, f.j, p).error)
                for f, t in zip((fit, other), tables, strict=True)
            )
            yield f"{'precise ' if fit.precise else ''}fit {fit.component}, j = {fit.j}", x, y
