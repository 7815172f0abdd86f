"""Makes a new store, or brings an old one to the present schema."""

import os
import sqlite3
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from threading import Lock
from uuid import uuid4

from sqlalchemy import Connection, inspect

from bsatlas.tables.errors import StoreError
from bsatlas.tables.store import schema
from bsatlas.tables.store.database import Database, stored_version
from bsatlas.tables.store.reader import grid_folder
from bsatlas.tables.store.store_location import Location
from bsatlas.tables.store.writer import claim

_ALEMBIC = Lock()
"""Alembic keeps the running migration in module globals."""


@dataclass(frozen=True)
class Migration:
    before: str
    after: str
    backup: str | None
    """Where the old catalogue is kept, if there was anything to do."""


def upgrade(connection: Connection, target: str = "head") -> None:
    """Run the revisions inside the caller's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).parent).replace("%", "%%"))
    with _ALEMBIC:
        command.upgrade(config, target)


def create(location: Location, target: str = "head") -> None:
    """Make an empty store unless there is one. Any number of processes may try at once."""
    if location.shipped:
        raise StoreError("the shipped edition is read-only; name another store with --store DIR")
    if location.catalogue is not None and location.grids is not None:
        raise StoreError("--grids is for PostgreSQL; a store in a folder keeps its grids inside")
    if location.catalogue is not None and not os.path.exists(location.catalogue):
        try:
            _create_file(location.catalogue, target)
        except OSError as error:
            raise StoreError(f"cannot make a store at {location}: {error.strerror}") from None
    database = Database(location)
    with database.write() as connection:
        if stored_version(connection, location) is None:
            grid_folder(location, {})
            upgrade(connection, target)
        if location.grids is not None:
            claim(connection, location.grids)


def _create_file(catalogue: Path, target: str) -> None:
    """The catalogue gets its name only when whole, so that no reader meets half of one."""
    catalogue.parent.mkdir(parents=True, exist_ok=True)
    draft = catalogue.with_name(f".{uuid4().hex}.partial")
    try:
        draft.touch()
        with Database(Location(draft)).write() as connection:
            upgrade(connection, target)
        with suppress(OSError):
            os.link(draft, catalogue)
        # Where there are no hard links, `create` fills this empty file under the lock.
        if not catalogue.exists():
            catalogue.touch()
    finally:
        draft.unlink(missing_ok=True)


def migrate(location: Location) -> Migration:
    """Back the catalogue up, then upgrade it in one transaction. Grids never change."""
    database, newest = Database(location), schema.VERSIONS[-1]
    version = database.read(lambda connection: stored_version(connection, location))
    if version is None:
        raise StoreError(f"there is no store at {location}: its database holds no catalogue")
    if version == newest:
        return Migration(newest, newest, None)
    with database.write() as connection:
        if stored_version(connection, location) == newest:
            return Migration(newest, newest, None)
        if location.catalogue is None:
            backup = _copy_tables(connection, version)
        else:
            backup = _copy_file(location.catalogue, version)
        upgrade(connection)
    return Migration(version, newest, backup)


def _copy_file(catalogue: Path, version: str) -> str:
    names = (Path(f"{catalogue}.{version}.backup{n or ''}") for n in count())
    backup = next(name for name in names if not name.exists())
    draft = backup.with_name(f".{backup.name}.partial")
    try:
        with closing(sqlite3.connect(catalogue)) as old, closing(sqlite3.connect(draft)) as new:
            old.backup(new)
        draft.replace(backup)
    finally:
        draft.unlink(missing_ok=True)
    return str(backup)


def _copy_tables(connection: Connection, version: str) -> str:
    found = inspect(connection)
    taken = found.get_schema_names()
    names = (f"bsatlas_{version}_backup{n or ''}" for n in count())
    backup = next(name for name in names if name not in taken)
    connection.exec_driver_sql(f"CREATE SCHEMA {backup}")
    for table in {*schema.metadata.tables, "alembic_version"} & set(found.get_table_names()):
        connection.exec_driver_sql(f"CREATE TABLE {backup}.{table} AS TABLE {table}")
    return f"the database's schema {backup}"
