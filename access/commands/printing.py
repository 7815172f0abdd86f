"""Tables, JSON and CSV. Data goes to standard output, and all else to standard error."""

import codecs
import csv
import io
import json
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

import numpy as np

from bsatlas.commands.options import Format
from bsatlas.reports import Row, jsonable
from bsatlas.tables.arrays import Array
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


def emit(rows: Sequence[Mapping[str, Any]], format: Format | str) -> None:
    """Print rows. JSON and CSV keep full precision."""
    header = list(dict.fromkeys(key for row in rows for key in row))
    cells = [[row.get(key) for key in header] for row in rows]
    if format == Format.json:
        emit_json(rows)
    elif format == Format.csv:
        writer = csv.writer(sys.stdout, lineterminator="\n")
        writer.writerows([header, *([_csv_cell(cell) for cell in row] for row in cells)])
    else:
        text = [header, *([_cell(k, c) for k, c in zip(header, row, strict=True)] for row in cells)]
        widths = [max(map(len, column)) for column in zip(*text, strict=True)]
        for line in text if rows else ():
            print("  ".join(map(str.ljust, line, widths)).rstrip())


def emit_columns(columns: Mapping[str, Array], format: Format) -> None:
    """Print columns of floats like `emit`, but a block at a time, however many there are."""
    names = list(columns)
    if format == Format.json:
        print("[", end="")
        for count, block in enumerate(_blocks(columns)):
            rows: list[Row] = [dict(zip(names, row, strict=True)) for row in jsonable(block)]
            print("," * bool(count), ",\n ".join(map(json.dumps, rows)), sep="\n ", end="")
        print("\n]")
        return
    if format == Format.csv:
        header, pattern = ",".join(names), ",".join(["%r"] * len(names))
    else:
        widths = [max(len(n), 8 if n.endswith("error") else 16) for n in names]
        header = " ".join(map(str.rjust, names, widths))
        kinds = (".1e" if name.endswith("error") else ".10g" for name in names)
        pattern = " ".join(f"%{width}{kind}" for width, kind in zip(widths, kinds, strict=True))
    print(header)
    for block in _blocks(columns):
        print("\n".join(pattern % tuple(row) for row in block))


def _blocks(columns: Mapping[str, Array], size: int = 10_000) -> Iterator[list[list[float]]]:
    arrays = list(columns.values())
    for start in range(0, len(arrays[0]), size):
        yield np.column_stack([array[start : start + size] for array in arrays]).tolist()


def _cell(key: str, cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.1e}" if key.endswith("error") and cell else f"{cell:.10g}"
    return "" if cell is None else spell(cell) if isinstance(cell, bool) else str(cell)


def _csv_cell(cell: object) -> object:
    """A quote keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r")):
        return "'" + cell
    return spell(cell) if isinstance(cell, bool) else cell
