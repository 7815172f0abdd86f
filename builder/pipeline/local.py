"""Runs tasks on this machine, with one BLAS thread for each."""

import os
import pickle
import subprocess
import sys
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from typing import IO

from threadpoolctl import threadpool_limits

from bsatlas.builder.pipeline.tasks import Outcome, Reached, Task, perform, unheard
from bsatlas.builder.pipeline.worker import READY

Outcomes = Generator[tuple[Task, Outcome], None, None]

_THREADS = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "BLIS_NUM", "VECLIB_MAXIMUM")


def cores() -> int:
    """The cores that this process may use, which under a batch system are not all there are."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_process(tasks: Iterator[Task], reached: Reached = unheard) -> Outcomes:
    with threadpool_limits(1):
        for task in tasks:
            yield task, perform(task, partial(reached, task.spec))


def in_processes(tasks: Iterator[Task], jobs: int, reached: Reached = unheard) -> Outcomes:
    """Outcomes as they finish. A task is drawn only when a worker is free for it."""
    workers = [_Worker() for _ in range(jobs)]
    idle = list(workers)
    running: dict[Future[Outcome], tuple[Task, _Worker]] = {}
    with ThreadPoolExecutor(jobs) as threads:
        try:
            while True:
                while idle and (task := next(tasks, None)):
                    worker = idle.pop()
                    worker.start()
                    running[threads.submit(worker.perform, task, reached)] = task, worker
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    task, worker = running.pop(future)
                    idle.append(worker)
                    yield task, future.result()
        finally:
            for worker in workers:
                worker.stop()


class _Worker:
    """One process, started anew if it dies.

    A multiprocessing pool would lose every running task with one dead worker, outlive a killed
    builder, and run the caller's script again in each process.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._ready = False

    def start(self) -> None:
        if self._process is not None and self._process.poll() is None:
            return
        self.stop()
        self._ready = False
        environment = os.environ | {f"{name}_THREADS": "1" for name in _THREADS}
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "bsatlas.builder.pipeline.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=environment,
            start_new_session=True,  # Ctrl-C is for the builder, which then stops its workers
        )

    def perform(self, task: Task, reached: Reached) -> Outcome:
        process = self._process
        assert process is not None
        assert process.stdin is not None
        assert process.stdout is not None
        try:
            if not self._ready:
                _await_start(process.stdout)
                self._ready = True
            pickle.dump(task, process.stdin)
            process.stdin.flush()
            while isinstance(reply := pickle.load(process.stdout), tuple):
                reached(task.spec, *reply)
            return reply
        except (OSError, EOFError, pickle.UnpicklingError):
            return f"its worker process {_end(process)}"

    def stop(self) -> None:
        if self._process is not None:
            with suppress(OSError), self._process:
                self._process.kill()


def _await_start(output: IO[bytes]) -> None:
    """What the worker prints before it is ready goes to standard error, like all that follows."""
    for line in output:
        sys.stderr.write(line.removesuffix(READY).decode(errors="replace"))
        if line.endswith(READY):
            return
    raise EOFError


def _end(process: subprocess.Popen[bytes]) -> str:
    """How a worker that gave no reply ended. It gets time to do so by itself."""
    try:
        status = process.wait(5)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
        return "gave no readable reply"
    if status >= 0:
        return f"ended with status {status}"
    return f"was killed by signal {-status}" + ("; out of memory?" if status == -9 else "")
