import math
import pickle
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from hashlib import sha256

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from platforms import fork
from sqlalchemy import text
from stores import Solver, assert_same, build, location_fixture, made_up, specs  # noqa: F401

from bsatlas.migrations.runner import create
from bsatlas.tables.errors import StoreError
from bsatlas.tables.record import Grid, Quantity, Record
from bsatlas.tables.spec import Spec
from bsatlas.tables.store import Store, open_store, writer
from bsatlas.tables.store.rows import pack

ONE, TWO, THREE = specs(3)


def put(location, *records):
    create(location)
    store = Store(location)
    for record in records:
        writer.put(store, pack(record, "1", {}))
    return store


def grid_file(store, spec):
    [(_, _, _, digest, _)] = store.stored(spec).parts["grids"]
    return store.folder.path(digest)


def test_a_record_comes_back_bit_for_bit(location):
    values = {
        "z": 0.1,
        "n": 3,
        "on": True,
        "cutoff": math.inf,
        "x": "'; DROP TABLE states; µ" * 300,
    }
    odd = np.array([-0.0, 5e-324, math.inf, math.nan, 0.1 + 0.2])
    wide = {f"c.{n}": np.random.default_rng(n).normal(size=7) for n in range(300)}
    grids = {"z": Grid({"v": odd}, {"end": math.inf}), "a": Grid(wide, {})}
    record = replace(
        made_up(Spec("new", values, "family")),
        observables={"b": Quantity(1 / 3, 1e-300, "fm"), "a": Quantity(2.0, None)},
        sections={"s": grids, "none": {}, "short": {"g": Grid({"v": odd[:0]}, {})}},
    )
    found = put(location, record).find(record.spec)
    assert_same(found, record)
    assert found.provenance == record.provenance
    assert [(k, type(v)) for k, v in found.spec.parameters.items()] == [
        (k, type(v)) for k, v in values.items()
    ]


def test_lookup_follows_the_equality_of_specs(tmp_path):
    build(tmp_path, [ONE])
    store = open_store(tmp_path)
    shuffled = dict(reversed(ONE.parameters.items())) | {"l": 0.0}
    assert store.find(Spec("scalar", shuffled)).spec == ONE
    assert store.find(replace(ONE, kind="family")) is None
    assert store.find(Spec("scalar", shuffled | {"mu": np.nextafter(1 / 64, 1)})) is None


def test_entries_are_filtered_and_ordered(location):
    family, other = Spec("scalar", {"mu": "0:1"}, "family"), Spec("1s0", {"mu": 2.0})
    store = put(location, *map(made_up, (THREE, other, ONE, TWO)), Record(family, {}, {}))
    assert [entry.spec for entry in store.entries()] == [other, ONE, TWO, THREE]
    assert [e.observables["g2"].value for e in store.entries("scalar")] == [1, 2, 3]
    assert [entry.spec for entry in store.entries(kind="family")] == [family]
    assert store.entries("scalar' OR '1'='1") == []
    assert (store.describe()["states"], store.describe()["families"]) == ("4", "1")


def test_plain_sql_reads_the_catalogue(location):
    def rows(sql):
        return store.database.read(lambda connection: connection.execute(text(sql)).all())

    store = put(location, made_up(TWO))
    assert rows("SELECT observable, value, error, unit FROM results ORDER BY 1") == [
        ("eta", -1 / 32, None, ""),
        ("g2", 2, 2**-20, "GeV^2"),
    ]
    assert rows("SELECT number, unit FROM parameters WHERE name = 'mu'") == [(1 / 32, "GeV")]
    assert rows("SELECT pole, pole_order FROM fits WHERE precise") == [(-9 / 16, 13.5)]
    assert rows("SELECT a FROM coefficients WHERE position = 0 AND l = 3") == [(-3,)]
    assert rows(
        "SELECT n, weight, gamma, z, power, terms, heavy FROM nakanishi_sums "
        "JOIN nakanishi_terms USING (state_id, position) WHERE component = 'h' AND odd ORDER BY n"
    ) == [(1, 1 / 32, 1, 0.25, 3, 2, None), (2, -2, 2, 1, 3, 2, None)]


def test_a_grid_describes_itself(tmp_path):
    build(tmp_path, [TWO])
    [path] = tmp_path.rglob("*.parquet")
    assert path.stem == sha256(path.read_bytes()).hexdigest()
    frame = pd.read_parquet(path)
    assert (frame.y == frame.x / 32).all()
    metadata = pq.read_metadata(path).metadata
    assert metadata[b"state"].decode() == str(TWO)
    assert b'"units":{"x":"GeV"' in metadata[b"meta"]


@pytest.mark.parametrize(
    ("columns", "cause"),
    [({"a": np.ones(2, complex)}, "real array"), ({"a": np.ones(2), "b": np.ones(3)}, "length")],
)
def test_a_grid_that_would_lose_numbers_is_refused(columns, cause):
    with pytest.raises(StoreError, match=cause):
        pack(Record(ONE, {}, {"s": {"g": Grid(columns, {})}}), "1", {})


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        (lambda path: path.unlink(), "missing"),
        (lambda path: path.write_bytes(path.read_bytes()[:-9]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes().replace(b"GeV", b"MeV")), "damaged"),
    ],
)
def test_a_harmed_grid_is_named_and_not_served(tmp_path, harm, cause):
    build(tmp_path, [ONE, TWO])
    store = open_store(tmp_path)
    harm(path := grid_file(store, ONE))
    record = store.find(ONE)
    assert record.observables["g2"].value == 1
    with pytest.raises(StoreError, match=f"table/line of {ONE} is {cause}.*{path.name}"):
        record.sections["table"]
    assert_same(store.find(TWO), made_up(TWO))


@pytest.mark.parametrize(
    "change", ["DELETE FROM coefficients WHERE l = 12", "UPDATE nakanishi_terms SET z = 0.5"]
)
def test_changed_rows_are_not_served(location, change):
    store = put(location, made_up(ONE))
    with store.database.write() as connection:
        connection.execute(text(change))
    with pytest.raises(StoreError, match="do not match their checksum"):
        store.find(ONE)


def test_no_sum_outlives_its_state(location):
    store = put(location, *map(made_up, (ONE, TWO, TWO)))
    assert writer.prune(store, [TWO]) == 1
    count = text(
        "SELECT count(*) FROM nakanishi_sums UNION ALL SELECT count(*) FROM nakanishi_terms"
    )
    assert store.database.read(lambda connection: connection.scalars(count).all()) == [2, 5]


def test_the_argument_comes_before_the_environment(tmp_path, monkeypatch):
    awkward = "a #%b" if sys.platform == "win32" else "a ?#%b"
    build(tmp_path / awkward, [ONE])
    build(tmp_path / "b", [TWO])
    monkeypatch.setenv("BSATLAS_STORE", str(tmp_path / "b"))
    assert open_store().find(TWO)
    assert open_store(tmp_path / awkward).find(ONE)
    assert open_store(tmp_path / awkward / "catalogue.sqlite").find(ONE)
    for wrong in ("", str(tmp_path / "c")):
        monkeypatch.setenv("BSATLAS_STORE", wrong)
        with pytest.raises(StoreError):
            open_store()


def test_what_is_no_store_is_refused_and_left_alone(tmp_path):
    for name, content in {"junk": b"not a database" * 99, "blank": b""}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "catalogue.sqlite").write_bytes(content)
    (tmp_path / "file").touch()
    before = sorted(tmp_path.rglob("*"))
    for place, cause in {
        tmp_path / "absent": "does not exist",
        tmp_path: "has no catalogue.sqlite",
        tmp_path / "file": "not a folder",
        tmp_path / "junk": "not a database",
        tmp_path / "blank": "holds no catalogue",
        " ": "empty",
        "sqlite:///x": "neither a folder nor",
        3: "must be a path",
    }.items():
        with pytest.raises(StoreError, match=cause):
            open_store(place)
    assert sorted(tmp_path.rglob("*")) == before


def test_threads_pickles_and_forks_read_the_same(location):
    store = put(location, *map(made_up, specs(4)))
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda spec: assert_same(store.find(spec), made_up(spec)), specs(4) * 3))
    assert_same(pickle.loads(pickle.dumps(store)).find(ONE), made_up(ONE))
    child = fork(lambda: assert_same(store.find(TWO), made_up(TWO)))
    child.join(60)
    assert child.exitcode == 0
    pickled = pickle.dumps(store.find(ONE))
    grid_file(store, ONE).unlink()
    assert_same(pickle.loads(pickled), made_up(ONE))


def test_a_read_only_folder_is_read_without_locks(tmp_path):
    build(tmp_path, [ONE])
    catalogue = tmp_path / "catalogue.sqlite"
    with closing(sqlite3.connect(catalogue, isolation_level=None)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        catalogue.chmod(0o444)
        tmp_path.chmod(0o555)
        try:
            before = {path: path.stat().st_mtime_ns for path in (tmp_path, *tmp_path.rglob("*"))}
            assert_same(open_store(tmp_path).find(ONE), made_up(ONE))
            assert {path: path.stat().st_mtime_ns for path in before} == before
        finally:
            tmp_path.chmod(0o755)


def test_a_read_without_locks_is_repeated_if_the_owner_writes(tmp_path):
    build(tmp_path, [ONE])
    catalogue, seen = tmp_path / "catalogue.sqlite", []

    def query(connection):
        seen.append(connection.scalar(text("SELECT value FROM results WHERE observable = 'g2'")))
        if len(seen) == 1:
            catalogue.chmod(0o644)
            build(tmp_path, [ONE], Solver(shift=1), tol=1e-9)
        return seen[-1]

    catalogue.chmod(0o444)
    assert open_store(tmp_path).database.read(query) == 65
    assert seen == [1, 65]


def test_a_lookup_imports_nothing_heavy(tmp_path):
    build(tmp_path, [ONE])
    script = f"""
import sys
from bsatlas.tables.store import open_store
store = open_store(sys.argv[1])
record = store.find(store.entries()[0].spec)
assert "pyarrow" not in sys.modules
assert record.sections["table"]["line"].columns["y"][8] == {1 / 64}
heavy = {{"pandas", "scipy", "alembic", "pydantic", "sqlalchemy.orm", "bsatlas.builder"}}
assert not heavy & sys.modules.keys(), heavy & sys.modules.keys()
"""
    subprocess.run([sys.executable, "-P", "-c", script, tmp_path], check=True)


def test_a_flipped_bit_in_the_catalogue_never_gives_a_wrong_number(tmp_path):
    build(tmp_path, [ONE])
    catalogue = tmp_path / "catalogue.sqlite"
    good, refused = np.fromfile(catalogue, np.uint8), 0
    random = np.random.default_rng(1)
    for place in random.choice(np.flatnonzero(good), 40):
        bad = good.copy()
        bad[place] ^= 1 << int(random.integers(8))
        bad.tofile(catalogue)
        try:
            if record := open_store(tmp_path).find(ONE):
                assert_same(record, made_up(ONE))
        except StoreError:
            refused += 1
    assert refused > 10
