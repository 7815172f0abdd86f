"""Runs tasks on dask.distributed. Workers send their records back, and never open the store."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from itertools import count, islice
from typing import Any

from threadpoolctl import threadpool_limits

from bsatlas.builder.pipeline.local import Outcomes
from bsatlas.builder.pipeline.tasks import Outcome, Task, perform
from bsatlas.tables.errors import AtlasError
from bsatlas.tables.store import redact

CONNECT_TIMEOUT = 10
"""Seconds."""


def _perform(task: Task) -> Outcome:
    # The limit is never lifted, as the worker's other threads may be in the middle of a task.
    threadpool_limits(1)
    return perform(task)


def on_cluster(tasks: Iterator[Task], address: str, notify: Callable[[str], None]) -> Outcomes:
    """Outcomes as they finish. The scheduler gives the tasks of a lost worker to another."""
    with _connect(address) as client:
        from distributed import as_completed

        if not client.nthreads():
            notify(f"waiting for workers to join {redact(address)}")
        running: dict[str, Task] = {}
        finished, rank = as_completed(loop=client.loop), count()
        try:
            while True:
                # Enough to keep workers busy, and few enough that results never pile up.
                room = 2 * sum(client.nthreads().values()) + 8 - len(running)
                for task in islice(tasks, max(room, 0)):
                    future = client.submit(_perform, task, pure=False, priority=-next(rank))
                    running[future.key] = task
                    finished.add(future)
                if not running:
                    return
                future = next(finished)
                yield running.pop(future.key), _outcome(future)
        except (CancelledError, OSError, RuntimeError):
            raise AtlasError(
                f"lost the scheduler at {redact(address)}; finished states are stored, "
                "and the same command resumes the build"
            ) from None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise AtlasError("--scheduler needs dask: pip install 'bsatlas[cluster]'") from None
    # Its log repeats, with tracebacks, what the errors raised here say in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = "it does not answer" if isinstance(error, OSError) else "that is no such address"
        raise AtlasError(f"cannot reach a dask scheduler at {redact(address)}: {cause}") from None


def _outcome(future: Any) -> Outcome:
    try:
        return future.result()
    except CancelledError:
        raise
    except Exception as error:
        return " ".join(f"{type(error).__name__}: {error}".split())
