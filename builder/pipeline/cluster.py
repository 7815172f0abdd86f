"""Runs tasks on dask.distributed. Workers send their records back, and never open the store."""

import asyncio
import logging
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from itertools import count, islice
from threading import Lock
from typing import Any
from uuid import uuid4

from threadpoolctl import threadpool_limits

from bsatlas.builder.pipeline.local import Outcomes
from bsatlas.builder.pipeline.tasks import Outcome, Reached, Task, perform, unheard
from bsatlas.tables.errors import AtlasError
from bsatlas.tables.store import redact

CONNECT_TIMEOUT = 10
"""Seconds."""

_STARTS = 2
"""How often a task may start beside others. If it loses its worker each time, it is a suspect."""


def on_cluster(
    tasks: Iterator[Task], address: str, notify: Callable[[str], None], reached: Reached = unheard
) -> Outcomes:
    """Outcomes as they finish. The scheduler gives the tasks of a lost worker to another.

    It blames them all for the loss, even those that only waited there. So a suspect fails only
    if its worker also dies while it is the build's one task.
    """
    with _connect(address) as client:
        try:
            if not client.nthreads():
                notify(f"waiting for workers to join {redact(address)}")
            running = _Running(client, reached)
            for task in (yield from _together(client, running, tasks)):
                _, outcome = running.take(running.submit(task, starts=1))
                yield task, outcome or "its dask worker died each time; out of memory?"
        except (CancelledError, OSError, RuntimeError):
            raise AtlasError(
                f"lost the scheduler at {redact(address)}; finished states are stored, "
                "and the same command resumes the build"
            ) from None


class _Running:
    """The tasks that are on the cluster. Their workers tell their stages as events of one topic."""

    def __init__(self, client: Any, reached: Reached) -> None:
        self._client, self._reached, self._topic = client, reached, f"bsatlas-{uuid4().hex}"
        self._tasks: dict[str, Task] = {}
        self._lock = Lock()
        client.subscribe_topic(self._topic, self._hear)

    def __len__(self) -> int:
        return len(self._tasks)

    def submit(self, task: Task, starts: int, priority: int = 0) -> Any:
        # The function gets only the end of its key: dask would take the whole for a dependency.
        name = uuid4().hex
        self._tasks[key := f"bsatlas-{name}"] = task
        arguments = task, name, starts, self._topic
        return self._client.submit(_perform, *arguments, key=key, priority=priority)

    def take(self, future: Any) -> tuple[Task, Outcome | None]:
        outcome = _outcome(future)
        with self._lock:
            return self._tasks.pop(future.key), outcome

    def _hear(self, event: tuple[float, Any]) -> None:
        """An event may come after its task's outcome."""
        with self._lock:
            if task := self._tasks.get(event[1]["key"]):
                self._reached(task.spec, event[1]["stage"])


def _together(
    client: Any, running: _Running, tasks: Iterator[Task]
) -> Generator[tuple[Task, Outcome], None, list[Task]]:
    """Yields the outcomes of tasks that run side by side, and returns the suspects."""
    from distributed import as_completed

    finished, rank, suspects = as_completed(loop=client.loop), count(), list[Task]()
    while True:
        # Enough to keep workers busy, and few enough that results never pile up.
        room = 2 * sum(client.nthreads().values()) + 8 - len(running)
        for task in islice(tasks, max(room, 0)):
            finished.add(running.submit(task, _STARTS, priority=-next(rank)))
        if not running:
            return suspects
        task, outcome = running.take(next(finished))
        if outcome is None:
            suspects.append(task)
        else:
            yield task, outcome


def _perform(task: Task, name: str, starts: int, topic: str) -> Outcome | None:
    """None if the task has had its starts. The scheduler keeps the count, under the task's key."""
    from distributed import get_client, get_worker

    client, key = get_client(), f"bsatlas-{name}"
    if (started := client.get_metadata(key, 0)) >= starts:
        return None
    client.set_metadata(key, started + 1)
    # The limit is never lifted, as the worker's other threads may be in the middle of a task.
    threadpool_limits(1)
    return perform(task, lambda stage: get_worker().log_event(topic, {"key": key, "stage": stage}))


def _outcome(future: Any) -> Outcome | None:
    """None for a task that lost too many workers."""
    from distributed import KilledWorker

    try:
        return future.result()
    except CancelledError:
        raise
    except KilledWorker:
        return None
    except Exception as error:
        return _one_line(error)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.versions import get_versions
    except ImportError:
        raise AtlasError("--scheduler needs dask: pip install 'bsatlas[cluster]'") from None
    # Its log repeats, with tracebacks, what the errors raised here say in one line.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    ours = get_versions()["packages"]["distributed"]
    scheduler = f"dask scheduler at {redact(address)}"
    try:
        # In a thread of its own, since a notebook's thread already runs an event loop.
        with ThreadPoolExecutor(1) as thread:
            theirs = thread.submit(asyncio.run, _version(address)).result()
        if theirs == ours:
            return Client(address, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except Exception as error:
        cause = "it does not answer" if isinstance(error, OSError) else redact(_one_line(error))
        raise AtlasError(f"cannot reach a {scheduler}: {cause}") from None
    raise AtlasError(
        f"the {scheduler} has version {theirs} of distributed, and this Python has "
        f"{ours}; install the same version of dask everywhere"
    )


async def _version(address: str) -> str:
    """Asked without a client, since one of another version may fail in any way, or hang."""
    from distributed import Security, rpc

    security = Security().get_connection_args("client")
    async with rpc(address, timeout=CONNECT_TIMEOUT, connection_args=security) as scheduler:
        versions = await asyncio.wait_for(scheduler.versions(), CONNECT_TIMEOUT)
    return versions["packages"]["distributed"]


def _one_line(error: Exception) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split())
