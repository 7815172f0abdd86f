"""Tables, LaTeX, JSON and CSV. Data goes to standard output, and all else to standard error."""

import codecs
import csv
import io
import json
import math
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

import numpy as np

from bsatlas.commands.options import Format
from bsatlas.report.data import Row, jsonable
from bsatlas.tables.arrays import Array
from bsatlas.tables.display.digits import concise
from bsatlas.tables.display.table import Rows, Table
from bsatlas.tables.spec import spell


@contextmanager
def tolerant_streams() -> Iterator[None]:
    """A stream that is closed, or whose encoding lacks a character, must not stop a command."""
    with open(os.devnull, "w") as nowhere:
        output, messages = (_escaping(stream or nowhere) for stream in (sys.stdout, sys.stderr))
        with redirect_stdout(output), redirect_stderr(messages):
            yield
        for stream in (output, messages):
            try:
                stream.flush()
            except OSError:
                # Python would try again at its exit, and change the status.
                os.dup2(nowhere.fileno(), stream.fileno())


def _escaping(stream: TextIO) -> TextIO:
    if isinstance(stream, io.TextIOWrapper):
        # UTF-8 lacks no character, and surrogateescape gives a file's name back byte for byte.
        whole = codecs.lookup(stream.encoding).name == "utf-8"
        if stream.errors == "strict" or (stream.errors == "surrogateescape" and not whole):
            stream.reconfigure(errors="backslashreplace")
    return stream


def remark(text: str) -> None:
    """Print something that is not data."""
    print(text, file=sys.stderr)


def emit_json(data: Any) -> None:
    print(json.dumps(jsonable(data), indent=2, allow_nan=False))


def emit(
    rows: Rows, format: Format | str, table: Table | None = None, *, empty: str = "no rows"
) -> None:
    """Print rows in full as JSON or CSV, or else their `table`. Without rows, say `empty`."""
    if not rows and empty:
        remark(empty)
    if format == Format.json:
        emit_json(rows)
    elif format == Format.csv:
        header = list(dict.fromkeys(key for row in rows for key in row))
        cells = ([_csv_cell(row.get(key)) for key in header] for row in rows)
        csv.writer(sys.stdout, lineterminator="\n").writerows([header, *cells])
    else:
        emit_table(Table([rows]) if table is None else table, format)


def emit_table(table: Table, format: Format | str) -> None:
    """In LaTeX the title and the notes are the caption. In a terminal they are remarks."""
    if format == Format.latex:
        print(table.latex())
    elif table:
        explain(table.title)
        print(table.body(), flush=True)
        explain(*table.notes)


def explain(*texts: str) -> None:
    for text in filter(None, texts):
        remark(text)


def emit_columns(
    columns: Mapping[str, Array], format: Format, title: str = "", *notes: str
) -> None:
    """Print columns like `emit`, but a block at a time, however many there are."""
    names = list(columns)
    if format != Format.latex:
        explain(title, *notes)
    if not len(columns[names[0]]):
        remark("no points")
    if format == Format.json:
        print("[", end="")
        for count, block in enumerate(_blocks(columns)):
            rows: list[Row] = [dict(zip(names, row, strict=True)) for row in jsonable(block)]
            print("," * bool(count), ",\n ".join(map(json.dumps, rows)), sep="\n ", end="")
        print("\n]")
    elif format == Format.csv:
        print(",".join(names))
        pattern = ",".join(["%r"] * len(names))
        for block in _blocks(columns):
            print("\n".join(pattern % tuple(row) for row in block))
    else:
        for count, block in enumerate(_blocks(columns)):
            table = with_errors([dict(zip(names, row, strict=True)) for row in block], title, notes)
            print("\n" * bool(count) + (table.latex() if format == Format.latex else table.body()))


def with_errors(rows: Rows, title: str = "", notes: Sequence[str] = ()) -> Table:
    """Rows in which each NAME takes in its NAME_im and NAME_error. Those before are the keys."""
    names = list(rows[0]) if rows else []
    errors = {
        name: next((x for x in _errors_of(name) if x in names), None)
        for name in names
        if name != "error" and not name.endswith(("_im", "_error"))
    }

    def cell(row: Mapping[str, Any], name: str, error: str | None) -> object:
        value = complex(row[name], row[f"{name}_im"]) if f"{name}_im" in row else row[name]
        # A user's table need not have errors.
        if error is None or (name == "table" and math.isnan(row[error])):
            return value
        return concise(value, row[error])

    cells = [{name: cell(row, name, error) for name, error in errors.items()} for row in rows]
    keys = next((n for n, error in enumerate(errors.values()) if error), 1)
    return Table([cells], title, notes, keys)


def _errors_of(name: str) -> list[str]:
    """A difference from someone's table has the error of our curve."""
    other = {"value": "error", "difference": "curve_error"}
    return [f"{name.removesuffix('_difference')}_error", other.get(name, "")]


def _blocks(columns: Mapping[str, Array], size: int = 10_000) -> Iterator[list[list[float]]]:
    arrays = list(columns.values())
    for start in range(0, len(arrays[0]), size):
        yield np.column_stack([array[start : start + size] for array in arrays]).tolist()


def _csv_cell(cell: object) -> object:
    """A quote keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + cell
    return spell(cell) if isinstance(cell, bool) else cell
