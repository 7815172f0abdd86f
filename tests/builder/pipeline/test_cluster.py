"""Builds on a real dask scheduler and two workers, all on loopback."""

import json
import os
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from stores import Solver, assert_same, build, made_up, specs, wait_for

from bsatlas.builder.pipeline import cluster
from bsatlas.tables.errors import AtlasError
from bsatlas.tables.store import open_store

pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def processes(tmp_path):
    """The scheduler's address, the scheduler, and the workers by process id."""

    def start(*words):
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *words, *LOOPBACK, "--scheduler-file", contact],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            stderr=subprocess.DEVNULL,
        )
        stack.callback(process.wait)
        stack.callback(process.kill)
        return process

    contact = tmp_path / "scheduler.json"
    with ExitStack() as stack:
        scheduler = start("scheduler", "--port", "0")
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", tmp_path]
        workers = [start("worker", *options) for _ in range(2)]
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        address = json.loads(contact.read_text())["address"]
        yield address, scheduler, {worker.pid: worker for worker in workers}


def test_a_build_outlives_a_worker_and_reports_a_lost_scheduler(tmp_path, processes):
    address, scheduler, workers = processes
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
