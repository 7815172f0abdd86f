"""Text and its LaTeX. A plain string is only ever text, whoever wrote it."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Self

from bsatlas.tables.display.digits import Numeral

# All of these need no package, and no font beyond Computer Modern.
_SYMBOLS = {
    **{c: f"\\{c}" for c in "#%&{}"},
    **{c: f"{{{c}}}" for c in "[]*'`"},
    **{c: f"\\texttt{{\\char{ord(c)}}}" for c in '"$\\^_~'},
    **{c: f"${c}$" for c in "<>|"},
    **{"-": "-{}", ",": ",\\hspace{0pt}", "−": "$-$", "…": "\\dots{}", "ß": "\\ss{}"},
    **{"ø": "\\o{}", "Ø": "\\O{}", "ł": "\\l{}", "Ł": "\\L{}", "æ": "\\ae{}", "°": "$^\\circ$"},
    **{"–": "--{}", "—": "---{}", "’": "{'}", "‘": "{`}", "±": "$\\pm$", "×": "$\\times$"},
}
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_SYMBOLS |= {
    letter: f"$\\{name}$"
    for letter, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True)
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


class Tex(str):
    """Our own words, with what stands for them in LaTeX."""

    latex: str

    def __new__(cls, text: str, latex: str = "") -> Self:
        made = super().__new__(cls, text)
        made.latex = latex
        return made


def phrase(*parts: str) -> Tex:
    return Tex("".join(parts), "".join(map(latex_of, parts)))


def titled(opening: str, *parts: str) -> Tex:
    """A phrase that starts with our own words. In a caption they take a capital."""
    return phrase(Tex(opening, latex_of(opening[:1].upper() + opening[1:])), *parts)


def listing(start: str, items: Iterable[str]) -> Tex:
    return phrase(start, *[part for item in items for part in (", ", item)][1:])


def unit(text: str) -> Tex:
    """A unit as the records spell it, such as fm^-1/2 or mu_N."""
    first, *powered = re.split(r"\^(-?[\d./]*\d)", text)
    pairs = zip(powered[::2], powered[1::2], strict=True)
    latex = latex_of(first) + "".join(f"$^{{{power}}}${latex_of(rest)}" for power, rest in pairs)
    return Tex(text, latex.replace(latex_of("mu_N"), "$\\mu_N$").replace("ub/", "$\\mu$b/"))


def in_unit(text: str) -> str:
    return phrase("in ", unit(text)) if text else "dimensionless"


def with_unit(name: str, text: str) -> Tex:
    return phrase(name, " [", unit(text or "1"), "]")


def latex_of(text: str) -> str:
    if isinstance(text, Tex):
        return text.latex
    if isinstance(text, Numeral):
        math = re.sub(r"e\+?(-?)0*(\d+)", r"{\\times}10^{\1\2}", text).replace("j", "\\,i")
        return "$" + math.replace("inf", "\\infty").replace("nan", "\\mathrm{nan}") + "$"
    latex = "".join(map(_character, unicodedata.normalize("NFKC", text)))
    return latex.replace(_SYMBOLS[","] + " ", ", ")


def _character(character: str) -> str:
    """One that pdflatex cannot set is given by its code point."""
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    if character.isspace() or " " < character <= "~":
        return character.strip() or " "
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"
