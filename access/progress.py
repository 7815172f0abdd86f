"""A progress bar on standard error, or plain lines where that is a log file."""

from time import monotonic
from typing import Self

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from bsatlas.tables.spec import Spec
from bsatlas.tables.store.reader import brief
from bsatlas.tables.systems import label_of

LOG_INTERVAL = 10
"""The fewest seconds between two lines of progress in a log file."""


class Bar:
    """The observer of a build."""

    def __init__(self, show: bool) -> None:
        self._console = Console(stderr=True, quiet=not show, markup=False, emoji=False)
        self._progress = Progress(
            *("solving", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()),
            console=self._console,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        self._logged = monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._progress.tasks:
            self._progress.stop()

    def planned(self, count: int) -> None:
        self._progress.add_task("", total=count)
        self._progress.start()

    def finished(self, spec: Spec, failure: str | None) -> None:
        [task] = self._progress.tasks
        self._progress.advance(task.id)
        if failure is not None:
            self.notice(f"failed {brief(label_of(spec))}: {failure}")
        elif not self._console.is_terminal and monotonic() - self._logged > LOG_INTERVAL:
            self._logged = monotonic()
            self.notice(f"{task.completed:.0f}/{task.total:.0f} {brief(label_of(spec))}")

    def notice(self, message: str) -> None:
        self._console.print(message, soft_wrap=True, highlight=False)
