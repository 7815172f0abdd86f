"""Checks that a store holds what was written to it."""

from collections.abc import Iterator
from pathlib import Path

from sqlalchemy import Connection, func, select

from bsatlas.tables.errors import StoreError
from bsatlas.tables.spec import Spec
from bsatlas.tables.store import schema
from bsatlas.tables.store.reader import Store, Stored, brief, grid_title, parts_in
from bsatlas.tables.store.rows import read_entry
from bsatlas.tables.store.writer import used_grids


def damage(store: Store, stored: Stored, decode: bool = True) -> Iterator[str]:
    """What is wrong with one state. Without `decode`, files are hashed but not parsed."""
    state = stored.state["name"]
    if fault := stored.fault:
        yield fault
        return
    for _, section, name, digest, _ in stored.parts["grids"]:
        try:
            if digest is not None and decode:
                store.grid(state, section, name, digest)
            elif digest is not None:
                store.folder.read(digest, grid_title(state, section, name))
        except StoreError as error:
            yield str(error)


def audit(store: Store) -> tuple[int, list[Spec], list[str]]:
    """The number of states and families, those that are sound, and all that is wrong."""
    problems, sound = _catalogue_damage(store), []
    listing = select(schema.states.c.identity).order_by(schema.states.c.identity)
    identities = store.database.read(lambda connection: connection.scalars(listing).all())
    for stored in filter(None, map(store.stored_as, identities)):
        found = list(damage(store, stored))
        problems += found
        sound += [] if found else [read_entry(stored.state, stored.parts).spec]
    return len(identities), sound, problems


def orphans(store: Store) -> list[Path]:
    return sorted(store.folder.orphans(store.database.read(used_grids)))


def _catalogue_damage(store: Store) -> list[str]:
    """What is wrong with the database as a whole."""

    def query(connection: Connection) -> list[str]:
        found = []
        if store.location.catalogue is not None:
            lines = connection.exec_driver_sql("PRAGMA integrity_check(10)").scalars()
            found += [f"the catalogue is damaged: {brief(x)}" for x in lines if x != "ok"]
        for table in parts_in(connection):
            joined = select(func.count()).select_from(table.outerjoin(schema.states))
            if count := connection.scalar(joined.where(schema.states.c.id.is_(None))):
                found.append(f"{count} rows of the table {table.name} belong to no state")
        return found

    return store.database.read(query)
