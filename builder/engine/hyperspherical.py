"""The sequence of meshes on which the default method solves."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bsatlas.builder.engine.bound import BoundState, Discretisation, Level
from bsatlas.builder.engine.convergence import NORM_ERROR
from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.engine.mesh import Resolution, radial_panels
from bsatlas.builder.engine.operator import Operator
from bsatlas.tables.numerics.expansion import Expansion

VERTEX_TOLERANCE = 30
"""The vertex is refined to this many times `tol`, relative to its peak."""
ROUGHEST_VERTEX = 0.03
"""Whatever `tol` is. What is derived from a rougher vertex no longer errs in proportion to it."""
MOST_WEIGHTS = 6e7
"""The number of radial weights at which refinement stops: 0.5 GB."""
MOST_RECOIL_HARMONICS = 40
HIGHEST_ORDER = 32
LONGEST_STRETCH = 8.0
GAIN = 3
"""Each step shrinks the last harmonic by this factor, so that it changes more than it leaves."""


class Hyperspherical:
    def first(self, ladder: Ladder, level: Level) -> Callable[[Ladder], Discretisation]:
        self._tol = level.settings.tolerance
        digits = -math.log10(self._tol)
        extra = (level.index + ladder.basis.components[0].l) // 2
        return self._use(
            Resolution(round(1.25 * digits) + 1 + extra, round(0.7 * digits) + 1 + extra)
        )

    def following(self, last: BoundState) -> Callable[[Ladder], Discretisation] | None:
        now, ladder = self._resolution, last.ladder
        needed = self._harmonics_needed(last.vertex)
        count = max(min(needed, GAIN * now.count), math.ceil(1.25 * now.count), now.count + 2)
        stretch = 1.45 * now.stretch if ladder.scales.scale_free else now.stretch
        finer = Resolution(now.order + (2 if count > 2 * now.count else 3), count, stretch)
        nodes = radial_panels(ladder.scales, finer).count * finer.order
        degrees = count * min(len(ladder.basis.components), 2)
        too_large = (
            len(ladder.exchanges) * degrees * nodes**2 > MOST_WEIGHTS
            or (len(ladder.exchanges) > 1 and count > MOST_RECOIL_HARMONICS)
            or finer.order > HIGHEST_ORDER
            or stretch > LONGEST_STRETCH
        )
        return None if too_large else self._use(finer)

    def vertex_tolerance(self, tol: float) -> float:
        return min(max(VERTEX_TOLERANCE * tol, 3 * NORM_ERROR), ROUGHEST_VERTEX)

    def _use(self, resolution: Resolution) -> Callable[[Ladder], Discretisation]:
        self._resolution = resolution
        return lambda ladder: Operator(ladder, resolution)

    def _harmonics_needed(self, vertex: Expansion) -> int:
        """Where the harmonics, falling on as they do, drop below the tolerance and by `GAIN`.

        With a light exchange and weak binding they fall as a power until about M/κ, and leave an
        error as large as 1/count. A few more of them would then change little, and prove nothing.
        """
        sizes = np.abs(vertex.values).max(axis=(0, 2)) * (2 * np.arange(vertex.count) + 1)
        sizes = sizes / sizes.max() + 1e-300
        span = max(vertex.count // 4, 1)
        fall = math.log(sizes[-1 - span] / sizes[-1])
        excess = math.log(4 * sizes[-1] / self.vertex_tolerance(self._tol))
        needed = vertex.count + math.ceil(excess / max(fall / span, 1e-3))
        if sizes[-1] < 1e-2 * self._tol:
            return needed
        power = fall / math.log(vertex.count / (vertex.count - span))
        return max(needed, math.ceil(vertex.count * GAIN ** (1 / max(power, 1))))


def rough(ladder: Ladder, level: Level) -> complex:
    """The eigenvalue on one coarse mesh, to bracket a root with."""
    loose = replace(level, settings=replace(level.settings, tol=1e-5, eigensolver="arnoldi"))
    extra = (level.index + ladder.basis.components[0].l) // 2
    return loose.find(Operator(ladder, Resolution(7 + extra, 10 + extra))).value
