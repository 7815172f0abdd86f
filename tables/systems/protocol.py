"""What a lookup needs to know of a physical system. Each wing fills this in."""

import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.record import Estimate, Record, Section
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.sections.kind import SectionKind, Unlisted, is_refusal
from bsatlas.tables.sections.listing import SECTIONS
from bsatlas.tables.sections.minkowski import MINKOWSKI, MinkowskiTable
from bsatlas.tables.sections.scaling import scaled_record
from bsatlas.tables.spec import Key, Parameters, Spec, Value

_CONSTITUENT = re.compile(r"m_?[12fnpq]?|mass_?[12]|(constituent|quark|nucleon)_?mass", re.I)


@dataclass(frozen=True, eq=False)
class Field:
    """The components of a vertex or an amplitude at a list of points."""

    p: Array
    p4: Array
    """Complex, i·p0, in Minkowski space."""
    names: tuple[str, ...]
    values: Array
    """[component, point]"""
    errors: Array
    unit: str

    def transformed(self, matrices: Array, names: tuple[str, ...], unit: str) -> "Field":
        """The field under a linear map [point, new, old]."""
        values = np.einsum("pab,bp->ap", matrices, self.values)
        floor = 1e-14 * np.abs(self.values)
        errors = np.einsum("pab,bp->ap", np.abs(matrices), self.errors + floor)
        return replace(self, names=names, values=values, errors=errors, unit=unit)

    def joined(self) -> "Field":
        """The complex components, from the real and imaginary parts of a `doubled` basis."""
        half = len(self.names) // 2
        values = self.values[:half] + 1j * self.values[half:]
        errors = self.errors[:half] + self.errors[half:]
        return replace(self, names=self.names[:half], values=values, errors=errors)


class System(ABC):
    name: ClassVar[str]
    keys: ClassVar[tuple[Key, ...]]
    aliases: ClassVar[Mapping[str, Parameters]] = {}
    """Short names, and the keys that they stand for."""
    alias_is_one_state: ClassVar[bool] = False
    """Whether an alias means the keys that it leaves out too, in a listing as in a lookup."""
    bases: ClassVar[tuple[str, ...]] = ("dirac",)
    """The first is the default, and the one in which the vertex is tabulated."""
    own_sections: ClassVar[tuple[SectionKind, ...]] = ()
    """What its states serve beside those of `tables.sections.listing`."""
    curve_sections: ClassVar[tuple[str, ...]] = ()
    """Further sections of its solver's, whose grids are curves."""
    shared_sections: ClassVar[tuple[str, ...]] = ()
    """The sections that many states have alike, whose files are stored once."""
    file_keys: ClassVar[tuple[str, ...]] = ()
    """The keys whose value `spec` opens as a path."""
    constituents: ClassVar[str] = "set by m1 and m2"
    """Completes "the constituents' masses are"."""
    vertex_unit: ClassVar[str] = ""
    amplitude_unit: ClassVar[str] = "GeV^-2"

    @property
    def module(self) -> str:
        """The name of its wing in `tables.systems`, `builder.systems` and `bsatlas.systems`."""
        return type(self).__module__.rpartition(".")[2]

    @cached_property
    def sections(self) -> tuple[SectionKind, ...]:
        """All that its states may serve."""
        listed = *self.own_sections, *SECTIONS
        names = {name for kind in listed for name in kind.sections}
        return *listed, *(Unlisted(x, True) for x in self.curve_sections if x not in names)

    def kind_of(self, section: str) -> SectionKind:
        return next((x for x in self.sections if section in x.sections), None) or Unlisted(section)

    def key(self, name: str) -> Key:
        for key in self.keys:
            if key.name == name.lower():
                return key
        names = [key.name for key in self.keys]
        if _CONSTITUENT.fullmatch(name):
            raise InputError(
                f"unknown {self.name} key {name!r}; the constituents' masses are "
                f"{self.constituents} (known: {', '.join(names)})"
            )
        raise unknown(f"{self.name} key", name, names)

    def read(self, given: Mapping[str, object]) -> dict[str, Value]:
        """The values of some keys, each checked by itself."""
        return {self.key(name).name: self.key(name).read(raw) for name, raw in given.items()}

    def spec(self, given: Mapping[str, object]) -> Spec:
        """Check the keys, and fill in the defaults."""
        values = {key.name: key.default for key in self.keys if key.default is not None}
        return self.named(self.complete(values | self.read(given)))

    def scattering_spec(self, given: Mapping[str, object]) -> Spec:
        """That of the constituents' scattering, if the system's wing has a solver for it."""
        return replace(self.spec(given), kind="scattering")

    def named(self, values: Parameters) -> Spec:
        """The spec of checked values, with the keys in their order."""
        return Spec(self.name, {k.name: values[k.name] for k in self.keys if k.name in values})

    def complete(self, values: dict[str, Value]) -> dict[str, Value]:
        """Check the keys against each other, and bring them to one spelling for each state."""
        return values

    def former_specs(self, given: Mapping[str, object]) -> list[Spec]:
        """What these keys meant in earlier releases, if not `spec`, for the stores of those."""
        return []

    def predates_renaming(self, record: Record) -> bool:
        """Whether the record is from a release in which the `former_specs` held."""
        return False

    def later_sections(self, spec: Spec) -> list[str]:
        """Unlisted sections that this state has, and that a record built earlier may lack."""
        return []

    def reduced(self, spec: Spec) -> tuple[Spec, float]:
        """The state that this one follows from by scaling, and the factor on every mass."""
        return spec, 1.0

    def scaled(self, record: Record, spec: Spec, unit: float) -> Record:
        """The record of `spec`, from that of a state whose masses are 1/`unit` of its own."""

        def scaled(name: str, section: Section) -> Section:
            return (
                section if is_refusal(section) else self.kind_of(name).scaled(name, section, unit)
            )

        return scaled_record(record, spec, unit, scaled)

    def require(self, values: Parameters, *names: str) -> None:
        for name in names:
            if name not in values:
                raise InputError(f"{self.name} needs the key {name!r}")

    @abstractmethod
    def basis(self, spec: Spec) -> Basis: ...

    @abstractmethod
    def propagators(self, record: Record, p: Array, p4: Array) -> Array:
        """The matrices [point, α, β] from the vertex to the amplitude."""

    def present(self, record: Record, vertex: Field, basis: str, amplitude: bool) -> Field:
        """Turn the tabulated vertex into the vertex or the amplitude in one of `bases`."""
        if not amplitude:
            return vertex
        matrices = self.propagators(record, vertex.p, vertex.p4)
        return vertex.transformed(matrices, vertex.names, self.amplitude_unit)

    def basis_terms(
        self, record: Record, basis: str, amplitude: bool
    ) -> Mapping[tuple[int, int, int], Array]:
        """The map from the first of `bases` to another, as the matrices of p^a p4^b / E^c."""
        raise NotImplementedError

    def continuation(self, record: Record) -> MinkowskiTable:
        return MinkowskiTable.from_section(MINKOWSKI.read(record))

    def cautions(self, record: Record) -> list[str]:
        """Why the state may not be the one that its name suggests. Each is issued as a warning."""
        return []

    def conventions(self, spec: Spec) -> list[str]:
        """The propagators and the Dirac structures, as paragraphs of ASCII for an export."""
        return [formula] if (formula := self.basis(spec).formula) else []

    def samples(self, record: Record, section: str) -> Mapping[str, Estimate]:
        """What an unlisted section stands for, at fixed points, to compare two records by."""
        return {}

    def undefined(self, basis: str) -> str:
        """Why `present` gave NaN at a point."""
        return f"the {basis} basis is not defined there"

    def curves(self, record: Record) -> list[str]:
        """Those that the record holds. A state just solved computes them for this."""
        held = [kind for kind in self.sections if kind.is_in(record) and kind.curve_names(record)]
        return [
            name
            for kind in held
            if record.sections[kind.sections[-1]]
            for name in kind.curve_names(record)
            if not kind.why_no_curve(record, name)
        ]

    def variants(self, curve: str) -> tuple[str, ...]:
        """The approximations in which a curve is served, the default first."""
        return next((kind.variants(curve) for kind in self.sections if curve in kind.curves), ())

    def curve(self, record: Record, name: str, **options: str) -> Curve:
        for kind in self.sections:
            if name in kind.curve_names(record):
                return kind.curve(record, name, **options)
        possible = (kind for kind in self.sections if not kind.why_not(record))
        raise unknown(
            f"{self.name} curve", name, (x for k in possible for x in k.curve_names(record))
        )
