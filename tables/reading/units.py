"""Units as people write them in a header, converted with ħ = c = 1."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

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
    "cm": (1e13 / HBAR_C, "GeV", -1),
    "sr": (1.0, "sr", 1),
    "deg": (1.0, "deg", 1),
    "rad": (math.degrees(1), "deg", 1),
    "%": (0.01, "%", 1),
}
_PREFIXES = {"tera": "t", "giga": "g", "mega": "m", "kilo": "k"}
_SMALL = {"milli": "m", "micro": "u", "mu": "u", "nano": "n", "pico": "p"}
_SPELLINGS = {
    r"\\(?:mathrm|text|rm)\b|\\[,;]|[${}\\~]": "",
    r"\binverse |^per ": "1/",
    r"per[- ]?cent|\bpct\b": "%",
    r"[ _]per[ _]": "/",
    r"electron[-_ ]?volts?": "ev",
    r"speed_of_light": "c",
    r"barns?": "b",
    r"fermis?|femtomet(?:er|re)s?": "fm",
    r"steradians?|\bst(?:erad|er|r)\b": "sr",
    r"\badeg\b|degrees?|°|\^?\bcirc\b": "deg",
    r"radians?": "rad",
    r"^(?:no-dim|dimensionless|none)$": "",
    **{rf"\b{long}-?ev": f"{short}ev" for long, short in _PREFIXES.items()},
    **{rf"\b{long}[- ]?b(?![a-z])": f"{short}b" for long, short in _SMALL.items()},
    r" *(?:\*\*|\^) *": "^",
    r" */ *c(?:\^?2)?\b": "",
}
"""In the order of their use: LaTeX, words, EXFOR's codes, and c = 1."""
_PLAIN = str.maketrans("µμ⁻⁰¹²³⁴⁵⁶⁷⁸⁹ᐟ·×", "uu-0123456789/ *")
_SCALE = re.compile(r"(?:10\^\(?|10(?=-)|1(?:\.0*)?e)([-+]?\d\d?)\)?(?![\d.])")
_FACTOR = re.compile(r"[ *.]*(/?) *([a-z]+|%)([-+]?\d(?:/[1-9]|\.\d)?)? *")


@dataclass(frozen=True)
class Unit:
    size: float
    """In GeV to the unit's power."""
    powers: frozenset[tuple[str, Fraction]]


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """A product such as `GeV/c`, `1/fm`, `fm^3/2` or `µb/sr`, in any letter case; else None."""
    # Other letters may have any case, but meV is a milli-electronvolt.
    rest = "?" if "meV" in text else text.strip().lower().translate(_PLAIN)
    for spelling, plain in _SPELLINGS.items():
        rest = re.sub(spelling, plain, rest)
    # A bracket round a product would change what a slash or a power applies to.
    if re.search(r"\([^)]*[a-z][^)]*[ */][^)]*[a-z]", rest):
        return None
    size, powers = 1.0, dict[str, Fraction]()
    if scale_factor := _SCALE.match(rest):
        size, rest = 10.0 ** int(scale_factor[1]), rest[scale_factor.end() :]
        # Alone, 10^3 may as well be what the column was multiplied by.
        if not rest:
            return None
    rest = re.sub(r"[()^]", "", rest)
    rest = "" if rest in ("1", "-") else re.sub(r"^1 *(?=/)", "", rest)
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
