"""A user's table of numbers, with the names and units that its header gives."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from bsatlas.files.blocks import Block, Wanted, choose, find_blocks
from bsatlas.files.cells import ColumnReader, Fault
from bsatlas.files.hints import Hint, hints_in, unread_unit
from bsatlas.files.measurements import respelt
from bsatlas.files.table_file import TableFile
from bsatlas.files.table_layout import (
    TableLayout,
    bare_name,
    is_row,
    read_heading,
    remark_split,
    split,
    split_lines,
)
from bsatlas.tables.arrays import Array, IntArray, Mask
from bsatlas.tables.errors import InputError, unknown, warn
from bsatlas.tables.reading.text import FilePath, at_line, read_text
from bsatlas.tables.reading.units import conversion, parse_unit

MOST_ROWS = 2_000_000
MOST_COLUMNS = 200

_CHUNK = 20_000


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
    percent: Mask
    """The cells that end in %."""
    settled: bool = False
    """Whether the user gave the unit, which no comment then puts in doubt."""
    texts: Mapping[int, str] = field(default_factory=dict)
    """The cells that are text, by their lines."""
    errors: Mapping[int, float] = field(default_factory=dict)
    """Those that cells such as 0.280(6) hold, by their lines."""

    @property
    def is_ignored(self) -> bool:
        return self.name == "-"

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
    remarks: tuple[Hint, ...]
    """The units that titles and comments speak of, as in "momenta in MeV"."""
    text: Sequence[str] = ()
    """The lines of the file. Those that are skipped are empty."""

    def error(self, cause: str) -> InputError:
        """The error for a fault in the choice of columns."""
        return at_line(self.path, self.header_line, cause)

    def named(self, *names: str) -> Column | None:
        """The one column with any of these names, in any letter case. Else by its `bare_name`."""
        found = [c for c in self.columns if c.name.lower() in {n.strip().lower() for n in names}]
        found = found or [c for c in self.columns if bare_name(c.name) in map(bare_name, names)]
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
        self,
        column: Column,
        unit: str | None = None,
        *,
        gaps: bool = False,
        real: bool = True,
        percent: bool = False,
    ) -> Array:
        """A column in `unit`, which it is taken to have if it states none. Gaps become NaN."""
        if column.fault:
            line, cause = column.fault
            raise at_line(self.path, line, f"{column.label}: {cause}")
        if not percent:
            self.refuse(column.percent, f"{column.label} cannot be in per cent")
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
        if column.unit is None:
            self.refuse_unread_unit(column)
        elif column.settled and not unit and re.fullmatch(r"\d+(\.\d+)?(e-?\d+)?", column.unit):
            return float(column.unit)
        try:
            factor = conversion(unit if column.unit is None else column.unit, unit)
        except InputError as error:
            raise self.error(f"{column.label}: {error}; {_unit_advice(column)}") from None
        for hint in self._hints(column, unit):
            if not np.isclose(hint.factor(unit) or factor, factor, atol=0):
                name, states = column.name or "x", f"states {column.unit or 'no unit'}"
                cause = (
                    f"this line speaks of {hint.unit}, but {column.label} {states}; head it"
                    f" {name}[{hint.unit}] or {name}[{unit}], or give --units"
                )
                raise at_line(self.path, hint.line, cause)
        return factor

    def refuse_unread_unit(self, column: Column) -> None:
        if part := unread_unit(column.name, [c.name for c in self.columns]):
            cause = f"{column.label}: {part!r} may be a unit or a scale, but is no known one"
            raise self.error(f"{cause}; {_unit_advice(column)}")

    def _hints(self, column: Column, unit: str) -> list[Hint]:
        """Those that bear on a column. Only one among the rows can outweigh its header."""
        hints = [hint for hint in self.remarks if hint.factor(unit) and not column.settled]
        plain = [hint for hint in hints if hint.plain]
        if column.unit is None:
            return plain or hints
        return [hint for hint in plain if self.lines[0] < hint.line < self.lines[-1]]


def read_table(
    path: FilePath,
    most_rows: int = MOST_ROWS,
    *,
    wanted: Wanted = lambda _: 0,
    join: bool = False,
    respell: Callable[[str], str] = str,
) -> Table:
    """The columns of a text table. One that is too long is refused before any cell is read.

    Of several tables in a file, it is the one most `wanted`. `join` takes all with its header.
    `respell` first turns the notation of a field into ours, and leaves each line in its place.
    """
    file = path if isinstance(path, TableFile) else TableFile(path)
    text = read_text(file)
    too_long = InputError(f"{path} has more than {most_rows:,} rows, which is the limit; split it")
    if text.count("\n") > 3 * most_rows + 1000:
        raise too_long
    lines = split_lines(respelt(respell(text)))
    del text
    skipped = lines[: file.skip]
    lines[: file.skip] = [""] * len(skipped)
    whole = tuple(lines)
    blocks = choose(find_blocks(file, lines), wanted, join)
    layout = blocks[0].layout
    if len(layout.headings) > MOST_COLUMNS:
        raise at_line(path, layout.start + 1, f"more than {MOST_COLUMNS} columns, the limit")
    rows = [
        np.array(block.marked)[np.array(block.marked) >= block.layout.start] for block in blocks
    ]
    if sum(map(len, rows)) > most_rows:
        raise too_long
    readers = [ColumnReader() for _ in layout.headings]
    for block, own in zip(blocks, rows, strict=True):
        for begin in range(0, len(own), _CHUNK):
            numbers = (own[begin : begin + _CHUNK] + 1).tolist()
            cells = _cells(path, lines, numbers, block.layout)
            for place, reader in enumerate(readers):
                reader.add(cells[place :: len(readers)], numbers)
    lines[: file.skip] = skipped
    header_line = 1 + (layout.start if layout.header is None else layout.header)
    hints = tuple(_hints(lines, blocks, readers))
    columns = _columns(layout, readers)
    table = Table(path, columns, np.concatenate(rows) + 1, header_line, hints, whole)
    return _with_units(_with_headings(table, file), file)


def _columns(layout: TableLayout, readers: Sequence[ColumnReader]) -> tuple[Column, ...]:
    decimal = {mark for reader in readers for mark in reader.decimal}
    columns = (
        Column(
            number,
            heading.name,
            heading.unit,
            np.concatenate(reader.chunks),
            reader.verdict(decimal),
            np.concatenate(reader.percent),
            texts=reader.texts,
            errors=reader.errors,
        )
        for number, (heading, reader) in enumerate(zip(layout.headings, readers, strict=True), 1)
    )
    return tuple(c for c in columns if c.name or c.fault or not np.isnan(c.values).all())


def _hints(
    lines: Sequence[str], blocks: Sequence[Block], readers: Sequence[ColumnReader]
) -> Iterator[Hint]:
    """From all text but the header: titles, comments, and a column of units."""
    headers = {index for b in blocks for index in (b.layout.header, b.layout.units)}
    first, end = blocks[0].layout.start, blocks[-1].end
    for index, line in enumerate(lines):
        if index in headers or (first <= index < end and is_row(line)):
            if "#" in line or "!" in line or "//" in line:
                yield from hints_in(index + 1, remark_split(line)[1])
        else:
            yield from hints_in(index + 1, line)
    for reader in readers:
        for word, number in reader.words.items():
            if read_heading(word).unit == word:
                yield Hint(number, word, plain=False)


def _with_headings(table: Table, file: TableFile) -> Table:
    given = file.headings()
    keyed = [re.fullmatch(r"(\d{1,9}) *= *(.+)", text) for text in given]
    if all(keyed):
        renamed = {table.column(found[1]).number: found[2] for found in keyed if found}
    elif len(given) == len(table.columns):
        renamed = {c.number: text for c, text in zip(table.columns, given, strict=True)}
    else:
        raise table.error(
            f"--columns gives {len(given)} headings for {len(table.columns)} columns;"
            " write - for one that is not needed, or head some by their numbers, as in 2=w"
        )
    names = [column.name for column in table.columns]
    for number, text in renamed.items():
        old, heading = table.column(number), read_heading(text)
        # A unit that the header's own name may hide stays, to be refused if it is needed.
        new = replace(old, name=heading.name, unit=old.unit or unread_unit(old.name, names))
        table = replace(table, columns=tuple(new if c is old else c for c in table.columns))
        table = table if heading.unit is None else _with_unit(table, new, heading.unit)
    return table


def _with_units(table: Table, file: TableFile) -> Table:
    for key, unit in file.keyed_units([column.number for column in table.columns]).items():
        table = _with_unit(table, table.column(key), unit)
    return table


def _with_unit(table: Table, column: Column, unit: str) -> Table:
    if column.unit and parse_unit(column.unit) not in (None, parse_unit(unit)):
        warn(f"{table.path}: {column.label} states {column.unit}, but is read in {unit} as asked")
    new = replace(column, unit=unit, settled=True)
    return replace(table, columns=tuple(new if c is column else c for c in table.columns))


def _unit_advice(column: Column) -> str:
    return (
        f"give its unit as --units {column.number}=UNIT, which for a pure number is 1 or a factor"
    )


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
                # Only whole numbers at the very top, as in a count of rows, are likely no data.
                stray = number in numbers[:2] and not any(lines[: layout.start])
                stray = stray and re.fullmatch(r"[\d\s]+", lines[layout.start]) is not None
                advice = f"; if line {numbers[0]} is no data, give --skip {numbers[0]}" * stray
                raise at_line(path, number, f"{cause}: {lines[number - 1].strip()[:60]!r}{advice}")
            row = (row + [""] * width)[:width]
        cells += row
    return cells
