"""Whole processes by the clock: the start-up of a lookup, and a sweep on two cores."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measure import Cost, report

BSATLAS = [sys.executable, "-m", "bsatlas"]
SWEEP = """
[[sweep]]
system = "1s0"
mu = [0.15, 0.2, 0.3, 0.4, 0.5, 0.7]
binding = [0.02, 0.05, 0.1, 0.2, 0.3, 0.5]
"""


def run(command: list[str], folder: str, one_core: bool = False) -> Cost:
    """The wall time, and the peak memory of the largest process. Bytecode is cached, as usual."""
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    core = {min(os.sched_getaffinity(0))}
    start = time.perf_counter()
    process = subprocess.Popen(
        command,
        cwd=folder,
        env=environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=(lambda: os.sched_setaffinity(0, core)) if one_core else None,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"failed: {command}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / 1e3)


def main(folder: str) -> None:
    imports = [sys.executable, "-c", "import numpy, sqlalchemy, pyarrow.parquet, typer"]
    pairs = [[run(c, folder) for c in ([*BSATLAS, "show", "deuteron"], imports)] for _ in range(9)]
    show, baseline = (min(runs, key=lambda c: c.seconds) for runs in zip(*pairs, strict=True))
    report("bsatlas show deuteron, against the imports", show, baseline, 1 / 1.3)

    Path(folder, "sweep.toml").write_text(SWEEP)
    two, one = (
        run([*BSATLAS, "build", "sweep.toml", "--store", n, "--jobs", n], folder, n == "1")
        for n in ("2", "1")
    )
    report("A sweep of 36 states with --jobs 2, against one core", two, one, 1.7)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
