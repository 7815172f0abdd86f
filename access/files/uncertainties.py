"""Which columns of a table hold a value's errors, and what they come to."""

import re
from collections.abc import Sequence

import numpy as np

from bsatlas.files.columns import Column, Table
from bsatlas.files.table_layout import bare_name
from bsatlas.tables.arrays import Array
from bsatlas.tables.reading.text import at_line
from bsatlas.tables.reading.units import convertible

Spread = tuple[Column, ...]
"""One column of errors, or the + and the - column of one error."""

_ERROR = re.compile(
    r".*(err|error|unc|uncertainty)\.?|(stat|sys|syst|tot|total)\.?|±|\+/?-|sd|std"
    r"|(err|error|stat|sys)[-,(%].*|err(or)?(stat|syst?|tot|rel|pct)"
)
_RELATIVE = re.compile(r"%|rel|pct|percent|frac")
_SIGN_WORDS = {"+": r"(up|upper|plus|hi|high)$", "-": r"(down|lower|minus|lo|low)$"}
_TOTAL = re.compile(r"tot.*|err-t")
_SIGNED = re.compile(r"([-+])([^-+/].*)|(.*[^-+/])([-+])")


def is_error(table: Table, column: Column) -> bool:
    return bool(_ERROR.fullmatch(bare_name(column.name))) or len(_spread(table, column)) > 1


def _signed(column: Column) -> tuple[str, str]:
    """The stem and the sign of `stat +` or `+stat`, or of `err_up`."""
    name = bare_name(column.name)
    for sign, words in _SIGN_WORDS.items() if re.search("err|stat|sys", name) else ():
        name = re.sub(words, sign, name)
    if not (found := _SIGNED.fullmatch(name)):
        return "", ""
    return found[2] or found[3], found[1] or found[4]


def _spread(table: Table, column: Column) -> Spread:
    """A column with its partner of the other sign, which stands beside it."""
    stem, sign = _signed(column)
    if not sign:
        return (column,)
    kin = [c for c in table.columns if _signed(c)[0] == stem]
    first = kin.index(column) // 2 * 2
    pair = tuple(kin[first : first + 2])
    return pair if len({_signed(c)[1] for c in pair}) == 2 else (column,)


def error_columns(table: Table, value: Column) -> list[Column]:
    """The error that is named after a column, or else the errors that follow it."""
    name = bare_name(value.name)
    own = {f"d{name}", f"δ{name}", f"delta{name}", f"{name}err", f"{name}error", f"err{name}"}
    if name and (named := [c for c in table.columns if bare_name(c.name) in own]):
        return named
    following = []
    for column in table.columns[table.columns.index(value) + 1 :]:
        if not is_error(table, column):
            break
        following.append(column)
    return following


def find_errors(table: Table, x: Column, value: Column, key: str | int | None) -> list[Spread]:
    """The errors that `key` lists, or else the value's total, its ± pairs or its only error."""
    if key is not None:
        return [] if str(key).lower() == "none" else _chosen(table, value, str(key))
    found = error_columns(table, value)
    rest = [c for c in table.columns if c not in (x, value) and not np.isnan(c.values).all()]
    # With one value in the table, its error may stand anywhere but after the argument.
    if not found and all(is_error(table, column) for column in rest):
        found = [column for column in rest if column not in error_columns(table, x)]
    found = [column for column in found if _TOTAL.fullmatch(bare_name(column.name))] or found
    spreads = list(dict.fromkeys(_spread(table, column) for column in found))
    if len(spreads) > 1 and any(len(spread) == 1 for spread in spreads):
        choices = ", ".join(column.label for column in found)
        raise table.error(
            f"{value.label} has several errors; choose one or more with --error-column"
            f" from {choices}"
        )
    return spreads


def _chosen(table: Table, value: Column, key: str) -> list[Spread]:
    """By name or number. `stat` stands for `stat +` and `stat -`, and commas part several."""
    nearest = [*error_columns(table, value), *table.columns]
    if pair := next((c for c in nearest if key and _signed(c)[0] == bare_name(key)), None):
        return [_spread(table, pair)]
    if "," in key and not table.named(key):
        parts = (_chosen(table, value, part.strip()) for part in key.split(","))
        return list(dict.fromkeys(spread for part in parts for spread in part))
    return [(table.column(key),)]


def describe(spreads: Sequence[Spread]) -> str:
    if not spreads:
        return "no errors"
    parts = (
        "the larger of " * (len(spread) > 1) + " and ".join(column.label for column in spread)
        for spread in spreads
    )
    return f"errors from {', plus '.join(parts)}" + ", in quadrature" * (len(spreads) > 1)


def absolute_errors(table: Table, spreads: Sequence[Spread], value: Column, unit: str) -> Array:
    """The errors in `unit`, added in quadrature. They are NaN in a row that gives none."""
    parts = np.full((len(spreads), len(table.lines)), np.nan)
    for part, spread in zip(parts, spreads, strict=True):
        part[:] = np.fmax.reduce([_absolute(table, column, value, unit) for column in spread])
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.sqrt(np.nansum(parts**2, axis=0)))


def _absolute(table: Table, column: Column, value: Column, unit: str) -> Array:
    """A column that states no unit has the value's."""
    written = table.numbers(column, gaps=True, percent=True)
    if not _signed(column)[1]:
        table.refuse(written < 0, f"{column.label} is an error and cannot be negative")
    relative = written / 100 * table.numbers(value, unit, gaps=True)
    if column.unit and convertible(column.unit, "%"):
        return np.abs(relative)
    if column.unit == "1" and (unit or _RELATIVE.search(column.name.lower())):
        return np.abs(100 * relative)
    if column.unit is None and not column.percent.any():
        _refuse_if_relative(table, column)
    absolute = written * table.factor(value if column.unit is None else column, unit)
    return np.abs(np.where(column.percent, relative, absolute))


def _refuse_if_relative(table: Table, column: Column) -> None:
    fix = f"give --units {column.number}=%, {column.number}=1 for a fraction, or the value's unit"
    if _RELATIVE.search(column.name.lower()):
        raise table.error(f"{column.label} may be a relative error; {fix}")
    for hint in table.remarks:
        if hint.plain and hint.factor("%"):
            cause = f"this line speaks of per cent, but {column.label} states no unit"
            raise at_line(table.path, hint.line, f"{cause}; {fix}")
    table.refuse_unread_unit(column)
