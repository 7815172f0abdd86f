import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest
from alembic import op
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import insert, inspect, select, text
from stores import (  # noqa: F401
    FIXTURES,
    assert_same,
    build,
    location_fixture,
    made_up,
    specs,
    url_fixture,
)

from bsatlas import migrations
from bsatlas.maintenance import diff, migrate, verify
from bsatlas.migrations.runner import create
from bsatlas.tables.errors import StoreError
from bsatlas.tables.store import Store, open_store, schema
from bsatlas.tables.store.audit import audit
from bsatlas.tables.store.database import Database
from bsatlas.tables.store.store_location import locate

OLDEST, NEWEST = schema.VERSIONS[0], schema.VERSIONS[-1]


def dump(path):
    with closing(sqlite3.connect(path)) as connection:
        return list(connection.iterdump())


def as_kept(spec, version):
    """A made-up record, as a catalogue of this schema holds it."""
    return made_up(spec) if version >= "0003" else replace(made_up(spec), sums=())


def test_the_revisions_make_the_schema_that_the_code_reads(location):
    revisions = ScriptDirectory(migrations.__path__[0]).walk_revisions()
    assert tuple(script.revision for script in revisions)[::-1] == schema.VERSIONS
    create(location)
    changes = Database(location).read(
        lambda connection: compare_metadata(MigrationContext.configure(connection), schema.metadata)
    )
    assert changes == []


@pytest.mark.parametrize("version", schema.VERSIONS)
def test_a_store_of_each_schema_upgrades_after_a_backup(version, tmp_path):
    store = shutil.copytree(FIXTURES / version, tmp_path / "store")
    if version < schema.OLDEST_READABLE:
        for attempt in (open_store, lambda store: build(store, [])):
            with pytest.raises(StoreError, match=f"older schema {version}.*bsatlas migrate"):
                attempt(store)
    if version != NEWEST:
        done = migrate(store)
        assert (done.before, done.after) == (version, NEWEST)
        assert dump(done.backup) == dump(FIXTURES / version / "catalogue.sqlite")
    assert migrate(store).backup is None
    assert verify(store).problems == []
    for spec in specs(2):
        assert_same(open_store(store).find(spec), as_kept(spec, version))


def test_a_read_only_store_without_sums_is_read_as_it_is(tmp_path):
    store = shutil.copytree(FIXTURES / "0002", tmp_path / "store")
    catalogue = store / "catalogue.sqlite"
    before = catalogue.read_bytes()
    catalogue.chmod(0o444)
    assert open_store(store).describe()["schema"] == "0002"
    assert verify(store).problems == []
    assert diff(store, FIXTURES / NEWEST).differences == []
    for spec in specs(2):
        assert_same(open_store(store).find(spec), as_kept(spec, "0002"))
    assert catalogue.read_bytes() == before


def test_an_older_store_is_built_into_and_then_migrated_while_it_is_open(location):
    one, two, three = specs(3)
    create(location, "0002")
    store = Store(location)
    build(location, [one, three])
    assert build(location, [one], prune=True).pruned == 1
    assert store.describe()["schema"] == "0002"
    assert_same(store.find(one), as_kept(one, "0002"))

    migrations.runner.migrate(location)
    assert build(location, [one, two]).solved == 1
    assert store.describe()["schema"] == NEWEST
    assert_same(store.find(one), as_kept(one, "0002"))
    assert_same(store.find(two), made_up(two))
    assert audit(store)[2] == []


def test_a_failed_upgrade_changes_nothing_and_no_backup_is_overwritten(tmp_path, monkeypatch):
    store = shutil.copytree(FIXTURES / OLDEST, tmp_path / "store")
    with monkeypatch.context() as patch:
        patch.setattr(op, "execute", lambda _: op.get_bind().exec_driver_sql("nonsense"))
        with pytest.raises(StoreError, match="cannot write"):
            migrate(store)
    assert dump(store / "catalogue.sqlite") == dump(FIXTURES / OLDEST / "catalogue.sqlite")
    migrate(store)
    assert len(list(store.glob("*.backup*"))) == 2


def test_postgresql_upgrades_after_a_backup(url, tmp_path):
    location = locate(url, shutil.copytree(FIXTURES / OLDEST / "grids", tmp_path / "grids"))
    create(location, OLDEST)
    with Database(location).write() as connection:
        for table in (schema.states, *schema.parts_at(OLDEST)):
            rows = Database(locate(FIXTURES / OLDEST)).read(
                lambda old, table=table: old.execute(select(table)).mappings().all()
            )
            connection.execute(insert(table), list(map(dict, rows)))
    backup = migrate(url).backup.split()[-1]
    with Database(location).write() as connection:
        assert connection.scalar(text(f"SELECT * FROM {backup}.alembic_version")) == OLDEST
        assert connection.scalar(text(f"SELECT count(*) FROM {backup}.coefficients")) == 32
        assert inspect(connection).get_view_names() == ["results"]
    for spec in specs(2):
        assert_same(open_store(url).find(spec), as_kept(spec, OLDEST))


def test_a_newer_schema_is_refused(location):
    create(location)
    with Database(location).write() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    for attempt in (Store, create, migrations.runner.migrate):
        with pytest.raises(StoreError, match="schema 9999, which is too new"):
            attempt(location)
