"""The decay constant of a fermion and an antifermion. It is one number, and has no table."""

import math
from typing import TYPE_CHECKING

from bsatlas.tables.record import Quantity, Section
from bsatlas.tables.sections.kind import SectionKind

if TYPE_CHECKING:
    from bsatlas.tables.families.member import Member

DECAY_CONSTANT = "decay_constant"


class DecayKind(SectionKind):
    """A family holds f/√κ, with the sign that the vertex gives it."""

    name, title, offered = "decay", "decay constant", False
    observables = (DECAY_CONSTANT,)
    maker = "bsatlas.builder.sections.decay:make"
    family_maker = "bsatlas.builder.sections.decay:make_family"

    def interpolated(self, name: str, member: "Member") -> Section:
        return {}

    def interpolated_observables(self, member: "Member") -> dict[str, Quantity]:
        value, error = (
            math.sqrt(member.kappa) * abs(float(each[0]))
            for each in (member.values(self.name), member.errors_nearby(self.name))
        )
        return {DECAY_CONSTANT: Quantity(value, error + 2 * member.drift * value, "GeV")}


DECAY = DecayKind()
