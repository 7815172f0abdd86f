"""The vertex and the amplitude as Dirac matrices."""

from bsatlas.tables.sections.kind import SectionKind
from bsatlas.tables.sections.vertex import VERTEX
from bsatlas.tables.spec import Spec


class MatrixKind(SectionKind):
    name, title = "matrix", "Dirac matrices"
    needs = (VERTEX,)

    def rules_out(self, spec: Spec) -> str | None:
        if spec.system == "deuteron":
            return None
        return "only the deuteron's are served; build them from the components that vertex gives"


MATRIX = MatrixKind()
