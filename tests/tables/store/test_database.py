"""SQLite catalogues on awkward file systems, and in a journal mode that bsatlas does not choose."""

import errno
import os
import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest
from platforms import needs_linux
from readers import compiled, run
from stores import assert_same, build, made_up, specs

from bsatlas.tables.errors import StoreError
from bsatlas.tables.store import catalogue_file, database, open_store

[ONE] = specs(1)
RENAME = "INSERT OR REPLACE INTO about (name, value) VALUES ('edition', ?)"

REFUSE_LOCKS = """
#define _GNU_SOURCE
#include <errno.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>
#include <linux/fcntl.h>
int fcntl64(int file, int command, long argument)
{
    if (command < F_GETLK || command > F_SETLKW)
        return (int)syscall(SYS_fcntl, file, command, argument);
    errno = atoi(getenv("LOCK_ERROR"));
    return -1;
}
int fcntl(int, int, long) __attribute__((alias("fcntl64")));
"""
WITHOUT_LOCKS = """
import os, sys
from bsatlas.migrations.runner import create
from bsatlas.tables.errors import StoreError
from bsatlas.tables.store import database, open_store
from bsatlas.tables.store.store_location import locate

database.PATIENCE = 1
for code in sys.argv[1:]:
    os.environ["LOCK_ERROR"] = code
    print(len(open_store("old").entries()))
    for place in "old", "new":
        try:
            create(locate(place))
        except StoreError as error:
            print(error)
"""


@pytest.fixture
def owner(tmp_path):
    """Another program's connection to a store's catalogue."""
    build(tmp_path / "store", [ONE])
    catalogue = tmp_path / "store" / "catalogue.sqlite"
    with closing(sqlite3.connect(catalogue, isolation_level=None)) as connection:
        yield connection


@pytest.fixture
def read_only(monkeypatch):
    monkeypatch.setattr(catalogue_file, "writable", lambda _: False)


@pytest.fixture
def no_locks(owner, monkeypatch):
    monkeypatch.setattr(catalogue_file, "has_locks", lambda _: False)
    monkeypatch.setattr(database, "_PAUSES", (0, 0))


@needs_linux
def test_without_locks_a_store_is_read_and_a_build_says_why_it_cannot(tmp_path):
    build(tmp_path / "old", [ONE])
    (tmp_path / "refuse.c").write_text(REFUSE_LOCKS)
    library = compiled("gcc", tmp_path, "refuse.so", "-shared", "-fPIC", "refuse.c")
    codes = errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP
    options = {"cwd": tmp_path, "env": os.environ | {"LD_PRELOAD": str(library)}}
    lines = run(sys.executable, "-c", WITHOUT_LOCKS, *codes, **options).splitlines()
    assert lines[::3] == ["1"] * 3
    assert ["file locks do not work" in line for line in lines] == [False, True, True] * 3
    assert not list((tmp_path / "new").iterdir())


def test_without_locks_a_half_written_catalogue_is_refused(tmp_path, owner, no_locks):
    store = open_store(tmp_path / "store")
    owner.executescript("PRAGMA cache_size = 1; BEGIN")
    owner.execute(RENAME, ["spilled" * 99999])
    with pytest.raises(StoreError, match="a write is unfinished"):
        store.describe()
    owner.execute("ROLLBACK")
    assert_same(store.find(ONE), made_up(ONE))


@pytest.mark.parametrize("mode", ["PERSIST", "TRUNCATE"])
def test_a_spent_journal_is_no_write(mode, tmp_path, owner, no_locks):
    owner.execute(f"PRAGMA journal_mode = {mode}")
    owner.execute(RENAME, ["new"])
    assert open_store(tmp_path / "store").describe()["edition"] == "new"


def test_a_read_only_reader_sees_the_rows_of_a_write_ahead_log(tmp_path, owner, read_only):
    store = open_store(tmp_path / "store")
    owner.execute("PRAGMA journal_mode = WAL")
    for edition in "first", "second":
        owner.execute(RENAME, [edition])
        assert store.describe()["edition"] == edition
    shutil.copytree(tmp_path / "store", tmp_path / "copy", ignore=shutil.ignore_patterns("*-shm"))
    assert open_store(tmp_path / "copy").describe()["edition"] == "second"
    owner.close()
    assert store.describe()["edition"] == "second"


def test_a_write_ahead_log_that_cannot_be_read_is_named(tmp_path, owner, no_locks):
    owner.execute("PRAGMA journal_mode = WAL")
    owner.execute(RENAME, ["new"])
    with pytest.raises(StoreError, match="in WAL mode"):
        open_store(tmp_path / "store")


def test_a_windows_share_is_no_host_in_the_uri():
    assert catalogue_file.uri(PureWindowsPath(r"\\host\share\a b")) == "file:////host/share/a%20b"
    assert catalogue_file.uri(PureWindowsPath(r"C:\store\c")) == "file:///C:/store/c"


@needs_linux
def test_sqlite_takes_the_uri_of_a_share_and_of_any_name(tmp_path):
    """Linux lets a path start with two slashes too, and a name hold any bytes."""
    file = tmp_path / os.fsdecode(b"a?b#c%41\xff")
    sqlite3.connect(catalogue_file.uri(Path(f"/{file}")), uri=True).close()
    assert file.exists()
