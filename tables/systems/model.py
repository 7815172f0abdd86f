"""What the model systems share: two free constituents and a kernel of one or more terms.

Their equations have no scale of their own. So each state is solved in units of its constituents'
mean mass, and scaled from there.
"""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import ClassVar

from bsatlas.tables.algebra.dirac import Basis, doubled
from bsatlas.tables.algebra.propagators import FreePair, UnequalPair, free_pair
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.record import Quantity, Record
from bsatlas.tables.sections.scaling import dimension, tidy
from bsatlas.tables.spec import Key, Parameters, ShortName, Spec, Value
from bsatlas.tables.systems.kernel_file import file_settings
from bsatlas.tables.systems.protocol import Field, System
from bsatlas.tables.systems.terms import (
    TYPES,
    Terms,
    parse_terms,
    read_kernel,
    spell_terms,
    terms_of,
)

CONSTITUENT_MASS = 1.0
"""In GeV: the default, and the mean of the two masses in every state that is solved."""
WEAKEST_BINDING = 1e-8
LARGEST_RATIO = 20

MASSES = tuple(Key(name, float, unit="GeV", limits=(1e-6, 1e6)) for name in ("m1", "m2"))
# The limits and defaults of all other keys are for a mean mass of 1 GeV, and scale with it.
MU = Key("mu", float, unit="GeV", limits=(0, 100))
LEVEL = Key("level", int, 0, limits=(0, 30))
BINDING = Key("binding", float, unit="GeV", limits=(WEAKEST_BINDING, 2 * CONSTITUENT_MASS))
MASS = Key("mass", float, unit="GeV", limits=(0, 2 * CONSTITUENT_MASS))
KERNEL = Key("kernel", str), Key("terms", str)
"""How a user gives a kernel, and how a name spells it."""
ONE_EXCHANGE = ("exchange", "mu", "cutoff")
"""The keys that `terms` stands in for."""

_UNEQUAL_LEGS = (
    "The constituents have the masses m1 and m2, and carry k+ = k + share P and "
    "k- = k - (1 - share) P, with share = m1/(m1 + m2). The components are complex."
)


def masses(keys: Parameters) -> tuple[float, float]:
    first = float(keys.get("m1", CONSTITUENT_MASS))
    return first, float(keys.get("m2", first))


def threshold(keys: Parameters) -> float:
    """m1 + m2, summed in decimal so that it is the number that a user would write."""
    return float(sum(Decimal(repr(m)) for m in masses(keys)))


class ModelSystem(System):
    file_keys = ("kernel",)
    types: ClassVar[tuple[str, ...]] = TYPES
    """The Dirac types that the terms of its kernel may have."""

    def read(self, given: Mapping[str, object]) -> dict[str, Value]:
        return self._read(given)[0]

    def _read(self, given: Mapping[str, object]) -> tuple[dict[str, Value], ShortName | None]:
        """A kernel is read here: the values hold its content. A file may give it a name."""
        given = {self.key(name).name: raw for name, raw in given.items()}
        own = super().read({name: raw for name, raw in given.items() if self.key(name) in MASSES})
        unit, kernel = threshold(own) / 2, [x for x in ("kernel", "terms") if x in given]

        def key(name: str) -> Key:
            return _in_units_of(unit, self.key(name))

        values = {name: key(name).read(given[name]) for name in given if name not in kernel} | own
        if not kernel:
            return values, None
        for name in (x for x in (*ONE_EXCHANGE, "terms") if x in given and x != kernel[0]):
            raise InputError(f"{name} cannot be given with {kernel[0]}, which is the whole kernel")
        if "terms" in given:
            return values | self._kernel_keys(parse_terms(str(given["terms"]), unit)), None
        terms, (_, settings, name) = read_kernel(given["kernel"], unit)
        own = self._kernel_keys(terms) | file_settings(str(given["kernel"]), settings, values, key)
        return values | own, ShortName(name, self.name, own) if name else None

    def _kernel_keys(self, terms: Terms) -> dict[str, Value]:
        """One plain exchange has the same name, whichever way it was given."""
        for term in (term for term in terms if term.type not in self.types):
            raise InputError(f"two scalars have no Dirac structure, and so no type {term.type}")
        (first, *others), names = terms, [key.name for key in self.keys]
        plain = {"exchange": first.type, "mu": first.mass or 0.0, "cutoff": first.cutoff}
        keys: dict[str, Value] = {name: plain[name] for name in plain if name in names}  # type: ignore[misc]
        return keys if not others and terms_of(keys) == terms else {"terms": spell_terms(terms)}

    def spec(self, given: Mapping[str, object]) -> Spec:
        values, short = self._read(given)
        unused = ONE_EXCHANGE if "terms" in values else ()
        unit = threshold(values) / 2
        keys = [_in_units_of(unit, x) for x in self.keys if x.name not in unused]
        defaults = {key.name: key.default for key in keys if key.default is not None}
        return replace(self.named(self.complete(defaults | values)), short=short)

    def scattering_spec(self, given: Mapping[str, object]) -> Spec:
        """A binding would name a coupling with an error, which scattering may magnify greatly."""
        for name in (self.key(name).name for name in given):
            if name in ("binding", "mass"):
                raise InputError(
                    f"scattering takes the coupling g2, not {name}; a bound state has the "
                    "observable g2"
                )
            if name in ("l", "wave", "level"):
                raise InputError(f"scattering takes no {name}: one record holds all its waves")
        values = self.read(given)
        if "terms" in values:
            raise InputError(
                "scattering is solved for one exchange, given by mu, and no other kernel"
            )
        self.require(values, "mu", "g2")
        if "m2" in (values := self.complete(values)):
            raise InputError("scattering needs equal masses, but m2 differs from m1")
        return replace(self.named(values), kind="scattering")

    def complete(self, values: dict[str, Value]) -> dict[str, Value]:
        if "terms" not in values:
            self.require(values, "mu")
        given = [name for name in ("binding", "mass", "g2") if name in values]
        if len(given) != 1:
            found = f"got {' and '.join(given)}" if given else "got none"
            raise InputError(f"{self.name} needs exactly one of binding, mass and g2; {found}")
        if values.get("g2") == 0:
            raise InputError("g2 must be positive")
        first, second = masses(values)
        second = first if tidy(second / first, 12) == 1 else second
        if tidy(max(first / second, second / first)) > LARGEST_RATIO:
            raise InputError(
                f"the ratio of the masses must not exceed {LARGEST_RATIO}; "
                f"got m1={first:g} and m2={second:g}"
            )
        if "mass" in values:
            values["binding"] = _binding_at(float(values.pop("mass")), threshold(values))
        return _with_masses(values, first, second)

    def reduced(self, spec: Spec) -> tuple[Spec, float]:
        unit = threshold(spec.parameters) / 2
        if tidy(unit, 12) == CONSTITUENT_MASS:
            return spec, 1.0
        values = {
            name: tidy(float(value) / unit**power)
            if (power := dimension(self.key(name).unit))
            else value
            for name, value in spec.parameters.items()
        }
        if "terms" in values:
            values["terms"] = spell_terms(x.scaled(1 / unit) for x in terms_of(spec.parameters))
        first, second = (tidy(m / unit) for m in masses(spec.parameters))
        return replace(self.named(_with_masses(values, first, second)), kind=spec.kind), unit

    def scaled(self, record: Record, spec: Spec, unit: float) -> Record:
        """The inputs come from the name, without the rounding of a product."""
        record = super().scaled(record, spec, unit)
        if spec.kind != "state":
            return record
        g2, binding = (
            Quantity(spec.number(name), 0.0)
            if name in spec.parameters
            else record.observables[name]
            for name in ("g2", "binding")
        )
        return record.with_observables(self.observables(spec, g2, binding))

    def observables(self, spec: Spec, g2: Quantity, binding: Quantity) -> dict[str, Quantity]:
        """Every observable with its unit, from the coupling and the binding."""
        mass = max(_below(threshold(spec.parameters), binding.value), 0.0)
        return {
            "g2": Quantity(g2.value, g2.error, self.key("g2").unit),
            "mass": Quantity(mass, binding.error, "GeV"),
            "binding": Quantity(binding.value, binding.error, "GeV"),
        }

    @abstractmethod
    def plain_basis(self, spec: Spec) -> Basis:
        """That of the lookups. Its components are complex if the masses differ."""

    def basis(self, spec: Spec) -> Basis:
        plain = self.plain_basis(spec)
        return doubled(plain) if "m2" in spec.parameters else plain

    def pair(self, spec: Spec) -> FreePair | UnequalPair:
        return free_pair(masses(spec.parameters), self.plain_basis(spec))

    def propagators(self, record: Record, p: Array, p4: Array) -> Array:
        pair, mass = self.pair(record.spec), record.observables["mass"].value
        return pair.plain(mass, p, p4) if isinstance(pair, UnequalPair) else pair(mass, p, p4)

    def present(self, record: Record, vertex: Field, basis: str, amplitude: bool) -> Field:
        plain = vertex.joined() if "m2" in record.spec.parameters else vertex
        return super().present(record, plain, basis, amplitude)

    def conventions(self, spec: Spec) -> list[str]:
        equal = free_pair((1.0, 1.0), self.plain_basis(spec))
        assert isinstance(equal, FreePair)
        legs = equal.FORMULA
        if "m2" in spec.parameters:
            legs = f"{legs.partition(' and ')[2]} {_UNEQUAL_LEGS}"
        return [legs, *super().conventions(spec)]


def _in_units_of(unit: float, key: Key) -> Key:
    if unit == 1 or key in MASSES or (factor := unit ** dimension(key.unit)) == 1:
        return key
    low, high = (tidy(factor * end, 15) for end in key.limits)
    default = key.default and tidy(factor * float(key.default), 15)
    return replace(key, limits=(low, high), default=default)


def _below(total: float, part: float) -> float:
    """total − part in decimal, so that mass=1.9 is binding=0.1, and gives 1.9 back."""
    return float(Decimal(repr(total)) - Decimal(repr(float(part))))


def _binding_at(mass: float, total: float) -> float:
    binding = _below(total, mass)
    if binding < (weakest := tidy(WEAKEST_BINDING * total / 2)):
        raise InputError(
            f"mass must lie at least {weakest:g} GeV below the threshold of {total:g} GeV; "
            f"got {mass}"
        )
    return binding


def _with_masses(values: Parameters, first: float, second: float) -> dict[str, Value]:
    """A mass at its default stays out of the name, unless the two differ."""
    spelt = {"m1": first, "m2": second} if first != second else {"m1": first}
    others = {name: value for name, value in values.items() if name not in ("m1", "m2")}
    return others if first == second == CONSTITUENT_MASS else others | spelt
