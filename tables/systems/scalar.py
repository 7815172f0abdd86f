"""Two scalars that exchange a third."""

import math

from bsatlas.tables.algebra.dirac import Basis, scalar_basis
from bsatlas.tables.errors import DomainError
from bsatlas.tables.record import Quantity, Record
from bsatlas.tables.sections import form_factors
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.spec import Key, Spec
from bsatlas.tables.systems.model import BINDING, LEVEL, MASS, MASSES, MU, ModelSystem, masses


class Scalar(ModelSystem):
    name = "scalar"
    keys = (
        *MASSES,
        MU,
        BINDING,
        MASS,
        Key("g2", float, unit="GeV^2", limits=(0, 1e12)),
        Key("l", int, 0, limits=(0, 30)),
        LEVEL,
    )
    curve_sections = (*ModelSystem.curve_sections, form_factors.SECTION)
    vertex_unit = "GeV"
    amplitude_unit = "GeV^-3"

    def observables(self, spec: Spec, g2: Quantity, binding: Quantity) -> dict[str, Quantity]:
        area = 16 * math.pi * math.prod(masses(spec.parameters))
        alpha = Quantity(g2.value / area, g2.error and g2.error / area)
        return {**super().observables(spec, g2, binding), "alpha": alpha}

    def plain_basis(self, spec: Spec) -> Basis:
        return scalar_basis(spec.integer("l"))

    def curve(self, record: Record, name: str, **options: str) -> Curve:
        if name == form_factors.CURVE:
            if not form_factors.has_form_factor(record.spec):
                raise DomainError(
                    f"{record.spec} has no form factor: only ground states with equal masses do"
                )
            form_factors.stored_form_factors(record)
        return super().curve(record, name, **options)


SYSTEM = Scalar()
