"""A vertex as a sum of hyperspherical harmonics, each a piecewise polynomial in the radius."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from bsatlas.tables.arrays import Array, IntArray
from bsatlas.tables.numerics.harmonics import Component
from bsatlas.tables.numerics.panels import Panels, chebyshev_terms

BLOCK = 4096
"""Points evaluated at a time, few enough for the work arrays to stay in the cache."""
SMALLEST_SQUARE = 1e-300
"""Below this a square has lost digits to underflow, and the point counts as the origin."""


def polar(p: Array, p4: Array) -> tuple[Array, Array, Array]:
    """The four-dimensional radius, cos χ and sin χ. The origin gets χ = π/2."""
    # The C reader does the same: hypot would cost either of them a sixth of a lookup.
    square = p * p + p4 * p4
    origin = square < SMALLEST_SQUARE
    radius = np.where(origin, 0, np.sqrt(square))
    safe = radius + origin
    return radius, p4 / safe, p / safe + origin


@dataclass(frozen=True, eq=False)
class Expansion:
    """g_α(p4, |p|) = Σ_j g_α^j(radius) X_nl(χ). It is zero beyond the last panel."""

    components: tuple[Component, ...]
    panels: Panels
    values: Array
    """[component, j − 1, radial node]"""

    @property
    def count(self) -> int:
        """The number of harmonics in each component."""
        return int(self.values.shape[1])

    def scaled(self, factor: float) -> "Expansion":
        return replace(self, values=factor * self.values)

    def harmonics(self, radius: Array, count: int | None = None) -> Array:
        """g_α^j [component, j − 1, point], cut or padded with zeros to `count` harmonics."""
        known = self.panels.interpolate(self.values[:, :count], radius)
        known[..., radius > self.panels.bounds[-1]] = 0
        known[..., radius == 0] *= self._at_origin[:, :count, None]
        missing = (count or self.count) - known.shape[1]
        return np.pad(known, ((0, 0), (0, missing), (0, 0))) if missing else known

    def angular(self, cos: Array, sin: Array) -> Array:
        """X_nl [component, j − 1, point]."""
        return np.array([c.harmonics(self.count, cos, sin) for c in self.components])

    def mesh(self, radius: Array, cos: Array, sin: Array) -> Array:
        """g_α [component, radius, angle] on a product grid."""
        return self.harmonics(radius).transpose(0, 2, 1) @ self.angular(cos, sin)

    def __call__(self, p: Array, p4: Array) -> Array:
        """g_α [component, ...] at Euclidean points."""
        p, p4 = np.broadcast_arrays(p, p4)
        return self.at(*polar(p.ravel(), p4.ravel())).reshape(len(self.components), *p.shape)

    def at(self, radius: Array, cos: Array, sin: Array) -> Array:
        """g_α [component, point] at real radii. The angle may be complex."""
        panel = self.panel_of(radius)
        order = np.argsort(panel, kind="stable")
        stops = np.cumsum(np.bincount(panel, minlength=self.panels.count))[: self.panels.count]
        out = np.zeros((len(self.components), len(radius)), dtype=np.result_type(cos, sin))
        for index, (start, stop) in enumerate(pairwise([0, *stops])):
            for first in range(start, stop, BLOCK):
                here = order[first : min(first + BLOCK, stop)]
                sums = self._in_panel(index, radius[here], cos[here], sin[here])
                for row, values in zip(out, sums, strict=True):
                    row[here] = values
        out[:, radius == 0] = self._origin[:, None]
        return out

    def panel_of(self, radius: Array) -> IntArray:
        """The panel of each radius, or their count beyond the last. It includes its upper bound."""
        panel = np.zeros(radius.shape, dtype=np.min_scalar_type(self.panels.count))
        # On scattered radii this is several times faster than a binary search.
        for bound in self.panels.bounds[1:]:
            panel += radius > bound
        return panel

    def _in_panel(self, panel: int, radius: Array, cos: Array, sin: Array) -> list[Array]:
        local = (self.panels.to_u(radius) - self.panels.middles[panel]) / self.panels.halves[panel]
        terms = chebyshev_terms(local, self.panels.order)
        kinds = {(c.l, c.odd): c for c in self.components}
        angular = {kind: c.harmonics(self.count, cos, sin) for kind, c in kinds.items()}
        return [
            np.einsum("jp,jp->p", coefficients @ terms, angular[c.l, c.odd])
            for c, coefficients in zip(self.components, self.coefficients[panel], strict=True)
        ]

    @cached_property
    def coefficients(self) -> Array:
        """Chebyshev coefficients [panel, component, j − 1, term]."""
        return np.ascontiguousarray(self.panels.coefficients(self.values).transpose(2, 0, 1, 3))

    @cached_property
    def _at_origin(self) -> Array:
        """Which harmonics survive at the origin: those of degree 0."""
        return np.array([c.degrees(self.count) == 0 for c in self.components])

    @cached_property
    def _origin(self) -> Array:
        return self.mesh(np.zeros(1), np.zeros(1), np.ones(1))[:, 0, 0]
