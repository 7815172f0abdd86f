"""Changes to a store. Grids reach the disk first and rows after, so a crash leaves only orphans."""

from collections.abc import Iterable
from contextlib import suppress
from uuid import uuid4

from sqlalchemy import Connection, delete, insert, select

from bsatlas.tables.spec import Spec
from bsatlas.tables.store import schema
from bsatlas.tables.store.reader import Store
from bsatlas.tables.store.rows import Parcel, identity
from bsatlas.tables.store.schema import about, states

_MARK = ".store-"
"""Starts the name of an empty file by which a store claims a folder of grids outside it."""


def put(store: Store, parcel: Parcel) -> None:
    """Add a record, in place of any earlier one of the same spec."""
    with store.database.write() as connection:
        for digest, data in parcel.files.items():
            store.folder.write(digest, data)
        same = select(states.c.id).where(states.c.identity == parcel.state["identity"])
        _remove(connection, connection.scalars(same).all())
        added = connection.execute(insert(states), dict(parcel.state)).inserted_primary_key
        assert added is not None
        for table in schema.PARTS:
            names = table.c.keys()
            rows = [dict(zip(names, (*added, *r), strict=True)) for r in parcel.parts[table.name]]
            if rows:
                connection.execute(insert(table), rows)


def label(store: Store, **values: str) -> None:
    """Set entries of `about`, and remember a folder of grids that is named for the first time."""
    with store.database.write() as connection:
        known = {row.name: row.value for row in connection.execute(select(about))}
        if store.location.grids is not None:
            token = known.get("token", uuid4().hex)
            store.folder.root.mkdir(parents=True, exist_ok=True)
            (store.folder.root / f"{_MARK}{token}").touch()
            values |= {"token": token, "grids": known.get("grids", str(store.folder.root))}
        for name, value in values.items():
            if known.get(name) != value:
                connection.execute(delete(about).where(about.c.name == name))
                connection.execute(insert(about), {"name": name, "value": value})


def prune(store: Store, keep: Iterable[Spec]) -> int:
    """Remove all other states, then the orphans, and compact. Returns the states removed."""
    kept = set(map(identity, keep))
    with store.database.write() as connection:
        present = connection.execute(select(states.c.id, states.c.identity)).all()
        dropped = [row.id for row in present if row.identity not in kept]
        _remove(connection, dropped)
    # Files go only once the removal of their rows is committed.
    with store.database.write() as connection:
        if len(list(store.folder.root.glob(f"{_MARK}*"))) <= 1:
            for path in list(store.folder.orphans(used_grids(connection))):
                path.unlink()
                with suppress(OSError):
                    path.parent.rmdir()
    if store.location.catalogue is not None:
        with store.database.connect("compact", "mode=rw") as connection:
            connection.exec_driver_sql("VACUUM")
    return len(dropped)


def used_grids(connection: Connection) -> set[str]:
    return set(connection.scalars(select(schema.grids.c.sha256)))


def _remove(connection: Connection, ids: Iterable[int]) -> None:
    for state_id in ids:
        for table in schema.PARTS:
            connection.execute(delete(table).where(table.c.state_id == state_id))
        connection.execute(delete(states).where(states.c.id == state_id))
