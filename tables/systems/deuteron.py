"""The deuteron: two nucleons that exchange mesons."""

from bsatlas.tables.arrays import Array
from bsatlas.tables.dirac import TRIPLET, Basis
from bsatlas.tables.propagators import FermionPair
from bsatlas.tables.record import Record
from bsatlas.tables.spec import Key, Spec
from bsatlas.tables.system import System

NUCLEON_MASS = 0.939


class Deuteron(System):
    name = "deuteron"
    keys = (
        Key("cutoff", float, 1.29, "GeV", limits=(0.97, 5)),
        Key("longitudinal", bool, True),
        Key("binding", float, 0.002225, "GeV", limits=(1e-5, 0.5)),
    )

    def basis(self, spec: Spec) -> Basis:
        return TRIPLET

    def propagators(self, record: Record, p: Array, p4: Array) -> Array:
        return FermionPair(NUCLEON_MASS, TRIPLET)(record.observables["mass"].value, p, p4)


SYSTEM = Deuteron()
