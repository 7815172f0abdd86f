"""Where the data of a text table begin, what separates its cells, and what its header says."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.text import FilePath, at_line
from bsatlas.tables.reading.units import parse_unit

SAMPLE = 1000
"""The layout is judged from this many lines, comments and empty ones aside."""

_SEPARATORS = (";", "\t", "|", ",", " ")
# A spreadsheet's #N/A or #DIV/0! is a cell, and its row must not vanish as a comment.
_MARK = r"(?:#(?!N/A|[A-Z/0]+[!?])|!|//)"
_COMMENT = re.compile(rf'\s*"?(?:{_MARK}|%)+')
_REMARK = re.compile(rf"\s{_MARK}.*")
_EMPTY = re.compile(r'```|[\s,;|"]*$|[\s|+:]*[-=_*]{3}[-=_*\s|+:]*$')
_NUMBER = re.compile(r"\(?[-+]?[.,]?\d[\d.,]*+([ed]?[-+]?\d[\d.,]*+)*+[ij]?\)?|nan|-?inf", re.I)
_OPEN_CELL = re.compile(r'(^|[,;\t])"[^"]*$')
_BRACKET = r"\[[^\]]*\]|\([^)]*\)"
_WORD = re.compile(rf'"[^"]*"|{_BRACKET}|(?:[^\s\[(]|{_BRACKET})+(?:\s+(?:{_BRACKET}))?')
_BRACKETED = re.compile(r"(.*?)[\s,/]*\[(.*)\]")
_BEFORE_UNIT = re.compile(r"\s+in\s+|\s*[(/,_]\s*|\s+", re.I)


@dataclass(frozen=True)
class Heading:
    name: str
    unit: str | None = None
    """None if the header gives none."""


@dataclass(frozen=True)
class TableLayout:
    separator: str
    start: int
    """The index of the first line of data."""
    headings: tuple[Heading, ...]
    """One for each column, with empty names if there is no header."""
    header: int | None
    """The index of the header line."""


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


def split(line: str, separator: str) -> list[str]:
    """The cells of a row. They may keep spaces at their ends."""
    if "#" in line or "!" in line or "//" in line:
        line = _REMARK.sub("", line)
    if '"' not in line:
        return line.split(None if separator == " " else separator)
    if separator == " ":
        line = line.replace("\t", " ").strip()
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def find_layout(path: FilePath, lines: Sequence[str], rows: Sequence[int]) -> TableLayout:
    """The layout of `lines`, of which those with the indices `rows` are not comments or empty."""
    sample = [lines[index] for index in rows[:SAMPLE]]
    first = _first_row(sample)
    if first is None:
        raise InputError(f"{path} holds no rows of numbers")
    separator = max(_SEPARATORS, key=lambda s: _score([split(row, s) for row in sample[first:]]))
    cells = [split(row, separator) for row in sample]
    width = len(cells[first])
    # A damaged first row is data to be refused, not a title to be skipped.
    alike = (len(row) == width and _numbers(row) >= _numbers(cells[first]) for row in cells)
    first = list(alike).index(True)
    while first and len(cells[first - 1]) == width and _numbers(cells[first - 1]):
        first -= 1
    filled = [any("".join(row[k : k + 1]).strip() for row in cells[first:]) for k in range(width)]
    header, headings = _find_header(path, lines[: rows[first]], separator, filled)
    return TableLayout(separator, rows[first], headings, header)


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


def read_headings(line: str, separator: str, filled: Sequence[bool]) -> tuple[Heading, ...] | None:
    """The headings in a line or a comment, if there is one for each column that is `filled`."""
    if comment := _COMMENT.match(line):
        line = '"' * comment[0].count('"') + line[comment.end() :]
    line = re.sub(r"^\s*(columns?|fields)\s*:", "", _REMARK.sub("", line), flags=re.I)[:10_000]
    words = [word.strip('",;') for word in _WORD.findall(line)]
    for cells in (words,) if separator == " " else (split(line, separator), words):
        named = [cell for cell in cells if cell.strip()]
        if len(cells) != len(filled) and len(named) == sum(filled):
            cells = [named.pop(0) if used else "" for used in filled]
        if len(cells) == len(filled) and not _numbers(cells):
            return tuple(_heading(cell.strip()) for cell in cells)
    return None


def _heading(cell: str) -> Heading:
    """Square brackets always hold a unit; `p (MeV)`, `p/MeV` or `p_MeV` only if it is known."""
    if match := _BRACKETED.fullmatch(cell):
        return Heading(match[1], match[2].strip())
    for gap in _BEFORE_UNIT.finditer(cell):
        unit = cell[gap.end() :].removesuffix(")" if "(" in gap[0] else "")
        if _is_unit(unit):
            return Heading(cell[: gap.start()], unit)
    return Heading("", cell) if _is_unit(cell) else Heading(cell)


def _is_unit(text: str) -> bool:
    # A lone b, with or without a digit, is more often a name than a barn.
    return not re.fullmatch(r"[bB]?\d?|-", text) and parse_unit(text) is not None


def _find_header(
    path: FilePath, lines: Sequence[str], separator: str, filled: Sequence[bool]
) -> tuple[int | None, tuple[Heading, ...]]:
    """The line above the data that has a heading for each column, and a row of units below it."""
    above = [index for index, line in enumerate(lines) if not _EMPTY.match(line)][-SAMPLE:]
    found = ((index, read_headings(lines[index], separator, filled)) for index in reversed(above))
    fitting = {index: headings for index, headings in found if headings}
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
        _refuse_misfit(path, lines, [] if units is not None else above, filled)
        return units, (Heading(""),) * len(filled) if units is None else fitting[units]
    header = ranked[0]
    if units is not None and units > header:
        pairs = zip(fitting[header], fitting[units], strict=True)
        return header, tuple(Heading(top.name, low.unit or top.unit) for top, low in pairs)
    if not any(heading.unit for heading in fitting[header]):
        _refuse_misfit(path, lines, [index for index in above if index > header], filled)
    return header, fitting[header]


def _only_units(headings: Sequence[Heading]) -> bool:
    return all(heading.name in ("", "-") for heading in headings)


def _refuse_misfit(
    path: FilePath, lines: Sequence[str], passed: Sequence[int], filled: Sequence[bool]
) -> None:
    """Refuse to pass over a line that looks like a header, and so to lose its units."""
    for index in passed[-1:]:
        words = [word for word in re.split(r"[\s,;|#]+", lines[index]) if word]
        units = [bool(_heading(word).unit) for word in words]
        listed = is_row(lines[index]) and re.search(r"\S[,;\t]\S", lines[index])
        if listed or (any(units) and ("[" in lines[index] or all(units))):
            cause = (
                f"the header does not name the {sum(filled)} columns of line {len(lines) + 1};"
                " with decimal commas, separate the columns by semicolons, tabs or spaces"
            )
            raise at_line(path, index + 1, cause)
