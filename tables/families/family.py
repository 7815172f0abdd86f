"""A family: every state of one kind across a rectangle in (μ, B), by interpolation.

Each section of its record is a `Surface`, with the errors that the builder measured at other points
than the nodes. The tables of a state are interpolated as shapes, divided by its `size`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError
from bsatlas.tables.families.chebyshev_surface import Surface, worst_around
from bsatlas.tables.families.form_factor import FormFactorFamily
from bsatlas.tables.families.light_front import LightFrontFamily
from bsatlas.tables.families.parameter_range import Region, family_specs, kappa, within
from bsatlas.tables.numerics.expansion import Expansion
from bsatlas.tables.numerics.harmonics import Component
from bsatlas.tables.record import Deferred, Quantity, Record, Section
from bsatlas.tables.sections.form_factors import SECTION as FORM_FACTORS
from bsatlas.tables.sections.minkowski import MinkowskiLayout, MinkowskiTable
from bsatlas.tables.sections.timelike import FRACTIONS, TimelikeHarmonics
from bsatlas.tables.sections.vertex import VertexTable
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems import system_named
from bsatlas.tables.systems.model import ModelSystem

__all__ = ["Family", "Point", "family_specs"]

NEGLIGIBLE = 1e-3
"""Of the peak. Interpolation errs in the tails as it does there, so they are not refused."""
MASS_ROUNDING = 2e-15
"""In GeV. A binding that was given as a mass has the rounding error of that."""
PROBES = ((-0.83, -0.71), (0.12, 0.31), (0.77, 0.93))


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


class Family:
    def __init__(self, record: Record) -> None:
        self.record = record
        self.region = Region.of(record.spec)
        system = system_named(record.spec.system)
        assert isinstance(system, ModelSystem)
        self.system = system
        self._surfaces = Deferred(
            {
                name: lambda name=name: Surface.from_section(record.sections[name])
                for name in record.sections
            }
        )

    def matches(self, spec: Spec) -> bool:
        """Whether the state is of this kind, wherever it lies."""
        fixed = self.region.fixed.items()
        own = spec.system == self.region.system and "m1" not in spec.parameters
        return own and all(spec.parameters[key] == value for key, value in fixed)

    def covers_mu(self, spec: Spec) -> bool:
        return self.matches(spec) and within(spec.number("mu"), self.region.mu) is not None

    def state(self, spec: Spec) -> Record:
        """The record of a state that `matches`. Beyond the edges, `DomainError` names the range."""
        mu = within(spec.number("mu"), self.region.mu)
        if mu is None or not self.matches(spec):
            raise DomainError(f"its family covers {self.region}")
        if "g2" in spec.parameters:
            g2 = Quantity(spec.number("g2"), 0.0)
            binding = self._binding(self.region.x(mu), g2.value)
        elif given := within(spec.number("binding"), self.region.binding, MASS_ROUNDING):
            binding = Quantity(given, 0.0)
            value = self._g2(self.region.x(mu), self.region.y(binding.value))
            g2 = Quantity(value, value * self._coupling_error)
        else:
            raise DomainError(f"its family covers {self.region}")
        point, drift = Point(self.region, mu, binding.value), self._drift(binding)
        sections: dict[str, Callable[[], Section]] = {
            "vertex": lambda: self._vertex(point, drift),
            "minkowski": lambda: self._minkowski(point, drift),
            "timelike": lambda: self._timelike(point),
        }
        observables = self.system.observables(spec, g2, binding)
        if "light_front" in self.record.sections:
            sections |= self._light_front.sections(mu, binding.value, drift)
            observables |= self._light_front.observables(mu, binding.value, drift)
        if FORM_FACTORS in self.record.sections:
            sections[FORM_FACTORS] = lambda: self._form_factor.section(mu, binding.value, drift)
            observables |= self._form_factor.observables(mu, binding.value, drift)
        return Record(spec, observables, Deferred(sections), provenance=self._provenance)

    def probes(self) -> list[Record]:
        """A few states that stand for the family in a comparison."""
        return [self.state(self.region.spec_at(x, y)) for x, y in PROBES]

    @cached_property
    def _provenance(self) -> dict[str, str]:
        return {**self.record.provenance, "interpolated_from": str(self.record.spec)}

    @cached_property
    def _light_front(self) -> LightFrontFamily:
        return LightFrontFamily(self.region, self.record.sections)

    @cached_property
    def _form_factor(self) -> FormFactorFamily:
        return FormFactorFamily(self.region, self.record.sections[FORM_FACTORS])

    @cached_property
    def _coupling_error(self) -> float:
        return float(self._errors("coupling")[0])

    def _errors(self, section: str) -> Array:
        return self.record.sections[section]["errors"].columns["error"]

    def _mesh(self, section: str) -> Any:
        return self.record.sections[section]["errors"].meta["mesh"]

    def _g2(self, x: float, y: float) -> float:
        return math.exp(self._surfaces["coupling"](x, y)[0])

    def _size(self, point: Point) -> float:
        return math.exp(self._surfaces["coupling"](*point.place)[1])

    def _binding(self, x: float, g2: float) -> Quantity:
        error = self._coupling_error
        least, most = self._g2(x, -1), self._g2(x, 1)
        if not least * (1 - error) <= g2 <= most * (1 + error):
            digits = 12 if f"{g2:.8g}" in (f"{least:.8g}", f"{most:.8g}") else 8
            raise DomainError(
                f"its family covers {self.region}, which at this mu is "
                f"{least:.{digits}g} <= g2 <= {most:.{digits}g}"
            )
        low, value, high = (self._invert(x, g2 * (1 + sign * error)) for sign in (-1, 0, 1))
        return Quantity(value, high - low + 1e-15)

    def _invert(self, x: float, g2: float) -> float:
        """The binding at a coupling, by bisection. The builder has checked that g² rises with B."""
        low, high = -1.0, 1.0
        for _ in range(50):
            middle = (low + high) / 2
            low, high = (middle, high) if self._g2(x, middle) < g2 else (low, middle)
        return self.region.binding_at((low + high) / 2)

    def _drift(self, binding: Quantity) -> float:
        """The relative change of the vertex that the binding's own error allows."""
        if not binding.error:
            return 0.0
        change = abs(kappa(binding.value + binding.error) / kappa(binding.value) - 1)
        # The scalar vertex depends on M² alone, but those of fermions have parts odd in M.
        return 2 * change + (binding.error if "exchange" in self.region.fixed else 0)

    def _vertex(self, point: Point, drift: float) -> Section:
        size = self._size(point)
        values = size * self._surfaces["vertex"](*point.place)
        vertex = point.expansion(values, self._mesh("vertex"))
        errors = self._errors("vertex").reshape(len(vertex.components), vertex.count + 1, -1)
        errors = size * errors + drift * np.abs(values).max()
        table = VertexTable(vertex, errors[:, 0], errors[:, 1:], self.system.vertex_unit)
        return table.to_section()

    def _minkowski(self, point: Point, drift: float) -> Section:
        mesh, (x, y) = self._mesh("minkowski"), replace(point, region=self.region.continued).place
        size = math.exp(self._surfaces["minkowski_size"](x, y)[0])
        layout = point.layout(mesh["shape"], mesh["spacing"])
        table = MinkowskiTable.unmeasured(layout, size * self._surfaces["minkowski"](x, y))
        errors = worst_around(self._errors("minkowski"), mesh, x, y)
        relative = errors.reshape(table.errors.shape) + 10 * drift
        table = table.with_errors(relative * table.scales, NEGLIGIBLE)
        return table.to_section(self.system.vertex_unit)

    def _timelike(self, point: Point) -> Section:
        names = tuple(c.name for c in point.components)
        shape = len(names), -1, len(FRACTIONS)
        values = self._surfaces["timelike"](*point.place).reshape(shape)
        errors = self._errors("timelike").reshape(shape) * np.abs(values).max(-1, keepdims=True)
        scales = self._size(point) * point.timelike_scales(values.shape[1])
        threshold = point.mu + point.binding / 2
        table = TimelikeHarmonics(names, threshold, scales * values, scales * errors)
        return table.to_section(self.system.vertex_unit)
