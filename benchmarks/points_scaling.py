"""Time and peak memory of a points file at 1e5 and at 1e6 rows. Both must grow linearly."""

import os
import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from measure import cost

from bsatlas import cli
from bsatlas.points import read_points

SIZES = (100_000, 1_000_000)
LINEAR = 1.3
"""The most by which the cost of a point may grow from the one size to the other."""
STATE = "scalar:mu=0.5,binding=0.1"


def write_points(path: Path, count: int, spreadsheet: bool) -> None:
    points = np.random.default_rng(0).uniform(0, 2, (count, 2))
    text = "p,p4\n" + "".join(f"{p:.10f},{p4:.10f}\n" for p, p4 in points.tolist())
    if spreadsheet:
        text = text.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    path.write_bytes(text.encode("utf-16" if spreadsheet else "utf-8"))


def evaluate(path: Path) -> None:
    with open(os.devnull, "w") as sink, redirect_stdout(sink), redirect_stderr(sink):
        status = cli.main(["eval", STATE, "--points", str(path), "--format", "csv"])
    if status:
        sys.exit(f"bsatlas eval {STATE} failed")


def main() -> None:
    jobs: list[tuple[str, Callable[[Path], object], bool]] = [
        ("read a plain CSV", read_points, False),
        ("read UTF-16 with decimal commas", read_points, True),
        ("bsatlas eval --points, to CSV", evaluate, False),
    ]
    with TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        for title, work, spreadsheet in jobs:
            costs = []
            for size in SIZES:
                write_points(path, size, spreadsheet)
                costs.append(cost(partial(work, path), repeat=2))
            small, large = costs
            time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
            verdict = "holds" if max(time, memory) <= LINEAR * SIZES[1] / SIZES[0] else "MISSED"
            print(
                f"{title}: {small} at 1e5, {large} at 1e6;"
                f" {time:.1f}x the time, {memory:.1f}x the memory; linear: {verdict}"
            )


if __name__ == "__main__":
    main()
