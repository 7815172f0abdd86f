"""A fermion and an antifermion in the ¹S₀ channel."""

from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.algebra.propagators import FermionPair
from bsatlas.tables.algebra.waves import SINGLET
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.record import Estimate, Record
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.sections.light_front import light_front_samples, section_of
from bsatlas.tables.spec import Key, Spec, Value
from bsatlas.tables.systems.model import BINDING, CONSTITUENT_MASS, LEVEL, MASS, MU, ModelSystem


class Singlet(ModelSystem):
    name = "1s0"
    keys = (
        Key("exchange", str, "scalar", choices=("scalar", "pseudoscalar", "vector")),
        MU,
        Key("cutoff", float, 2.0, "GeV", limits=(0.01, 1e6), infinite=True),
        BINDING,
        MASS,
        Key("g2", float, limits=(0, 1e12)),
        LEVEL,
    )
    curve_sections = ("valence",)

    def complete(self, values: dict[str, Value]) -> dict[str, Value]:
        values = super().complete(values)
        if float(values["cutoff"]) <= float(values["mu"]):
            raise InputError(
                f"cutoff must exceed mu; got cutoff={values['cutoff']} and mu={values['mu']}"
            )
        return values

    def basis(self, spec: Spec) -> Basis:
        return SINGLET

    def conventions(self, spec: Spec) -> list[str]:
        return [FermionPair.FORMULA, *super().conventions(spec)]

    def propagators(self, record: Record, p: Array, p4: Array) -> Array:
        return FermionPair(CONSTITUENT_MASS, SINGLET)(record.observables["mass"].value, p, p4)

    def curve(self, record: Record, name: str, **options: str) -> Curve:
        if name == "valence_x":
            section_of(record)
        return super().curve(record, name, **options)

    def samples(self, record: Record, section: str) -> dict[str, Estimate]:
        return light_front_samples(record, section)


SYSTEM = Singlet()
