"""A build: solve what a store lacks of a recipe, and commit each record as it arrives."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass, field, replace
from importlib.metadata import version
from typing import Protocol

from bsatlas.builder import records, revisions
from bsatlas.builder.pipeline.cluster import on_cluster
from bsatlas.builder.pipeline.local import Outcomes, in_process, in_processes
from bsatlas.builder.pipeline.recipe import Recipe
from bsatlas.builder.pipeline.tasks import Solver, Task, unheard
from bsatlas.migrations.runner import create
from bsatlas.tables.errors import InputError
from bsatlas.tables.sections.spectral import CUT
from bsatlas.tables.spec import Spec
from bsatlas.tables.store import Store, writer
from bsatlas.tables.store.audit import damage
from bsatlas.tables.store.rows import Parcel, record_key
from bsatlas.tables.store.store_location import Location

MAX_JOBS = 1024


class Observer(Protocol):
    """Hears of a build's progress."""

    def planned(self, count: int) -> None:
        """So many states are to be solved."""

    def reached(self, spec: Spec, stage: str) -> None:
        """One of them is at a new stage. This may be called from any thread."""

    def finished(self, spec: Spec, failure: str | None) -> None:
        """One of them is stored, or has failed."""

    def notice(self, message: str) -> None:
        """Something that the user may want to act on."""


@dataclass(frozen=True)
class Workers:
    """Where tasks run: in `jobs` local processes, or on the dask cluster at `scheduler`."""

    jobs: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if type(self.jobs) is not int or not 1 <= self.jobs <= MAX_JOBS:
            raise InputError(f"jobs must be a whole number from 1 to {MAX_JOBS}, not {self.jobs!r}")
        if self.scheduler is not None and not str(self.scheduler).strip():
            raise InputError("the scheduler's address is empty")
        if self.scheduler is not None and self.jobs != 1:
            raise InputError("give either jobs or a scheduler, not both")

    def run(self, tasks: Iterator[Task], observer: Observer) -> Outcomes:
        # An observer that was written for release 0.1.0 hears of no stages.
        reached = getattr(observer, "reached", unheard)
        if self.scheduler is not None:
            return on_cluster(tasks, self.scheduler, observer.notice, reached)
        if self.jobs == 1:
            return in_process(tasks, reached)
        return in_processes(tasks, self.jobs, reached)


@dataclass
class BuildReport:
    location: str
    solved: int = 0
    current: int = 0
    """The states that the store already held, whole and up to date."""
    pruned: int = 0
    failed: dict[Spec, str] = field(default_factory=dict)

    def __str__(self) -> str:
        pruned = f", {self.pruned} pruned" if self.pruned else ""
        return (
            f"{self.solved} solved, {self.current} up to date, {len(self.failed)} failed{pruned} "
            f"in {self.location}"
        )


def build(
    recipe: Recipe,
    location: Location,
    workers: Workers,
    observer: Observer,
    prune: bool = False,
    solver: Solver = records.build,
) -> BuildReport:
    """A failed state is reported and the rest go on. A failure of the store is raised at once."""
    create(location)
    store = Store(location)
    tasks = (
        Task(spec, settings, revisions.revision(spec), solver, spec in recipe.cuts)
        for spec, settings in recipe.items.items()
    )
    missing = [task for task in tasks if not _is_current(store, task)]
    report = BuildReport(str(location), current=len(recipe.items) - len(missing))

    def still_missing() -> Iterator[Task]:
        """Another builder may have stored a state since the list was made."""
        for task in sorted(missing, key=lambda task: task.cost, reverse=True):
            if _is_current(store, task):
                report.current += 1
                observer.finished(task.spec, None)
            else:
                yield replace(task, earlier=_reusable(store, task))

    with store.database.write() as connection:
        writer.tidy(connection)
        if recipe.edition:
            writer.label(connection, "edition", recipe.edition)
        if missing:
            writer.label(connection, "code", version("bsatlas"))
    if missing:
        observer.planned(len(missing))
        with (
            _resumable(report, len(recipe.items)),
            closing(workers.run(still_missing(), observer)) as outcomes,
        ):
            for task, outcome in outcomes:
                if isinstance(outcome, str):
                    report.failed[task.spec] = outcome
                else:
                    writer.put(store, outcome)
                    report.solved += 1
                    if task.spec.short:
                        writer.name(store, task.spec.short)
                observer.finished(task.spec, report.failed.get(task.spec))
    for spec in recipe.items:
        if spec.short and spec not in report.failed:
            writer.name(store, spec.short)
    if prune and not report.failed:
        report.pruned = writer.prune(store, recipe.items)
    return report


@contextmanager
def _resumable(report: BuildReport, total: int) -> Iterator[None]:
    """Ctrl-C gains a note of what is kept, which a traceback and the command line both print."""
    try:
        yield
    except KeyboardInterrupt as interruption:
        kept = report.solved + report.current
        interruption.add_note(
            f"{kept} of {total} records are kept in {report.location}; "
            f"run the same command again to solve the other {total - kept}"
        )
        raise


def _is_current(store: Store, task: Task) -> bool:
    stored = store.stored(task.spec)
    if stored is None or stored.state["key"] != task.key:
        return False
    # A catalogue that was migrated has the table of the sums, but none in it.
    unsummed = stored.has("vertex") and stored.parts.get("nakanishi_sums") == []
    if (unsummed and task.spec.kind == "state") or (task.cut and not stored.has(CUT.name)):
        return False
    return not any(damage(store, stored, decode=False))


def _reusable(store: Store, task: Task) -> Parcel | None:
    """The stored record, if it is sound and the task would give the same numbers."""
    stored = store.stored(task.spec)
    if stored is None or any(damage(store, stored, decode=False)):
        return None
    stamp = stored.state["revision"]
    alike = stored.state["key"] == record_key(task.spec, stamp, asdict(task.settings))
    return store.parcel(stored) if alike and stamp.partition("+")[0] == task.revision else None
