"""The deuteron: two nucleons that exchange mesons."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.algebra.propagators import FermionPair
from bsatlas.tables.algebra.waves import TRIPLET
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.numerics.expansion import BLOCK
from bsatlas.tables.record import Record
from bsatlas.tables.spec import Key, Parameters, ShortName, Spec, Value
from bsatlas.tables.systems.deuteron import electron_scattering as ed
from bsatlas.tables.systems.deuteron.constants import MEASURED, NUCLEON_MASS
from bsatlas.tables.systems.deuteron.kernel import (
    NO_MESON,
    Kernel,
    built_in,
    parse_kernel,
    read_kernel_file,
    shipped,
    spell_kernel,
)
from bsatlas.tables.systems.deuteron.reactions import curves as reactions
from bsatlas.tables.systems.deuteron.representations import (
    COVARIANT,
    DIRAC,
    SPIN_ANGULAR,
    TRUNCATED,
    basis_terms,
    padded,
    to_covariant,
    to_spin_angular,
)
from bsatlas.tables.systems.kernel_file import file_settings
from bsatlas.tables.systems.protocol import Field, System

BINDINGS = (1e-5, 0.5)
CUTOFF = 1.29
SMALLEST_COVARIANT_P = 1e-100
"""Below this, p² is too close to underflow to divide by."""

_NAMES = {"dirac": DIRAC, "spin-angular": SPIN_ANGULAR, "covariant": COVARIANT}


class Deuteron(System):
    name = "deuteron"
    keys = (
        Key("cutoff", float, CUTOFF, "GeV", limits=(0.97, 5)),
        Key("longitudinal", bool, True),
        Key("binding", float, 0.002225, "GeV", limits=BINDINGS),
        Key("components", int, 8, limits=(6, 8)),
        Key("calibrate", str, "sigma"),
        Key("fitted", bool),
        Key("kernel", str),
        Key("mesons", str),
    )
    aliases: ClassVar[Mapping[str, Parameters]] = {
        "deuteron-fitted": {"fitted": True},
        "deuteron-np": shipped("deuteron-np"),
    }
    bases = tuple(_NAMES)
    own_sections = (reactions.WAVES, ed.KIND, reactions.KIND, reactions.EXACT_PAIR)
    file_keys = ("kernel",)
    constituents = f"fixed at the nucleon's {NUCLEON_MASS:g} GeV"

    def spec(self, given: Mapping[str, object]) -> Spec:
        """A kernel file is read here: the spec holds its content, as the key `mesons`."""
        values = {self.key(name).name: self.key(name).read(raw) for name, raw in given.items()}
        values, short = self._with_file(values) if "kernel" in values else (values, None)
        defaults = {key.name: key.default for key in self.keys if key.default is not None}
        if values.pop("fitted", False):
            _refuse(values, ("mesons", "cutoff", "calibrate"), "the fit chooses the kernel")
            values["fitted"], defaults["binding"] = True, MEASURED["binding"].value
            if values.get("binding", defaults["binding"]) != defaults["binding"]:
                raise InputError(f"the fit is to the measured binding, {defaults['binding']} GeV")
            del defaults["cutoff"], defaults["calibrate"]
        if "mesons" in values:
            _refuse(values, ("cutoff",), "each meson of a kernel file has its own")
            values["mesons"] = spell_kernel(parse_kernel(str(values["mesons"])))
            defaults["calibrate"] = NO_MESON
            del defaults["cutoff"]
        if "calibrate" in values:
            values["calibrate"] = str(values["calibrate"]).lower()
        if (defaults | values).get("calibrate") == NO_MESON:
            why = "fixed couplings determine it; name a meson with calibrate= to set the binding"
            _refuse(values, ("binding",), why)
            del defaults["binding"]
        values = defaults | values
        spec = replace(self.named(values), short=short)
        if values["components"] == 7:
            raise InputError("components must be 8, or 6 for the truncation; got 7")
        names = [NO_MESON, *(meson.name for meson in listed_kernel(spec))]
        if (calibrated(spec) or NO_MESON) not in names or values.get("calibrate") == "":
            raise unknown("meson to calibrate", values["calibrate"], names)
        for meson in listed_kernel(spec):
            if meson.name == calibrated(spec) and not meson.isospin_factor:
                raise InputError(
                    f"{meson.name} cannot be calibrated: it does not act in the deuteron, whose "
                    "pair_isospin is 0"
                )
        return spec

    def scattering_spec(self, given: Mapping[str, object]) -> Spec:
        """Scattering takes all eight components. A truncation enters through the calibration."""
        spec = self.spec(given)
        whole = {} if calibrated(spec) else {"components": len(DIRAC)}
        return replace(spec, parameters={**spec.parameters, **whole}, kind="scattering")

    def _with_file(self, values: dict[str, Value]) -> tuple[dict[str, Value], ShortName | None]:
        _refuse(values, ("mesons",), "kernel= gives the mesons")
        path = str(values.pop("kernel"))
        file = read_kernel_file(path)
        own: dict[str, Value] = {"mesons": spell_kernel(file.kernel)}
        own |= file_settings(path, file.settings, values, self.key)
        if "calibrate" in own:
            own["calibrate"] = str(own["calibrate"]).lower()
        return values | own, ShortName(file.name, self.name, own) if file.name else None

    def basis(self, spec: Spec) -> Basis:
        return TRIPLET if spec.integer("components") == len(DIRAC) else TRUNCATED

    def propagators(self, record: Record, p: Array, p4: Array) -> Array:
        pair = FermionPair(NUCLEON_MASS, self.basis(record.spec))
        return pair(record.observables["mass"].value, p, p4)

    def present(self, record: Record, vertex: Field, basis: str, amplitude: bool) -> Field:
        """All eight components, of a truncated vertex too. The covariant ones are NaN at p = 0."""
        whole = replace(
            vertex, names=DIRAC, values=padded(vertex.values), errors=padded(vertex.errors)
        )
        if basis == "dirac" and not amplitude:
            return whole
        mass, unit = (
            record.observables["mass"].value,
            self.amplitude_unit if amplitude else vertex.unit,
        )
        parts = []
        for start in range(0, max(len(vertex.p), 1), BLOCK):
            here = slice(start, start + BLOCK)
            p, p4 = vertex.p[here], vertex.p4[here]
            part = Field(p, p4, DIRAC, whole.values[:, here], whole.errors[:, here], unit)
            parts.append(part.transformed(_map(mass, p, p4, basis, amplitude), DIRAC, unit))
        values = np.concatenate([part.values for part in parts], axis=1)
        errors = np.concatenate([part.errors for part in parts], axis=1)
        return Field(vertex.p, vertex.p4, _NAMES[basis], values, errors, unit)

    def basis_terms(
        self, record: Record, basis: str, amplitude: bool
    ) -> dict[tuple[int, int, int], Array]:
        return basis_terms(NUCLEON_MASS, record.observables["mass"].value, basis, amplitude)

    def conventions(self, spec: Spec) -> list[str]:
        return [
            FermionPair.FORMULA,
            f"{TRIPLET.formula} It includes the charge-conjugation matrix.",
        ]

    def undefined(self, basis: str) -> str:
        return "the covariant basis degenerates at p = 0: it needs p > 0, unlike the other two"


def _map(mass: float, p: Array, p4: Array, basis: str, amplitude: bool) -> Array:
    """From the vertex's Dirac components to the vertex or the amplitude in a basis."""
    matrices = FermionPair(NUCLEON_MASS, TRIPLET)(mass, p, p4) if amplitude else np.eye(len(DIRAC))
    if basis == "spin-angular":
        return to_spin_angular(NUCLEON_MASS, p, amplitude) @ matrices
    if basis == "covariant":
        regular = (p >= SMALLEST_COVARIANT_P) & np.isfinite(p4)
        inverse = np.full((len(p), len(DIRAC), len(DIRAC)), np.nan, dtype=complex)
        inverse[regular] = to_covariant(NUCLEON_MASS, mass, p[regular], p4[regular])
        return inverse @ matrices
    return matrices


def _refuse(values: Parameters, names: tuple[str, ...], why: str) -> None:
    for name in names:
        if name in values:
            raise InputError(f"{'kernel' if name == 'mesons' else name} cannot be given: {why}")


def calibrated(spec: Spec) -> str | None:
    """The meson whose coupling is tuned to the binding, if there is one."""
    name = str(spec.parameters.get("calibrate", "sigma"))
    return None if name == NO_MESON else name


def listed_kernel(spec: Spec) -> Kernel:
    """The mesons before any calibration or fit."""
    if "mesons" in spec.parameters:
        return parse_kernel(str(spec.parameters["mesons"]))
    return built_in(float(spec.parameters.get("cutoff", CUTOFF)))


def kernel_in_use(record: Record) -> Kernel:
    """The mesons that bind the state. The observable MESON_FIELD overrides what was listed."""
    found = record.observables
    return tuple(
        replace(
            meson,
            **{  # type: ignore[arg-type]
                field: found[name].value
                for field in ("mass", "coupling", "tensor")
                if (name := f"{meson.name}_{field}") in found
            },
        )
        for meson in listed_kernel(record.spec)
    )


SYSTEM = Deuteron()
