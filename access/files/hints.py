"""Units that a table speaks of without stating them for a column. None is ever acted on."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from bsatlas.files.table_layout import OF_ARGUMENT, bare_name, read_heading
from bsatlas.tables.reading.units import conversion, convertible

_LIKELY = re.compile(r"ev|volt|fm|fe[rm]|barn|[munpµμ]-?b|b/s|%|cent|cm|rad", re.I)
_WORD = re.compile(r"""[^\s,;:="'\[\]#!]+""")
_STATING = re.compile(r"(\bin|\bunits?( of| are)?|\bunits? of \S+)[ :=]+[(\[]?$", re.I)
_AMOUNT = re.compile(r"(?<![\w^.])\.?\d[\d.,]*([ed][-+]?\d+)?(\(\d+\))? *$", re.I)
_ITS_VALUE = re.compile(r"[\])]* *[=:,] *[-+]?\.?\d\S*( *$|[,;] )")

_BRACKETS = re.compile(r"[(\[{]([^)\]}]*)")
_WAVE = re.compile(r"(delta\(?)?\^?([13]?[spdf-l]\d*|(eps|epsilon)\d)")
_QUALIFIER = re.compile(
    r"""(?![mbsJ])[A-Za-zα-ω]\^?\d?                 # an argument
    | [A-Z][a-z]{2}[-\w ]* | [A-Z]+-?\d+            # an author or a model
    | [pndN]{2} | .*(->|→).*                        # a reaction
    | .*\d\ *(deg|°|[kMG]eV).* | \d+°? | .+=.+      # where it was measured
    | (?i:lab|c\.?m\.?|cms|el|th|bs|ia|stat|syst?|tot|total|expt?|theo|theory|data|fit|calc|abs)\.?
    """,
    re.X,
)
_SUSPECT = re.compile(
    r"""(?<![\d ])(?<!\d[kmg])\ *([kmg]ev|fm|barn) | (^|[_ /])[munp]?b([_ /]|sr)   # a unit's word
    | \barb | \ba\.u\b | \ in\ | /(?!d|omega)[a-z]{3}                              # any unit
    | [*×·]\ *10 | \bx\ *10 | 10\^ | 10\*\* | \b1e[-+]?\d | ^10+\ *[*x×·] | /10    # a scale
    """,
    re.I | re.X,
)


@dataclass(frozen=True)
class Hint:
    line: int
    unit: str
    plain: bool
    """Whether it is stated, as in "in MeV" or "[MeV]", and not just mentioned."""

    def factor(self, unit: str) -> float | None:
        """What it would multiply numbers by to give `unit`, or None if it is of another kind."""
        meanings = (self.unit, f"{self.unit}/sr") if self.plain else (self.unit,)
        return next((conversion(m, unit) for m in meanings if convertible(m, unit)), None)


def hints_in(number: int, line: str) -> Iterator[Hint]:
    """The units in a line of prose, but for those of single values such as `B = 2.2 MeV`."""
    if not _LIKELY.search(line := line[:1000]):
        return
    line = re.sub(r"(?i)\binverse ", "1/", re.sub(r"(?i) / | per (?!cent)", "/", line))
    line = re.sub(r"(?i)\bper cent|(?<=fm) (?=-1\b)", lambda gap: gap[0].replace(" ", ""), line)
    of_a_value = False
    for word in _WORD.finditer(line):
        before, text = line[: word.start()], word[0].rstrip(".")
        unit = read_heading(re.sub(r"^\((.*)\)$", r"\1", text)).unit
        unit = unit or read_heading(text.strip("()")).unit
        stated = bool(_STATING.search(before))
        bracketed = before.endswith("[") or "(" in text
        of_a_value = bool(unit and not bracketed and (of_a_value or _AMOUNT.search(before)))
        if unit and (stated or not (of_a_value or _ITS_VALUE.match(line, word.end()))):
            yield Hint(number, unit, stated or bracketed)
        # Whoever works in units of fm has momenta in its inverse.
        if unit == "fm" and re.search(r"(?i)\bunits?\b", line) and not of_a_value:
            yield Hint(number, "1/fm", plain=True)


def unread_unit(name: str, headings: Collection[str] = ()) -> str | None:
    """The part of a column's name that may be a unit or a scale.

    Not so the r of `u(r)`, the wave of `δ(¹S₀)`, or another of the `headings`, as in `err(A)`.
    """
    known = {bare_name(heading).rstrip(")") for heading in headings}
    for inside in _BRACKETS.findall(re.sub(r"[_^]\{[^}]*\}|\{\}|\\\w+\{", "", name)):
        bare = bare_name(inside)
        if bare in known or OF_ARGUMENT.match(f"({bare})") or _WAVE.fullmatch(bare):
            continue
        if not _QUALIFIER.fullmatch(inside.strip()):
            return inside
    return name if _SUSPECT.search(name) else None
