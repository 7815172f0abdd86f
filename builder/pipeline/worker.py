"""A local worker process: pickled tasks on standard input, their outcomes on standard output.

Each stage that a task reaches comes before its outcome, as a tuple of one name.
"""

import os
import pickle
from queue import SimpleQueue
from threading import Thread
from typing import IO

from bsatlas.builder.pipeline.tasks import Task, perform

READY = b"bsatlas worker ready\n"
"""Parts the replies from whatever Python printed while it started."""


def _listen(requests: IO[bytes], tasks: SimpleQueue[Task]) -> None:
    """Input ends when the builder does, even by kill -9, and the worker then stops at once."""
    try:
        while True:
            tasks.put(pickle.load(requests))
    finally:
        os._exit(0)


def main() -> None:
    # On Windows, loading a library can wait for a thread that is reading standard input.
    requests = os.fdopen(os.dup(0), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints stays out of the replies
    replies.write(READY)
    replies.flush()
    tasks: SimpleQueue[Task] = SimpleQueue()
    Thread(target=_listen, args=(requests, tasks), daemon=True).start()

    def reply(message: object) -> None:
        pickle.dump(message, replies)
        replies.flush()

    while True:
        reply(perform(tasks.get(), lambda stage: reply((stage,))))


if __name__ == "__main__":
    main()
