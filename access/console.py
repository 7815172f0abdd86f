"""What the commands share: options, ranges, and printing. Data goes to standard output."""

import csv
import json
import math
import sys
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from bsatlas.reports import Row, jsonable
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.spec import read_number, spell

MOST_RANGE_POINTS = 5_000_000

Values = list[str] | None


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


StateArgument = Annotated[
    str, typer.Argument(metavar="STATE", help="SYSTEM:key=value,… or a name such as deuteron.")
]
StoreOption = Annotated[
    str | None,
    typer.Option(help="A folder or PostgreSQL URL. Else $BSATLAS_STORE, else the shipped edition."),
]
FormatOption = Annotated[Format, typer.Option(case_sensitive=False, help="How to print the data.")]
OutsideOption = Annotated[
    str, typer.Option(help="raise, or nan to print NaN for points outside the domain.")
]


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


def read_values(name: str, texts: str | Sequence[str], *, complex_too: bool = False) -> Array:
    """Numbers from `0.1`, a list `0.1,0.2`, or a range `START:STOP:COUNT` with both ends."""
    parts = []
    for item in (texts if isinstance(texts, str) else ",".join(texts)).split(","):
        fields = [_number(name, field, complex_too) for field in item.split(":")]
        if len(fields) == 1:
            parts.append(np.array(fields))
            continue
        count = fields[-1].real
        if len(fields) != 3 or not count.is_integer() or count < 2:
            raise InputError(f"a range of {name} is START:STOP:COUNT, COUNT >= 2; got {item!r}")
        if count + sum(map(len, parts)) > MOST_RANGE_POINTS:
            raise InputError(f"{name} may have at most {MOST_RANGE_POINTS:,} points")
        parts.append(np.linspace(fields[0], fields[1], int(count)))
    return np.concatenate(parts)


def read_mesh(p: Values, p4: Values, p0: Values, file: Path | None) -> dict[str, Array]:
    """The points that --p with --p4 or --p0, or else --points, stand for."""
    if file is not None:
        if p or p4 or p0:
            raise InputError("--points cannot be combined with --p, --p4 or --p0")
        from bsatlas.points import read_points

        return read_points(file)
    if not p or bool(p4) == bool(p0):
        raise InputError("give --p with exactly one of --p4 and --p0, or give --points")
    name = "p4" if p4 else "p0"
    momenta = read_values("p", p)
    energies = read_values(name, p4 or p0 or [], complex_too=name == "p0")
    if (count := len(momenta) * len(energies)) > MOST_RANGE_POINTS:
        raise InputError(f"the grid has {count:,} points; {MOST_RANGE_POINTS:,} at most")
    return {"p": momenta[:, None], name: energies}


def _number(name: str, text: str, complex_too: bool) -> complex:
    number: complex = math.nan
    if complex_too and text.strip().endswith(("j", "i")):
        try:
            number = complex(text.replace(" ", "")[:-1] + "j")
        except ValueError:
            raise InputError(f"{name} must be a number such as 0.1+0.2j, not {text!r}") from None
    else:
        number = read_number(name, text)
    if not np.isfinite(number):
        raise InputError(f"{name} must be finite, not {text!r}")
    return number
