"""A record with every mass and momentum times one factor."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any

import numpy as np

from bsatlas.tables.numerics.nakanishi import NakanishiSum
from bsatlas.tables.numerics.rational import Fit
from bsatlas.tables.record import Deferred, Grid, Quantity, Record, Section
from bsatlas.tables.spec import Spec


@lru_cache(maxsize=256)
def dimension(unit: str) -> float:
    """The power of GeV in a unit."""
    if match := re.fullmatch(r"GeV(?:\^(\S+))?", unit):
        return float(Fraction(match[1] or 1))
    if unit not in ("", "rad", "deg"):
        raise ValueError(f"a quantity in {unit} cannot be scaled")
    return 0.0


def tidy(value: float, digits: int = 14) -> float:
    """Without the rounding error of a product, so that 0.045/0.3 names the state at 0.15."""
    return float(f"{value:.{digits}g}")


def scaled_record(
    record: Record, spec: Spec, factor: float, scaled: Callable[[str, Section], Section]
) -> Record:
    """`scaled` takes a section with its name. Nothing is read or made until it is asked for."""
    return Record(
        spec,
        _Observables(record.observables, factor),
        Deferred.of(record.sections).mapped(scaled),
        tuple(scaled_fit(fit, record, factor) for fit in record.fits),
        record.provenance,
        tuple(scaled_sum(each, record, factor) for each in record.sums),
        record,
    )


def scaled_fit(fit: Fit, record: Record, factor: float) -> Fit:
    size = factor ** _vertex_dimension(record)
    return replace(
        fit,
        a=tuple(a * size * factor**2 for a in fit.a),
        b=fit.b * factor,
        peak=fit.peak * size,
        p_max=tidy(fit.p_max * factor),
        timelike_limit=fit.timelike_limit and fit.timelike_limit * factor**2,
    )


def scaled_sum(fit: NakanishiSum, record: Record, factor: float) -> NakanishiSum:
    size, short = factor ** _vertex_dimension(record), np.vectorize(partial(tidy, digits=15))
    return replace(
        fit,
        mass=tidy(fit.mass * factor),
        weights=short(fit.weights * size * factor ** (2 * fit.power - fit.l)),
        gamma=short(fit.gamma * factor**2),
        peak=tidy(fit.peak * size),
        p_max=tidy(fit.p_max * factor),
        threshold=fit.threshold * factor,
        heavy=fit.heavy and fit.heavy * factor,
    )


def _vertex_dimension(record: Record) -> float:
    return dimension(record.sections["vertex"]["harmonics"].meta["units"]["*"])


class _Observables(Mapping[str, Quantity]):
    def __init__(self, original: Mapping[str, Quantity], factor: float) -> None:
        self._original, self._factor = original, factor

    def __getitem__(self, name: str) -> Quantity:
        found = self._original[name]
        size = self._factor ** dimension(found.unit)
        return Quantity(found.value * size, found.error and found.error * size, found.unit)

    def __iter__(self) -> Iterator[str]:
        return iter(self._original)

    def __len__(self) -> int:
        return len(self._original)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def scaled_grid(grid: Grid, factor: float, **meta: object) -> Grid:
    """Each column scaled as its unit says. `meta` replaces the entries that hold masses."""
    units = grid.meta.get("units", {})
    columns = {
        name: values * factor ** dimension(units.get(name, units.get("*", "")))
        for name, values in grid.columns.items()
    }
    return Grid(columns, {**grid.meta, **meta})
