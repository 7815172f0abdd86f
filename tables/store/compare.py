"""Whether two records of one spec agree within the sum of their errors."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bsatlas.tables.families.family import Family
from bsatlas.tables.record import Estimate, Record
from bsatlas.tables.sections.spectral import SECTION as CUT
from bsatlas.tables.store.pairs import pairs
from bsatlas.tables.systems import in_own_units, label_of, systems

ROUNDING = 1e-13
"""The difference allowed on top of the errors, as a share of a quantity's largest value."""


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
    """Families are compared by a few of their states. With `common`, one may lack the cut."""
    state = label_of(a.spec)
    if a.spec.kind != "family" and a.spec.system in systems():
        a, b = in_own_units(a)[0], in_own_units(b)[0]
    first, second = (
        [name for name in _contents(x) if not (common and name.startswith(f"{CUT}/"))]
        for x in (a, b)
    )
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


def _contents(record: Record) -> list[str]:
    grids = (f"{section}/{name}" for section, found in record.sections.items() for name in found)
    return [*record.observables, *grids]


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
