"""The unit of a build: one state or family, solved and packed wherever it is sent."""

from collections.abc import Callable
from dataclasses import asdict, dataclass

from bsatlas.builder import records, revisions
from bsatlas.builder.settings import Settings
from bsatlas.tables.errors import AtlasError
from bsatlas.tables.record import Record
from bsatlas.tables.spec import Spec
from bsatlas.tables.stages import Listener, heard_by, stage
from bsatlas.tables.store.rows import Parcel, pack, record_key, unpack
from bsatlas.tables.systems import wing_of

Solver = Callable[[Spec, Settings], Record]

Outcome = Parcel | str
"""The record, or the reason why there is none."""


@dataclass(frozen=True)
class Task:
    spec: Spec
    settings: Settings
    revision: str
    solver: Solver
    cut: bool = False
    """Whether the record is to have the vertex on its cut."""
    earlier: Parcel | None = None
    """A record with the right numbers that only lacks some parts."""

    @property
    def stamp(self) -> str:
        """The revision as a store holds it."""
        return f"{self.revision}+{revisions.ADDITIONS}"

    @property
    def key(self) -> str:
        return record_key(self.spec, self.stamp, asdict(self.settings))

    @property
    def cost(self) -> tuple[bool, bool, int]:
        """A rank. The longest tasks start first, so that no worker is left alone at the end."""
        return self.spec.kind == "family", self.cut, wing_of(self.spec).cost


Reached = Callable[[Spec, str], None]
"""Hears of each stage that a task reaches, in any thread."""


def unheard(*_: object) -> None:
    """For a caller that shows no progress."""


def perform(task: Task, listener: Listener = unheard) -> Outcome:
    """Solve and pack. No failure of one task may stop the others, so none is raised."""
    with heard_by(listener):
        return _performed(task)


def _performed(task: Task) -> Outcome:
    try:
        if (revision := revisions.revision(task.spec)) != task.revision:
            return f"the worker's solver has revision {revision}, the builder's {task.revision}"
        record = unpack(task.earlier) if task.earlier else task.solver(task.spec, task.settings)
        if task.earlier or task.cut:
            record = records.completed(record, task.settings, task.cut)
        with stage("observables" if task.spec.kind == "state" else "packing"):
            return pack(record, task.stamp, asdict(task.settings))
    except AtlasError as error:
        return str(error)
    except Exception as error:
        return " ".join(f"{type(error).__name__}: {error}".split())
