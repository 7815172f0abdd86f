"""The name of a state: a system and the values of its keys."""

import cmath
import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Literal

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.functions.table import with_tables
from bsatlas.tables.numerics.edges import decimal_of, is_coarse, snapped
from bsatlas.tables.reading import numerals
from bsatlas.tables.reading.quantities import as_array, stated_unit
from bsatlas.tables.reading.text import plain
from bsatlas.tables.reading.units import conversion

Value = float | int | bool | str
Parameters = Mapping[str, Value]

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_WITH_UNIT = re.compile(r"(.*?[\d.](?:[ij]\)?)?)[ *]*((?:(?<= )1 */|[/(a-df-zµμ]|e[vl]).*)", re.I)


@dataclass(frozen=True)
class ShortName:
    """A user's name for some keys of a system, such as those that a kernel file sets."""

    name: str
    system: str
    keys: Parameters

    def fits(self, spec: "Spec") -> bool:
        return spec.system == self.system and self.keys.items() <= spec.parameters.items()

    def is_spelt_like(self, other: "ShortName") -> bool:
        return folded(self.name) == folded(other.name)


def folded(name: str) -> str:
    """A name as lookups compare it: whatever its case, its spaces and its kind of dash."""
    return " ".join(plain(name).lower().split())


@dataclass(frozen=True)
class Spec:
    """A checked name, with its defaults filled in. Equal states have equal specs."""

    system: str
    parameters: Parameters
    kind: Literal["state", "family", "scattering"] = "state"
    short: ShortName | None = field(default=None, compare=False, repr=False)
    """It is no part of the spelling or of the identity."""

    def __str__(self) -> str:
        pairs = ",".join(f"{key}={spell(value)}" for key, value in self.parameters.items())
        return f"{self.system}:{pairs}"

    @property
    def called(self) -> str:
        """For a message. A user's short name may stand for only some of the keys."""
        return f"the {self.system} with the kernel {self.short.name!r}" if self.short else str(self)

    def __hash__(self) -> int:
        return hash((self.system, frozenset(self.parameters.items()), self.kind))

    def number(self, key: str) -> float:
        return float(self.parameters[key])

    def integer(self, key: str) -> int:
        return int(self.parameters[key])


def spell(value: Value) -> str:
    """A value as the grammar writes it, without loss."""
    if isinstance(value, bool):
        return str(value).lower()
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


@dataclass(frozen=True)
class Key:
    """One key of a system. Without a default it is absent unless given."""

    name: str
    type: type[float] | type[int] | type[bool] | type[str]
    default: Value | None = None
    unit: str = ""
    limits: tuple[float, float] = (0.0, math.inf)
    choices: tuple[str, ...] = ()
    infinite: bool = False
    """Whether `inf` (or None, as JSON has to write it) is allowed beside the limits."""

    def read(self, given: object) -> Value:
        """The value that `given`, a Python object or its spelling, stands for."""
        if self.type is str:
            return self._text(given)
        if self.type is bool:
            if (truth := _TRUTH.get(str(given).strip().lower())) is None:
                raise InputError(f"{self.name} must be true or false, not {given!r}")
            return truth
        endless = given is None and self.infinite
        number = math.inf if endless else read_number(self.name, given, self.unit)
        low, high = self.limits
        if not low <= number <= high:
            number = float(snapped(number, low, high))
        if not (low <= number <= high or (self.infinite and number == math.inf)):
            bounds = f"between {low:g} and {high:g} {self.unit}".strip()
            also = ", or be inf" if self.infinite else ""
            raise InputError(f"{self.name} must lie {bounds}{also}; got {spell(number)}")
        if self.type is int and not number.is_integer():
            raise InputError(f"{self.name} must be a whole number, not {spell(number)}")
        return int(number) if self.type is int else number + 0.0

    def _text(self, given: object) -> str:
        text = (plain(str(given)) if self.choices else str(given)).strip()
        if self.choices and text.lower() not in self.choices:
            raise unknown(self.name, text, self.choices)
        return text.lower() if self.choices else with_tables(text)


def read_number(name: str, given: object, unit: str = "") -> float:
    """A real number in `unit`, from a Python number, a quantity, or text like 1D-3 or 139MeV."""
    number: complex = math.nan
    if isinstance(given, str):
        number, _ = read_spelt(name, given, unit)
    elif stated_unit(given) is not None:
        number = _one_number(as_array(name, given, unit))
        number = number if str(stated_unit(given)) == unit else _tidy(number)
    else:
        with suppress(InputError):
            number = _one_number(as_array(name, given, unit))
    if isinstance(number, complex) or math.isnan(number):
        raise InputError(f"{name} must be a number, not {' '.join(repr(given).split()):.60}")
    return float(number)


def _one_number(array: Array) -> complex:
    """NaN for a list. A number in single or half precision is the decimal that it stands for."""
    if array.ndim:
        return math.nan
    return decimal_of(array) if array.dtype.kind == "f" and is_coarse(array.dtype) else array.item()


def read_spelt(name: str, text: str, unit: str) -> tuple[complex, bool]:
    """The number in `unit` that a text spells, or NaN; and whether the text states a unit."""
    number = numerals.number(text := plain(text).strip())
    if not cmath.isnan(number) or not (parts := _WITH_UNIT.fullmatch(text[:100])):
        return number, False
    if len(text) > 100 or cmath.isnan(number := numerals.number(parts[1])):
        return math.nan, False
    try:
        factor = conversion(parts[2], unit)
    except InputError as error:
        raise InputError(f"{name} must be a number, not {text!r}: {error}") from None
    return number if factor == 1 else _tidy(number * factor), True


def _tidy(number: complex) -> complex:
    """Without the rounding error of a conversion, so that 150 MeV names the state at 0.15."""
    return type(number)(f"{number:.14g}")
