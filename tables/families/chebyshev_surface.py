"""A vector that depends smoothly on two parameters, as a Chebyshev series of low rank."""

import math
from bisect import bisect
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.rounding import rounded
from bsatlas.tables.record import Grid, Section


def nodes(count: int) -> Array:
    """Where a surface is sampled along one axis, from −1 to 1. The ends are not among them."""
    return chebyshev.chebpts1(count)


@dataclass(frozen=True, eq=False)
class Surface:
    """v(x, y) = Σ T_i(x) T_j(y) weights[i, j, r] modes[r], on −1 ≤ x, y ≤ 1."""

    weights: Array
    modes: Array

    @classmethod
    def through(cls, samples: Array, resolution: float) -> "Surface":
        """Interpolate samples [x, y, entry] at `nodes`, dropping what lies below `resolution`."""
        nx, ny, _ = samples.shape
        left, singular, right = np.linalg.svd(samples.reshape(nx * ny, -1), full_matrices=False)
        heights = np.abs(left).max(axis=0)
        modes = (singular * heights)[:, None] * right
        rank = 1 + int(np.flatnonzero(np.abs(modes).max(axis=1) > resolution).max(initial=0))
        along_x, along_y = (np.linalg.inv(chebyshev.chebvander(nodes(n), n - 1)) for n in (nx, ny))
        values = (left / heights)[:, :rank].reshape(nx, ny, rank)
        weights = np.einsum("ia,jb,abr->ijr", along_x, along_y, values, optimize=True)
        sizes = np.abs(modes[:rank]).max(axis=1)
        return cls(rounded(weights, resolution / 30 / sizes), rounded(modes[:rank], resolution / 4))

    def __call__(self, x: float, y: float) -> Array:
        nx, ny, rank = self.weights.shape
        along_y = (_terms(x, nx) @ self.weights.reshape(nx, -1)).reshape(ny, rank)
        return _terms(y, ny) @ along_y @ self.modes

    def to_grids(self, description: str) -> dict[str, Grid]:
        nx, ny, rank = self.weights.shape
        names = [f"mode_{r}" for r in range(rank)]
        formula = "v(x, y) = sum T_i(x) T_j(y) weights[i*ny + j, r] modes[entry, r]"
        meta = {"description": f"{formula}: {description}", "nx": nx, "ny": ny}
        return {
            "weights": Grid(dict(zip(names, self.weights.reshape(-1, rank).T, strict=True)), meta),
            "modes": Grid(dict(zip(names, self.modes, strict=True)), meta),
        }

    @classmethod
    def from_section(cls, section: Section) -> "Surface":
        weights, modes = (
            np.array([grid.columns[f"mode_{r}"] for r in range(len(grid.columns))])
            for grid in (section["weights"], section["modes"])
        )
        meta = section["weights"].meta
        return cls(np.ascontiguousarray(weights.T).reshape(meta["nx"], meta["ny"], -1), modes)


def worst_around(errors: Array, checks: Mapping[str, list[float]], x: float, y: float) -> Array:
    """The largest of the errors [x, y, entry], given flat, at the four check points around one."""
    i, j = bisect(checks["x"][1:-1], x), bisect(checks["y"][1:-1], y)
    return errors.reshape(len(checks["x"]), len(checks["y"]), -1)[i : i + 2, j : j + 2].max(
        axis=(0, 1)
    )


def _terms(x: float, count: int) -> Array:
    return np.cos(math.acos(min(max(x, -1.0), 1.0)) * np.arange(count))
