"""Two scalars that exchange a third."""

import math

from bsatlas.tables.algebra.dirac import Basis, scalar_basis
from bsatlas.tables.algebra.propagators import ScalarPair
from bsatlas.tables.arrays import Array
from bsatlas.tables.record import Estimate, Quantity, Record
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.sections.light_front import light_front_samples, section_of
from bsatlas.tables.spec import Key, Spec
from bsatlas.tables.systems.model import BINDING, CONSTITUENT_MASS, LEVEL, MASS, MU, ModelSystem


class Scalar(ModelSystem):
    name = "scalar"
    keys = (
        MU,
        BINDING,
        MASS,
        Key("g2", float, unit="GeV^2", limits=(0, 1e12)),
        Key("l", int, 0, limits=(0, 30)),
        LEVEL,
    )
    curve_sections = ("valence",)
    vertex_unit = "GeV"
    amplitude_unit = "GeV^-3"

    def observables(self, g2: Quantity, binding: Quantity) -> dict[str, Quantity]:
        area = 16 * math.pi * CONSTITUENT_MASS**2
        alpha = Quantity(g2.value / area, g2.error and g2.error / area)
        return {**super().observables(g2, binding), "alpha": alpha}

    def basis(self, spec: Spec) -> Basis:
        return scalar_basis(spec.integer("l"))

    def conventions(self, spec: Spec) -> list[str]:
        return [ScalarPair.FORMULA, *super().conventions(spec)]

    def propagators(self, record: Record, p: Array, p4: Array) -> Array:
        return ScalarPair(CONSTITUENT_MASS)(record.observables["mass"].value, p, p4)

    def curve(self, record: Record, name: str, **options: str) -> Curve:
        if name == "valence_x":
            section_of(record)
        return super().curve(record, name, **options)

    def samples(self, record: Record, section: str) -> dict[str, Estimate]:
        return light_front_samples(record, section)


SYSTEM = Scalar()
