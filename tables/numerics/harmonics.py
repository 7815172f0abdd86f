"""The hyperspherical harmonics X_nl(χ), orthonormal under ∫ sin²χ dχ, with cos χ = p4/|p|₄."""

from dataclasses import dataclass
from functools import lru_cache
from math import exp, lgamma, pi, sqrt

import numpy as np

from bsatlas.tables.arrays import Array, IntArray


@dataclass(frozen=True)
class Component:
    """One coefficient function of a vertex: its orbital momentum and its symmetry in p4."""

    name: str
    l: int
    odd: bool = False

    def degree(self, j: int) -> int:
        """The degree n of the j-th harmonic, j = 1, 2, …"""
        return self.l + self.odd + 2 * (j - 1)

    def degrees(self, count: int) -> IntArray:
        return self.degree(1) + 2 * np.arange(count)

    def harmonics(self, count: int, cos: Array, sin: Array) -> Array:
        """X_nl for j = 1 … count, along a new first axis. The angle may be complex."""
        first, steps = double_steps(self.l, self.odd, count)
        square = cos * cos
        out = np.empty((count, *square.shape), dtype=np.result_type(cos, sin, float))
        out[0] = first * sin**self.l * cos if self.odd else first * sin**self.l
        for j, (scale, shift, back) in enumerate(steps):
            row = out[j + 1, ...]
            np.subtract(square, shift, out=row)
            row *= out[j]
            if j:
                row -= back * out[j - 1]
            row *= scale
        return out


def harmonic(n: int, l: int, cos: Array, sin: Array) -> Array:
    """X_nl alone. It vanishes for n < l."""
    if n < l:
        return np.zeros_like(cos)
    return Component("", l, odd=(n - l) % 2 == 1).harmonics((n - l) // 2 + 1, cos, sin)[-1]


@lru_cache(maxsize=256)
def double_steps(l: int, odd: bool, count: int) -> tuple[float, list[tuple[float, float, float]]]:
    """The first harmonic's constant, and the recurrence from degrees n − 2 and n to n + 2."""

    def link(n: int) -> float:
        """cos χ · X_n = link(n + 1) X_(n+1) + link(n) X_(n−1)."""
        return 0.5 * sqrt((n - l) * (n + l + 1) / (n * (n + 1))) if n > l else 0.0

    first = sqrt(exp(lgamma(l + 2) - lgamma(l + 1.5)) / sqrt(pi))
    steps = [
        (1 / (link(n + 1) * link(n + 2)), link(n + 1) ** 2 + link(n) ** 2, link(n) * link(n - 1))
        for n in range(l + odd, l + odd + 2 * (count - 1), 2)
    ]
    return first / link(l + 1) if odd else first, steps
