"""One state of a family: its place, its meshes, and what the family's surfaces give there."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.families.chebyshev_surface import Surface, worst_around
from bsatlas.tables.families.parameter_range import Region, kappa
from bsatlas.tables.numerics.expansion import Expansion
from bsatlas.tables.numerics.harmonics import Component
from bsatlas.tables.record import Deferred, Section
from bsatlas.tables.sections.minkowski import MinkowskiLayout
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems import system_named


@dataclass(frozen=True)
class Point:
    """A place in a family, and the meshes that its state has there."""

    region: Region
    mu: float
    binding: float

    @property
    def place(self) -> tuple[float, float]:
        return self.region.x(self.mu), self.region.y(self.binding)

    @property
    def kappa(self) -> float:
        return kappa(self.binding)

    @property
    def components(self) -> tuple[Component, ...]:
        system = self.region.system
        return system_named(system).basis(Spec(system, self.region.fixed)).components

    def expansion(self, values: Array, mesh: dict[str, int]) -> Expansion:
        panels = self.region.panels(self.mu, self.binding, mesh["panels"], mesh["order"])
        shape = len(self.components), mesh["count"], -1
        return Expansion(self.components, panels, values.reshape(shape))

    def layout(self, shape: tuple[int, int, int], spacing: float) -> MinkowskiLayout:
        """A Minkowski layout whose σ_n are the same throughout the family."""
        cut = self.region.cut(self.mu, self.binding)
        layout = MinkowskiLayout.regular(self.components, cut, cut.radial_scale, shape)
        return replace(layout, spacing=spacing)

    def timelike_scales(self, count: int) -> Array:
        """The natural size of the first harmonics at timelike p², relative to the first."""
        cut = self.region.cut(self.mu, self.binding)
        ratio = 2 * cut.half_mass / (cut.heavy + cut.half_mass)
        return ratio ** (2 * np.arange(count)[:, None])


class Surfaces:
    """The sections of a family. Each is a `Surface`, most with errors measured between nodes."""

    def __init__(self, sections: Mapping[str, Section]) -> None:
        self._sections = sections
        self._surfaces = Deferred({name: partial(self._surface, name) for name in sections})

    def __getitem__(self, name: str) -> Surface:
        return self._surfaces[name]

    def errors(self, name: str) -> Array:
        return self._sections[name]["errors"].columns["error"]

    def mesh(self, name: str) -> Any:
        return self._sections[name]["errors"].meta["mesh"]

    def _surface(self, name: str) -> Surface:
        return Surface.from_section(self._sections[name])


@dataclass(frozen=True)
class Member(Point):
    """What a section is interpolated from."""

    surfaces: Surfaces
    drift: float = 0.0
    """The relative change of the vertex that the binding's own error allows."""

    @property
    def continued(self) -> "Member":
        """The same state, on the lattice of the Minkowski tables."""
        return replace(self, region=self.region.continued)

    @property
    def size(self) -> float:
        """That of the vertex. Tables are interpolated as shapes, divided by their sizes."""
        return math.exp(self.values("coupling")[1])

    @property
    def vertex_unit(self) -> str:
        return system_named(self.region.system).vertex_unit

    def values(self, name: str) -> Array:
        return self.surfaces[name](*self.place)

    def errors_nearby(self, name: str) -> Array:
        """For a section that keeps the errors of each check point."""
        return worst_around(self.surfaces.errors(name), self.surfaces.mesh(name), *self.place)
