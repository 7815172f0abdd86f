"""A line on standard error whenever a command has computed for a while without a word."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread
from time import monotonic, process_time

from bsatlas.tables.stages import heard_by

FIRST_SILENCE, LATER_SILENCE = 2.0, 5.0
"""In seconds of computing. Waiting for input, or for a pager to read the output, does not count."""

_spoke = Event()


def spoke() -> None:
    """Whatever shows progress of its own says so here, and the silence starts anew."""
    _spoke.set()


@contextmanager
def heartbeat() -> Iterator[None]:
    """Within it, a long silence is broken with the time so far and the solver's stage."""
    started, done, stages = monotonic(), Event(), ["working"]

    def watch(since: float) -> None:
        allowed = FIRST_SILENCE
        while not done.wait(FIRST_SILENCE / 10):
            if _spoke.is_set():
                _spoke.clear()
                since, allowed = process_time(), LATER_SILENCE
            elif process_time() - since >= allowed:
                minutes, seconds = divmod(int(monotonic() - started), 60)
                with suppress(OSError):
                    print(f"{minutes:2}:{seconds:02} {stages[-1]} ...", file=sys.stderr, flush=True)
                spoke()

    _spoke.clear()
    watcher = Thread(target=watch, args=[process_time()], daemon=True)
    watcher.start()
    try:
        with heard_by(stages.append):
            yield
    finally:
        done.set()
        watcher.join()
