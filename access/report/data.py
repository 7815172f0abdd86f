"""Results as plain data. The command line and the service both print these."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import unknown
from bsatlas.tables.numerics.nakanishi import NakanishiSum
from bsatlas.tables.numerics.rational import Fit
from bsatlas.tables.record import Estimate, Record
from bsatlas.tables.sections.kind import SectionKind
from bsatlas.tables.systems import alias_of, system_named, title_of

if TYPE_CHECKING:
    from bsatlas.lookup.offers import Offers
    from bsatlas.lookup.result import Outside, Result
    from bsatlas.scattering import Scattering
    from bsatlas.state import State
    from bsatlas.tables.store import Entry

Row = dict[str, Any]


def jsonable(data: Any) -> Any:
    """Data that strict JSON can hold: NaN, and an infinite cut-off, become null."""
    if isinstance(data, Mapping):
        return {key: jsonable(value) for key, value in data.items()}
    if isinstance(data, np.ndarray):
        return jsonable(data.tolist())
    if isinstance(data, list | tuple):
        return [jsonable(item) for item in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


def state_report(state: Result) -> Row:
    report: Row = {
        "system": state.system,
        "parameters": state.parameters,
        "observables": {name: asdict(value) for name, value in state.observables.items()},
        "name": state.name,
        "provenance": state.provenance,
    }
    if (title := title_of(state.record.spec)) != state.name:
        report["alias"] = title
    if measured := state.measured():
        report["measured"] = {name: asdict(value) for name, value in measured.items()}
    if notes := state.notes():
        report["notes"] = notes
    return report


def scattering_report(found: Scattering) -> Row:
    return {**state_report(found), "curves": curve_rows(found)}


def observable_rows(state: Result) -> list[Row]:
    measured = state.measured()
    rows = [{"observable": name, **asdict(value)} for name, value in state.observables.items()]
    for row in rows if measured else ():
        known = measured.get(row["observable"])
        row |= {"measured": known and known.value, "measured_error": known and known.error}
    return rows


def entry_rows(entries: Iterable[Entry | Record]) -> list[Row]:
    rows = []
    for entry in entries:
        row: Row = {"name": str(entry.spec), "alias": alias_of(entry.spec)}
        row |= {"system": entry.spec.system, **entry.spec.parameters}
        for name, quantity in entry.observables.items():
            row |= {name: quantity.value, f"{name}_error": quantity.error}
        rows.append(row)
    return rows


def fit_report(fit: Fit) -> Row:
    return {**asdict(fit), "poles": fit.poles, "pole_order": fit.pole_order}


def nakanishi_report(fit: NakanishiSum) -> Row:
    return {**fit.to_dict(), "terms": fit.terms, "formula": fit.formula, "domain": fit.domain}


def nakanishi_rows(fit: NakanishiSum) -> list[Row]:
    """A row for each term, which holds all that the formula needs."""
    data = fit.to_dict()
    shared = {key: data[key] for key in ("power", "l", "odd", "mass", "peak", "max_error")}
    terms = zip(data["weights"], data["gamma"], data["z"], strict=True)
    return [
        {"component": fit.component, "n": n, "weight": weight, "gamma": gamma, "z": z, **shared}
        for n, (weight, gamma, z) in enumerate(terms, start=1)
    ]


def chosen(found: Mapping[str, Estimate], names: Iterable[str] | None) -> dict[str, Estimate]:
    """The components that lists like `t0,a2` name, in any letter case, or all of them."""
    known = {name.lower(): name for name in found}
    wanted = [name.strip() for text in names or () for name in text.split(",")]
    for name in (name for name in wanted if name.lower() not in known):
        raise unknown("component", name, found)
    return {known[name.lower()]: found[known[name.lower()]] for name in wanted} or dict(found)


def point_columns(points: Mapping[str, Array], found: Mapping[str, Estimate]) -> dict[str, Array]:
    """A column for each argument, value and error. With `p0`, each value has a `_im` beside it."""
    columns: dict[str, Array] = {}
    shape = np.broadcast_shapes(*(np.shape(x) for x in points.values()))

    def add(name: str, values: Array, imaginary: bool) -> None:
        flat = np.broadcast_to(values, shape).ravel()
        columns[name] = flat.real
        if imaginary or np.iscomplexobj(flat):
            columns[f"{name}_im"] = np.where(np.isnan(flat.real), np.nan, flat.imag)

    for name, values in points.items():
        add(name, values, False)
    for name, estimate in found.items():
        add(name, estimate.value, "p0" in points)
        add(f"{name}_error", estimate.error, False)
    return columns


def looked_up(
    state: State, kind: SectionKind, points: Mapping[str, Array], **options: Any
) -> tuple[Mapping[str, Array], Mapping[str, Estimate]]:
    """The points to print, and the values there, of a lookup that takes `kind.arguments`."""
    if kind.rows:
        return resolve_name(kind.rows)(state, **points, **options)
    return points, getattr(state, kind.name)(**points, **options)


def residues_at(
    state: State, p: Array, basis: str | None, outside: Outside
) -> tuple[dict[str, Array], dict[str, Estimate]]:
    """The points p and p0 of the amplitude's poles, and the residues, as [p, near or far]."""
    found = state.residues(p, basis=basis, outside=outside)
    poles = np.array([[x, x] if math.isnan(x) else state.poles(x) for x in p])
    turned = {name: replace(x, value=x.value.T, error=x.error.T) for name, x in found.items()}
    return {"p": p[:, None], "p0": poles}, turned


def phases_at(
    found: Scattering, names: Sequence[str], x: Array, outside: Outside
) -> tuple[dict[str, Array], dict[str, Estimate]]:
    """The points by the name of their argument, and some phase shifts there, or all."""
    names = [name.strip().lower() for name in names] or found.curves
    values = {name: found.curve(name, x, outside=outside) for name in dict.fromkeys(names)}
    return {found.tabulated(names[0]).argument: x}, values


def offer_rows(offers: Offers) -> list[Row]:
    return [{"name": name, **asdict(offer)} for name, offer in offers.items()]


def curve_rows(state: Result) -> list[Row]:
    """Of the curves that its record holds. Listing them makes no other."""
    record = state.record
    names = system_named(state.system).curves(record) if record.spec.kind == "state" else None
    curves = {name: state.tabulated(name) for name in (state.curves if names is None else names)}
    return [
        {
            "curve": name,
            "unit": curve.unit,
            "argument": curve.argument,
            "from": curve.domain[0],
            "to": curve.domain[1],
            "argument_unit": curve.argument_unit,
            "description": curve.description,
        }
        for name, curve in curves.items()
    ]


def domain_rows(state: State, momenta: Iterable[float]) -> list[Row]:
    """Unequal masses have a row for each `side`, the sign of p0."""
    cut = state.continuation.layout.cut
    sides: list[Row] = [{"side": 1}, {"side": -1}] if cut.other else [{}]
    rows = [{"p": p, **x, "reach": float(state.reach(p, **x))} for p in momenta for x in sides]
    for row in rows if cut.constituent else ():
        at = row["p"], row.get("side", 1)
        row |= {f"pole_{n}": x for n, x in enumerate(state.poles(*at), start=1)}
        row |= {f"threshold_{n}": x for n, x in enumerate(state.thresholds(*at), start=1)}
    for row in rows if "cut" in state.record.sections else ():
        for n, (place, width) in enumerate(state.singularities(row["p"]), start=1):
            row |= {f"singularity_{n}": place, f"width_{n}": width}
    return rows
