"""The form factor of two scalars across a family.

Its section holds ln F at nodes in Q² that follow the state, and then the logarithm of the radius.
"""

import math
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
        logarithm, error = (part[-1] for part in self._logarithms(mu, binding))
        radius = math.exp(logarithm)
        return {RADIUS: Quantity(radius, float(radius * (error + drift)), "GeV^-1")}

    def section(self, mu: float, binding: float, drift: float) -> Section:
        logarithms, errors = (part[:-1] for part in self._logarithms(mu, binding))
        values = np.exp(logarithms)
        # F changes with κ about as with Q: hardly at all near Q = 0, and at most as (κ/Q)⁴.
        moved = drift * np.minimum(2 * np.abs(logarithms), 3)
        return scalar_section(panels_at(self._region, binding), values, values * (errors + moved))

    def _logarithms(self, mu: float, binding: float) -> tuple[Array, Array]:
        place, grid = (self._region.x(mu), self._region.y(binding)), self._section["errors"]
        return self._surface(*place), worst_around(grid.columns["error"], grid.meta["mesh"], *place)

    @cached_property
    def _surface(self) -> Surface:
        return Surface.from_section(self._section)
