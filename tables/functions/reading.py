"""The one way in for a function of q², however a user gives it."""

import os
from collections.abc import Mapping, Sequence

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.functions.points import MOST_POINTS, interpolant
from bsatlas.tables.functions.sampling import Checked, sample
from bsatlas.tables.functions.table import NAME, FunctionTable
from bsatlas.tables.reading.columns import read_table
from bsatlas.tables.reading.quantities import as_array
from bsatlas.tables.reading.text import FilePath

UNIT = "GeV^-2"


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
    table = read_table(path, MOST_POINTS)
    if len(table.columns) != 2:
        raise table.error(f"two columns are needed, q² and the value; found {len(table.columns)}")
    first, second = table.columns[:: -1 if table.columns[1].name.lower() == "q2" else 1]
    if first.name.lower() in ("q", "k", "p"):
        raise table.error(f"the first column must be q², in GeV², not {first.name}")
    return table.numbers(first, "GeV^2"), table.numbers(second, UNIT)
