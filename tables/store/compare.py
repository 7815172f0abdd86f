"""Whether two records of one spec agree within the sum of their errors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bsatlas.tables.families.family import Family
from bsatlas.tables.record import Estimate, Quantity, Record
from bsatlas.tables.sections.kind import Pairs, SectionKind, Unlisted, is_refusal
from bsatlas.tables.systems import in_own_units, label_of, systems

ROUNDING = 1e-13
"""The difference allowed on top of the errors, as a share of a quantity's largest value."""
UNKNOWN_ERROR = 1e-6
"""The relative error taken for a number that has none."""


@dataclass(frozen=True)
class Difference:
    """One quantity, at the point where it disagrees most. A complex value gives its worse part."""

    state: str
    quantity: str
    a: float | None = None
    b: float | None = None
    allowed: float | None = None

    def __str__(self) -> str:
        numbers = f" is {self.a!r} against {self.b!r}, allowed {self.allowed or 0:.2g}"
        return f"{self.state}: {self.quantity}{'' if self.allowed is None else numbers}"


def differences(a: Record, b: Record, common: bool = False) -> Iterator[Difference]:
    """Families are compared by a few of their states. With `common`, one may lack a section."""
    state = label_of(a.spec)
    if a.spec.kind != "family" and a.spec.system in systems():
        a, b = in_own_units(a)[0], in_own_units(b)[0]
    first, second = _contents(a, b if common else a), _contents(b, a if common else b)
    for side, here, there in (("A", first, second), ("B", second, first)):
        yield from (Difference(state, f"{x} only in {side}") for x in here if x not in there)
    if a.spec.kind == "family" and set(first) == set(second):
        for probes in zip(Family(a).probes(), Family(b).probes(), strict=True):
            yield from (replace(x, state=f"{state} at {x.state}") for x in differences(*probes))
    for name, x, y in pairs(a, b) if a.spec.kind != "family" else ():
        if x.unit != y.unit:
            yield Difference(state, f"{name} is in {x.unit!r} against {y.unit!r}")
        elif worst := _worst(x, y):
            yield Difference(state, name, *worst)


def _contents(record: Record, other: Record) -> list[str]:
    """Its observables and grids, but for those that the other record could make on demand."""
    kinds = [_kind(record, name) for name in record.sections if name not in other.sections]
    later = {x for kind in kinds if kind.maker for x in (*kind.sections, *kind.observables)}
    grids = (
        f"{x}/{name}" for x in record.sections if x not in later for name in record.sections[x]
    )
    return [*(name for name in record.observables if name not in later), *grids]


def _kind(record: Record, section: str) -> SectionKind:
    system = systems().get(record.spec.system)
    return system.kind_of(section) if system else Unlisted(section)


def pairs(a: Record, b: Record) -> Pairs:
    """The same quantities from two records, at the same points."""
    for name in (name for name in a.observables if name in b.observables):
        yield name, _estimate(a.observables[name]), _estimate(b.observables[name])
    both = [name for name in a.sections if name in b.sections]
    both = [name for name in both if not any(is_refusal(x.sections[name]) for x in (a, b))]
    system = systems().get(a.spec.system)
    kinds = [kind for name in both if (kind := _kind(a, name)).sections[0] == name]
    for kind in kinds + [kind for kind in (system.sections if system else ()) if kind.needs]:
        yield from kind.pairs(a, b)
    for section in both if system and a.spec.kind == "state" else ():
        assert system is not None
        first, second = (system.samples(record, section) for record in (a, b))
        yield from ((f"{section} {n}", first[n], second[n]) for n in first if n in second)


def _estimate(quantity: Quantity) -> Estimate:
    error = UNKNOWN_ERROR * abs(quantity.value) if quantity.error is None else quantity.error
    return Estimate(np.array([quantity.value]), np.array([error]), quantity.unit)


def _worst(x: Estimate, y: Estimate) -> tuple[float, float, float] | None:
    a, b = x.value.ravel(), y.value.ravel()
    allowed = (x.error + y.error).ravel() + ROUNDING * np.abs(a[np.isfinite(a)]).max(initial=0)
    with np.errstate(all="ignore"):
        gap = np.abs(a - b)
        same = (a == b) | (np.isnan(a) & np.isnan(b)) | (gap <= allowed)
        if same.all():
            return None
        at = np.argmax(np.where(same, 0, np.nan_to_num(gap / allowed, nan=np.inf)))
        part = np.imag if abs((a - b)[at].imag) > abs((a - b)[at].real) else np.real
    return float(part(a[at])), float(part(b[at])), float(allowed[at])
