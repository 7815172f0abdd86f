"""Two scalars that exchange a third."""

import math

from bsatlas.tables.algebra.dirac import Basis, scalar_basis
from bsatlas.tables.record import Quantity
from bsatlas.tables.spec import Key, Spec
from bsatlas.tables.systems.model import (
    BINDING,
    KERNEL,
    LEVEL,
    MASS,
    MASSES,
    MU,
    ModelSystem,
    masses,
)


class Scalar(ModelSystem):
    name = "scalar"
    keys = (
        *MASSES,
        MU,
        *KERNEL,
        BINDING,
        MASS,
        Key("g2", float, unit="GeV^2", limits=(0, 1e12)),
        Key("l", int, 0, limits=(0, 30)),
        LEVEL,
    )
    types = ("scalar",)
    vertex_unit = "GeV"
    amplitude_unit = "GeV^-3"

    def observables(self, spec: Spec, g2: Quantity, binding: Quantity) -> dict[str, Quantity]:
        area = 16 * math.pi * math.prod(masses(spec.parameters))
        alpha = Quantity(g2.value / area, g2.error and g2.error / area)
        return {**super().observables(spec, g2, binding), "alpha": alpha}

    def plain_basis(self, spec: Spec) -> Basis:
        return scalar_basis(spec.integer("l"))


SYSTEM = Scalar()
