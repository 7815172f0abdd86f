"""A fermion and an antifermion, in any wave with J ≤ 2."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.algebra.waves import WAVES, basis_of
from bsatlas.tables.errors import InputError
from bsatlas.tables.sections.decay import DECAY
from bsatlas.tables.sections.kind import SectionKind
from bsatlas.tables.spec import Key, Parameters, Spec, Value
from bsatlas.tables.systems.model import BINDING, KERNEL, LEVEL, MASS, MASSES, MU, ModelSystem
from bsatlas.tables.systems.terms import TYPES


class Singlet(ModelSystem):
    """The ¹S₀ wave, which is a system by itself."""

    name = "1s0"
    keys: ClassVar[tuple[Key, ...]] = (
        Key("exchange", str, "scalar", choices=TYPES),
        *MASSES,
        MU,
        Key("cutoff", float, 2.0, "GeV", limits=(0.01, 1e6), infinite=True),
        *KERNEL,
        BINDING,
        MASS,
        Key("g2", float, limits=(0, 1e12)),
        LEVEL,
    )
    aliases: ClassVar[Mapping[str, Parameters]] = {
        # de Paula, Ydrefors, Alvarenga Nogueira, Frederico and Salmè, Phys. Rev. D 103, 014002.
        "pion-minkowski": {
            "exchange": "vector",
            "m1": 0.255,
            "mu": 0.6375,
            "cutoff": 0.306,
            "binding": 0.37,
        }
    }
    own_sections: ClassVar[tuple[SectionKind, ...]] = (DECAY,)

    def complete(self, values: dict[str, Value]) -> dict[str, Value]:
        values = super().complete(values)
        if "mu" in values and values["cutoff"] == values["mu"]:
            raise InputError(f"a cutoff that equals mu, {values['mu']:g}, makes the exchange 0")
        return values

    def plain_basis(self, spec: Spec) -> Basis:
        return basis_of(WAVES[str(spec.parameters.get("wave", Singlet.name))])


class Fermions(Singlet):
    name = "fermions"
    keys = (Key("wave", str, Singlet.name, choices=tuple(WAVES)), *Singlet.keys)
    aliases: ClassVar[Mapping[str, Parameters]] = {}
    own_sections = ()

    def spec(self, given: Mapping[str, object]) -> Spec:
        """Its ¹S₀ states are those of the system `1s0`, and have their names."""
        spec = super().spec(given)
        if spec.parameters["wave"] != Singlet.name:
            return spec
        short = spec.short and replace(spec.short, system=Singlet.name)
        return replace(SINGLET.named(spec.parameters), short=short)


SINGLET, SYSTEM = Singlet(), Fermions()
