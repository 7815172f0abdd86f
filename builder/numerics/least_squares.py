"""Least squares within bounds, for residuals that are dear and lie in a narrow, curved valley."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import lsq_linear

from bsatlas.tables.arrays import Array

FIRST_DAMPING = 30.0
"""What a step across a parameter's whole range adds to the sum of squares."""
GOOD = 0.7
"""The part of its promised gain with which a step needs no correction."""


@dataclass(frozen=True, eq=False)
class Point:
    x: Array
    residuals: Array

    @property
    def cost(self) -> float:
        return float(self.residuals @ self.residuals)


def minimise(
    residuals: Callable[[Array], Array],
    jacobian: Callable[[Array], Array],
    start: Array,
    bounds: tuple[Array, Array],
    most: int,
    tol: float,
) -> tuple[Array, bool]:
    """The best of at most `most` points, and whether no step promises `tol` of its cost.

    The method is Levenberg and Marquardt's. A step that climbs the valley's side is aimed again,
    allowing for the bend that it met. Infinite residuals mark a point to stay away from.
    """
    best, tried, damping = Point(start, residuals(start)), 1, FIRST_DAMPING
    slopes = None
    while tried < most:
        slopes = jacobian(best.x) if slopes is None else slopes
        aim = _step(best, slopes, damping, bounds)
        if (promised := best.cost - aim.cost) <= tol * (best.cost + tol):
            return best.x, True
        trial, tried = Point(aim.x, residuals(aim.x)), tried + 1
        if best.cost - GOOD * promised < trial.cost < np.inf and tried < most:
            bent = Point(best.x, best.residuals + trial.residuals - aim.residuals)
            x = _step(bent, slopes, damping, bounds).x
            trial, tried = min(trial, Point(x, residuals(x)), key=lambda p: p.cost), tried + 1
        gain = (best.cost - trial.cost) / promised
        damping *= 0.2 if gain > GOOD else 1 if gain > 0.2 else 6
        if gain > 0:
            best, slopes = trial, None
    return best.x, False


def _step(point: Point, slopes: Array, damping: float, bounds: tuple[Array, Array]) -> Point:
    """The minimum of the damped linear model, with the residuals that the model expects there."""
    low, high = bounds
    width = high - low
    matrix = np.vstack([slopes * width, np.sqrt(damping) * np.eye(len(width))])
    target = np.concatenate([-point.residuals, np.zeros(len(width))])
    limits = (low - point.x) / width, (high - point.x) / width
    x = np.clip(point.x + width * lsq_linear(matrix, target, limits, method="bvls").x, low, high)
    return Point(x, point.residuals + slopes @ (x - point.x))
