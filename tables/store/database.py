"""Transactions on the catalogue: snapshots for readers, and one writer at a time.

Each transaction has a connection of its own, so nothing is shared between threads or across a fork.
SQLite keeps its rollback journal, since a write-ahead log fails on network and read-only disks.
"""

import os
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, inspect, select
from sqlalchemy.exc import SQLAlchemyError

from bsatlas.tables.errors import StoreError
from bsatlas.tables.store import catalogue_file, postgres_url, schema
from bsatlas.tables.store.store_location import CATALOGUE, Location

T = TypeVar("T")

PATIENCE = 120
"""Seconds to wait for another process's lock."""

_PAUSES = (0, 0.02, 0.1, 0.4, 1.5)
"""Seconds before each attempt to read where there are no locks to wait for."""

_WRITER_LOCK = int.from_bytes(b"bsatlas")

# A server, a database or a role may have other defaults. These last for one transaction.
_SETTINGS = f"""
    SET LOCAL extra_float_digits = 3;
    SET LOCAL lock_timeout = '{PATIENCE}s';
    SET LOCAL statement_timeout = 0;
    SET LOCAL idle_in_transaction_session_timeout = 0
"""
_READING = f"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY; {_SETTINGS}"
# At a stricter level a writer would not see what was committed while it waited for its turn.
_WRITING = f"SET TRANSACTION ISOLATION LEVEL READ COMMITTED; {_SETTINGS}"


class Database:
    def __init__(self, location: Location) -> None:
        self.location = location
        self._engines: dict[str, Engine] = {}

    def __reduce__(self) -> tuple[type["Database"], tuple[Location]]:
        return Database, (self.location,)

    def read(self, query: Callable[[Connection], T]) -> T:
        """The result of `query` on one snapshot.

        A file that is read-only, or cannot be locked, is read without a lock. Should its owner
        write meanwhile, the result is dropped and the query repeated.
        """
        file = self.location.catalogue
        if file is None:
            return self._snapshot(query, "")
        if not os.path.isfile(file):
            raise StoreError(f"there is no store at {self.location}: {_why_missing(file)}")
        if not self.location.shipped and catalogue_file.writable(file) and self._has_locks:
            # Write access lets a reader roll back the journal of a killed builder.
            return self._snapshot(query, "mode=rw")
        for pause in _PAUSES:
            if pause:
                time.sleep(pause)
            if before := catalogue_file.stamp(file):
                try:
                    result = self._snapshot(query, "immutable=1")
                except Exception:
                    if catalogue_file.stamp(file) == before:
                        raise
                else:
                    if catalogue_file.stamp(file) == before:
                        return result
            if self._has_locks:
                return self._snapshot(query, "mode=ro")
            if catalogue_file.has_log(file, "wal"):
                break
        raise self._failure("read", "file locks do not work there, and a write is unfinished")

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """A transaction that excludes all other writers, committed if the block succeeds."""
        if not self._has_locks:
            advice = "build on a local disk and copy the folder, or use PostgreSQL"
            raise self._failure("write", f"file locks do not work there; {advice}")
        with self.connect("write", "mode=rw") as connection:
            if self.location.url is None:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            else:
                connection.exec_driver_sql(_WRITING)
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
            raise self._failure(verb, cause) from None

    def _failure(self, verb: str, cause: str) -> StoreError:
        file = self.location.catalogue
        if file is not None and catalogue_file.has_log(file, "wal"):
            cause += "; it is in WAL mode, which its owner can end with PRAGMA journal_mode=DELETE"
        return StoreError(f"cannot {verb} the store {self.location}: {cause}")

    @cached_property
    def _has_locks(self) -> bool:
        return self.location.catalogue is None or catalogue_file.has_locks(self.location.catalogue)

    def _snapshot(self, query: Callable[[Connection], T], mode: str) -> T:
        with self.connect("read", mode) as connection:
            connection.exec_driver_sql("BEGIN" if self.location.url is None else _READING)
            return query(connection)

    def _engine(self, mode: str) -> Engine:
        if mode not in self._engines:
            self._engines[mode] = _engine(self.location, mode)
        return self._engines[mode]


def _engine(location: Location, mode: str) -> Engine:
    if location.catalogue is not None:
        uri = f"{catalogue_file.uri(location.catalogue)}?{mode}"
        return create_engine(
            "sqlite://",
            creator=lambda: sqlite3.connect(uri, timeout=PATIENCE, uri=True, isolation_level=None),
            poolclass=NullPool,
        )
    assert location.url is not None
    return _server(location.url)


def _server(url: URL) -> Engine:
    try:
        import psycopg
    except ImportError:
        raise StoreError("PostgreSQL needs psycopg: pip install 'bsatlas[postgres]'") from None
    timeout = {"connect_timeout": os.environ.get("PGCONNECT_TIMEOUT", "10")}
    keywords = timeout | postgres_url.parameters(url) | {"client_encoding": "utf8"}
    return create_engine(
        "postgresql+psycopg://",
        # A pooler may give each transaction another session, which lacks what was prepared.
        creator=lambda: psycopg.connect(
            psycopg.conninfo.make_conninfo("", **keywords), prepare_threshold=None
        ),
        poolclass=NullPool,
    )


def _why_missing(file: Path) -> str:
    if os.path.isdir(file.parent):
        readable = os.access(file.parent, os.X_OK)
        return f"the folder has no {CATALOGUE}" if readable else "permission denied"
    return "it is not a folder" if os.path.exists(file.parent) else "the folder does not exist"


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
