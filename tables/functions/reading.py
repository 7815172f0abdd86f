"""The one way in for a function of q², however a user gives it."""

import os
import re
from collections.abc import Mapping, Sequence

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.functions.points import interpolant
from bsatlas.tables.functions.sampling import Checked, sample
from bsatlas.tables.functions.table import NAME, FunctionTable
from bsatlas.tables.reading import numerals
from bsatlas.tables.reading.quantities import as_array
from bsatlas.tables.reading.text import MOST_TOML_BYTES, FilePath, at_line, read_text

UNIT = "GeV^-2"
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")


def tabulated(given: object, what: str) -> FunctionTable:
    """The table of a function in GeV^-2, of q² in GeV². Every error begins with `what`.

    `given` is a Python function, a pair (q2, values), a mapping with those two keys, the path of a
    text file with those two columns, or the name of a table that is in use.
    """
    try:
        if isinstance(given, FunctionTable):
            return given
        if isinstance(given, str) and NAME.fullmatch(given):
            return FunctionTable.named(given)
        if callable(given):
            return sample(Checked(given, UNIT).fastest())
        through = interpolant(*_points(given))
        # The points name it, so that a file has the same name on every machine.
        name = FunctionTable.name_for(np.concatenate([through.q2, through.values]) + 0.0)
        return sample(Checked(through, UNIT, takes_arrays=True), through.errors, name)
    except InputError as error:
        raise InputError(f"{what}: {error}") from error.__cause__


def _points(given: object) -> tuple[Array, Array]:
    if isinstance(given, str | os.PathLike):
        return _in_file(given)
    if isinstance(given, Mapping) and given.keys() == {"q2", "values"}:
        given = given["q2"], given["values"]
    if isinstance(given, Sequence | np.ndarray) and np.iterable(given) and len(given) == 2:
        return as_array("q2", given[0], "GeV^2"), as_array("values", given[1], UNIT)
    raise InputError(
        f"give a function of q², a pair (q2, values) or the path of a table, not {given!r:.40}"
    )


def _in_file(path: FilePath) -> tuple[Array, Array]:
    """Two columns in GeV, with comments after #. One header line may stand above them."""
    rows: list[list[complex]] = []
    order = 1
    for number, line in enumerate(read_text(path, MOST_TOML_BYTES * 4).split("\n"), start=1):
        if re.search(r"(?<![a-z])(mev|fm)(?![a-z])", line, re.I):
            raise at_line(path, number, "q² must be in GeV^2, and the values in GeV^-2")
        text = line if _SPREADSHEET_ERROR.match(line) else line.partition("#")[0]
        if not (cells := re.findall(r'[^\s,;"]+', text)):
            continue
        named = [bool(re.match(r"\W*q\W*[2²]", cell, re.I)) for cell in cells]
        if not rows and (named[0] or named == [False, True]):
            order = 1 if named[0] else -1
            continue
        row = [numerals.number(cell) for cell in cells[::order]]
        if len(row) != 2 or np.isnan(row[0]):
            cause = f"expected two numbers, q² and the value; found {line.strip()!r:.60}"
            raise at_line(path, number, cause)
        rows.append(row)
    q2, values = np.reshape(rows, (-1, 2)).T
    return q2, values
