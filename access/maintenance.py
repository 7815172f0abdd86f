"""Building, checking, comparing and upgrading stores. The commands call these functions."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bsatlas.report.names import with_short_name
from bsatlas.tables.display.shown import frame
from bsatlas.tables.errors import InputError, SolverError, StoreError
from bsatlas.tables.systems import label_of, parse, title_of

if TYPE_CHECKING:
    import pandas as pd

    from bsatlas.builder.pipeline.run import BuildReport
    from bsatlas.migrations.runner import Migration
    from bsatlas.tables.spec import Spec
    from bsatlas.tables.store import Store
    from bsatlas.tables.store.compare import Difference
    from bsatlas.tables.store.store_location import Place


@dataclass
class Verification:
    location: str
    checked: int = 0
    resolved: int = 0
    problems: list[str] = field(default_factory=list)
    orphans: list[Path] = field(default_factory=list)
    """Files that no state uses. They do no harm."""

    def __str__(self) -> str:
        return (
            f"{self.checked} checked, {self.resolved} solved again, {len(self.problems)} problems, "
            f"{len(self.orphans)} orphan files in {self.location}"
        )


@dataclass
class Comparison:
    compared: int
    differences: list[Difference]

    def __str__(self) -> str:
        return f"{self.compared} in both stores, {len(self.differences)} differences"

    def to_frame(self) -> pd.DataFrame:
        """A row for each difference."""
        return frame([asdict(difference) for difference in self.differences])


def build(
    recipe: Place = "core",
    store: Place | None = None,
    *,
    grids: Place | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    prune: bool = False,
    progress: bool = False,
) -> BuildReport:
    """Solve the states of a recipe that a store lacks, and return a report.

    A state that fails does not stop the rest, and is listed in the report's `failed`.

    Args:
        recipe: `core`, `full`, or the path of a TOML file.
        store: A folder or a PostgreSQL URL. The default is $BSATLAS_STORE.
        grids: The folder for the grids of a PostgreSQL store.
        jobs: The number of local processes.
        scheduler: The address of a dask scheduler, to be used in their place.
        prune: Whether to remove all that is not in the recipe. Nothing is removed if a state fails.
        progress: Whether to show progress on standard error.
    """
    if store is None and "BSATLAS_STORE" not in os.environ:
        raise StoreError("name the store to build with --store DIR or $BSATLAS_STORE")
    from bsatlas.builder.pipeline import run
    from bsatlas.builder.pipeline.recipe import load_recipe
    from bsatlas.report.progress import Bar
    from bsatlas.tables.store.store_location import locate

    location, workers = locate(store, grids), run.Workers(jobs, scheduler)
    with Bar(progress) as observer:
        return run.build(load_recipe(recipe), location, workers, observer, prune)


def keep(name: str | Spec, store: Place, *, cut: bool = False, **settings: Any) -> None:
    """Build one record into a store, which is created if need be. `settings` are `solve`'s."""
    from bsatlas.builder.pipeline import run
    from bsatlas.builder.pipeline.recipe import Recipe
    from bsatlas.builder.settings import Settings
    from bsatlas.report.progress import Bar
    from bsatlas.tables.store.store_location import locate

    spec = parse(name) if isinstance(name, str) else name
    recipe = Recipe(None, {spec: Settings(**settings)}, frozenset([spec] * cut))
    # Only the cut always takes long enough to need its stages shown.
    with Bar(cut) as observer:
        report = run.build(recipe, locate(store), run.Workers(), observer)
    for failure in report.failed.values():
        raise SolverError(failure)


def verify(
    store: Place | None = None,
    *,
    grids: Place | None = None,
    resolve: int = 0,
    seed: int = 0,
    jobs: int = 1,
    progress: bool = False,
) -> Verification:
    """Check every row and grid of a store against its hash.

    Args:
        store: As for `open`, as is `grids`.
        resolve: The number of states to solve again and compare, drawn at random with `seed`.
        jobs: The number of processes for that.
    """
    from bsatlas.tables.store import open_store
    from bsatlas.tables.store.audit import audit, orphans

    if type(resolve) is not int or resolve < 0:
        raise InputError(f"resolve must be a whole number from 0 up, not {resolve!r}")
    opened = open_store(store, grids)
    checked, sound, problems = audit(opened)
    report = Verification(
        str(opened.location), checked, 0, _by_name(problems, opened), orphans(opened)
    )
    if resolve and sound:
        from bsatlas.builder.pipeline import resolve as again
        from bsatlas.builder.pipeline.run import Workers
        from bsatlas.report.progress import Bar

        known = opened.short_names()
        specs = [with_short_name(spec, known) for spec in again.sample(sound, resolve, seed)]
        with Bar(progress) as observer:
            report.problems += again.resolve(opened, specs, Workers(jobs), observer)
        report.resolved = len(specs)
    return report


def _by_name(problems: list[str], store: Store) -> list[str]:
    """With a kernel's name in place of its keys, unless those are cut too short to tell."""
    from bsatlas.tables.store.reader import brief

    titles: dict[str, set[str]] = {}
    with suppress(StoreError):
        known = store.short_names() if problems else []
        for entry in store.entries(kind=None) if known else ():
            title = title_of(with_short_name(entry.spec, known))
            titles.setdefault(brief(entry.spec), set()).add(brief(title))
    for keys, (title, *others) in titles.items():
        if not others and title != keys:
            problems = [problem.replace(f"{keys} ", f"{title} ") for problem in problems]
    return problems


def diff(a: Place, b: Place | None = None, *, common: bool = False) -> Comparison:
    """Compare two stores within their errors. `b` defaults to the store that `open` would take.

    A state or a section that only one of them holds is a difference, unless `common` is set.
    """
    from bsatlas.tables.store import open_store
    from bsatlas.tables.store.compare import Difference, differences
    from bsatlas.tables.store.reader import brief

    stores = open_store(a), open_store(b)
    known = [short for store in stores for short in store.short_names()]
    entries = (entry for store in stores for entry in store.entries(kind=None))
    specs = dict.fromkeys(with_short_name(entry.spec, known) for entry in entries)
    result = Comparison(0, [])
    for spec in specs:
        first, second = (store.stored(spec) for store in stores)
        if first is not None and second is not None:
            result.compared += 1
            try:
                ours = replace(stores[0].record(first), spec=spec)
                result.differences += differences(ours, stores[1].record(second), common)
            except StoreError as error:
                cause = str(error).replace(brief(spec), brief(title_of(spec)))
                result.differences.append(Difference(label_of(spec), cause))
        elif not common:
            result.differences.append(
                Difference(label_of(spec), f"only in {'A' if first else 'B'}")
            )
    if common and not result.compared:
        raise StoreError("the two stores have no state in common")
    return result


def migrate(store: Place | None = None) -> Migration:
    """Bring a store to the present schema, after a backup of its catalogue."""
    from bsatlas.migrations import runner
    from bsatlas.tables.store.store_location import locate

    return runner.migrate(locate(store))
