"""Where the data of a text table begin, what separates its cells, and what its header says."""

import csv
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.numerals import close_up_complex
from bsatlas.tables.reading.text import FilePath, at_line
from bsatlas.tables.reading.units import parse_unit

SAMPLE = 1000
"""The layout is judged from this many lines, comments and empty ones aside."""
GAPS = frozenset({"", "-", "--", "nan", "na", "n/a", "#n/a", "null", "none", "missing"})

_SEPARATORS = (";", "\t", "|", ",", " ")
# A spreadsheet's #N/A or #DIV/0! is a cell, and its row must not vanish as a comment.
_MARK = r"(?:#(?!N/A|[A-Z/0]+[!?])|!|//)"
_COMMENT = re.compile(rf'\s*"?(?:{_MARK}|%)+')
_REMARK = re.compile(rf"\s{_MARK}.*")
_EXFOR_RECORD = r"(?:END|NO)?(?:ENTRY|SUBENT|BIB|COMMON|DATA)(?: +[A-Z]?\d+)+ *$|ENDDATA *$"
_EMPTY = re.compile(rf'```|[\s,;|"]*$|[\s|+:]*[-=_*]{{3}}[-=_*\s|+:]*$|{_EXFOR_RECORD}')
_DIGITS = r"\d[\d.,]*+(?:`[\d.]*+)?"
_ITS_ERROR = r"(?:[(±×]|[_^]\{)[-+\d.,()±×^_{}%?e]++"
_NUMBER = re.compile(
    rf"\(?[-+±]?[.,]?{_DIGITS}((?:[ed]|\*\^)?[-+]?{_DIGITS})*+(\*?(?:im|[ij]))?\)?%?"
    rf"(?P<error>{_ITS_ERROR})?|nan|-?inf",
    re.I,
)
_LEADING_NUMBER = re.compile(rf'[\s,;|"]*+(?:{_NUMBER.pattern})(?:(?<=,)|(?![^\s,;|"]))', re.I)
_TWO_DECIMALS = re.compile(r"[^#!/]*?(?:[\s,;|]++[-+]?\d++\.[-+\deE]++){2}")
_OPEN_CELL = re.compile(r'(^|[,;\t])"[^"]*$')
_BRACKET = r"\[[^\]]*\]|\([^)]*\)"
_WORD = re.compile(rf'"[^"]*"|{_BRACKET}|(?:[^\s\[(]|{_BRACKET})+(?:\s+(?:{_BRACKET}))?')
_BRACKETED = re.compile(r"(.*?)[\s,/]*\[(.*)\]")
_NO_UNIT = re.compile(r"\(?(b?\d?|-|cm|st|str|none)\)?", re.I)
_BEFORE_UNIT = re.compile(r"\s*\(in\s+|\s+in\s+|\s*[(/,_]\s*|\s+", re.I)
_LATEX = re.compile(r"\\(?:math(?:rm|it|bf)|rm|text|left|right)(?![a-z])|\\[,;! ]|[$~]")
_ERROR_HEADING = re.compile(r"±|\+/?-|pm|d|delta|sig(ma)?(\(\))?|.*(err|unc|stat|sys).*")
OF_ARGUMENT = re.compile(r"(?<!err)(?<!error)\(([kpqrtxy]|tlab)(\^?2)?\)$")
"""The end of a bare name such as a(q^2)."""


@dataclass(frozen=True)
class Heading:
    name: str
    unit: str | None = None
    """None if the header gives none."""
    text: str = field(default="", compare=False)
    """As written."""


@dataclass(frozen=True)
class TableLayout:
    separator: str
    start: int
    """The index of the first line of data."""
    headings: tuple[Heading, ...]
    """One for each column, with empty names if there is no header."""
    header: int | None
    """The index of the header line."""
    units: int | None = None
    """That of a row of units below it."""


def split_lines(text: str) -> list[str]:
    """The lines. A quoted cell that runs over several moves to the first, and leaves them empty."""
    lines = text.split("\n")
    for index, line in enumerate(lines if '"' in text else ()):
        if line.count('"') % 2 and _OPEN_CELL.search(line) and is_row(line):
            rest = lines[index + 1 : index + 20]
            count = next((n for n, more in enumerate(rest, 1) if more.count('"') % 2), 0)
            # Rows of numbers between two stray quotes are no cell.
            if not any(_share(more) >= 0.5 for more in rest[: max(count - 1, 0)]):
                lines[index : index + count + 1] = [" ".join([line, *rest[:count]])] + [""] * count
    return lines


def is_row(line: str) -> bool:
    """Whether a line is more than a comment, a rule or an empty row."""
    return line[:1].isdigit() or not (_COMMENT.match(line) or _EMPTY.match(line))


def is_blank(line: str) -> bool:
    """Whether a line is empty, a rule, or one of the records that frame EXFOR's tables."""
    return bool(_EMPTY.match(line))


def starts_with_number(line: str) -> bool:
    return bool(_LEADING_NUMBER.match(line))


def holds_numbers(line: str) -> bool:
    """Whether a line has the two numbers that a table's row needs, and is no title or setting."""
    if not is_row(line) or ("=" in line and _is_setting(line)):
        return False
    if _TWO_DECIMALS.match(line):
        return True
    rows = ([cell for cell in split(line, s) if cell.strip()] for s in _SEPARATORS if s in line)
    return any(_numbers(row) >= 2 for row in rows)


def _is_setting(line: str) -> bool:
    return "=" in remark_split(line)[0] and not starts_with_number(line)


def is_all_numbers(line: str) -> bool:
    return holds_numbers(line) and _share(line) >= 1


def remark_split(line: str) -> tuple[str, str]:
    """A line without the comment at its end, and that comment."""
    found = _REMARK.search(line, len(line) - len(line.lstrip()))
    return (line[: found.start()], found[0]) if found else (line, "")


@lru_cache(maxsize=4096)
def bare_name(name: str) -> str:
    """A name without its case, underscores, LaTeX and argument, and with Greek letters spelt out.

    So it is u for U(r), and dsigma for Δσ. Powers stay, as in |f|^2.
    """
    name = re.sub(r"(?=[⁰¹²³⁴-⁹])|\*\*", "^", _LATEX.sub("", name))
    name = re.sub(r"Δ|\\Delta", "d", unicodedata.normalize("NFKC", name)).lower()
    name = re.sub("[α-ω]", lambda letter: unicodedata.name(letter[0]).split()[-1].lower(), name)
    return OF_ARGUMENT.sub("", re.sub(r"\\var|[_ {}\\]", "", name))


def split(line: str, separator: str) -> list[str]:
    """The cells of a row. They may keep spaces at their ends."""
    if "#" in line or "!" in line or "//" in line:
        line = _REMARK.sub("", line)
    line = close_up_complex(line)
    if '"' not in line:
        return line.split(None if separator == " " else separator)
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def find_layout(
    path: FilePath,
    lines: Sequence[str],
    rows: Sequence[int],
    begin: int = 0,
    described: bool = False,
) -> TableLayout:
    """The layout of `lines` from `begin` on. Those with the indices `rows` may be its rows.

    If the user has `described` the columns, a header that does not fit them is passed over.
    """
    sample = [lines[index] for index in rows[:SAMPLE]]
    first = _first_row(sample)
    if first is None:
        raise InputError(f"{path} holds no rows of numbers")
    separator = best_separator(sample[first:])
    cells = [split(row, separator) for row in sample]
    width = len(cells[first])
    # A damaged first row is data to be refused, not a title to be skipped.
    alike = (len(row) == width and _numbers(row) >= _numbers(cells[first]) for row in cells)
    first = list(alike).index(True)
    while first and len(cells[first - 1]) == width and _numbers(cells[first - 1]):
        first -= 1
    filled = [max(count_in("".join(row[k : k + 1])) for row in cells[first:]) for k in range(width)]
    above = [index for index in range(begin, rows[first]) if not is_blank(lines[index])][-SAMPLE:]
    layout, passed = _find_header(lines, above, separator, filled, rows[first])
    if passed and not described and _looks_like_header(lines[passed[-1]]):
        cause = (
            f"the header does not name the {sum(map(bool, filled))} columns of line"
            f" {rows[first] + 1}; give --columns and --units, or with decimal commas separate the"
            " columns by semicolons"
        )
        raise at_line(path, passed[-1] + 1, cause)
    # Below the header, a line that holds a number is a damaged row too.
    last = rows[first] if layout.header is None else max(layout.header, layout.units or 0)
    for index in (index for index in above if index > last and is_row(lines[index])):
        if starts_with_number(line := lines[index].strip()) or re.search(r"[.,]\d", line):
            cause = f"expected {width} numbers as in line {rows[first] + 1}: {line[:60]!r}"
            raise at_line(path, index + 1, cause)
    return layout


def count_in(cell: str) -> int:
    """The number of headings that a cell may have: one, and one for each error that it holds."""
    if (found := _NUMBER.fullmatch(cell := cell.strip())) and found["error"]:
        return 1 + len(re.findall(r"[(±]|\^\{", found["error"]))
    return int(bool(cell))


def best_separator(rows: Sequence[str]) -> str:
    return max(_SEPARATORS, key=lambda separator: _score([split(row, separator) for row in rows]))


def _numbers(cells: Sequence[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell.strip())) for cell in cells)


def _share(line: str) -> float:
    """The share of numbers among a line's cells, with the best separator. Four count as all."""
    rows = ([cell for cell in split(line, s) if cell.strip()] for s in _SEPARATORS)
    return max(_numbers(row) / min(len(row) or 1, 4) for row in rows)


def _first_row(sample: Sequence[str]) -> int | None:
    """The first line that is rich in numbers, as a title may be too, and leads to more of them."""
    for index, share in enumerate(map(_share, sample)):
        if share >= 1 or (share >= 0.5 and all(map(_share, sample[index : index + 3]))):
            return index
    return None


def _score(rows: Sequence[Sequence[str]]) -> tuple[bool, float, bool]:
    """How well a separator does: it cuts out columns, they hold numbers, and the rows agree."""
    cells = [cell for row in rows for cell in row if cell.strip()]
    numbers = _numbers(cells)
    even = len({len(row) for row in rows}) == 1
    return len(rows[0]) > 1 and numbers > 0, numbers / max(len(cells), 1), even


def read_headings(line: str, separator: str, filled: Sequence[int]) -> tuple[Heading, ...] | None:
    """The headings in a line or a comment, if there is one for each column that is `filled`."""
    if comment := _COMMENT.match(line):
        line = '"' * comment[0].count('"') + line[comment.end() :]
    line = re.sub(r"^\s*(columns?|fields)\s*:", "", _REMARK.sub("", line), flags=re.I)[:10_000]
    words = [word.strip('",;') for word in _WORD.findall(line)]
    for cells in (words,) if separator == " " else (split(line, separator), words):
        named = [cell for cell in cells if cell.strip()]
        if len(cells) != len(filled):
            cells = _placed(named, filled) or cells
        if len(cells) == len(filled) and not _numbers(cells):
            return tuple(read_heading(cell.strip()) for cell in cells)
    return None


def _placed(named: Sequence[str], filled: Sequence[int]) -> list[str] | None:
    """The headings over the cells that are filled. Those of errors within a cell are left out."""
    left, placed = list(named), []
    for count in filled:
        if count and not left:
            return None
        placed.append(left.pop(0) if count else "")
        value = read_heading(placed[-1].strip())
        # A header may read `A ± err`.
        for _ in range(2 * (count - 1)):
            error = read_heading("".join(left[:1]).strip())
            rest = bare_name(error.name).replace(bare_name(value.name), "")
            if _ERROR_HEADING.fullmatch(rest) and error.unit in (None, value.unit):
                left.pop(0)
    return None if left else placed


def read_heading(cell: str) -> Heading:
    """Square brackets always hold a unit; `p (MeV)`, `p/MeV` or `p_MeV` only if it is known."""
    text = _LATEX.sub("", cell).strip()
    if match := _BRACKETED.fullmatch(text):
        return Heading(match[1], match[2].strip(), cell)
    if _is_unit(text):
        return Heading("", text, cell)
    for gap in _BEFORE_UNIT.finditer(text[:200]):
        unit = text[gap.end() :].removesuffix(")" if "(" in gap[0] else "")
        if _is_unit(unit):
            return Heading(text[: gap.start()], unit, cell)
    return Heading(cell, None, cell)


def _is_unit(text: str) -> bool:
    # A lone b is more often a name than a barn, and cm is the centre of mass.
    return not _NO_UNIT.fullmatch(text.strip("{ }")) and parse_unit(text) is not None


def _find_header(
    lines: Sequence[str], above: list[int], separator: str, filled: Sequence[int], start: int
) -> tuple[TableLayout, list[int]]:
    """The layout with the line that has a heading for each column, and a row of units below it.

    Beside it, the lines that are passed over although they might hold the units.
    """
    found = ((index, read_headings(lines[index], separator, filled)) for index in reversed(above))
    fitting = {index: headings for index, headings in found if headings}
    for top, low in pairwise(above):
        if top in fitting and low in fitting and is_row(lines[top]) == is_row(lines[low]):
            fitting[low] = _as_units(fitting[low])
    units = next((index for index in fitting if _only_units(fitting[index])), None)
    named = [index for index in fitting if not _only_units(fitting[index])]
    # A comment may happen to have as many words as there are columns, so it comes last.
    bare = [index for index in above if is_row(lines[index]) and index != units][-1:]
    ranked = [
        *(index for index in named if any(h.name and h.unit for h in fitting[index])),
        *(index for index in bare if index in named),
        *named,
    ]
    if not ranked:
        headings = (Heading(""),) * len(filled) if units is None else fitting[units]
        return TableLayout(separator, start, headings, units), above if units is None else []
    header = ranked[0]
    if units is not None and units > header:
        pairs = zip(fitting[header], fitting[units], strict=True)
        headings = tuple(Heading(top.name, low.unit or top.unit) for top, low in pairs)
        return TableLayout(separator, start, headings, header, units), []
    stated = any(heading.unit for heading in fitting[header])
    passed = [index for index in above if index > header and not stated]
    return TableLayout(separator, start, fitting[header], header), passed


def _only_units(headings: Sequence[Heading]) -> bool:
    return all(heading.name in ("", "-") for heading in headings)


def _as_units(headings: tuple[Heading, ...]) -> tuple[Heading, ...]:
    """Under a header, a row that begins with a unit holds units alone, known or not."""
    if headings[0].name or not headings[0].unit:
        return headings
    return tuple(h if h.name in ("", "-") else Heading("", h.text, h.text) for h in headings)


def _looks_like_header(line: str) -> bool:
    units = [bool(read_heading(word).unit) for word in re.split(r"[\s,;|#]+", line) if word]
    listed = is_row(line) and re.search(r"\S[,;\t]\S", line)
    return bool(listed or (any(units) and ("[" in line or all(units))))
