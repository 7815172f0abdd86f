"""Time and memory of a store at 1,000 and at 10,000 states. Both must grow linearly.

No equation is solved: each state gets the fits of one scalar state and a small grid of its own.
"""

import multiprocessing
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import bsatlas
from bsatlas import maintenance
from bsatlas.builder import records
from bsatlas.builder.pipeline import run
from bsatlas.builder.pipeline.recipe import load_recipe
from bsatlas.builder.settings import Settings
from bsatlas.report.progress import Bar
from bsatlas.tables.record import Grid, Record
from bsatlas.tables.spec import Spec
from bsatlas.tables.store.store_location import locate
from bsatlas.tables.systems import parse

SIZES = (1_000, 10_000)
LINEAR = 1.3
"""The most by which the cost of a state may grow from the one size to the other."""
REPEATS = {"list": 5, "100 lookups": 5}
"""One run of these is too short to time, so the quickest of several counts."""

Work = Callable[[], object]


def resident(field: str) -> float:
    """In MB, from Linux's /proc."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) / 1e3 for line in lines if line.startswith(field))


def measure(work: Work) -> tuple[float, float]:
    """CPU seconds and the growth of resident memory, SQLite's and Arrow's included, in a fork."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def child() -> None:
        before, start = resident("VmRSS"), time.process_time()
        work()
        sender.send((time.process_time() - start, resident("VmHWM") - before))

    process = context.Process(target=child)
    process.start()
    sender.close()
    result = receiver.recv()
    process.join()
    return result


def steps(folder: Path, size: int, model: Record) -> dict[str, Work]:
    store, recipe = folder / "store", folder / "recipe.toml"
    masses = [n / 100 for n in range(1, size // 100 + 1)]
    bindings = [n / 100 for n in range(1, 101)]
    recipe.write_text(f'[[sweep]]\nsystem = "scalar"\nmu = {masses}\nbinding = {bindings}')

    def solver(spec: Spec, settings: Settings) -> Record:
        grid = Grid({"x": np.linspace(0, spec.number("mu"), 100)}, {})
        return replace(model, spec=spec, sections={"table": {"x": grid}})

    def build() -> object:
        return run.build(
            load_recipe(recipe), locate(store), run.Workers(), Bar(show=False), solver=solver
        )

    def lookups() -> object:
        atlas = bsatlas.open(store)
        return [atlas.state("scalar", mu=masses[-1], binding=b).observables for b in bindings]

    return {
        "build": build,
        "build again": build,
        "list": lambda: bsatlas.open(store).states(),
        "verify": lambda: maintenance.verify(store),
        "100 lookups": lookups,
    }


def main() -> None:
    model = records.build(parse("scalar:mu=0.5,binding=0.1"), Settings())
    costs: dict[str, list[tuple[float, float]]] = {}
    for size in (100, *SIZES):
        with TemporaryDirectory() as folder:
            for name, work in steps(Path(folder), size, model).items():
                if size in SIZES:
                    runs = [measure(work) for _ in range(REPEATS.get(name, 1))]
                    costs.setdefault(name, []).append(min(runs))
                else:
                    work()  # imports and caches are paid for here
    for name, ((few, little), (many, much)) in costs.items():
        limit = LINEAR * (1 if name == "100 lookups" else SIZES[1] / SIZES[0])
        holds = many <= limit * few and much <= limit * little
        print(
            f"{name}: {few:.2f} s, {little:.0f} MB at {SIZES[0]:,} states; {many:.2f} s, "
            f"{much:.0f} MB at {SIZES[1]:,}; {many / few:.1f}x and {much / little:.1f}x, "
            f"at most {limit:g}x: {'holds' if holds else 'MISSED'}"
        )


if __name__ == "__main__":
    main()
