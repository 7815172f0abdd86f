"""The name of a state: a system and the values of its keys."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Literal

import numpy as np

from bsatlas.tables.errors import InputError, unknown

Value = float | int | bool | str
Parameters = Mapping[str, Value]

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Spec:
    """A checked name, with its defaults filled in. Equal states have equal specs."""

    system: str
    parameters: Parameters
    kind: Literal["state", "family"] = "state"

    def __str__(self) -> str:
        pairs = ",".join(f"{key}={spell(value)}" for key, value in self.parameters.items())
        return f"{self.system}:{pairs}"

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
        number = math.inf if given is None and self.infinite else read_number(self.name, given)
        low, high = self.limits
        if not (low <= number <= high or (self.infinite and number == math.inf)):
            bounds = f"between {low:g} and {high:g} {self.unit}".strip()
            also = ", or be inf" if self.infinite else ""
            raise InputError(f"{self.name} must lie {bounds}{also}; got {spell(number)}")
        if self.type is int and not number.is_integer():
            raise InputError(f"{self.name} must be a whole number, not {spell(number)}")
        return int(number) if self.type is int else number + 0.0

    def _text(self, given: object) -> str:
        text = str(given).strip()
        if self.choices and text.lower() not in self.choices:
            raise unknown(self.name, text, self.choices)
        return text.lower() if self.choices else text


def read_number(name: str, given: object) -> float:
    """A real number from a Python number or its spelling, Fortran's 1.0D-3 included."""
    number = math.nan
    try:
        if isinstance(given, str) and "_" not in given:
            number = float(re.sub(r"(?<=[\d.])[dD](?=[-+\d])", "e", given))
        elif isinstance(given, Real) and not isinstance(given, bool | np.bool_):
            number = float(given)
    except (ValueError, OverflowError):
        pass
    if math.isnan(number):
        raise InputError(f"{name} must be a number, not {given!r}")
    return number
