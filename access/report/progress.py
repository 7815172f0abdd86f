"""A build's progress on standard error: a bar with a line for each state, or lines in a log."""

from threading import Lock
from time import monotonic
from typing import Self

from rich.console import Console, RenderableType
from rich.live import Live
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table

from bsatlas.report.heartbeat import spoke
from bsatlas.report.names import short_of
from bsatlas.tables.spec import Spec
from bsatlas.tables.store.reader import brief
from bsatlas.tables.systems import label_of

LOG_INTERVAL = 10
"""The fewest seconds between two lines in a log that count the repeats of one stage."""
MOST_SHOWN = 12
"""So many of the states that are being solved have a line under the bar."""


class Bar:
    """The observer of a build. Its workers' threads may call it."""

    def __init__(self, show: bool) -> None:
        self._console = Console(stderr=True, quiet=not show, markup=False, emoji=False)
        columns = "solving", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
        self._progress = Progress(*columns, console=self._console)
        self._running: dict[Spec, tuple[str, str]] = {}
        self._logged: dict[Spec, float] = {}
        self._started, self._lock = monotonic(), Lock()
        self._live = Live(
            console=self._console,
            get_renderable=self._picture,
            redirect_stdout=False,
            redirect_stderr=False,
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._running.clear()
        self._live.stop()

    def planned(self, count: int) -> None:
        self._progress.add_task("", total=count)
        if self._console.is_interactive:
            self._live.start()

    def reached(self, spec: Spec, stage: str) -> None:
        with self._lock:
            name, before = self._running.get(spec) or (_name(spec), "")
            self._running[spec] = name, stage
            repeated = before.partition(",")[0] == stage.partition(",")[0]
            if not repeated or monotonic() - self._logged.get(spec, 0) > LOG_INTERVAL:
                self._logged[spec] = monotonic()
                self._log(name, stage)

    def finished(self, spec: Spec, failure: str | None) -> None:
        with self._lock:
            self._progress.advance(self._progress.task_ids[0])
            name = self._running.pop(spec)[0] if spec in self._running else _name(spec)
            self._logged.pop(spec, None)
            if failure is not None:
                self.notice(f"failed {brief(label_of(spec))}: {failure}")
            self._log(name, "done" if failure is None else "failed")

    def notice(self, message: str) -> None:
        self._console.print(message, soft_wrap=True, highlight=False)
        spoke()

    def _log(self, name: str, stage: str) -> None:
        if not (self._console.is_interactive or self._console.quiet):
            [task] = self._progress.tasks
            minutes, seconds = divmod(int(monotonic() - self._started), 60)
            self.notice(
                f"{minutes:2}:{seconds:02} {task.completed:.0f}/{task.total} {name}: {stage}"
            )

    def _picture(self) -> RenderableType:
        if self._running:
            spoke()
        lines = Table.grid()
        lines.add_column(no_wrap=True)
        lines.add_row(self._progress)
        running = list(self._running.copy().values())
        for name, stage in running[:MOST_SHOWN]:
            lines.add_row(f"  {stage:<24} {name}")
        if len(running) > MOST_SHOWN:
            lines.add_row(f"  and {len(running) - MOST_SHOWN} more")
        return lines


def _name(spec: Spec) -> str:
    return ("" if spec.kind == "state" else f"{spec.kind} ") + brief(short_of(spec))
