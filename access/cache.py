"""The user's cache: an ordinary store of the sections that were made on demand.

Nothing depends on it. What it lacks or cannot give is computed, and what it cannot take is
served with a warning. Its records have the vertex too, and are in their system's own units.
"""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from bsatlas.builder.revisions import revision
from bsatlas.builder.settings import Settings
from bsatlas.tables.errors import StoreError, warn
from bsatlas.tables.record import Record
from bsatlas.tables.sections.kind import SectionKind
from bsatlas.tables.spec import Spec
from bsatlas.tables.stages import heard_by
from bsatlas.tables.store import Store
from bsatlas.tables.store.grids import Folder
from bsatlas.tables.store.rows import identity, record_key
from bsatlas.tables.store.store_location import CATALOGUE, Location

MARK = ".bsatlas-cache"
"""An empty file that tells a cache from a user's own store, which is never written or cleared."""


@dataclass(frozen=True)
class Cache:
    folder: Path

    @classmethod
    def of_user(cls) -> "Cache":
        """In $BSATLAS_CACHE, or else in the user's cache folder."""
        if not (place := os.environ.get("BSATLAS_CACHE", "").strip()):
            from platformdirs import user_cache_dir

            place = user_cache_dir("bsatlas", appauthor=False)
        return cls(Path(os.path.realpath(os.path.expanduser(place))))

    def holds(self, record: Record, kind: SectionKind) -> bool:
        """Whether it has this section for the state of a record."""
        with suppress(StoreError, OSError):
            kept = self._find(record)
            return kept is not None and kind.is_in(kept)
        return False

    def read(self, record: Record, kind: SectionKind) -> Record | None:
        """Its record of the same state, with the vertex and this section read and checked."""
        with suppress(StoreError, OSError):
            if (kept := self._find(record)) and kind.is_in(kept):
                names = "vertex", *kind.sections
                return replace(kept, sections={name: kept.sections[name] for name in names})
        return None

    def make(self, record: Record, kind: SectionKind) -> Record:
        """Compute and keep what `read` did not find. Only one process at a time does, per state."""
        from bsatlas.builder import records
        from bsatlas.report.progress import Bar

        spec, failures = record.spec, list[Exception]()
        with Bar(show=True) as bar, ExitStack() as held:
            with _collected(failures):
                held.enter_context(self._turn(spec, lambda: bar.notice(_WAITING)))
            if made := self.read(record, kind):
                return made
            bar.notice(f"making the {kind.title} of {spec.called}")
            bar.planned(1)
            with heard_by(lambda stage: bar.reached(spec, stage)):
                made = records.with_part(spec, _settings(record), kind)
            with _collected(failures):
                if not failures:
                    self._keep(made, record)
            bar.finished(spec, None)
        for failure in failures:
            warn(
                f"the {kind.title} is not kept for later, since the cache in {self.folder} cannot "
                f"be used: {getattr(failure, 'strerror', None) or failure}. Set BSATLAS_CACHE to "
                "another folder, or run `bsatlas cache --clear`"
            )
        return made

    def contents(self) -> list[tuple[Spec, list[str], int, bool]]:
        """Each record's state, sections and bytes, and whether the present solver made it."""
        if (store := self._store()) is None:
            return []
        found = ((x.spec, store.stored(x.spec)) for x in store.entries())
        return [
            (
                spec,
                list(dict.fromkeys(row[1] for row in stored.parts["grids"] if row[1] != "vertex")),
                sum(row[4] or 0 for row in stored.parts["grids"]),
                stored.state["revision"] == revision(spec),
            )
            for spec, stored in found
            if stored
        ]

    def clear(self) -> None:
        """Remove its own files, however damaged they are, and no others."""
        if not self._is_marked():
            return
        for path in [*self.folder.glob(f"{CATALOGUE}*"), *self._grids.orphans(set())]:
            path.unlink(missing_ok=True)
        for path in self._grids.root.glob("??"):
            with suppress(OSError):
                path.rmdir()
        shutil.rmtree(self.folder / _LOCKS, ignore_errors=True)

    @property
    def _location(self) -> Location:
        return Location(self.folder / CATALOGUE)

    @property
    def _grids(self) -> Folder:
        return Folder(self.folder / "grids")

    def _is_marked(self) -> bool:
        """A cache is marked before it gets its catalogue, so the catalogue is looked for first."""
        has_store, marked = (os.path.exists(self.folder / name) for name in (CATALOGUE, MARK))
        if has_store and not marked:
            raise StoreError(f"{self.folder} holds a store that is not a cache")
        return marked

    def _store(self) -> Store | None:
        there = self._is_marked() and os.path.exists(self.folder / CATALOGUE)
        return Store(self._location) if there else None

    def _find(self, record: Record) -> Record | None:
        """The one that the present solver made, with the settings of `record`."""
        spec, store = record.spec, self._store()
        if store is None or (stored := store.stored(spec)) is None or stored.fault:
            return None
        key = record_key(spec, revision(spec), asdict(_settings(record)))
        return store.record(stored) if stored.state["key"] == key else None

    @contextmanager
    def _turn(self, spec: Spec, waiting: Callable[[], None]) -> Iterator[None]:
        """The operating system frees the lock of a process that is killed."""
        from filelock import FileLock, Timeout

        if not self._is_marked():
            self.folder.mkdir(parents=True, exist_ok=True)
            (self.folder / MARK).touch()
        (self.folder / _LOCKS).mkdir(exist_ok=True)
        lock = FileLock(self.folder / _LOCKS / identity(spec))
        try:
            lock.acquire(timeout=0)
        except Timeout:
            waiting()
            lock.acquire()
        try:
            yield
        finally:
            lock.release()

    def _keep(self, made: Record, asked: Record) -> None:
        """Beside the sound sections that it has of this state already."""
        from bsatlas.migrations.runner import create
        from bsatlas.tables.store import writer
        from bsatlas.tables.store.rows import pack

        create(self._location)
        with suppress(StoreError):
            if kept := self._find(asked):
                others = {x: kept.sections[x] for x in kept.sections if x not in made.sections}
                observables = {**kept.observables, **made.observables}
                made = replace(made, observables=observables, sections={**made.sections, **others})
        parcel = pack(made, revision(made.spec), asdict(_settings(asked)))
        writer.put(Store(self._location), parcel)


_LOCKS = ".bsatlas-locks"
_WAITING = "waiting for another process, which is computing this state"


def _settings(record: Record) -> Settings:
    """Those that the record was solved with."""
    told = record.provenance
    chosen = {name: told[name] for name in ("method", "eigensolver") if name in told}
    return Settings(float(told["tol"]) if "tol" in told else None, **chosen)


@contextmanager
def _collected(failures: list[Exception]) -> Iterator[None]:
    """filelock raises `NotImplementedError` on a file system without locks."""
    try:
        yield
    except (StoreError, OSError, NotImplementedError) as failure:
        failures.append(failure)
