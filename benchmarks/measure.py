"""Timing and peak memory for the benchmarks. Results are ratios within one run."""

import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s, {self.megabytes:.0f} MB"


def cost(work: Callable[[], object], repeat: int = 3) -> Cost:
    """The least CPU time of some runs, and the peak of the allocations in one more."""
    times = []
    for _ in range(repeat):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Cost(min(times), peak / 1e6)


def report(
    work: str, ours: Cost, baseline: Cost, target: float | None = None, note: str = ""
) -> None:
    """Print how many times faster `ours` is, beside the target if there is one."""
    ratio = baseline.seconds / ours.seconds
    line = f"{work}: {ours}; baseline {baseline}; {ratio:.3g}x"
    if target is not None:
        line += f", target {target:.3g}x: {'holds' if ratio >= target else 'MISSED'}"
    print(line)
    if note:
        print(f"    {note}")


def cold(work: Callable[[], object], repeat: int) -> Cost:
    """The cost of work that finds every cache of the package empty."""
    modules = [module for name, module in sys.modules.items() if name.startswith("bsatlas")]
    caches = {x for module in modules for x in vars(module).values() if hasattr(x, "cache_clear")}

    def run() -> None:
        for cache in caches:
            cache.cache_clear()
        work()

    return cost(run, repeat)
