"""The digits that an error supports. Whatever prints a value with its error asks here."""

import cmath
import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_HALF_EVEN, Context, Decimal

_WIDE = Context(prec=60, rounding=ROUND_CEILING)
_MOST_DIGITS = 17


class Numeral(str):
    """A number that has been given its digits."""

    __slots__ = ()


def concise(value: complex, error: float | None) -> Numeral:
    """A value with its error in units of the last digit, as 17.3252456(3) or 1.25(12)e-09.

    The error is a bound. So it is rounded up, while the value is rounded to the nearest. It has
    two digits if it starts with 1 or 2. An exact value has no brackets, and an unknown error is
    (?). Both parts of a complex value carry the same bound; one that rounds to 0 is left out.
    """
    if not cmath.isfinite(value):
        return plain(value.real if math.isnan(value.real) else value)
    if error is None or not 0 <= error < math.inf:
        return Numeral(f"{plain(value)}({'inf' if error == math.inf else '?'})")
    if error == 0:
        return plain(value, 15)
    bound, parts = _decimal(error), [_decimal(value.real), _decimal(value.imag)]
    place = bound.adjusted() - (bound.as_tuple().digits[0] < 3)
    place = max([place, *(part.adjusted() + 1 - _MOST_DIGITS for part in parts if part)])
    real, imaginary = (round(part.scaleb(-place, _WIDE)) for part in parts)
    units = math.ceil(bound.scaleb(-place, _WIDE))
    first, second = (
        _bracketed(real, units, place),
        imaginary and _bracketed(imaginary, units, place),
    )
    return _joined(first if real or not imaginary else "", second or "")


def plain(value: complex, digits: int = 10) -> Numeral:
    """A number that has no error, such as an argument."""
    if cmath.isnan(value):
        return Numeral("nan")
    real, imaginary = (f"{part + 0.0:.{digits}g}" for part in (value.real, value.imag))
    return _joined(real if value.real or not value.imag else "", imaginary if value.imag else "")


def whole(value: float) -> Numeral:
    """Every digit that it takes to read the same number back."""
    return Numeral(repr(float(value) + 0.0).removesuffix(".0"))


def aligned(values: Sequence[float]) -> list[Numeral]:
    """As `whole`, and with the same decimals unless they are very large or small."""
    decimals = max(-int(_decimal(x).normalize(_WIDE).as_tuple().exponent) for x in values)
    if not 0 <= decimals <= 14 or max(map(abs, values)) * 10**decimals >= 1e15:
        return list(map(whole, values))
    return [Numeral(f"{x + 0.0:.{decimals}f}") for x in values]


def bound(error: float) -> Numeral:
    """An error by itself, rounded up."""
    return Numeral(f"{significant(error, 2, ROUND_CEILING):.1e}") if error else Numeral("0")


def inward(limit: float, digits: int) -> Numeral:
    """The end of a range about 0, rounded so that the range does not grow."""
    return plain(significant(limit, digits, ROUND_DOWN))


def significant(value: float, digits: int, rounding: str = ROUND_HALF_EVEN) -> float:
    return float(Context(digits, rounding).plus(_decimal(value)))


def _decimal(value: float) -> Decimal:
    """By its shortest spelling, so that a published 0.2859(3) stays as it is."""
    return Decimal(repr(float(value)))


def _bracketed(count: int, units: int, place: int) -> str:
    """count ± units, both times 10^place."""
    decimals = len(str(max(abs(count), units))) - 1
    exponent = decimals + place
    if place <= 0 and exponent >= -4:
        decimals, exponent = -place, 0
    digits = f"{abs(count):0{decimals + 1}}"
    number = f"{digits[:-decimals]}.{digits[-decimals:]}" if decimals else digits
    return f"{'-' * (count < 0)}{number}({units}){f'e{exponent:+03}' if exponent else ''}"


def _joined(real: str, imaginary: str) -> Numeral:
    plus = "+" if real and imaginary and imaginary[0] != "-" else ""
    return Numeral(f"{real}{plus}{imaginary}{'j' * bool(imaginary)}")
