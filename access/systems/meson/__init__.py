"""What a meson answers beyond any other state: its quarks."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.lookup.arguments import choice, gives_nan, numbers
from bsatlas.state import Outside, State
from bsatlas.systems.meson import flavoured
from bsatlas.tables.errors import DomainError
from bsatlas.tables.named import Named
from bsatlas.tables.record import Estimate, Quantity
from bsatlas.tables.systems.meson import CONSTITUENTS
from bsatlas.tables.systems.meson.cautions import has_mixed_scheme, mixture, sign_change
from bsatlas.tables.systems.meson.models import is_renormalised
from bsatlas.tables.systems.meson.quark import FARTHEST, Quark

_SCHEMES = {
    0: "The scheme is the published one, with no Z2 on the kernel (z2_power=0).",
    2: "The scheme has Z2^2 on the kernel (z2_power=2); the published model has none.",
}


class Meson(State):
    """`which` is "quark", of mass m1, or "antiquark", of mass m2."""

    def quark(
        self, p2: ArrayLike, which: str = "quark", *, outside: Outside = "raise"
    ) -> dict[str, Estimate]:
        """A, B, M = B/A, sigma_v and sigma_s at a real or complex p² in GeV².

        S = 1/(iγ·p A + B) = −iγ·p σ_v + σ_s, and p² > 0 is spacelike.
        """
        gaps = gives_nan(outside)
        quark, squares = self._quark(which), numbers("p2", p2, complex_too=True, gaps=gaps)
        with np.errstate(invalid="ignore"):
            functions = quark.dressing(squares.ravel())
        if not gaps and (lost := np.isnan(functions["A"].error)).any():
            raise DomainError(
                f"the {which} is known for |Im sqrt(p2)| <= {quark.height:.6g} GeV, just short of "
                f"its pole at p2={quark.pole:.5g}, and |p2| <= {FARTHEST**2:g} GeV^2; "
                f"got p2={squares.ravel()[lost][0]:g}"
            )
        found = Named[Estimate]()
        for name, each in functions.items():
            value = each.value if np.iscomplexobj(squares) else each.value.real
            value, error = (part.reshape(squares.shape)[()] for part in (value, each.error))
            found[name] = Estimate(value, error, each.unit)
        return found

    def quark_poles(self, which: str = "quark") -> Estimate:
        """The p² of the poles with the least |Im p|: a conjugate pair, or one real pole."""
        quark = self._quark(which)
        poles = np.array([quark.pole, quark.pole.conjugate()] if quark.pole.imag else [quark.pole])
        return Estimate(poles, np.full(len(poles), quark.pole_error), "GeV^2")

    def measured(self) -> Mapping[str, Quantity]:
        return flavoured.measured(self.record)

    def notes(self) -> list[str]:
        notes = ["Errors are numerical, not those of the rainbow-ladder truncation or the model."]
        if is_renormalised(self.parameters) and not has_mixed_scheme(self.record):
            notes.append(_SCHEMES[int(self.parameters.get("z2_power", 0))])
            if "xi2" in self.observables:
                notes.append("The moments xi1 to xi4 stand at the regulator's scale, 10^4 GeV.")
        notes += sign_change(self.record)
        if (share := self.observables["share"].value) != 0.5:
            notes.append(f"The quark carries p + {share:g} P, the antiquark p - {1 - share:g} P.")
        notes += flavoured.notes(self.record) + mixture(self.record)
        return list(dict.fromkeys(notes + super().notes()))

    def _quark(self, which: str) -> Quark:
        return Quark.from_grid(self.record.sections["quarks"][choice("which", which, CONSTITUENTS)])
