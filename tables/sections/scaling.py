"""A record with every mass and momentum times one factor."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.nakanishi import NakanishiSum
from bsatlas.tables.numerics.rational import Fit
from bsatlas.tables.record import Deferred, Grid, Quantity, Record, Section
from bsatlas.tables.spec import Spec

_MASSES = {
    ("vertex", "harmonics"): "panels.scale",
    ("minkowski", "series"): "layout.p0_max layout.panels.scale layout.cut",
    ("timelike", "harmonics"): "threshold",
    ("cut", "density"): "mass_unit panels.scale patches.heavy patches.shift singularities",
    ("cut", "errors"): "cells.0 cells.1",
    ("light_front", "values"): "layout.pair layout.scale momenta.scale",
}
"""The places in a grid's `meta` under which every number is a mass."""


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


def scaled_record(record: Record, spec: Spec, factor: float) -> Record:
    """Nothing is read or made until it is asked for."""
    sections = record.sections
    if not isinstance(sections, Deferred):
        sections = Deferred({name: partial(sections.__getitem__, name) for name in sections})
    return Record(
        spec,
        _Observables(record.observables, factor),
        sections.mapped(partial(_section, factor)),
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


def _section(factor: float, name: str, section: Section) -> Section:
    scaled = {}
    for title, grid in section.items():
        units, more = grid.meta.get("units", {}), _FURTHER.get((name, title), _none)
        columns = {
            column: values
            * factor ** (dimension(units.get(column, units.get("*", ""))) + more(section, column))
            for column, values in grid.columns.items()
        }
        meta = {"mass_unit": 1.0, **grid.meta} if (name, title) == ("cut", "density") else grid.meta
        for path in _MASSES.get((name, title), "").split():
            meta = _times(meta, factor, *path.split("."))
        scaled[title] = Grid(columns, _curve(meta, factor) if "argument" in meta else meta)
    return scaled


def _curve(meta: Mapping[str, Any], factor: float) -> Mapping[str, Any]:
    size = factor ** dimension(meta["units"][meta["argument"]])
    meta = _times(meta, size, "panels", "edges" if meta["panels"]["scale"] is None else "scale")
    return {**meta, "domain": [tidy(end * size, 12) for end in meta["domain"]]}


def _times(data: Any, factor: float, *path: str) -> Any:
    """JSON data, with every number under the path multiplied."""

    def entry(key: object, value: Any) -> Any:
        return _times(value, factor, *path[1:]) if not path or path[0] == str(key) else value

    if isinstance(data, Mapping):
        return {key: entry(key, value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [entry(index, value) for index, value in enumerate(data)]
    return data and data * factor


def _none(section: Section, column: str) -> float:
    return 0.0


def _root_of_energy(section: Section, column: str) -> Array:
    """A singular patch holds uρ."""
    density = section["density"]
    singular = np.array(density.meta["patches"]["singular"])
    return np.repeat(singular / 2, len(density.columns[column]) // len(singular))


def _over_energy(section: Section, column: str) -> float:
    """An odd component's constant multiplies p0."""
    return -any(c["odd"] and c["name"] == column for c in section["density"].meta["components"])


def _over_envelope(section: Section, column: str) -> float:
    return 0.0 if column == "psi1" else float(column.startswith("psi"))


_FURTHER: dict[tuple[str, str], Callable[[Section, str], Array | float]] = {
    ("cut", "density"): _root_of_energy,
    ("cut", "constants"): _over_energy,
    ("light_front", "values"): _over_envelope,
    ("light_front", "errors"): _over_envelope,
}
"""The powers of GeV that a column has beyond its stated unit."""
