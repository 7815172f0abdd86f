"""The light front across a family.

The section `light_front` holds the table over its size, `valence` the distribution over its
height, and `light_front_size` the logarithms of that size and of the probability.
"""

import math
from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.families.chebyshev_surface import Surface, worst_around
from bsatlas.tables.families.parameter_range import Region
from bsatlas.tables.record import Quantity, Section
from bsatlas.tables.sections.light_front import PROBABILITY, LightFrontLayout, LightFrontTable, Pair
from bsatlas.tables.systems.model import CONSTITUENT_MASS as M


def layout_at(
    region: Region, mu: float, binding: float, counts: tuple[int, int, int] | None = None
) -> LightFrontLayout:
    return LightFrontLayout.of(Pair(M, M, 2 * M - binding), "exchange" in region.fixed, mu, counts)


def emphasis(layout: LightFrontLayout) -> Array:
    """Factors [x, k] that keep more digits of the tail in k, and fewer where ψ is negligible."""
    return np.outer(
        np.exp(-layout.logits.nodes / 2), np.hypot(1, layout.momenta.nodes / layout.scale)
    )


def valence_height(layout: LightFrontLayout, probability: float) -> float:
    """The natural size of the distribution."""
    return probability / layout.pair.width


class LightFrontFamily:
    """`drift` is the relative change of the vertex that the binding's own error allows."""

    def __init__(self, region: Region, sections: Mapping[str, Section]) -> None:
        self._region, self._sections = region, sections
        self._made = "light_front_size" in sections

    def observables(self, mu: float, binding: float, drift: float) -> dict[str, Quantity]:
        if not self._made:
            return {}
        value = math.exp(self._sizes(*self._place(mu, binding))[1])
        return {PROBABILITY: Quantity(value, value * (self._probability_error + drift))}

    def sections(self, mu: float, binding: float, drift: float) -> dict[str, Callable[[], Section]]:
        if not self._made:
            return {"light_front": lambda: self._sections["light_front"]}
        return {
            "light_front": lambda: self._table(mu, binding, drift),
            "valence": lambda: self._valence(mu, binding, drift),
        }

    def _table(self, mu: float, binding: float, drift: float) -> Section:
        layout, place = self._layout(mu, binding), self._place(mu, binding)
        size, count = math.exp(self._sizes(*place)[0]), len(layout.names)
        values = self._shapes(*place).reshape(count, len(layout.logits.nodes), -1) / emphasis(
            layout
        )
        errors = self._errors_near("light_front", place).reshape(count, -1, layout.momenta.count)
        largest = np.abs(values).max(axis=(0, 1)).reshape(layout.momenta.count, -1).max(axis=1)
        errors = errors + 2 * drift * largest
        return LightFrontTable(layout, size * values, size * errors).to_section()

    def _valence(self, mu: float, binding: float, drift: float) -> Section:
        layout, place = self._layout(mu, binding), self._place(mu, binding)
        height, values = (
            valence_height(layout, math.exp(self._sizes(*place)[1])),
            self._densities(*place),
        )
        errors = self._errors_near("valence", place) + 4 * drift * np.abs(values)
        return {"valence_x": layout.valence(height * values, height * errors).to_grid()}

    def _place(self, mu: float, binding: float) -> tuple[float, float]:
        return self._region.x(mu), self._region.y(binding)

    def _layout(self, mu: float, binding: float) -> LightFrontLayout:
        counts = self._sections["light_front"]["errors"].meta["mesh"]["counts"]
        return layout_at(self._region, mu, binding, tuple(counts))

    def _errors(self, section: str) -> Array:
        return self._sections[section]["errors"].columns["error"]

    def _errors_near(self, section: str, place: tuple[float, float]) -> Array:
        return worst_around(
            self._errors(section), self._sections[section]["errors"].meta["mesh"], *place
        )

    @cached_property
    def _probability_error(self) -> float:
        return float(self._errors("light_front_size")[0])

    @cached_property
    def _sizes(self) -> Surface:
        return Surface.from_section(self._sections["light_front_size"])

    @cached_property
    def _shapes(self) -> Surface:
        return Surface.from_section(self._sections["light_front"])

    @cached_property
    def _densities(self) -> Surface:
        return Surface.from_section(self._sections["valence"])
