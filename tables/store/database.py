"""Transactions on the catalogue: snapshots for readers, and one writer at a time.

Each transaction has a connection of its own, so nothing is shared between threads or across a fork.
SQLite keeps its rollback journal, since a write-ahead log fails on network and read-only disks.
"""

import os
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from sqlalchemy import Connection, Engine, NullPool, create_engine, inspect, select
from sqlalchemy.exc import SQLAlchemyError

from bsatlas.tables.errors import StoreError
from bsatlas.tables.store import schema
from bsatlas.tables.store.store_location import CATALOGUE, Location

T = TypeVar("T")

PATIENCE = 120
"""Seconds to wait for another process's lock."""

_WRITER_LOCK = int.from_bytes(b"bsatlas")


class Database:
    def __init__(self, location: Location) -> None:
        self.location = location
        self._engines: dict[str, Engine] = {}

    def __reduce__(self) -> tuple[type["Database"], tuple[Location]]:
        return Database, (self.location,)

    def read(self, query: Callable[[Connection], T]) -> T:
        """The result of `query` on one snapshot.

        A read-only file is read without a lock. Should its owner write meanwhile, the result is
        dropped and the query repeated under one.
        """
        file = self.location.catalogue
        if file is None:
            return self._snapshot(query, "")
        if not os.path.isfile(file):
            raise StoreError(f"there is no store at {self.location}: {_why_missing(file)}")
        if not self.location.shipped and _writable(file):
            # Write access lets a reader roll back the journal of a killed builder.
            return self._snapshot(query, "mode=rw")
        if before := _stamp(file):
            try:
                result = self._snapshot(query, "immutable=1")
            except Exception:
                if _stamp(file) == before:
                    raise
            else:
                if _stamp(file) == before:
                    return result
        return self._snapshot(query, "mode=ro")

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """A transaction that excludes all other writers, committed if the block succeeds."""
        with self.connect("write", "mode=rw") as connection:
            if self.location.url is None:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{PATIENCE}s'")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITER_LOCK})")
            yield connection
            connection.commit()

    @contextmanager
    def connect(self, verb: str, mode: str) -> Iterator[Connection]:
        """A bare connection. Failures of the database or the disk become a `StoreError`."""
        try:
            with self._engine(mode).connect() as connection:
                yield connection
        except (SQLAlchemyError, sqlite3.Error, OSError, UnicodeError) as error:
            cause = self.location.scrub(str(getattr(error, "orig", None) or error))
            raise StoreError(f"cannot {verb} the store {self.location}: {cause}") from None

    def _snapshot(self, query: Callable[[Connection], T], mode: str) -> T:
        with self.connect("read", mode) as connection:
            connection.exec_driver_sql(
                "BEGIN"
                if self.location.url is None
                else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"
            )
            return query(connection)

    def _engine(self, mode: str) -> Engine:
        if mode not in self._engines:
            self._engines[mode] = _engine(self.location, mode)
        return self._engines[mode]


def _engine(location: Location, mode: str) -> Engine:
    if location.catalogue is not None:
        uri = f"{location.catalogue.as_uri()}?{mode}"
        return create_engine(
            "sqlite://",
            creator=lambda: sqlite3.connect(uri, PATIENCE, uri=True, isolation_level=None),
            poolclass=NullPool,
        )
    assert location.url is not None
    url = location.url.update_query_dict({"connect_timeout": "10", **location.url.query})
    try:
        return create_engine(url, poolclass=NullPool, client_encoding="utf8")
    except ImportError:
        raise StoreError("PostgreSQL needs psycopg: pip install 'bsatlas[postgres]'") from None


def _why_missing(file: Path) -> str:
    if os.path.isdir(file.parent):
        readable = os.access(file.parent, os.X_OK)
        return f"the folder has no {CATALOGUE}" if readable else "permission denied"
    return "it is not a folder" if os.path.exists(file.parent) else "the folder does not exist"


def _writable(file: Path) -> bool:
    """The permission bits count too, as `access` ignores them for root."""
    return all(os.access(p, os.W_OK) and p.stat().st_mode & 0o222 for p in (file, file.parent))


def _stamp(file: Path) -> tuple[int, ...]:
    """What any write to the file changes. It is empty while a write is under way."""
    if os.path.exists(f"{file}-journal"):
        return ()
    status = file.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns


def stored_version(connection: Connection, location: Location) -> str | None:
    """The catalogue's schema, or None for a database without one. A newer one is refused."""
    if not inspect(connection).has_table("alembic_version"):
        return None
    version = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
    if version not in schema.VERSIONS:
        raise StoreError(
            f"the store {location} has schema {version}, which is too new: this bsatlas reads "
            f"up to {schema.VERSIONS[-1]}; upgrade bsatlas"
        )
    return str(version)


def read_about(connection: Connection, location: Location) -> dict[str, str]:
    """The `about` table of a catalogue, with its `schema`, which must be readable."""
    version = stored_version(connection, location)
    if version is None:
        raise StoreError(f"there is no store at {location}: its database holds no catalogue")
    if version < schema.OLDEST_READABLE:
        raise StoreError(
            f"the store {location} has the older schema {version}; "
            f"upgrade it with `bsatlas migrate --store {location}`"
        )
    about = {row.name: row.value for row in connection.execute(select(schema.about))}
    return about | {"schema": version}
