"""A fermion and an antifermion, bound by one exchange, in any wave with J ≤ 2."""

from collections.abc import Mapping
from typing import ClassVar

from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.algebra.waves import WAVES, basis_of
from bsatlas.tables.errors import InputError
from bsatlas.tables.spec import Key, Spec, Value
from bsatlas.tables.systems.model import BINDING, LEVEL, MASS, MASSES, MU, ModelSystem


class Singlet(ModelSystem):
    """The ¹S₀ wave, which is a system by itself."""

    name = "1s0"
    keys: ClassVar[tuple[Key, ...]] = (
        Key("exchange", str, "scalar", choices=("scalar", "pseudoscalar", "vector")),
        *MASSES,
        MU,
        Key("cutoff", float, 2.0, "GeV", limits=(0.01, 1e6), infinite=True),
        BINDING,
        MASS,
        Key("g2", float, limits=(0, 1e12)),
        LEVEL,
    )

    def complete(self, values: dict[str, Value]) -> dict[str, Value]:
        values = super().complete(values)
        if float(values["cutoff"]) <= float(values["mu"]):
            raise InputError(
                f"cutoff must exceed mu; got cutoff={values['cutoff']} and mu={values['mu']}"
            )
        return values

    def plain_basis(self, spec: Spec) -> Basis:
        return basis_of(WAVES[str(spec.parameters.get("wave", Singlet.name))])


class Fermions(Singlet):
    name = "fermions"
    keys = (Key("wave", str, Singlet.name, choices=tuple(WAVES)), *Singlet.keys)

    def spec(self, given: Mapping[str, object]) -> Spec:
        """Its ¹S₀ states are those of the system `1s0`, and have their names."""
        spec = super().spec(given)
        return SINGLET.named(spec.parameters) if spec.parameters["wave"] == Singlet.name else spec


SINGLET, SYSTEM = Singlet(), Fermions()
