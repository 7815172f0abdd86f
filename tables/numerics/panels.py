"""Piecewise polynomials, given by their values at the Gauss nodes of each panel."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import legendre

from bsatlas.tables.arrays import Array, IntArray


@lru_cache(maxsize=256)
def gauss(order: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on (−1, 1)."""
    return legendre.leggauss(order)


def gauss_between(start: Array, stop: Array, order: int) -> tuple[Array, Array]:
    """Nodes and weights [..., point] on each interval."""
    x, w = gauss(order)
    half = (stop - start)[..., None] / 2
    return start[..., None] + half * (x + 1), half * w


def chebyshev_terms(x: Array, count: int) -> Array:
    """T_0 … T_(count−1) at x, along a new first axis."""
    out = np.empty((max(count, 2), *x.shape), dtype=np.result_type(x, float))
    out[0], out[1] = 1, x
    twice = 2 * x
    for n in range(2, count):
        np.multiply(twice, out[n - 1], out=out[n, ...])
        out[n] -= out[n - 2]
    return out[:count]


@lru_cache(maxsize=256)
def to_chebyshev(order: int) -> Array:
    """The matrix [node, term] from values at the Gauss nodes to Chebyshev coefficients."""
    return np.linalg.inv(chebyshev_terms(gauss(order)[0], order))


@dataclass(frozen=True)
class Panels:
    """Panels in u = asinh(x/scale), which is linear near 0 and logarithmic far from it.

    Without a scale, u = x.
    """

    edges: tuple[float, ...]
    """In u."""
    order: int
    scale: float | None = None

    @classmethod
    def from_meta(cls, meta: Mapping[str, Any]) -> "Panels":
        """The reverse of `dataclasses.asdict`, after a trip through JSON."""
        return cls(tuple(meta["edges"]), meta["order"], meta["scale"])

    def scaled(self, factor: float) -> "Panels":
        """The same panels in x times `factor`."""
        if self.scale is None:
            return Panels(tuple(edge * factor for edge in self.edges), self.order)
        return Panels(self.edges, self.order, self.scale * factor)

    def to_u(self, x: Array) -> Array:
        return x if self.scale is None else np.arcsinh(x / self.scale)

    def from_u(self, u: Array) -> Array:
        return u if self.scale is None else self.scale * np.sinh(u)

    def jacobian(self, u: Array) -> Array:
        return np.ones_like(u) if self.scale is None else self.scale * np.cosh(u)

    @property
    def count(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def bounds(self) -> Array:
        """The edges in x."""
        return self.from_u(np.array(self.edges))

    @cached_property
    def middles(self) -> Array:
        return np.array(self.edges[:-1]) + self.halves

    @cached_property
    def halves(self) -> Array:
        return np.diff(self.edges) / 2

    def spread(self, local: Array) -> Array:
        """u[panel, point] for the same local coordinates, from −1 to 1, in every panel."""
        return self.middles[:, None] + self.halves[:, None] * local

    @cached_property
    def u(self) -> Array:
        return self.spread(gauss(self.order)[0]).ravel()

    @cached_property
    def nodes(self) -> Array:
        return self.from_u(self.u)

    @cached_property
    def weights(self) -> Array:
        """The Gauss rule for ∫dx."""
        return np.outer(self.halves, gauss(self.order)[1]).ravel() * self.jacobian(self.u)

    def locate(self, x: Array) -> tuple[IntArray, Array]:
        """The panel of each x, and its coordinate there. Beyond the ends, the end itself."""
        u = self.to_u(np.clip(x, self.bounds[0], self.bounds[-1]))
        panel = np.searchsorted(self.bounds[1:-1], x)
        return panel, (u - self.middles[panel]) / self.halves[panel]

    def coefficients(self, values: Array) -> Array:
        """Chebyshev coefficients [..., panel, term] from values [..., node]."""
        return values.reshape(*values.shape[:-1], self.count, self.order) @ to_chebyshev(self.order)

    def interpolate(self, values: Array, x: Array) -> Array:
        """Functions [..., node] at the points of a one-dimensional x."""
        panel, local = self.locate(x)
        coefficients = self.coefficients(values)
        out = np.empty((*values.shape[:-1], len(x)), dtype=coefficients.dtype)
        for index in np.flatnonzero(np.bincount(panel)):  # np.unique would import numpy.ma
            here = panel == index
            out[..., here] = coefficients[..., index, :] @ chebyshev_terms(local[here], self.order)
        return out
