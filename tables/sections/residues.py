"""The amplitude's residues in p0. The far pole usually lies on the cut."""

from typing import ClassVar

from bsatlas.tables.record import Record
from bsatlas.tables.sections.kind import Argument, Feature, SectionKind
from bsatlas.tables.sections.minkowski import MINKOWSKI
from bsatlas.tables.sections.spectral import CUT

LIGHTEST = 1e-3
"""The least mass M at which the two poles are told apart, in units of the constituents' mass."""


class ResiduesKind(SectionKind):
    name, title = "residues", "residues of the amplitude"
    needs = (MINKOWSKI, CUT)
    obstacles: ClassVar = {
        Feature.DRESSED: "dressed constituents have no real poles; see `quark_poles`"
    }
    arguments = (Argument("p", "GeV", "|p|"),)
    example = "deuteron --p 0.2"
    has_bases = True
    rows = "bsatlas.report.data:residues_at"
    picture = "bsatlas.plots.minkowski:residues"

    def why_not(self, record: Record) -> str | None:
        if (cause := super().why_not(record)) or "binding" not in record.observables:
            return cause
        mass, binding = (record.observables[name].value for name in ("mass", "binding"))
        if mass < LIGHTEST * (mass + binding) / 2:
            return "at M = 0 the two poles are one double pole; use the vertex there"
        return None


RESIDUES = ResiduesKind()
