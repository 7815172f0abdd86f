"""A record as rows of the catalogue and files, and back."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from typing import Any

import numpy as np

from bsatlas.tables.errors import StoreError
from bsatlas.tables.functions.table import from_stored, stored
from bsatlas.tables.numerics.nakanishi import NakanishiSum
from bsatlas.tables.numerics.rational import Fit
from bsatlas.tables.record import Deferred, Grid, Quantity, Record, Section
from bsatlas.tables.spec import Spec, Value
from bsatlas.tables.store.grids import decode, encode
from bsatlas.tables.systems import systems

Row = tuple[Any, ...]
"""A row of one of `schema.PARTS`, without its `state_id`."""

Parts = Mapping[str, Sequence[Row]]
"""The rows of one state, by table. A table that its catalogue lacks is left out."""

LABELS = ("state", "section", "grid")
"""What a grid's file says of itself. One that states share names only its section."""

_TYPES: dict[str, type] = {"bool": bool, "int": int, "float": float, "str": str}


@dataclass(frozen=True)
class Entry:
    """What the catalogue alone says of a state."""

    spec: Spec
    observables: Mapping[str, Quantity]


@dataclass(frozen=True)
class Parcel:
    """A record made ready for writing. A worker sends this back to the builder."""

    state: Mapping[str, str]
    """Its row of `states`."""
    parts: Parts
    files: Mapping[str, bytes]
    """By hash."""


def _digest(data: object) -> str:
    return sha256(json.dumps(data, sort_keys=True, default=repr).encode()).hexdigest()[:32]


def identity(spec: Spec) -> str:
    """A hash that is equal for equal specs."""
    values = {k: v if isinstance(v, str) else float(v) + 0.0 for k, v in spec.parameters.items()}
    return _digest([spec.kind, spec.system, values])


def record_key(spec: Spec, revision: str, settings: Mapping[str, Value | None]) -> str:
    """A hash of everything that decides a record's numbers."""
    return _digest([identity(spec), revision, dict(settings)])


def checksum(state: Mapping[str, Any], parts: Parts) -> str:
    """A hash of a state's rows, which shows whether any has changed."""
    head = {name: value for name, value in state.items() if name not in ("id", "checksum")}
    return _digest([head, {table: list(rows) for table, rows in parts.items() if rows}])


def pack(record: Record, revision: str, settings: Mapping[str, Value | None]) -> Parcel:
    spec = record.spec
    files: dict[str, bytes] = {}
    grids: list[Row] = []
    shared = systems()[spec.system].shared_sections if spec.system in systems() else ()
    for section, members in record.sections.items():
        for name, grid in members.items():
            owner = ("", section, "") if section in shared else (str(spec), section, name)
            data = encode(grid, dict(zip(LABELS, owner, strict=True)))
            files[digest := sha256(data).hexdigest()] = data
            grids.append((section, name, digest, len(data)))
        if not members:
            grids.append((section, None, None, None))
    parts = {
        "parameters": _numbered(_parameter_rows(spec)),
        "observables": _numbered(_observable_row(*item) for item in record.observables.items()),
        "fits": _numbered(map(_fit_row, record.fits)),
        "coefficients": [
            (position, l, _real(a, "a fit's coefficient"))
            for position, fit in enumerate(record.fits)
            for l, a in enumerate(fit.a, 1)
        ],
        "grids": _numbered(grids),
        "provenance": _numbered((name, str(value)) for name, value in record.provenance.items()),
        "nakanishi_sums": _numbered(map(_sum_row, record.sums)),
        "nakanishi_terms": [
            (position, n, *(_real(x, f"a term of the sum of {f.component}") for x in term))
            for position, f in enumerate(record.sums)
            for n, term in enumerate(zip(f.weights, f.gamma, f.z, strict=True), 1)
        ],
    }
    state = {
        "identity": identity(spec),
        "name": str(spec),
        "system": spec.system,
        "kind": spec.kind,
        "revision": revision,
        "settings": json.dumps(dict(settings)),
        "key": record_key(spec, revision, settings),
    }
    return Parcel(state | {"checksum": checksum(state, parts)}, parts, files)


def _numbered(rows: Iterable[Row]) -> list[Row]:
    return [(position, *row) for position, row in enumerate(rows)]


def _real(number: float, what: str) -> float:
    """A number as both databases give it back: SQLite has neither NaN nor −0."""
    if math.isnan(number):
        raise StoreError(f"{what} is NaN and cannot be stored")
    return float(number) + 0.0


def _parameter_rows(spec: Spec) -> Iterable[Row]:
    system = systems().get(spec.system)
    units = {key.name: key.unit for key in system.keys} if system else {}
    for name, value in spec.parameters.items():
        kind = next(label for label, type_ in _TYPES.items() if isinstance(value, type_))
        number, text = (
            (None, stored(value)) if isinstance(value, str) else (_real(value, name), None)
        )
        yield name, kind, number, text, units.get(name, "")


def _observable_row(name: str, quantity: Quantity) -> Row:
    error = quantity.error
    known = None if error is None or math.isnan(error) else _real(error, name)
    return name, _real(quantity.value, name), known, quantity.unit


def _fit_row(fit: Fit) -> Row:
    limits = (fit.b, fit.peak, fit.max_error, fit.p_max, fit.timelike_limit)
    what = f"a parameter of the fit of {fit.component}, j = {fit.j},"
    numbers = (None if x is None else _real(x, what) for x in (*limits, *fit.poles, fit.pole_order))
    return fit.component, int(fit.j), int(fit.degree), bool(fit.precise), *numbers


def _sum_row(f: NakanishiSum) -> Row:
    limits = (f.mass, f.peak, f.max_error, f.p_max, f.reach, f.threshold, f.heavy)
    what = f"a parameter of the sum of {f.component}"
    numbers = (None if x is None else _real(x, what) for x in limits)
    return f.component, f.terms, int(f.l), bool(f.odd), int(f.power), *numbers


def read_entry(state: Mapping[str, Any], parts: Parts) -> Entry:
    values = {
        name: from_stored(text) if kind == "str" else _TYPES[kind](number)
        for _, name, kind, number, text, _ in parts["parameters"]
    }
    observables = {name: Quantity(*rest) for _, name, *rest in parts["observables"]}
    return Entry(Spec(state["system"], values, state["kind"]), observables)


def read_record(
    state: Mapping[str, Any], parts: Parts, load: Callable[[str, str, str], Grid]
) -> Record:
    """`load(section, name, hash)` is called for a section's grids when it is first used."""
    members: dict[str, dict[str, str]] = {}
    for _, section, name, digest, _ in parts["grids"]:
        members.setdefault(section, {}).update({} if name is None else {name: digest})

    def read(section: str) -> Section:
        return {name: load(section, name, digest) for name, digest in members[section].items()}

    entry = read_entry(state, parts)
    sections = Deferred({section: partial(read, section) for section in members})
    provenance = {name: value for _, name, value in parts["provenance"]}
    fits, sums = _read_fits(parts), _read_sums(parts)
    return Record(entry.spec, entry.observables, sections, fits, provenance, sums)


def unpack(parcel: Parcel) -> Record:
    return read_record(parcel.state, parcel.parts, lambda _, __, h: decode(parcel.files[h])[0])


def _read_fits(parts: Parts) -> tuple[Fit, ...]:
    series = defaultdict(list)
    for position, _, a in parts["coefficients"]:
        series[position].append(a)
    return tuple(
        Fit(component, j, degree, precise, tuple(series[position]), *numbers)
        for position, component, j, degree, precise, *numbers, _, _ in parts["fits"]
    )


def _read_sums(parts: Parts) -> tuple[NakanishiSum, ...]:
    terms = defaultdict(list)
    for position, _, *term in parts.get("nakanishi_terms", ()):
        terms[position].append(term)
    sums = []
    for position, component, _, l, odd, power, mass, *rest in parts.get("nakanishi_sums", ()):
        weights, gamma, z = (np.array([term[n] for term in terms[position]]) for n in range(3))
        sums.append(NakanishiSum(component, l, odd, power, mass, weights, gamma, z, *rest))
    return tuple(sums)
