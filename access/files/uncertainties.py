"""Which columns of a table hold a value's errors, and what they come to."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from bsatlas.files.columns import Column, Table
from bsatlas.files.table_layout import bare_name
from bsatlas.tables.arrays import Array
from bsatlas.tables.reading.text import at_line
from bsatlas.tables.reading.units import convertible

Spread = tuple[Column, ...]
"""One column of errors, or the + and the - column of one error."""

Meaning = Callable[[str], str | None]
"""The quantity that a heading stands for, or None if that is not known."""

_WORDS = r"err(?:ors?)?|unc(?:ert|ertainty|ertainties)?|stat(?:istical)?|syst?(?:ematic)?"
_ERROR = re.compile(
    rf".*({_WORDS})[-+.)]*|(tot|total)\.?|±|\+/?-|pm|sd|std(dev)?"
    rf"|({_WORDS})(\.?[-,(%].*|tot|total|rel|pct)"
)
_AFFIX = rf"(?:{_WORDS}|tot(?:al)?|rel|abs|up|down|plus|minus)"
_AFFIXES = re.compile(rf"^{_AFFIX}+|{_AFFIX}+$")
_OF_A_SYMBOL = re.compile(r"(?:delta|d|sigma|sig|std|sd|e|±)(.+)|(.+?)(?:sigma|sig|std|sd|±)")
_PART = re.compile(r"stat|sys|^err-(s|\d)$")
_RELATIVE = re.compile(r"%|rel|pct|percent|frac")
_SIGN_WORDS = {"+": r"(up|upper|plus|hi|high)$", "-": r"(down|lower|minus|lo|low)$"}
_TOTAL = re.compile(r"tot.*|.*err.*tot(al)?\)?|.*tot(al)?(err|unc).*|err-t")
_SIGNED = re.compile(r"([-+])([^-+/].*)|(.*[^-+/])([-+])")


def is_error(table: Table, column: Column) -> bool:
    """Whether its heading alone shows that a column holds errors."""
    first_word = re.match(rf"({_WORDS})[_ ]", column.name, re.I)
    named = first_word or _ERROR.fullmatch(bare_name(column.name))
    return bool(named) or len(_spread(table, column)) > 1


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


def _letters(name: str) -> str:
    return re.sub(r"[-+().,%]", "", bare_name(name))


def _subjects(table: Table, column: Column) -> set[str]:
    """What a column may be the error of: a for A_err, dA, σ(A) or dA_stat."""
    name = _letters(column.name)
    rest = _AFFIXES.sub("", name) if is_error(table, column) or name[:3] == "err" else name
    of_a_symbol = _OF_A_SYMBOL.fullmatch(rest)
    return {rest, *(of_a_symbol.groups("") if of_a_symbol else ())} - {name, ""}


def _is_sigma(column: Column, value: Column) -> bool:
    """A lone sigma is a standard deviation, unless it may be a cross section."""
    beside_one = re.search("sig|xs|ds|cross", bare_name(value.name)) or "/" in (value.unit or "")
    alike = column.unit in (None, value.unit) and column.number == value.number + 1
    return bare_name(column.name) in ("sig", "sigma") and alike and not beside_one


def error_columns(table: Table, value: Column, meaning: Meaning = lambda _: None) -> list[Column]:
    """The errors that are named after a column, and those after it that name no other."""

    def keys(names: set[str]) -> set[str]:
        return {meaning(name) or name for name in names}

    own = {meaning(value.name) or _letters(value.name)}
    subjects = {c: keys(_subjects(table, c)) for c in table.columns if c is not value}
    named = [column for column in subjects if subjects[column] & own]
    if not all(_PART.search(bare_name(column.name)) for column in named):
        return named
    headed = {_letters(column.name) for column in subjects if not is_error(table, column)}
    for column in table.columns[table.columns.index(value) + 1 :]:
        if column.is_ignored or column in named:
            continue
        of_another = any(meaning(name) or name in headed for name in _subjects(table, column))
        if of_another or not (is_error(table, column) or _is_sigma(column, value)):
            break
        named.append(column)
    return named


def find_errors(
    table: Table,
    x: Column,
    value: Column,
    key: str | int | None,
    meaning: Meaning = lambda _: None,
    *,
    can_choose: bool = False,
) -> list[Spread]:
    """The errors that `key` lists, or else the value's total, its parts or its only error.

    The value's own column stands for the errors in its cells. `can_choose` says whether the user
    could give a `key`.
    """
    if key is not None:
        return [] if str(key).lower() == "none" else _chosen(table, value, str(key))
    found = [value] * bool(value.errors) + error_columns(table, value, meaning)
    rest = [c for c in table.columns if c not in (x, value) and not np.isnan(c.values).all()]
    # With one value in the table, its error may stand anywhere but after the argument.
    if not found and all(is_error(table, c) for c in rest):
        found = [c for c in rest if c not in error_columns(table, x) and not _subjects(table, c)]
    found = [column for column in found if _TOTAL.fullmatch(bare_name(column.name))] or found
    spreads = list(dict.fromkeys(_spread(table, column) for column in found))
    singles = [spread[0] for spread in spreads if len(spread) == 1 and spread[0] is not value]
    parts = {name for column in singles if _PART.search(name := bare_name(column.name))}
    if len(spreads) > 1 and (len(parts) < len(singles)):
        last = found[-1].number
        advice = (
            f"choose one or more, as in --error-column {last}"
            if can_choose
            else f"set aside all but one, as in --columns {last}=-"
        )
        choices = ", ".join(column.label for column in found)
        raise table.error(f"{value.label} has several errors, in {choices}; {advice}")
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
    if column is value:
        if not value.errors:
            raise table.error(f"{value.label} cannot be both the value and its error")
        within = [value.errors.get(line, np.nan) for line in table.lines.tolist()]
        return np.array(within) * table.factor(value, unit)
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
