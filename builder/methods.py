"""The methods of solution by name, and the call that hands one of them to the engine."""

from collections.abc import Callable

from bsatlas.builder.engine.bound import Level, Tuning
from bsatlas.builder.engine.convergence import Converged, Method, refine
from bsatlas.builder.engine.hyperspherical import Hyperspherical
from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.grid.method import GridMethod

METHODS: dict[str, Callable[[], Method]] = {"hyperspherical": Hyperspherical, "grid": GridMethod}


def converge(
    ladder: Ladder, level: Level, tuning: Tuning | None = None, method: Method | None = None
) -> Converged:
    """Solve for one level to its tolerance, by `method` or else by that of the level's settings."""
    return refine(ladder, level, tuning, method or METHODS[level.settings.method]())
