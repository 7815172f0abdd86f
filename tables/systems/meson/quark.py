"""A dressed quark, S(p) = −iγ·p σ_v(p²) + σ_s(p²) = 1/(iγ·p A + B), short of its lowest pole.

The domain is a strip |Im p| ≤ height, which is a parabola in p². There σ_v and σ_s are sums over
the same simple poles, all of them outside the strip.
"""

from dataclasses import dataclass

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.record import Estimate, Grid

FARTHEST = 1e3
"""In GeV: the largest |p| at which a quark is served."""
BLOCK = 512
"""Points evaluated at a time, few enough for the work array to stay in the cache."""


@dataclass(frozen=True, eq=False)
class Strip:
    height: float
    poles: Array
    """In p², in conjugate pairs. Most are no poles of the quark, only terms of the sum."""
    residues: Array
    """[pole, σ_v or σ_s]"""
    mass: float
    """M(0), the scale of σ_s/σ_v."""
    error: float
    """That of σ_v and of σ_s/mass, relative to their `size`."""

    def __call__(self, p2: Array) -> Array:
        """σ_v and σ_s along a new first axis."""
        flat = p2.reshape(-1, 1)
        out = np.empty((len(flat), 2), dtype=complex)
        for start in range(0, len(flat), BLOCK):
            here = slice(start, start + BLOCK)
            out[here] = np.reciprocal(flat[here] - self.poles) @ self.residues
        return out.T.reshape(2, *p2.shape)

    def size(self, sigma: Array) -> Array:
        return np.hypot(np.abs(sigma[0]), np.abs(sigma[1]) / self.mass)


@dataclass(frozen=True, eq=False)
class Quark:
    strips: tuple[Strip, ...]
    """Ever higher ones. A point is served by the lowest that holds it."""
    pole: complex
    """The p², with Im ≥ 0, of the pole that a growing parabola meets first."""
    pole_error: float
    z2: float

    @property
    def height(self) -> float:
        return self.strips[-1].height

    def sigma(self, p2: Array) -> tuple[Array, Array]:
        """σ_v and σ_s [which, point] at a one-dimensional p², and their errors; NaN outside."""
        values = np.full((2, len(p2)), np.nan, dtype=complex)
        errors = np.full((2, len(p2)), np.nan)
        heights = [strip.height for strip in self.strips]
        lowest = np.searchsorted(heights, np.abs(np.sqrt(p2 + 0j).imag))
        for index, strip in enumerate(self.strips):
            here = lowest == index
            values[:, here] = strip(p2[here])
            errors[:, here] = np.outer([1, strip.mass], strip.error * strip.size(values[:, here]))
        return values, errors

    def dressing(self, p2: Array) -> dict[str, Estimate]:
        """A, B, M = B/A, σ_v and σ_s at a one-dimensional p²; NaN outside."""
        (v, s), (dv, ds) = self.sigma(np.where(np.abs(p2) <= FARTHEST**2, p2, np.nan))
        inverse = 1 / (p2 * v * v + s * s)
        a, b = v * inverse, s * inverse
        da = np.abs(inverse - 2 * p2 * a * a) * dv + np.abs(2 * a * b) * ds
        db = np.abs(2 * p2 * a * b) * dv + np.abs(inverse - 2 * b * b) * ds
        return {
            "A": Estimate(a, da),
            "B": Estimate(b, db, "GeV"),
            "M": Estimate(s / v, (ds + np.abs(s / v) * dv) / np.abs(v), "GeV"),
            "sigma_v": Estimate(v, dv, "GeV^-2"),
            "sigma_s": Estimate(s, ds, "GeV^-1"),
        }

    def to_grid(self) -> Grid:
        terms = np.concatenate([np.column_stack([s.poles, s.residues]) for s in self.strips])
        columns = {"height": np.concatenate([[s.height] * len(s.poles) for s in self.strips])}
        for name, column in zip(("pole", "v", "s"), terms.T, strict=True):
            columns |= {f"{name}_real": column.real.copy(), f"{name}_imag": column.imag.copy()}
        return Grid(
            columns,
            {
                "description": "For |Im p| <= height, sigma_v is the sum of v/(p^2 - pole) over "
                "the rows of that height, and sigma_s that of s/(p^2 - pole).",
                "units": {"height": "GeV", "pole_real": "GeV^2", "pole_imag": "GeV^2"}
                | {"v_real": "", "v_imag": "", "s_real": "GeV", "s_imag": "GeV"},
                "mass": self.strips[0].mass,
                "errors": [strip.error for strip in self.strips],
                "pole": [self.pole.real, self.pole.imag],
                "pole_error": self.pole_error,
                "z2": self.z2,
            },
        )

    @classmethod
    def from_grid(cls, grid: Grid) -> "Quark":
        meta, columns = grid.meta, grid.columns
        terms = np.column_stack(
            [columns[f"{name}_real"] + 1j * columns[f"{name}_imag"] for name in ("pole", "v", "s")]
        )
        strips = []
        for height, error in zip(sorted(set(columns["height"])), meta["errors"], strict=True):
            rows = terms[columns["height"] == height]
            strips.append(Strip(float(height), rows[:, 0], rows[:, 1:], meta["mass"], error))
        return cls(tuple(strips), complex(*meta["pole"]), meta["pole_error"], meta["z2"])
