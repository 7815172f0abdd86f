"""Changes to a store. Grids reach the disk first and rows after, so a crash leaves only orphans."""

import json
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from uuid import uuid4

from sqlalchemy import Connection, delete, exists, insert, select

from bsatlas.tables.errors import StoreError
from bsatlas.tables.spec import ShortName, Spec
from bsatlas.tables.store import schema
from bsatlas.tables.store.reader import SHORT_NAME, Store, parts_in
from bsatlas.tables.store.rows import Parcel, checksum, identity
from bsatlas.tables.store.schema import about, states

_MARK = ".store-"
"""Starts the name of an empty file by which a PostgreSQL store claims its folder of grids."""


def put(store: Store, parcel: Parcel) -> None:
    """Add a record, in place of any earlier one of the same spec.

    An older catalogue takes the rows that it has tables for, and stays as readable as it was.
    """
    with store.database.write() as connection:
        for digest, data in parcel.files.items():
            store.folder.write(digest, data)
        same = select(states.c.id).where(states.c.identity == parcel.state["identity"])
        _remove(connection, connection.scalars(same).all())
        tables = parts_in(connection)
        parts = {table.name: parcel.parts[table.name] for table in tables}
        state = {**parcel.state, "checksum": checksum(parcel.state, parts)}
        added = connection.execute(insert(states), state).inserted_primary_key
        assert added is not None
        for table in tables:
            names = table.c.keys()
            rows = [dict(zip(names, (*added, *r), strict=True)) for r in parts[table.name]]
            if rows:
                connection.execute(insert(table), rows)


def tidy(connection: Connection) -> None:
    """Remove the rows that stay behind when a user deletes a state by hand in SQLite."""
    for table in parts_in(connection):
        owned = exists().where(states.c.id == table.c.state_id)
        connection.execute(delete(table).where(~owned))


def label(connection: Connection, name: str, value: str) -> None:
    """Set one entry of `about`."""
    if connection.scalar(select(about.c.value).where(about.c.name == name)) != value:
        connection.execute(delete(about).where(about.c.name == name))
        connection.execute(insert(about), {"name": name, "value": value})


def name(store: Store, short: ShortName) -> None:
    """Let a short name stand for its keys. What it stood for, and what they were called, lapses."""
    known = store.short_names()
    if short in known:
        return
    with store.database.write() as connection:
        for old in known:
            if (old.system, old.keys) == (short.system, short.keys) or old.is_spelt_like(short):
                _forget(connection, old)
        label(connection, SHORT_NAME + short.name.lower(), json.dumps(asdict(short)))


def _forget(connection: Connection, short: ShortName) -> None:
    connection.execute(delete(about).where(about.c.name == SHORT_NAME + short.name.lower()))


def claim(connection: Connection, folder: Path) -> None:
    """Make `folder` the store's folder of grids, unless the grids are plainly elsewhere."""
    known = {row.name: row.value for row in connection.execute(select(about))}
    token = known.get("token", uuid4().hex)
    mark, before = f"{_MARK}{token}", Path(known.get("grids", folder))
    if (before / mark).exists() and not (folder / mark).exists():
        raise StoreError(f"the store's grids are in {before}; move that folder to {folder} first")
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / mark).exists():
        (folder / mark).touch()
    label(connection, "token", token)
    label(connection, "grids", str(folder))


def prune(store: Store, keep: Iterable[Spec]) -> int:
    """Remove all other states, then the orphans, and compact. Returns the states removed."""
    keep, names = list(keep), store.short_names()
    kept = set(map(identity, keep))
    with store.database.write() as connection:
        for short in (short for short in names if not any(map(short.fits, keep))):
            _forget(connection, short)
        present = connection.execute(select(states.c.id, states.c.identity)).all()
        dropped = [row.id for row in present if row.identity not in kept]
        _remove(connection, dropped)
    # Files go only once the removal of their rows is committed, and never from a folder that
    # another store uses too.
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
        for table in parts_in(connection):
            connection.execute(delete(table).where(table.c.state_id == state_id))
        connection.execute(delete(states).where(states.c.id == state_id))
