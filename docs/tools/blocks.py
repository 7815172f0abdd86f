"""The pieces of Markdown that the generated pages are made of."""

import re
import textwrap
from collections.abc import Iterable
from decimal import Decimal

from bsatlas import Quantity
from bsatlas.tables.display.digits import concise

DIGITS = 6


def paragraph(text: str) -> str:
    return textwrap.fill(
        " ".join(text.split()), 110, break_on_hyphens=False, break_long_words=False
    )


def table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    headings = list(headings)
    lines = [
        "| " + " | ".join(x.replace("|", r"\|") for x in row) + " |" for row in (headings, *rows)
    ]
    return "\n".join([lines[0], "|---" * len(headings) + "|", *lines[1:]])


def escaped(text: str) -> str:
    """Text from the code, in which only `backticks` are Markdown."""
    pieces = re.split(r"(`[^`]*`)", text)
    for place in range(0, len(pieces), 2):
        pieces[place] = re.sub(r"([*$])", r"\\\1", pieces[place]).replace("<", "&lt;")
    return "".join(pieces)


def number(found: Quantity | None, digits: int = DIGITS) -> str:
    """Rounded to `digits`, or with its error in brackets if that would show in them."""
    if found is None:
        return ""
    if found.error and 2 * found.error > 10.0 ** (Decimal(found.value).adjusted() + 1 - digits):
        return signed(concise(found.value, found.error))
    return signed(f"{found.value:{'#' if found.error else ''}.{digits}g}")


def signed(numeral: str) -> str:
    return re.sub(r"^-", "−", numeral)
