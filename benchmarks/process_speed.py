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
binding = [0.02, 0.05, 0.1, 0.3]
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


def quickest(rounds: list[list[Cost]]) -> list[Cost]:
    """Each contender's best, from rounds in which they took turns."""
    return [min(runs, key=lambda cost: cost.seconds) for runs in zip(*rounds, strict=True)]


def main(folder: str) -> None:
    imports = [sys.executable, "-c", "import numpy, sqlalchemy, pyarrow.parquet, typer"]
    commands = [*BSATLAS, "show", "deuteron"], imports
    show, baseline = quickest([[run(command, folder) for command in commands] for _ in range(9)])
    report("bsatlas show deuteron, against the imports", show, baseline, 1 / 1.3)

    Path(folder, "sweep.toml").write_text(SWEEP)
    build = [*BSATLAS, "build", "sweep.toml", "--jobs"]
    two, one = quickest(
        [
            [run([*build, jobs, "--store", f"{turn}-{jobs}"], folder, jobs == "1") for jobs in "21"]
            for turn in range(3)
        ]
    )
    report("A sweep of 24 states with --jobs 2, against one core", two, one, 1.7)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
