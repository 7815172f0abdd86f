"""Solves stored states again, to compare them with what the store holds."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import chain, zip_longest
from random import Random

from bsatlas.builder import records, revisions
from bsatlas.builder.pipeline.run import Observer, Workers
from bsatlas.builder.pipeline.tasks import Solver, Task
from bsatlas.builder.settings import Settings
from bsatlas.tables.sections.spectral import CUT
from bsatlas.tables.spec import Spec
from bsatlas.tables.store import Store
from bsatlas.tables.store.compare import differences
from bsatlas.tables.store.reader import brief
from bsatlas.tables.store.rows import unpack
from bsatlas.tables.systems import label_of


def sample(specs: Sequence[Spec], count: int, seed: int) -> list[Spec]:
    """A random sample that takes from each system in turn, and families only after all else."""
    random = Random(seed)
    groups = defaultdict(list)
    for spec in random.sample(specs, len(specs)):
        groups[spec.kind, spec.system].append(spec)
    turns = filter(None, chain.from_iterable(zip_longest(*groups.values())))
    return sorted(turns, key=lambda spec: spec.kind == "family")[:count]


def resolve(
    store: Store,
    specs: Sequence[Spec],
    workers: Workers,
    observer: Observer,
    solver: Solver = records.build,
) -> Iterator[str]:
    """The disagreements between the store and new solutions at the stored settings."""
    held = {spec: stored for spec in specs if (stored := store.stored(spec))}
    tasks = (
        Task(
            spec,
            Settings(**json.loads(stored.state["settings"])),
            revisions.revision(spec),
            solver,
            stored.has(CUT.name),
        )
        for spec, stored in held.items()
    )
    observer.planned(len(held))
    with closing(workers.run(tasks, observer)) as outcomes:
        for task, outcome in outcomes:
            if isinstance(outcome, str):
                yield f"{brief(label_of(task.spec))} could not be solved again: {outcome}"
            else:
                kept = store.record(held[task.spec])
                for found in differences(kept, unpack(outcome), common=True):
                    yield f"the store (A) and a new solution (B) differ for {found}"
            observer.finished(task.spec, None)
