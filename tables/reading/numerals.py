"""Numbers as Fortran, Julia, Mathematica and Python print them."""

import cmath
import math
import re

_REAL = r"(?:\d+\.?\d*|\.\d+)(?:[edq]?[-+]\d+|[edq]\d+)?"
_PAIR = re.compile(rf"(?<![\w\]])\(\s*([-+]?{_REAL})\s*,\s*([-+]?)({_REAL})\s*\)", re.I)
_SPACED = re.compile(r"(?<=[\d.]) ([-+]) ([\d.][-+\d.,ef*^`]*?)[ *]?(?:im|[ij])\b", re.I)
_EXPONENT = re.compile(r"(?<=[\d.])(?:[dqf]|(?:`[\d.]*)?\*\^)(?=[-+]?\d)")
_PRECISION = re.compile(r"(?<=[\d.])`[\d.]*")
_IMAGINARY = re.compile(r"(?<=[\d.])[ *]?(?:im|[ij])(?=\)?$)")
_NO_LETTER = re.compile(r"(\.\d*)([-+]\d{1,3})(?=$|[-+]|j)")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([,. '])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+")


def number(text: str) -> complex:
    """A float if the text is real, and NaN if it is no number."""
    text = _PRECISION.sub("", _EXPONENT.sub("e", text.strip().lower()))
    text, imaginary = _IMAGINARY.subn("j", text)
    # Python would take 1_0 for ten.
    if "_" in text:
        return math.nan
    try:
        value = complex(re.sub(r" *([-+]) *", r"\1", text)) if imaginary else float(text)
    except ValueError:
        return math.nan
    return value if not imaginary or cmath.isfinite(value) else math.nan


def cell_number(cell: str) -> complex:
    """`number`, with what only a table holds: decimal commas, thousands, and 1.6-1 for 0.16."""
    if grouped := _THOUSANDS.fullmatch(cell := cell.strip()):
        cell = cell.replace(grouped[1], "")
    value = number(cell := cell.replace(",", "."))
    return number(_NO_LETTER.sub(r"\1e\2", cell)) if cmath.isnan(value) else value


def close_up_complex(line: str) -> str:
    """A row with `(0.1, 0.2)` and `0.1 + 0.2im` respelt, so that no separator cuts them."""
    if "(" in line:
        line = _PAIR.sub(lambda pair: f"{pair[1]}{pair[2] or '+'}{pair[3]}j", line)
    return _SPACED.sub(r"\1\2j", line) if " + " in line or " - " in line else line
