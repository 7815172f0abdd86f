"""A tabulated function of one variable, such as a wave function or a cross section."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.record import Estimate, Grid
from bsatlas.tables.sections.scaling import dimension, tidy


@dataclass(frozen=True, eq=False)
class Curve:
    panels: Panels
    domain: tuple[float, float]
    values: Array
    errors: Array
    """At the nodes, with the error of interpolation included."""
    unit: str
    argument: str
    argument_unit: str
    description: str
    headings: tuple[str, ...] = ()
    """What a user's table may call it beyond its name, such as phi for a distribution amplitude."""

    @classmethod
    def tabulate(
        cls,
        function: Callable[[Array], Estimate],
        panels: Panels,
        argument: str,
        argument_unit: str,
        description: str,
    ) -> "Curve":
        """Sample a smooth function. Its last Chebyshev terms bound the interpolation's error."""
        found = function(panels.nodes)
        rough = 4 * np.abs(panels.coefficients(found.value)[:, -2:]).sum(axis=1)
        errors = found.error + np.repeat(rough, panels.order)
        low, high = (float(f"{end:.12g}") for end in panels.bounds[[0, -1]])
        return cls(
            panels,
            (low, high),
            found.value,
            errors,
            found.unit,
            argument,
            argument_unit,
            description,
        )

    def __call__(self, x: Array) -> Estimate:
        """The curve at a one-dimensional x within `domain`, with the larger error of two nodes."""
        after = np.searchsorted(self.panels.nodes, x)
        padded = np.pad(self.errors, 1, mode="reflect")
        error = np.maximum(padded[after], padded[after + 1])
        return Estimate(self.panels.interpolate(self.values, x), error, self.unit)

    @property
    def extent(self) -> str:
        """The domain, in words."""
        low, high = self.domain
        return f"{low:.12g} <= {self.argument} <= {high:.12g} {self.argument_unit}".strip()

    def scaled(self, factor: float) -> "Curve":
        """With every mass and momentum times `factor`."""
        along, size = (factor ** dimension(unit) for unit in (self.argument_unit, self.unit))
        low, high = (tidy(end * along, 12) for end in self.domain)
        panels, values, errors = self.panels.scaled(along), self.values * size, self.errors * size
        return replace(self, panels=panels, domain=(low, high), values=values, errors=errors)

    @staticmethod
    def is_grid(grid: Grid) -> bool:
        return grid.meta.keys() >= {"argument", "domain", "panels"}

    def to_grid(self) -> Grid:
        return Grid(
            {self.argument: self.panels.nodes, "value": self.values, "error": self.errors},
            {
                "description": self.description,
                "units": {self.argument: self.argument_unit, "*": self.unit},
                "argument": self.argument,
                "domain": self.domain,
                "panels": asdict(self.panels),
                **({"headings": self.headings} if self.headings else {}),
            },
        )

    @classmethod
    def from_grid(cls, grid: Grid) -> "Curve":
        meta = grid.meta
        return cls(
            Panels.from_meta(meta["panels"]),
            tuple(meta["domain"]),
            grid.columns["value"],
            grid.columns["error"],
            meta["units"]["*"],
            meta["argument"],
            meta["units"][meta["argument"]],
            meta["description"],
            tuple(meta.get("headings", ())),
        )
