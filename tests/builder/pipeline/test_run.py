import os
import signal
import sqlite3
from pathlib import Path

import psutil
import pytest
from platforms import fork, needs_posix
from stores import (  # noqa: F401
    Quiet,
    Solver,
    assert_same,
    build,
    location_fixture,
    made_up,
    specs,
    wait_for,
)
from threadpoolctl import threadpool_info, threadpool_limits

from bsatlas.builder import revisions
from bsatlas.builder.pipeline.tasks import Task, perform
from bsatlas.builder.settings import Settings
from bsatlas.tables.errors import InputError, StoreError
from bsatlas.tables.store import Store, open_store
from bsatlas.tables.store.audit import audit, orphans
from bsatlas.tables.store.rows import pack
from bsatlas.tables.store.store_location import EDITION, locate
from bsatlas.tables.systems import parse

SIX = specs(6)


def assert_holds(location, wanted, shift=0.0):
    store = Store(location)
    assert [entry.spec for entry in store.entries()] == wanted
    assert audit(store)[2] == []
    for spec in wanted:
        assert_same(store.find(spec), made_up(spec, shift))


def test_a_second_run_solves_nothing(location):
    assert build(location, SIX[:2]).solved == 2
    report = build(location, SIX[:3], Solver(crash=SIX[:2]))
    assert (report.solved, report.current, report.failed) == (1, 2, {})
    assert_holds(location, SIX[:3])


def test_a_second_run_leaves_the_catalogue_untouched(tmp_path):
    build(tmp_path, SIX)
    before = (tmp_path / "catalogue.sqlite").read_bytes()
    build(tmp_path, SIX)
    assert (tmp_path / "catalogue.sqlite").read_bytes() == before


def test_new_settings_or_a_new_revision_replace_a_state(location, monkeypatch):
    build(location, SIX[:1])
    assert build(location, SIX[:1], Solver(shift=1), tol=1e-9).solved == 1
    assert_holds(location, SIX[:1], shift=1)
    monkeypatch.setattr(revisions, "revision", lambda spec: "next")
    assert build(location, SIX[:1], Solver(refuse=SIX), tol=1e-9).failed
    assert_holds(location, SIX[:1], shift=1)
    assert build(location, SIX[:1], Solver(shift=2), tol=1e-9).solved == 1
    assert_holds(location, SIX[:1], shift=2)


def test_a_worker_with_another_solver_revision_is_refused():
    assert "the builder's old" in perform(Task(SIX[0], Settings(), "old", Solver()))


def test_a_build_mends_damaged_states(tmp_path):
    build(tmp_path, SIX)
    first, second, *_ = tmp_path.rglob("*.parquet")
    first.unlink()
    second.write_bytes(b"rot")
    assert build(tmp_path, SIX).solved == 2
    assert_holds(locate(tmp_path), SIX)


def test_failed_states_do_not_stop_the_rest(tmp_path):
    report = build(tmp_path, SIX, Solver(refuse=SIX[:1], crash=SIX[1:2], nan=SIX[2:3]))
    assert report.failed == {
        SIX[0]: "no bound state",
        SIX[1]: "ZeroDivisionError: a bug",
        SIX[2]: "g2 is NaN and cannot be stored",
    }
    assert_holds(locate(tmp_path), SIX[3:])
    assert build(tmp_path, SIX).solved == 3


def test_long_tasks_start_first(tmp_path):
    order = []
    wanted = [SIX[0], parse("1s0:mu=0.5,binding=0.1"), parse("deuteron")]
    build(tmp_path, wanted, lambda spec, _: order.append(spec) or made_up(spec))
    assert order == wanted[::-1]


def test_pruning_keeps_the_recipe_and_other_files(location):
    build(location, SIX)
    root = Store(location).folder.root
    (root / "ab").mkdir(exist_ok=True)
    (root / "ab" / f"{'ab' * 32}.partial").touch()
    (root / "ab" / "notes.txt").touch()
    assert build(location, SIX[:1], Solver(refuse=SIX), tol=1e-9, prune=True).pruned == 0
    assert build(location, SIX[:2], prune=True).pruned == 4
    assert_holds(location, SIX[:2])
    assert sorted(path.suffix for path in root.glob("*/*")) == [".parquet", ".parquet", ".txt"]


@pytest.mark.slow
@needs_posix
def test_local_workers_have_one_thread_and_one_may_die(tmp_path, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "2")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    report = build(tmp_path, SIX, Solver(die=SIX[:1], count_threads=True), jobs=2)
    assert list(report.failed) == SIX[:1]
    assert "killed by signal 9" in report.failed[SIX[0]]
    assert_holds(locate(tmp_path), SIX[1:])
    made = [open_store(tmp_path).find(spec).provenance for spec in SIX[1:]]
    assert {provenance["threads"] for provenance in made} == {"1"}
    assert not any(psutil.pid_exists(int(provenance["pid"])) for provenance in made)


@pytest.mark.skipif(not threadpool_info(), reason="the threads of Apple's BLAS cannot be counted")
def test_a_build_in_this_process_gives_the_threads_back(tmp_path):
    with threadpool_limits(2):
        before = threadpool_info()
        build(tmp_path, SIX[:1], Solver(count_threads=True))
        assert threadpool_info() == before
    assert open_store(tmp_path).find(SIX[0]).provenance["threads"] == "1"


@pytest.mark.slow
def test_kill_9_loses_nothing_and_leaves_no_worker(tmp_path):
    store, stalled = tmp_path / "store", tmp_path / "stalled"
    build(store, [])
    builder = fork(lambda: build(store, SIX, Solver(stall=SIX[5:], folder=tmp_path), jobs=2))
    try:
        wait_for(lambda: stalled.exists() and len(open_store(store).entries()) == 5)
        worker = psutil.Process(int(stalled.read_text()))
    finally:
        builder.kill()
        builder.join()

    def gone():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(gone, 30)
    assert_holds(locate(store), SIX[:5])
    assert build(store, SIX).solved == 1


def test_kill_9_between_grid_and_commit_leaves_only_an_orphan(location):
    def die_at_commit():
        from sqlalchemy import Connection

        def commit(connection):
            if connection.exec_driver_sql("SELECT count(*) FROM states").scalar() == 3:
                os.kill(os.getpid(), signal.SIGKILL)
            original(connection)

        original, Connection.commit = Connection.commit, commit
        build(location, SIX)

    build(location, [])
    builder = fork(die_at_commit)
    builder.join(60)
    assert builder.exitcode == -signal.SIGKILL
    assert_holds(location, SIX[:2])
    assert len(orphans(Store(location))) == 1
    assert build(location, SIX).solved == 4
    assert orphans(Store(location)) == []


def test_a_reader_rolls_back_a_half_written_catalogue(tmp_path):
    def die_while_writing():
        connection = sqlite3.connect(tmp_path / "catalogue.sqlite")
        connection.execute("PRAGMA cache_size = 1")
        connection.execute("UPDATE observables SET value = 0, unit = hex(zeroblob(50000))")
        os.kill(os.getpid(), signal.SIGKILL)

    build(tmp_path, SIX)
    before = (tmp_path / "catalogue.sqlite").read_bytes()
    fork(die_while_writing).join(60)
    assert (tmp_path / "catalogue.sqlite").read_bytes() != before
    assert_holds(locate(tmp_path), SIX)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_disk_that_fills_under_a_grid(location):
    build(location, [])
    [digest] = pack(made_up(SIX[2]), "", {}).files
    partial = Store(location).folder.path(digest).with_suffix(".partial")
    partial.parent.mkdir(parents=True)
    partial.symlink_to("/dev/full")
    with pytest.raises(StoreError, match="No space left on device"):
        build(location, SIX)
    assert_holds(location, SIX[:2])
    assert orphans(Store(location)) == []
    assert build(location, SIX).solved == 4


def test_a_disk_that_fills_under_the_catalogue(tmp_path):
    def limited():
        import resource

        size = (tmp_path / "catalogue.sqlite").stat().st_size
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
        with pytest.raises(StoreError, match="cannot write the store"):
            build(tmp_path, wanted)

    wanted = specs(24)
    build(tmp_path, wanted[:1])
    builder = fork(limited)
    builder.join(60)
    assert builder.exitcode == 0
    done = len(open_store(tmp_path).entries())
    assert_holds(locate(tmp_path), wanted[:done])
    assert build(tmp_path, wanted).solved == len(wanted) - done > 0


def test_two_builders_make_one_store(location):
    builders = [fork(lambda o=order: build(location, o)) for order in (SIX, SIX[::-1], SIX[:4])]
    for builder in builders:
        builder.join(120)
    assert [builder.exitcode for builder in builders] == [0, 0, 0]
    assert_holds(location, SIX)


def test_a_builder_skips_what_another_has_finished(tmp_path):
    class Other(Quiet):
        def planned(self, count):
            build(tmp_path, SIX[1:])

    report = build(tmp_path, SIX, Solver(crash=SIX[1:]), observer=Other())
    assert (report.solved, report.current, report.failed) == (1, 5, {})


def test_a_reader_sees_whole_records_while_they_are_replaced(location):
    def replace_often():
        for shift in range(1, 7):
            build(location, SIX[:1], Solver(shift=shift), tol=shift * 1e-9)

    build(location, SIX[:1])
    store, builder, shift = Store(location), fork(replace_often), None
    while shift != 6:
        running = builder.is_alive()
        record = store.find(SIX[0])
        shift = (record.observables["g2"].value - 1) / 64
        assert_same(record, made_up(SIX[0], shift))
        assert running or shift == 6
    builder.join(60)
    assert builder.exitcode == 0


@pytest.mark.parametrize(
    "workers", [{"jobs": 0}, {"jobs": 10**6}, {"jobs": 2, "scheduler": "x"}, {"scheduler": ""}]
)
def test_impossible_workers_are_refused_before_any_work(tmp_path, workers):
    with pytest.raises(InputError):
        build(tmp_path / "store", SIX, **workers)
    assert not (tmp_path / "store").exists()


def test_places_that_cannot_be_built_are_refused(tmp_path):
    (tmp_path / "file").touch()
    for place, cause in {
        EDITION: "shipped edition is read-only",
        tmp_path / "file": "cannot make a store",
        locate(tmp_path / "a", tmp_path / "b"): "--grids is for PostgreSQL",
    }.items():
        with pytest.raises(StoreError, match=cause):
            build(place, [])
