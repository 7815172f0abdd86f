import math
import re
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bsatlas.tables.display.digits import aligned, bound, concise, inward

PART = r"([-+]?\d+)\.?(\d*)\((\d+)\)(?:e([-+]\d+))?(j?)"
FINITE = st.floats(allow_nan=False, allow_infinity=False)
POSITIVE = st.floats(0, 1e300, exclude_min=True)


def read(text):
    """The real part, the imaginary part and the error, as a reader would take them."""
    assert re.fullmatch(f"({PART}){{1,2}}", text), text
    parts, errors = {"": 0, "j": 0}, set()
    for whole, decimals, error, exponent, kind in re.findall(PART, text):
        last = Fraction(10) ** (int(exponent or 0) - len(decimals))
        parts[kind] = int(whole + decimals) * last
        errors.add(int(error) * last)
    [error] = errors
    return parts[""], parts["j"], error


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.27443378, 5.7e-7, "0.2744338(6)"),
        (0.27443375805669745, 5.9e-7, "0.2744338(6)"),
        (0.2859, 3e-4, "0.2859(3)"),
        (12.34, 1.4, "12.3(14)"),
        (0.99999, 9.9e-4, "1.0000(10)"),
        (-2.186e-5, 6e-7, "-2.19(6)e-05"),
        (1234.0, 500, "1.2(5)e+03"),
        (6.02e300, 4e298, "6.02(4)e+300"),
        (-1e-3, 5, "0(5)"),
        (0.0, 2e-9, "0.0(20)e-09"),
        (1.0, 1e-30, "1.0000000000000000(1)"),
        (0.1 + 0.2, 0, "0.3"),
        (-0.0, 0, "0"),
        (0.857438, None, "0.857438(?)"),
        (0.5, math.nan, "0.5(?)"),
        (0.5, math.inf, "0.5(inf)"),
        (math.nan, math.nan, "nan"),
        (complex(math.nan, 0), 1, "nan"),
        (-math.inf, 0, "-inf"),
        (1.5 - 0.25j, 4e-3, "1.500(4)-0.250(4)j"),
        (0.25j, 4e-3, "0.250(4)j"),
        (1.5 + 1e-9j, 4e-3, "1.500(4)"),
        (0.1 + 0.2j, 0, "0.1+0.2j"),
    ],
)
def test_the_notation(value, error, text):
    assert concise(value, error) == text


@settings(max_examples=150)
@given(FINITE, st.just(0.0) | FINITE, POSITIVE, st.none() | st.floats(1e-15, 100))
def test_the_printed_error_covers_the_true_one_and_little_more(real, imaginary, error, share):
    size = max(abs(real), abs(imaginary))
    error = error if share is None else min(share * size, 1e300) or error
    *printed, wide = read(concise(complex(real, imaginary), error))
    exact, stated = [Fraction(repr(x)) for x in (real, imaginary)], Fraction(repr(error))
    assert wide >= stated
    rounding = max(stated / 6, Fraction(size) / 10**16)
    assert all(abs(a - b) <= rounding for a, b in zip(printed, exact, strict=True))
    assert wide <= max(Fraction(4, 3) * stated, Fraction(size) / 10**15)


@given(POSITIVE, st.lists(FINITE | st.integers(-9999, 9999).map(lambda n: n / 100), min_size=1))
def test_other_numbers_are_rounded_to_the_safe_side(size, values):
    assert size <= float(bound(size))
    assert -size <= float(inward(-size, 3)) <= 0
    assert list(map(float, aligned(values))) == values
