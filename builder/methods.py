"""The methods of solution by name, and the call that hands one of them to the engine."""

from collections.abc import Callable
from dataclasses import replace

from bsatlas.builder.engine.bound import Level, TuneMass, Tuning
from bsatlas.builder.engine.convergence import Converged, Method, refine
from bsatlas.builder.engine.hyperspherical import Hyperspherical, rough
from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.grid.method import GridMethod

METHODS: dict[str, Callable[[], Method]] = {"hyperspherical": Hyperspherical, "grid": GridMethod}
FINE_ENOUGH = 1e-8
"""A `tol` that resolves any binding well enough for its error to be linear."""


def converge(
    ladder: Ladder, level: Level, tuning: Tuning | None = None, method: Method | None = None
) -> Converged:
    """Solve for one level to its tolerance, by `method` or else by that of the level's settings."""
    return refine(ladder, level, tuning, method or METHODS[level.settings.method]())


def converge_binding(ladder_at: Callable[[float], Ladder], guess: float, level: Level) -> Converged:
    """Solve for the binding of two free constituents, from a guess. `ladder_at` takes a binding.

    Near the threshold the eigenvalue hardly depends on the binding, while the norm and the
    propagators do. So a loose `tol` is tightened until it resolves the binding, whose relative
    error then joins that of everything else.
    """
    threshold = ladder_at(0.0).mass
    while True:
        if level.settings.tolerance > FINE_ENOUGH:
            here, weaker = (rough(ladder_at(x), level).real for x in (guess, guess / 4))
            resolving = max(float(f"{0.03 * abs(weaker / here - 1):.0e}"), FINE_ENOUGH)
            if resolving < level.settings.tolerance:
                level = replace(level, settings=replace(level.settings, tol=resolving))
        found = converge(ladder_at(guess), level, TuneMass((0, threshold)))
        binding = threshold - found.fine.ladder.mass
        if binding >= guess / 2:
            share = found.error / abs(found.fine.slope * binding * (2 * threshold - binding))
            return replace(found, binding_error=2 * share)
        # The mesh was laid out for a much stronger binding than came out.
        guess = binding
