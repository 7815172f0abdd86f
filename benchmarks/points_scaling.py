"""Time and peak memory of a points file at 1e5 and at 1e6 rows. Both must grow linearly."""

import os
import random
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import Cost

from bsatlas import cli
from bsatlas.files.points import read_points

SIZES = (100_000, 1_000_000)
LINEAR = 1.3
"""The most by which the cost of a point may grow from the one size to the other."""
STATE = "scalar:mu=0.5,binding=0.1"


def write_points(path: Path, count: int, spreadsheet: bool) -> None:
    draw = random.Random(0).random
    dialect = str.maketrans({",": ";", ".": ",", "\n": "\r\n"} if spreadsheet else {})
    with path.open("w", encoding="utf-16" if spreadsheet else "utf-8", newline="") as file:
        file.write("p,p4\n".translate(dialect))
        file.writelines(f"{draw():.10f},{draw():.10f}\n".translate(dialect) for _ in range(count))


def evaluate(path: Path) -> None:
    with open(os.devnull, "w") as sink, redirect_stdout(sink), redirect_stderr(sink):
        status = cli.main(["eval", STATE, "--points", str(path), "--format", "csv"])
    if status:
        sys.exit(f"bsatlas eval {STATE} failed")


def resident(field: str) -> float:
    """In MB, from Linux's /proc. tracemalloc would slow a million rows tenfold."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) / 1e3 for line in lines if line.startswith(field))


def measured(work: Callable[[Path], object], count: int, spreadsheet: bool) -> Cost:
    """CPU time and the growth of the process, after one row has loaded all that it needs."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "points.csv")
        write_points(path, 1, spreadsheet)
        work(path)
        write_points(path, count, spreadsheet)
        before, start = resident("VmRSS"), time.process_time()
        work(path)
        return Cost(time.process_time() - start, resident("VmHWM") - before)


def main() -> None:
    jobs: list[tuple[str, Callable[[Path], object], bool]] = [
        ("read a plain CSV", read_points, False),
        ("read UTF-16 with decimal commas", read_points, True),
        ("bsatlas eval --points, to CSV", evaluate, False),
    ]
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:
        for title, work, spreadsheet in jobs:
            small, large = (fresh.submit(measured, work, n, spreadsheet).result() for n in SIZES)
            slower, larger = large.seconds / small.seconds, large.megabytes / small.megabytes
            verdict = "holds" if max(slower, larger) <= LINEAR * SIZES[1] / SIZES[0] else "MISSED"
            print(
                f"{title}: {small} at 1e5, {large} at 1e6;"
                f" {slower:.1f}x the time, {larger:.1f}x the memory; linear: {verdict}"
            )


if __name__ == "__main__":
    main()
