"""Potentials of any shape, whose hyperspherical waves are found by quadrature."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import roots_legendre

from bsatlas.tables.arrays import Array
from bsatlas.tables.functions.table import FunctionTable

FLAT = {-4: 5, -3: 7, -2: 11}
"""Where V hardly changes with θ: the nodes of Chebyshev's rule, and the degrees that are not 0."""
SHARPEST = 8
"""A sharper table gets no more nodes. What they miss differs from mesh to mesh, and so shows."""
BLOCK = 1 << 15
"""Values of V formed at a time, few enough to stay in the cache."""


@dataclass(frozen=True)
class Gaussian:
    """exp(−q²/width²)"""

    width: float

    @property
    def lightest(self) -> float:
        return self.width

    def __call__(self, q2: Array) -> Array:
        # The floor keeps clear of subnormal numbers, on which arithmetic is slow.
        return np.exp(-np.minimum(q2 / self.width**2, 300))

    def waves(self, degrees: range, p: Array, k: Array) -> Iterator[Array]:
        gap = np.abs(p - k)
        return projected(
            self, degrees, gap, p * k, np.where(gap > 7 * self.width, gap, self.width / 2)
        )


@dataclass(frozen=True)
class Tabulated:
    """T(q²/scale²)/scale² for a user's table T, or else the bound on the error of that."""

    table: FunctionTable
    scale: float = 1.0
    is_error: bool = False

    @property
    def lightest(self) -> float:
        return self.scale * self.table.lightest

    def __call__(self, q2: Array) -> Array:
        function = self.table.errors if self.is_error else self.table
        return function(q2) if self.scale == 1 else function(q2 / self.scale**2) / self.scale**2

    def waves(self, degrees: range, p: Array, k: Array) -> Iterator[Array]:
        gap = np.abs(p - k)
        peak = np.hypot(gap, self.lightest) * (0.5 if math.isinf(self.table.power) else 1)
        return projected(self, degrees, gap, p * k, peak, self.table.sharpness)


def projected(
    potential: Callable[[Array], Array],
    degrees: range,
    gap: Array,
    product: Array,
    peak: Array,
    sharpness: float = 1.0,
) -> Iterator[Array]:
    """V_n = (2/π) ∫dθ sin θ sin (n+1)θ V(q²), where q² = gap² + 4·product·sin²(θ/2).

    The nodes crowd towards θ = 0, where V changes as soon as q has grown by `peak`. All degrees
    share them, so that their sums cancel as q_μq_ν/q² needs at large p.
    """
    shape, gap, product = gap.shape, gap.ravel(), product.ravel()
    depth = np.log(np.sqrt(product) / peak.ravel() + 1e-9)
    depth = np.ceil(np.where(depth < 0, np.minimum(depth + math.log(sharpness), 0), depth))
    depth = np.maximum(depth, min(FLAT)).astype(np.int8)
    order, out = np.argsort(depth, kind="stable"), np.empty((len(gap), len(degrees)))
    levels, starts = np.unique(depth[order], return_index=True)
    for level, pairs in zip(levels.tolist(), np.split(order, starts[1:]), strict=True):
        chord, weights = _polar_rule(level, degrees, sharpness)
        for part in np.array_split(pairs, 1 + len(pairs) * len(chord) // BLOCK):
            q2 = np.multiply.outer(product[part], chord)
            q2 += gap[part, None] ** 2
            out[part] = potential(q2) @ weights
    out[np.abs(out) < 1e-100] = 0
    yield from out.T.reshape(len(degrees), *shape)


@lru_cache(maxsize=256)
def _polar_rule(depth: int, degrees: range, sharpness: float) -> tuple[Array, Array]:
    """4 sin²(θ/2), and weights [node, degree], for a peak at θ = 0 of width exp(−depth)."""
    if depth in FLAT:
        theta = np.pi * np.arange(1, FLAT[depth] + 1) / (FLAT[depth] + 1)
        sines = np.sin(np.outer(theta, np.array(degrees) + 1)) * (np.array(degrees) < len(theta))
        return 4 * np.sin(theta / 2) ** 2, 2 / (len(theta) + 1) * np.sin(theta)[:, None] * sines
    width = math.exp(-depth)
    span = math.asinh(math.pi / width)
    count = 8 + 9 * span * min(sharpness, SHARPEST) + degrees[-1] * (0.7 + 0.3 * math.sqrt(span))
    # Many rules of some hundred nodes are needed, which scipy makes ten times faster than numpy.
    x, w = roots_legendre(math.ceil(count))
    t = span * (x + 1) / 2
    theta = width * np.sinh(t)
    measure = span * w * width * np.cosh(t) * np.sin(theta) / math.pi
    sines = np.sin(np.outer(theta, np.array(degrees) + 1))
    return 4 * np.sin(theta / 2) ** 2, measure[:, None] * sines
