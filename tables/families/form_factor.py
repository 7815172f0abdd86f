"""The form factor of two scalars across a family.

Its section holds ln F at nodes in Q² that follow the state, and then the logarithm of the radius.
"""

from functools import cached_property

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.families.chebyshev_surface import Surface, worst_around
from bsatlas.tables.families.parameter_range import Region, kappa
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.record import Quantity, Section
from bsatlas.tables.sections.form_factors import HIGHEST, RADIUS, scalar_section, transfers


def panels_at(region: Region, binding: float) -> Panels:
    """As many as the family's weakest binding needs."""
    return transfers(kappa(binding), HIGHEST, transfers(kappa(region.binding[0]), HIGHEST).count)


class FormFactorFamily:
    """`drift` is twice the relative change of κ that the binding's own error allows."""

    def __init__(self, region: Region, section: Section) -> None:
        self._region, self._section = region, section

    def observables(self, mu: float, binding: float, drift: float) -> dict[str, Quantity]:
        radius, error = (float(part[-1]) for part in self._entries(mu, binding))
        return {RADIUS: Quantity(radius, error + radius * drift, "GeV^-1")}

    def section(self, mu: float, binding: float, drift: float) -> Section:
        values, errors = (part[:-1] for part in self._entries(mu, binding))
        # F changes with κ about as with Q: hardly at all near Q = 0, and at most as (κ/Q)⁴.
        moved = drift * values * np.minimum(2 * np.abs(np.log(values)), 3)
        return scalar_section(panels_at(self._region, binding), values, errors + moved)

    def _entries(self, mu: float, binding: float) -> tuple[Array, Array]:
        """F at each node and the radius, and their errors."""
        place, grid = (self._region.x(mu), self._region.y(binding)), self._section["errors"]
        values = np.exp(self._surface(*place))
        worst = worst_around(grid.columns["error"], grid.meta["mesh"], *place)
        # The tail of F changes many times over between check points, so either bound may be slack.
        relative, absolute = worst.reshape(2, -1)
        return values, np.minimum(relative * values, absolute)

    @cached_property
    def _surface(self) -> Surface:
        return Surface.from_section(self._section)
