"""Builds on a real dask scheduler and its workers, all on loopback."""

import json
import multiprocessing
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from stores import Quiet, Solver, assert_same, build, made_up, specs, wait_for

from bsatlas.builder.pipeline import cluster
from bsatlas.tables.errors import AtlasError
from bsatlas.tables.store import open_store

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow
if "forkserver" not in multiprocessing.get_all_start_methods():
    pytest.skip("needs a fork server", allow_module_level=True)

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(["distributed", cluster.__name__])
"""The imports take longer than the rest, so they are made once for all processes."""


@pytest.fixture
def start_cluster(tmp_path):
    """Gives the scheduler's address, the scheduler, and its workers by process id."""

    def command(name, *words, setup=""):
        words = [*map(str, words), *LOOPBACK, "--scheduler-file", str(contact)]
        code = f"import dask\n{setup}\nfrom distributed.cli.dask_{name} import main\nmain({words})"
        process = FORKS.Process(target=exec, args=(code, {}))
        process.start()
        stack.callback(process.join)
        stack.callback(process.kill)
        return process

    def start(count, setup=""):
        scheduler = command("scheduler", "--port", "0", setup=setup)
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", tmp_path]
        workers = [command("worker", *options) for _ in range(count)]
        address = json.loads(contact.read_text())["address"]
        return address, scheduler, {worker.pid: worker for worker in workers}

    contact = tmp_path / "scheduler.json"
    with ExitStack() as stack:
        yield start


@pytest.mark.parametrize(("allowed", "workers"), [(0, 3), (3, 4)])
def test_only_the_state_that_kills_its_workers_fails(allowed, workers, tmp_path, start_cluster):
    setup = f"dask.config.set({{'distributed.scheduler.allowed-failures': {allowed}}})"
    address, _, _ = start_cluster(workers, setup)
    wanted = specs(12)
    observer, heard = Quiet(), set()
    observer.reached = lambda *where: heard.add(where)
    solver = Solver(die=wanted[:1])
    report = build(tmp_path / "store", wanted, solver, scheduler=address, observer=observer)
    assert {(spec, "making up") for spec in wanted[1:]} <= heard
    assert (report.solved, list(report.failed)) == (11, wanted[:1])
    assert "worker died" in report.failed[wanted[0]]


def test_a_scheduler_of_another_version_is_named(tmp_path, start_cluster):
    older = "{'packages': {'distributed': '2023.1.0'}}"
    setup = f"import distributed.node; distributed.node.get_versions = lambda **_: {older}"
    address, _, _ = start_cluster(0, setup)
    with pytest.raises(AtlasError, match=f"version 2023.1.0 .* has {distributed.__version__};"):
        build(tmp_path / "store", specs(1), scheduler=address)


def test_a_build_outlives_a_worker_and_reports_a_lost_scheduler(
    tmp_path, start_cluster, monkeypatch
):
    address, scheduler, workers = start_cluster(2)
    store, stalled, wanted = tmp_path / "store", tmp_path / "stalled", specs(18)
    with ThreadPoolExecutor(1) as thread:
        try:
            solver = Solver(refuse=wanted[:1], stall=wanted[5:6], folder=tmp_path)
            building = thread.submit(build, store, wanted[:16], solver, scheduler=address)
            wait_for(lambda: stalled.exists() or building.done())
            workers.pop(int(stalled.read_text())).kill()
            assert building.result(120).failed == {wanted[0]: "no bound state"}
            for spec in wanted[1:16]:
                assert_same(open_store(store).find(spec), made_up(spec))
            assert [int(open_store(store).find(wanted[5]).provenance["pid"])] == list(workers)

            stalled.unlink()
            monkeypatch.setattr(cluster, "CONNECT_TIMEOUT", 3)
            solver = Solver(stall=wanted[17:], folder=tmp_path)
            building = thread.submit(build, store, wanted, solver, scheduler=address)
            wait_for(lambda: stalled.exists() or building.done())
        finally:
            scheduler.kill()
        with pytest.raises(AtlasError, match="lost the scheduler"):
            building.result(120)
    assert build(store, wanted).current >= 15


def test_a_scheduler_that_is_not_there(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "nonsense://x"):
            with pytest.raises(AtlasError, match="cannot reach a dask scheduler"):
                build(tmp_path, specs(1), scheduler=address)
