"""An export's data as plain text, which load.c reads in this order, and as JSON."""

import json
import math
import textwrap
import zlib
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from bsatlas.export.document import Document
from bsatlas.lookup.reader.entries import SECTIONS, keyed, keyed_bases
from bsatlas.report.data import jsonable
from bsatlas.tables.arrays import Array

WIDTH = 100
ROWS_AT_A_TIME = 10_000

_ABOUT = (
    "A Bethe-Salpeter state, exported by bsatlas. bsatlas.c and bsatlas_module.f90 read this file. "
    "Each key is followed by its values, and arrays have their last index fastest. An unknown "
    "number is nan. The last line holds the CRC-32 of all before it, with LF line ends, so the "
    "readers refuse an edited file."
)
_FIT_FIELDS = ("component", "j", "precise", "degree", "b", "peak", "max_error", "p_max")
_FUNCTION_FIELDS = ("name", "component", "imaginary", "l", "odd")
_DOMAIN_FIELDS = ("p_max", "reach", "threshold", "heavy")
_SUM_FIELDS = (
    "component",
    "l",
    "odd",
    "power",
    "mass",
    "peak",
    "max_error",
    *_DOMAIN_FIELDS,
    "terms",
)


def text_heading(data: Document) -> str:
    return f"{data['format']} {data['version']}\nname {_one_line(data['name'])}\n"


def json_heading(data: Document) -> str:
    return "{\n" + "".join(f"{_member(key, data[key])},\n" for key in ("format", "version", "name"))


def state_text(data: Document) -> Iterator[str]:
    body = text_heading(data) + "".join(f"{line}\n" for line in _state_lines(data))
    yield f"{body}checksum {zlib.crc32(body.encode()):08x}\n"


def as_json(data: Document) -> Iterator[str]:
    """One member to a line. NaN and infinity are null."""
    for count, (key, value) in enumerate(data.items()):
        yield ",\n" if count else "{\n"
        yield from _json_columns(value) if key == "columns" else [_member(key, value)]
    yield "\n}\n"


def grid_heading(data: Document) -> str:
    return "".join(f"# {line}\n" for line in text_heading(data).splitlines())


def grid_text(data: Document) -> Iterator[str]:
    """Comments, the last of which names the columns, and then a row for each point."""
    about = (
        f"The {data['quantity']} in the {data['basis']} basis, in units of {data['unit'] or 1}. "
        "NAME_im is an imaginary part, NAME_error an absolute error, and nan marks a point outside "
        f"the domain. The mesh has the shape {list(data['shape'])}, with its last index fastest."
    )
    if data["cut"]:
        about += " On a cut, a real p0 means p0 (1 + i0)."
    yield grid_heading(data)
    yield "".join(f"{line}\n" for line in _comments([about, *data["conventions"]]))
    yield f"# {' '.join(data['columns'])}\n"
    arrays = list(data["columns"].values())
    for block in zip(*map(_blocks, arrays), strict=True):
        yield "".join(" ".join(map(repr, row)) + "\n" for row in np.column_stack(block).tolist())


def _state_lines(data: Document) -> Iterator[str]:
    formulae = data["formulae"]
    yield from _comments([_ABOUT, *data["conventions"]])
    for key in ("parameters", "units", "provenance"):
        pairs = (f"{name}={1 if value == '' else value}" for name, value in data[key].items())
        yield from _comments([f"{key.capitalize()}: {', '.join(pairs)}"])
    yield f"\ncomponents {len(data['components'])}\n{_row(data['components'])}\n"

    yield from _comments([formulae["functions"]])
    functions = [_row(f[field] for field in _FUNCTION_FIELDS) for f in data["functions"]]
    yield from _listing("functions", _FUNCTION_FIELDS, functions)

    observables = [
        _row((name, found["value"], found["error"], found["unit"] or "1"))
        for name, found in data["observables"].items()
    ]
    yield from _listing("observables", ("name", "value", "error", "unit"), observables)

    yield from _comments([formulae["fits"]])
    fields = (*_FIT_FIELDS, "timelike_limit")
    fits = [_row([*(f[field] for field in fields), len(f["a"]), *f["a"]]) for f in data["fits"]]
    yield from _listing("fits", (*fields, "terms", "a..."), fits)

    for key in (*SECTIONS, "bases"):
        yield from _comments([formulae[key] if data[key] else f"This state has no {key} section."])
        yield from _section(keyed_bases(data[key]) if key == "bases" else keyed(key, data[key]))
        yield ""

    yield from _comments([formulae["nakanishi"]])
    legend = (*_SUM_FIELDS, "and a line for each: weight gamma z")
    yield from _listing("nakanishi", legend, list(map(_sum, data["nakanishi"])))


def _sum(entries: Document) -> str:
    terms = zip(entries["weights"], entries["gamma"], entries["z"], strict=True)
    return "\n  ".join(map(_row, [[entries[field] for field in _SUM_FIELDS], *terms]))


def _listing(key: str, fields: Iterable[str], rows: list[str]) -> list[str]:
    return [f"{key} {len(rows)}", f"# {' '.join(fields)}", *rows, ""]


def _section(entries: Iterable[tuple[str, object]]) -> Iterator[str]:
    """A value without a key goes on from the one before it."""
    for key, value in entries:
        if isinstance(value, list):
            yield from [key] * bool(key)
            yield from map(_row, value)
        elif isinstance(value, np.ndarray):
            yield from [f"{key}  # shape {list(value.shape)}"] * bool(key)
            yield from _array(value)
        else:
            yield f"{key} {_word(value)}" + "  # between these edges" * key.endswith("_cells")


def _array(values: Array) -> Iterator[str]:
    """A line for the last index, or for the last two of the cut's short and many integers."""
    width = math.prod(values.shape[-2 if values.dtype.kind == "i" else -1 :])
    line = " " + " %r" * width
    return (line % tuple(row) for row in values.reshape(-1, width or 1).tolist())


def _row(values: Iterable[object]) -> str:
    return "  " + " ".join(map(_word, values))


def _word(value: object) -> str:
    """A float is the shortest decimal that reads back as the same double."""
    if value is None:
        return "nan"
    if isinstance(value, float):
        return repr(float(value))
    return str(int(value) if isinstance(value, bool) else value)


def _comments(paragraphs: Iterable[str]) -> Iterator[str]:
    for paragraph in paragraphs:
        lines = textwrap.wrap(_one_line(paragraph), WIDTH - 2, break_on_hyphens=False)
        yield from [*(f"# {line}" for line in lines), "#"]


def _one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _member(key: str, value: object) -> str:
    return f"{json.dumps(key)}: {json.dumps(_plain(value), allow_nan=False, separators=(',', ':'))}"


def _plain(value: object) -> object:
    """As `jsonable`, but quick for a large array."""
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, np.ndarray) and np.isfinite(value).all():
        return value.tolist()
    return jsonable(value)


def _json_columns(columns: Mapping[str, Array]) -> Iterator[str]:
    yield '"columns": {'
    for count, (name, column) in enumerate(columns.items()):
        yield f"{',' * bool(count)}\n {json.dumps(name)}: ["
        for index, block in enumerate(_blocks(column)):
            yield ", " * bool(index) + json.dumps(block.tolist())[1:-1].replace("NaN", "null")
        yield "]"
    yield "\n}"


def _blocks(column: Array) -> Iterator[Array]:
    return (column[at : at + ROWS_AT_A_TIME] for at in range(0, len(column), ROWS_AT_A_TIME))
