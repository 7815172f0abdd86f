"""Lookups in a store."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any, Self

from sqlalchemy import ColumnElement, Connection, Table, bindparam, func, select

from bsatlas.tables.errors import StoreError
from bsatlas.tables.record import Grid, Record
from bsatlas.tables.spec import ShortName, Spec
from bsatlas.tables.store import schema
from bsatlas.tables.store.database import Database, read_about
from bsatlas.tables.store.grids import Folder, decode
from bsatlas.tables.store.rows import (
    LABELS,
    Entry,
    Parcel,
    Parts,
    Row,
    checksum,
    identity,
    read_entry,
    read_record,
)
from bsatlas.tables.store.schema import states
from bsatlas.tables.store.store_location import Location, Place, locate

SHORT_NAME = "name:"
"""Starts the entries of `about` that hold users' short names."""

_STATE = select(states).where(states.c.identity == bindparam("identity"))
_PARTS = {
    table.name: select(*table.c[1:])
    .where(table.c.state_id == bindparam("id"))
    .order_by(*table.primary_key)
    for table in schema.PARTS
}


@dataclass(frozen=True)
class Stored:
    """All of one state's rows."""

    state: Mapping[str, Any]
    parts: Parts

    def has(self, section: str) -> bool:
        return any(row[1] == section for row in self.parts["grids"])

    @property
    def fault(self) -> str | None:
        if checksum(self.state, self.parts) == self.state["checksum"]:
            return None
        return f"the catalogue's rows of {brief(self.state['name'])} do not match their checksum"


class Store:
    """A store, open for reading. It may be shared by threads, pickled and used after a fork."""

    def __init__(self, location: Location) -> None:
        self.location = location
        self.database = Database(location)
        self.folder = grid_folder(location, self._about())

    def __repr__(self) -> str:
        return f"Store({str(self.location)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Drop the database engines. No file or connection stays open between lookups."""
        self.database = Database(self.location)

    def find(self, spec: Spec) -> Record | None:
        """The record of exactly this spec. Each section is read and checked when first used."""
        if self.location.shipped and identity(spec) not in self._identities:
            return None
        stored = self.stored(spec)
        if stored is not None and (fault := stored.fault):
            raise StoreError(fault)
        return None if stored is None else self.record(stored)

    @cached_property
    def _identities(self) -> frozenset[str]:
        """Those of a store that never changes. They spare each interpolated lookup a query."""
        query = select(states.c.identity)
        return self.database.read(lambda connection: frozenset(connection.scalars(query)))

    def stored(self, spec: Spec) -> Stored | None:
        return self.stored_as(identity(spec))

    def stored_as(self, digest: str) -> Stored | None:
        def query(connection: Connection) -> Stored | None:
            state = connection.execute(_STATE, {"identity": digest}).first()
            if state is None:
                return None
            parts = {
                t.name: list(map(tuple, connection.execute(_PARTS[t.name], {"id": state.id}).all()))
                for t in parts_in(connection)
            }
            return Stored(state._asdict(), parts)

        return self.database.read(query)

    def record(self, stored: Stored) -> Record:
        return read_record(stored.state, stored.parts, partial(self.grid, stored.state["name"]))

    def parcel(self, stored: Stored) -> Parcel:
        """A record with its files, to be sent to a worker."""
        state, grids = stored.state["name"], stored.parts["grids"]
        files = {h: self.folder.read(h, grid_title(state, a, b)) for _, a, b, h, _ in grids if h}
        return Parcel(stored.state, stored.parts, files)

    def entries(self, system: str | None = None, kind: str | None = "state") -> list[Entry]:
        """The specs and observables of one system or of all, in the order of their parameters."""
        wanted = {states.c.system: system, states.c.kind: kind}
        filters = [column == value for column, value in wanted.items() if value is not None]

        def query(connection: Connection) -> list[Entry]:
            parts = {
                table.name: _by_state(connection, table, filters)
                for table in (schema.parameters, schema.observables)
            }
            heads = select(states.c.id, states.c.system, states.c.kind).where(*filters)
            return [
                read_entry(state._asdict(), {name: rows[state.id] for name, rows in parts.items()})
                for state in connection.execute(heads)
            ]

        return sorted(self.database.read(query), key=_order)

    def describe(self) -> dict[str, str]:
        """The location, without any password, the three versions, and the size."""
        about = self._about()
        counts = select(states.c.kind, func.count()).group_by(states.c.kind)
        count = self.database.read(lambda connection: dict(connection.execute(counts).all()))
        return {
            "location": str(self.location),
            "edition": about.get("edition", "unnamed"),
            "schema": about["schema"],
            "code": about.get("code", "unknown"),
            "states": str(count.get("state", 0)),
            "families": str(count.get("family", 0)),
            "scattering": str(count.get("scattering", 0)),
        }

    def short_names(self) -> list[ShortName]:
        """Those that its records were built under. The edition has only the built-in ones."""
        about = {} if self.location.shipped else self._about()
        try:
            names = sorted(name for name in about if name.startswith(SHORT_NAME))
            return [ShortName(**json.loads(about[name])) for name in names]
        except (ValueError, TypeError):
            raise StoreError(f"the short names of {self.location} are damaged") from None

    def _about(self) -> dict[str, str]:
        return self.database.read(lambda connection: read_about(connection, self.location))

    def grid(self, state: str, section: str, name: str, digest: str) -> Grid:
        """One grid, if its file has the right hash and says that it is this grid."""
        owner = grid_title(state, section, name)
        grid, labels = decode(self.folder.read(digest, owner))
        found = tuple(labels.get(key, "") for key in LABELS)
        if found not in ((state, section, name), ("", section, "")):
            other = grid_title(found[0] or "several states", *found[1:])
            raise StoreError(f"{owner} is misfiled: {self.folder.path(digest)} holds {other}")
        return grid


def open_store(location: Place | None = None, grids: Place | None = None) -> Store:
    """The store at `location`, else at $BSATLAS_STORE, else the shipped edition.

    `grids`, or for a URL $BSATLAS_GRIDS, replaces the folder of grids that the store remembers.
    """
    return Store(locate(location, grids))


def parts_in(connection: Connection) -> tuple[Table, ...]:
    """Those of `schema.PARTS` that the catalogue has now. It may be migrated while it is open."""
    version = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    return schema.parts_at(str(version))


def grid_title(state: str, section: str, name: str) -> str:
    return f"the grid {section}/{name} of {brief(state)}"


def brief(name: object) -> str:
    """A state's name, cut to fit a message: one that holds a whole kernel is long."""
    text = " ".join(str(name).split())
    return text if len(text) <= 160 else f"{text[:157]}..."


def grid_folder(location: Location, about: Mapping[str, str]) -> Folder:
    if location.grids is not None:
        return Folder(location.grids)
    if "grids" in about:
        return Folder(Path(about["grids"]))
    if location.catalogue is None:
        raise StoreError(f"the store {location} needs a shared folder for its grids: give --grids")
    return Folder(location.catalogue.parent / "grids")


def _by_state(
    connection: Connection, table: Table, filters: Sequence[ColumnElement[bool]]
) -> dict[int, list[Row]]:
    rows = defaultdict(list)
    query = select(table).join(states).where(*filters).order_by(*table.primary_key)
    for row in connection.execute(query):
        rows[row[0]].append(row[1:])
    return rows


def _order(entry: Entry) -> tuple[Any, ...]:
    """An order that does not depend on which worker finished first."""
    values = entry.spec.parameters
    return entry.spec.system, tuple(values), [(isinstance(v, str), v) for v in values.values()]
