"""A user's table of numbers, with the names and units that its header gives."""

import cmath
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from bsatlas.tables.arrays import Array, IntArray
from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.reading.table_layout import (
    SAMPLE,
    TableLayout,
    find_layout,
    is_row,
    read_headings,
    split,
    split_lines,
)
from bsatlas.tables.reading.text import FilePath, at_line, read_text
from bsatlas.tables.reading.units import conversion, convertible

MOST_ROWS = 2_000_000
MOST_COLUMNS = 200

_CHUNK = 20_000
_GAPS = frozenset({"", "-", "--", "nan", "na", "n/a", "#n/a", "null", "none"})
# Python would take 1_0 for ten.
_SPELLING = str.maketrans(",dD_", ".ee?")
_GROUPED = {mark: re.compile(rf"^ *[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}} *$", re.M) for mark in ",."}
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}([,. '])\d{3}(?:\1\d{3})*(?!\1)[.,]\d+")
_STATED_UNIT = re.compile(
    r"\b(?:in|units?(?: of| are)?)[ :=]+(\S*(?:eV|fm|b/sr)\S*?)[.,;)]?(?!\S)", re.I
)

Fault = tuple[int, str]
"""A line number, and what is wrong there."""


@dataclass(frozen=True, eq=False)
class Column:
    number: int
    """Counted from 1."""
    name: str
    unit: str | None
    values: Array
    """As written, and NaN where there is no number. Complex only if a cell is."""
    fault: Fault | None
    """The first cell that is neither a number nor a gap. It matters only if the column is used."""

    @property
    def label(self) -> str:
        return f"column {self.number}" + (f" ({self.name})" if self.name else "")


@dataclass(frozen=True, eq=False)
class Table:
    path: FilePath
    columns: tuple[Column, ...]
    lines: IntArray
    """The line number of each row."""
    header_line: int
    """The line of the header, or else of the first row."""
    remarks: tuple[tuple[int, str], ...]
    """The units that titles and comments state in words, as in "momenta in MeV", by line."""

    def error(self, cause: str) -> InputError:
        """The error for a fault in the choice of columns."""
        return at_line(self.path, self.header_line, cause)

    def named(self, *names: str) -> Column | None:
        """The one column with any of these names, in any letter case."""
        wanted = {name.strip().lower() for name in names}
        found = [column for column in self.columns if column.name.lower() in wanted]
        if len(found) > 1:
            raise self.error(f"{found[0].label} and {found[1].label} name the same thing")
        return found[0] if found else None

    def column(self, key: str | int) -> Column:
        """A column by its name, or by its number counted from 1."""
        if str(key).isdecimal():
            for column in self.columns:
                if str(column.number) == str(key):
                    return column
            raise self.error(f"there is no column {key}")
        if (found := self.named(str(key))) is None:
            names = [column.name.lower() for column in self.columns if column.name]
            raise self.error(str(unknown("column", key, names)))
        return found

    def numbers(
        self, column: Column, unit: str | None = None, *, gaps: bool = False, real: bool = True
    ) -> Array:
        """A column in `unit`, which it is taken to have if it states none. Gaps become NaN."""
        if column.fault:
            raise at_line(self.path, column.fault[0], f"{column.label}: {column.fault[1]}")
        if not gaps:
            self.refuse(np.isnan(column.values), f"{column.label} has no number")
        if real:
            self.refuse(column.values.imag != 0, f"{column.label} must be real")
        values = column.values.real if real else column.values
        return values if unit is None else values * self.factor(column, unit)

    def refuse(self, rows: Array, cause: str) -> None:
        """Raise an error that names the first of the marked rows, if there is one."""
        if rows.any():
            raise at_line(self.path, int(self.lines[rows.argmax()]), cause)

    def factor(self, column: Column, unit: str) -> float:
        """What turns the numbers written in a column into `unit`."""
        if column.unit is not None:
            try:
                return conversion(column.unit, unit)
            except InputError as error:
                raise self.error(f"{column.label}: {error}") from None
        for line, stated in self.remarks:
            if convertible(stated, unit) and conversion(stated, unit) != 1:
                cause = (
                    f"this line speaks of {stated}, but {column.label} states no unit;"
                    f" head it {column.name or 'x'}[{stated}] or {column.name or 'x'}[{unit}]"
                )
                raise at_line(self.path, line, cause)
        return 1.0


@dataclass
class _Reader:
    """Reads one column, a chunk of rows at a time."""

    chunks: list[Array] = field(default_factory=list)
    fault: Fault | None = None
    decimal: set[str] = field(default_factory=set)
    """The marks, comma or point, that some cell shows to be decimal marks."""
    doubtful: dict[str, Fault] = field(default_factory=dict)
    """For each mark, the first cell such as 1,234 in which it might group thousands."""

    def add(self, cells: Sequence[str], lines: Sequence[int]) -> None:
        text = "\n".join(cells)
        try:
            values = np.array(text.translate(_SPELLING).split("\n"), dtype=float)
        except ValueError:
            values = np.array([_number(cell) for cell in cells])
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            values[row] = math.nan
            if self.fault is None and (cell := cells[row].strip()).lower() not in _GAPS:
                self.fault = lines[row], f"{cell[:40]!r} is not a finite number"
        self.chunks.append(values)
        if np.isnan(values).any():
            text = "\n".join(c if v == v else "" for c, v in zip(cells, values, strict=True))
        for mark, pattern in _GROUPED.items():
            if mark in text:
                grouped = list(pattern.finditer(text))
                if text.count(mark) > len(grouped):
                    self.decimal.add(mark)
                for first in grouped[:1]:
                    line = lines[text.count("\n", 0, first.start())]
                    self.doubtful.setdefault(mark, (line, first[0].strip()))

    def verdict(self, decimal: set[str]) -> Fault | None:
        """The first fault, given the decimal marks that the whole table shows."""
        for mark, (line, cell) in self.doubtful.items():
            if (self.decimal or decimal or {"."}) != {mark}:
                cause = f"the {mark!r} in {cell} may mark decimals or thousands"
                fix = f"write {cell.replace(',', '.')}0 or {cell.replace(mark, '')}"
                return self.fault or (line, f"{cause}; {fix}")
        return self.fault


def _number(cell: str) -> complex:
    """A float if the cell is real; NaN if it is no number."""
    if grouped := _THOUSANDS.fullmatch(cell.strip()):
        cell = cell.replace(grouped[1], "")
    text = cell.strip().translate(_SPELLING)
    # Fortran leaves out the letter before an exponent of three digits.
    text = re.sub(r"^([-+]?\d*\.\d+)([-+]\d{3})$", r"\1e\2", text)
    try:
        if not text.lower().endswith(("i", "j", "j)")):
            return float(text)
        value = complex(re.sub(r" *([-+]) *", r"\1", text).lower().replace("i", "j"))
    except ValueError:
        return math.nan
    return value if cmath.isfinite(value) else math.nan


def read_table(path: FilePath, most_rows: int = MOST_ROWS) -> Table:
    """The columns of a text table. One that is too long is refused before any cell is read."""
    text = read_text(path)
    too_long = InputError(f"{path} has more than {most_rows:,} rows, which is the limit; split it")
    if text.count("\n") > 3 * most_rows + 1000:
        raise too_long
    lines = split_lines(text)
    del text
    is_data = np.fromiter(map(is_row, lines), bool, len(lines))
    layout = find_layout(path, lines, np.flatnonzero(is_data)[:SAMPLE].tolist())
    if len(layout.headings) > MOST_COLUMNS:
        raise at_line(path, layout.start + 1, f"more than {MOST_COLUMNS} columns, the limit")
    _pass_later_headers(path, lines, is_data, layout)
    rows = layout.start + np.flatnonzero(is_data[layout.start :])
    if len(rows) > most_rows:
        raise too_long
    readers = [_Reader() for _ in layout.headings]
    for begin in range(0, len(rows), _CHUNK):
        numbers = (rows[begin : begin + _CHUNK] + 1).tolist()
        cells = _cells(path, lines, numbers, layout)
        for place, reader in enumerate(readers):
            reader.add(cells[place :: len(readers)], numbers)
    decimal = {mark for reader in readers for mark in reader.decimal}
    columns = (
        Column(place + 1, h.name, h.unit, np.concatenate(reader.chunks), reader.verdict(decimal))
        for place, (h, reader) in enumerate(zip(layout.headings, readers, strict=True))
    )
    remarks = (
        (index + 1, unit)
        for index, line in enumerate(lines[: layout.start])
        for unit in _STATED_UNIT.findall(line[:1000])
    )
    return Table(
        path,
        tuple(c for c in columns if c.name or c.fault or not np.isnan(c.values).all()),
        rows + 1,
        1 + (layout.start if layout.header is None else layout.header),
        tuple(remarks),
    )


def _pass_later_headers(
    path: FilePath, lines: list[str], is_data: Array, layout: TableLayout
) -> None:
    """Unmark the header where joined files repeat it, and refuse one with other units."""
    if layout.header is None:
        return
    header, names = lines[layout.header], [h.name.lower() for h in layout.headings]
    for index in range(layout.start, len(lines)):
        if lines[index] == header:
            is_data[index] = False
        elif not is_data[index] and lines[index]:
            found = read_headings(lines[index], layout.separator, [True] * len(names))
            if found and found != layout.headings and [h.name.lower() for h in found] == names:
                cause = f"this header differs from the one in line {layout.header + 1}"
                raise at_line(path, index + 1, f"{cause}; a file holds one table")


def _cells(path: FilePath, lines: list[str], numbers: list[int], layout: TableLayout) -> list[str]:
    """The cells of the numbered lines, row after row."""
    width = len(layout.headings)
    first = split(lines[layout.start], layout.separator)
    least = max(place for place, cell in enumerate(first, 1) if cell.strip())
    cells: list[str] = []
    for number in numbers:
        row = split(lines[number - 1], layout.separator)
        if len(row) != width:
            if len(row) < least or "".join(row[width:]).strip():
                cause = f"expected {width} columns as in line {layout.start + 1}, found {len(row)}"
                raise at_line(path, number, f"{cause}: {lines[number - 1].strip()[:60]!r}")
            row = (row + [""] * width)[:width]
        cells += row
    return cells
