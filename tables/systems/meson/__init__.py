"""A dressed quark and antiquark, in the rainbow-ladder truncation."""

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from bsatlas.tables.algebra.dirac import Basis, doubled
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.functions.reading import tabulated
from bsatlas.tables.functions.table import NAME
from bsatlas.tables.record import Record
from bsatlas.tables.sections.kind import Pairs, SectionKind
from bsatlas.tables.spec import Key, Parameters, Spec, Value
from bsatlas.tables.systems.meson.cautions import (
    MIXED_SCHEME,
    doubtful_level,
    former_level,
    has_mixed_scheme,
    is_of_first_release,
    mixed,
    negative_ground_state,
)
from bsatlas.tables.systems.meson.channels import CHANNELS, NAMED, factors, legs
from bsatlas.tables.systems.meson.models import (
    FLAVOURED,
    FLAVOURS,
    MODELS,
    OWN,
    has_one_gluon,
    is_renormalised,
    with_usual,
)
from bsatlas.tables.systems.meson.models import Usual as Usual
from bsatlas.tables.systems.meson.quark import Quark
from bsatlas.tables.systems.protocol import Field, System

CONSTITUENTS = ("quark", "antiquark")
FORMER_CHARM = {"maris-tandy": 0.84, "qin-chang": 0.83}
"""What `charm` stood for in release 0.1.0."""
CHARMONIUM: Parameters = {"m1": "charm"}
BOTTOMONIUM: Parameters = {"m1": "bottom"}
_P_WAVES = {"chi_{}0": "scalar", "chi_{}1": "3p1", "h_{}": "1p1", "chi_{}2": "3p2"}
_OPEN_FLAVOUR = {
    "d_meson": ("charm", "light", "pseudoscalar"),
    "d_star": ("charm", "light", "vector"),
    "d_s": ("charm", "strange", "pseudoscalar"),
    "d_s_star": ("charm", "strange", "vector"),
    "b_meson": ("bottom", "light", "pseudoscalar"),
    "b_star": ("bottom", "light", "vector"),
    "b_s": ("bottom", "strange", "pseudoscalar"),
    "b_c": ("bottom", "charm", "pseudoscalar"),
}
_SAMPLED_P2 = np.array([0, 0.1, 1, 10, 1e3, -0.1, 0.2 + 0.3j])


class _Quarks(SectionKind):
    name, title, offered = "quarks", "dressed quarks", False

    def pairs(self, a: Record, b: Record) -> Pairs:
        for name in (name for name in self.read(a) if name in self.read(b)):
            x, y = (Quark.from_grid(self.read(r)[name]).dressing(_SAMPLED_P2) for r in (a, b))
            yield from ((f"quarks {name} {part}", x[part], y[part]) for part in "AB")


class _Dressing(SectionKind):
    name, title, offered = "dressing", "dressing functions", False
    curves = tuple(f"{name}_{part}" for name in CONSTITUENTS for part in ("a", "b", "mass"))


class _Channel(Key):
    def read(self, given: object) -> Value:
        name = str(super().read(given))
        return NAMED.get(name, name)


class Meson(System):
    name = "meson"
    keys = (
        Key("model", str, "maris-tandy", choices=(*MODELS, OWN)),
        Key("gluon", str),
        Key("renormalised", bool),
        Key("omega", float, unit="GeV", limits=(0.2, 1.5)),
        Key("strength", float, limits=(1e-3, 1000)),
        Key("m1", float, unit="GeV", limits=(0, 6)),
        Key("m2", float, unit="GeV", limits=(0, 6)),
        _Channel("channel", str, "pseudoscalar", choices=(*CHANNELS, *NAMED)),
        Key("level", int, 0, limits=(0, 5)),
        Key("share", float, limits=(0.02, 0.98)),
        Key("z2_power", int, limits=(0, 2)),
        Key("omega2", float, unit="GeV", limits=(0.2, 1.5)),
        Key("strength2", float, limits=(1e-3, 1000)),
    )
    aliases: ClassVar[Mapping[str, Parameters]] = {
        "pion": {},
        "kaon": {"m2": "strange"},
        "rho": {"channel": "vector"},
        "kstar": {"channel": "vector", "m2": "strange"},
        "phi": {"channel": "vector", "m1": "strange"},
        "sigma": {"channel": "scalar"},
        "eta_c": CHARMONIUM,
        "jpsi": {**CHARMONIUM, "channel": "vector"},
        "eta_c_2s": {**CHARMONIUM, "level": 1},
        "psi_2s": {**CHARMONIUM, "channel": "vector", "level": 1},
        "a1": {"channel": "3p1"},
        "b1": {"channel": "1p1"},
        "eta_b": BOTTOMONIUM,
        "upsilon": {**BOTTOMONIUM, "channel": "vector"},
        "eta_b_2s": {**BOTTOMONIUM, "level": 1},
        "upsilon_2s": {**BOTTOMONIUM, "channel": "vector", "level": 1},
        **{
            name.format(quark[0]) + suffix: {"m1": quark, "channel": channel, **radial}
            for quark in ("charm", "bottom")
            for suffix, radial in (("", {}), ("_2p", {"level": 1}))
            for name, channel in _P_WAVES.items()
        },
        **{
            name: {"model": FLAVOURED, "m1": heavy, "m2": light, "channel": channel}
            for name, (heavy, light, channel) in _OPEN_FLAVOUR.items()
        },
    }
    alias_is_one_state = True
    own_sections = (_Quarks(), _Dressing())
    file_keys = ("gluon",)
    shared_sections = ("quarks", "dressing")

    def spec(self, given: Mapping[str, object]) -> Spec:
        """The masses may be `light`, `strange`, `charm` or `bottom`: the model's usual ones."""
        return self._spec(given, {})

    def read(self, given: Mapping[str, object]) -> dict[str, Value]:
        """A gluon is tabulated here. Its key then holds the digest of that table."""
        if "gluon" in given and not NAME.fullmatch(str(given["gluon"])):
            table = tabulated(given["gluon"], "the gluon D(q²)")
            return super().read({**given, "gluon": table.name})
        return super().read(given)

    def former_specs(self, given: Mapping[str, object]) -> list[Spec]:
        if "gluon" in given:
            return []
        former = self._spec(given, FORMER_CHARM)
        return [] if former == self.spec(given) or "z2_power" in former.parameters else [former]

    def predates_renaming(self, record: Record) -> bool:
        return is_of_first_release(record)

    def _spec(self, given: Mapping[str, object], charms: Mapping[str, float]) -> Spec:
        given = {name.lower(): raw for name, raw in given.items()}
        key = self.key("model")
        model = str(key.read(given.get("model", OWN if "gluon" in given else key.default)))
        if model == OWN:
            for name in (x for x in ("m1", "m2") if str(given.get(x)).strip().lower() in FLAVOURS):
                raise InputError(
                    f"{name}={given[name]} is a mass of a built-in model; with a gluon of your "
                    f"own, give {name} in GeV"
                )
            return super().spec({**given, "model": OWN})
        usual = MODELS[model]
        charm = charms.get(model, usual.charm)
        named = {"light": usual.light, "strange": usual.strange, "charm": charm}
        named["bottom"] = usual.bottom
        masses: dict[str, object] = {
            name: named.get(str(given[name]).strip().lower(), given[name])
            for name in ("m1", "m2")
            if name in given
        }
        return super().spec({**given, **masses})

    def complete(self, values: dict[str, Value]) -> dict[str, Value]:
        values = with_usual(values)
        if has_equal_quarks(values) and values.get("share") == 0.5:
            del values["share"]
        if values.get("z2_power") == 1:
            raise InputError("z2_power must be 0, as the models are published, or 2; got 1")
        # A gluon that needs no renormalisation has Z2 = 1, and so one scheme.
        if not values.get("z2_power") or not is_renormalised(values):
            values.pop("z2_power", None)
        return values

    def basis(self, spec: Spec) -> Basis:
        plain = CHANNELS[str(spec.parameters["channel"])]
        return plain if is_symmetric(spec) else doubled(plain)

    def cautions(self, record: Record) -> list[str]:
        earlier = [MIXED_SCHEME] * has_mixed_scheme(record) + former_level(record)
        return earlier + doubtful_level(record) + mixed(record) + negative_ground_state(record)

    def conventions(self, spec: Spec) -> list[str]:
        legs = "k+ = k + share P and k- = k - (1 - share) P"
        return [f"{legs}, and S is the dressed quark propagator.", *super().conventions(spec)]

    def propagators(self, record: Record, p: Array, p4: Array) -> Array:
        """In the plain basis, whose components are complex if the constituents differ."""
        return _dressed_pair(record, p, p4)[0]

    def present(self, record: Record, vertex: Field, basis: str, amplitude: bool) -> Field:
        symmetric = is_symmetric(record.spec)
        if not symmetric:
            vertex = vertex.joined()
        if not amplitude:
            return vertex
        matrices, spread = _dressed_pair(record, vertex.p, vertex.p4)
        if symmetric and not np.iscomplexobj(vertex.p4):
            matrices = matrices.real
        field = vertex.transformed(matrices, vertex.names, self.amplitude_unit)
        return replace(field, errors=field.errors + spread * np.abs(vertex.values).sum(axis=0))


def is_symmetric(spec: Spec) -> bool:
    """Whether charge conjugation makes each component real, and even or odd in p4."""
    return has_equal_quarks(spec.parameters) and "share" not in spec.parameters


def has_equal_quarks(values: Parameters) -> bool:
    return values["m1"] == values["m2"] and has_one_gluon(values)


def _dressed_pair(record: Record, p: Array, p4: Array) -> tuple[Array, Array]:
    """The matrices of X → S(k₊) X S(k₋), and a bound on the error of their entries."""
    mass, share = (record.observables[name].value for name in ("mass", "share"))
    sides, sizes, errors = [], [], []
    for name, energy in zip(CONSTITUENTS, legs(mass, share, p4), strict=True):
        sigma, error = Quark.from_grid(record.sections["quarks"][name]).sigma(p * p + energy**2)
        sides.append(factors(sigma, p, energy))
        sizes.append(np.abs(sides[-1]).sum(axis=-1))
        errors.append(np.abs(factors(error, p, energy)).sum(axis=-1))
    matrices = CHANNELS[str(record.spec.parameters["channel"])].sandwich(*sides)
    return matrices, sizes[0] * errors[1] + errors[0] * sizes[1]


SYSTEM = Meson()
