"""A family: every state of one kind across a rectangle in (μ, B), by interpolation.

Each section of its record is a `Surface`, with the errors that the builder measured at other points
than the nodes. Each kind of section interpolates its own tables.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

from bsatlas.tables.errors import DomainError
from bsatlas.tables.families.member import Member, Point, Surfaces
from bsatlas.tables.families.parameter_range import Region, family_specs, kappa, within
from bsatlas.tables.record import Deferred, Quantity, Record, Section
from bsatlas.tables.sections.kind import SectionKind
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems import system_named
from bsatlas.tables.systems.model import ModelSystem

__all__ = ["Family", "Point", "family_specs"]

MASS_ROUNDING = 2e-15
"""In GeV. A binding that was given as a mass has the rounding error of that."""
PROBES = ((-0.83, -0.71), (0.12, 0.31), (0.77, 0.93))


class Family:
    def __init__(self, record: Record) -> None:
        self.record = record
        self.region = Region.of(record.spec)
        system = system_named(record.spec.system)
        assert isinstance(system, ModelSystem)
        self.system = system
        self._surfaces = Surfaces(record.sections)

    def matches(self, spec: Spec) -> bool:
        """Whether the state is of this kind, wherever it lies."""
        fixed = self.region.fixed.items()
        own = spec.system == self.region.system and "m1" not in spec.parameters
        own &= self.region.has_one_kernel or "mu" in spec.parameters
        return own and all(spec.parameters.get(key) == value for key, value in fixed)

    def _mu(self, spec: Spec) -> float | None:
        one = self.region.has_one_kernel
        return self.region.mu[0] if one else within(spec.number("mu"), self.region.mu)

    def covers_mu(self, spec: Spec) -> bool:
        return self.matches(spec) and self._mu(spec) is not None

    def state(self, spec: Spec) -> Record:
        """The record of a state that `matches`. Beyond the edges, `DomainError` names the range."""
        if not self.matches(spec) or (mu := self._mu(spec)) is None:
            raise DomainError(f"its family covers {self.region}")
        # The family's keys hold the values of the kernel's tables, which a name only points to.
        spec = replace(spec, parameters={**spec.parameters, **self.region.fixed})
        if "g2" in spec.parameters:
            g2 = Quantity(spec.number("g2"), 0.0)
            binding = self._binding(self.region.x(mu), g2.value)
        elif given := within(spec.number("binding"), self.region.binding, MASS_ROUNDING):
            binding = Quantity(given, 0.0)
            value = self._g2(self.region.x(mu), self.region.y(binding.value))
            g2 = Quantity(value, value * self._coupling_error)
        else:
            raise DomainError(f"its family covers {self.region}")
        member = Member(self.region, mu, binding.value, self._surfaces, self._drift(binding))
        observables = self.system.observables(spec, g2, binding)
        sections: dict[str, Callable[[], Section]] = {}
        for kind in self._kinds:
            sections |= {name: partial(kind.interpolated, name, member) for name in kind.sections}
            observables |= kind.interpolated_observables(member)
        return Record(spec, observables, Deferred(sections), provenance=self._provenance)

    def probes(self) -> list[Record]:
        """A few states that stand for the family in a comparison."""
        return [self.state(self.region.spec_at(x, y)) for x, y in PROBES]

    @cached_property
    def _provenance(self) -> dict[str, str]:
        return {**self.record.provenance, "interpolated_from": str(self.record.spec)}

    @cached_property
    def _kinds(self) -> list[SectionKind]:
        """Those that it interpolates. A state that needs any other must be solved for it."""
        held = (kind for kind in self.system.sections if kind.is_in(self.record))
        return [kind for kind in held if not (kind.optional and kind.why_not(self.record))]

    @cached_property
    def _coupling_error(self) -> float:
        return float(self._surfaces.errors("coupling")[0])

    def _g2(self, x: float, y: float) -> float:
        return math.exp(self._surfaces["coupling"](x, y)[0])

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
        return 2 * change + (binding.error if self.region.has_fermions else 0)
