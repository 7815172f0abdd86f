"""Units as people write them in a header, converted with ħ = c = 1."""

import re
from dataclasses import dataclass
from fractions import Fraction

from bsatlas.tables.errors import InputError

HBAR_C = 0.1973269804
"""In GeV fm (CODATA 2018)."""

_BARN = 100 / HBAR_C**2
_NAMED = {
    "tev": (1e3, "GeV", 1),
    "gev": (1.0, "GeV", 1),
    "mev": (1e-3, "GeV", 1),
    "kev": (1e-6, "GeV", 1),
    "ev": (1e-9, "GeV", 1),
    "fm": (1 / HBAR_C, "GeV", -1),
    "b": (_BARN, "GeV", -2),
    "mb": (1e-3 * _BARN, "GeV", -2),
    "ub": (1e-6 * _BARN, "GeV", -2),
    "mub": (1e-6 * _BARN, "GeV", -2),
    "nb": (1e-9 * _BARN, "GeV", -2),
    "pb": (1e-12 * _BARN, "GeV", -2),
    "sr": (1.0, "sr", 1),
    "deg": (1.0, "deg", 1),
    "%": (0.01, "%", 1),
}
_PLAIN = str.maketrans("µμ⁻⁰¹²³⁴⁵⁶⁷⁸⁹ᐟ·", "uu-0123456789/ ", "(){}$\\^")
_FACTOR = re.compile(r"[ *]*(/?) *([a-z]+|%)([-+]?\d(?:/[1-9]|\.\d)?)? *")


@dataclass(frozen=True)
class Unit:
    size: float
    """In GeV to the unit's power."""
    powers: frozenset[tuple[str, Fraction]]


def parse_unit(text: str) -> Unit | None:
    """A product such as `GeV/c`, `1/fm`, `fm^3/2` or `µb/sr`, in any letter case; else None."""
    # A bracket round a product would change what a slash or a power applies to.
    rest = re.sub(r"/c\b(\^?[2²])?", "", text.strip().lower())
    if re.search(r"\([^)]*[a-z][^)]*[ */·][^)]*[a-z]", rest):
        return None
    rest = rest.replace("**", "").translate(_PLAIN).replace("barn", "b")
    rest = "" if rest in ("1", "-") else re.sub(r"^1 *(?=/)", "", rest)
    size, powers = 1.0, dict[str, Fraction]()
    while rest:
        if (factor := _FACTOR.match(rest)) is None or factor[2] not in _NAMED:
            return None
        scale, base, dimension = _NAMED[factor[2]]
        power = Fraction(factor[3] or 1) * (-1 if factor[1] else 1)
        size *= scale ** float(power)
        powers[base] = powers.get(base, Fraction(0)) + dimension * power
        rest = rest[factor.end() :]
    return Unit(size, frozenset(item for item in powers.items() if item[1]))


def convertible(unit: str, to: str) -> bool:
    given, wanted = parse_unit(unit), parse_unit(to)
    return unit == to or bool(given and wanted and given.powers == wanted.powers)


def conversion(unit: str, to: str) -> float:
    """The factor that turns a number in `unit` into one in `to`."""
    if unit == to:
        return 1.0
    given, wanted = parse_unit(unit), parse_unit(to)
    if given is None:
        raise InputError(f"unknown unit {unit!r}; expected {to or 'none'} or the like")
    if wanted is None or given.powers != wanted.powers:
        raise InputError(
            f"{unit or 'a pure number'} cannot be converted to {to or 'a pure number'}"
        )
    return given.size / wanted.size
