"""A user's table, set against a curve."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from bsatlas.files.blocks import COMPLETE
from bsatlas.files.columns import Column, Table, read_table
from bsatlas.files.table_layout import Heading, bare_name
from bsatlas.files.uncertainties import (
    absolute_errors,
    describe,
    error_columns,
    find_errors,
    is_error,
)
from bsatlas.lookup.result import Result
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError, warn
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.reading.units import convertible
from bsatlas.tables.record import Estimate

ColumnKey = str | int | None

_ARGUMENTS = {
    "p": ("p", "k", "q", "|p|", "momentum"),
    "q2": ("q^2", "q**2", "q²", "qsq", "qsquared"),
    "r": ("r", "radius"),
    "t": ("t", "tp", "tlab", "tkin", "elab", "ekin", "energy", "en"),
}
_WAVES = re.compile(r"u|w|v[st]|g\d|h\d")
_BIN_EDGE = re.compile(r".+ (low|high)", re.I)


@dataclass(frozen=True)
class Axes:
    """The function that a table is to match."""

    name: str
    unit: str
    argument: str
    argument_unit: str


@dataclass(frozen=True, eq=False)
class Overlay:
    """A table's points in a curve's units. An error that the table does not give is NaN."""

    x: Array
    value: Array
    error: Array
    label: str
    reading: str
    """Which columns were taken, and in what units."""


def curve_axes(state: Result, name: str, **options: FilePath | None) -> Axes:
    curve = state.tabulated(name, **options)
    return Axes(name, curve.unit, curve.argument, curve.argument_unit)


def read_overlay(
    path: FilePath,
    axes: Axes,
    column: ColumnKey = None,
    x_column: ColumnKey = None,
    error_column: ColumnKey = None,
) -> Overlay:
    """Points from a table. Columns, by name or number, are needed only where it is ambiguous.

    Rows without a value are left out. `error_column="none"` leaves out the errors, and
    several, as in "stat,sys", are added in quadrature.
    """
    table = read_table(path, wanted=partial(_suitability, axes, x_column, column))
    x = _argument(table, axes) if x_column is None else table.column(x_column)
    y = _value(table, axes, x) if column is None else table.column(column)
    if x is y:
        raise table.error(f"{y.label} cannot be both the argument and the value")
    spreads = find_errors(table, x, y, error_column)
    values = table.numbers(y, axes.unit, gaps=True)
    kept = ~np.isnan(values)
    if not kept.any():
        raise table.error(f"{y.label} holds no numbers")
    arguments = table.numbers(x, axes.argument_unit, gaps=True)
    table.refuse(kept & np.isnan(arguments), f"{x.label} has no number")
    errors = absolute_errors(table, spreads, y, axes.unit)
    _check_assumed_units(table, x, y, axes)
    parts = [_taken(axes.argument, x, axes.argument_unit), _taken(axes.name, y, axes.unit)]
    reading = ", ".join([*parts, describe(spreads)])
    name = Path(path).name
    return Overlay(arguments[kept], values[kept], errors[kept], name, f"{name}: {reading}")


def named_curves(path: FilePath, names: Sequence[str]) -> list[tuple[str, int]]:
    """Those of some curves that head a column of a table, each with the column's number."""
    table = read_table(path)
    pairs = ((name, column) for name in names for column in table.columns)
    if found := [(n, c.number) for n, c in pairs if bare_name(c.name) == bare_name(n)]:
        return found
    raise table.error(f"no column is headed {' or '.join(names)}; --columns gives the headings")


def column_name(name: str) -> str:
    """What a table would call a curve: u for u_on_shell, t20 for pd_t20."""
    return re.sub(r"^[pe]d_|(_on_shell|_r)$", "", name.lower())


def _taken(what: str, column: Column, unit: str) -> str:
    stated = f" in {column.unit}" if column.unit else f" taken to be in {unit}" if unit else ""
    return f"{what} from {column.label}{stated}"


def _check_assumed_units(table: Table, x: Column, y: Column, axes: Axes) -> None:
    """Only fm goes without saying. Tables in momentum or energy come in many units."""
    if y.unit is None and "GeV" in axes.unit and "fm" in (x.unit or "").lower():
        raise table.error(
            f"{x.label} is in {x.unit}, but {y.label} states no unit; give it with --units"
        )
    assumed = [
        f"{column.label} is taken to be in {unit}"
        for column, unit in ((x, axes.argument_unit), (y, axes.unit))
        if unit and column.unit is None
    ]
    if assumed and (axes.argument_unit != "fm" or table.factor(x, "fm") != 1):
        warn(f"{table.path}: for want of a unit, {' and '.join(assumed)}; --units sets the units")


def _argument_names(axes: Axes) -> tuple[tuple[str, ...], ...]:
    """From the surest to the least sure."""
    own = axes.argument.lower()
    return (own,), _ARGUMENTS.get(own, ()), ("x",)


def _value_names(axes: Axes) -> tuple[str, ...]:
    return bare_name(axes.name), bare_name(column_name(axes.name)), "value"


def _suitability(axes: Axes, x: ColumnKey, y: ColumnKey, headings: Sequence[Heading]) -> int:
    """Whether a block has the argument, and the value too."""
    names = {bare_name(heading.name) for heading in headings}
    arguments = {bare_name(str(x)), *(name for some in _argument_names(axes) for name in some)}
    fitting = any(h.unit and convertible(h.unit, axes.unit) for h in headings)
    if not names & arguments:
        return 0
    return COMPLETE if fitting or names & {bare_name(str(y)), *_value_names(axes)} else 1


def _listed(columns: list[Column]) -> str:
    return ", ".join(column.label for column in columns)


def _argument(table: Table, axes: Axes) -> Column:
    for names in _argument_names(axes):
        if len(found := [c for c in table.columns if bare_name(c.name) in names]) == 1:
            return found[0]
    if not any(column.name for column in table.columns):
        return table.columns[0]
    # A momentum and a beam energy have the same unit, so the unit cannot decide.
    raise table.error(
        f"cannot tell which column is {axes.argument} in {axes.argument_unit};"
        f" choose with --x-column from {_listed(list(table.columns))}"
    )


def _value(table: Table, axes: Axes, x: Column) -> Column:
    others = [c for c in table.columns if c is not x]
    for name in _value_names(axes):
        if len(found := [c for c in others if bare_name(c.name) == name]) == 1:
            return found[0]
    errors = {error for column in others for error in error_columns(table, column)}
    # A column that names another wave is not this one, even if it is the only one.
    rest = [
        c
        for c in others
        if not (c in errors or is_error(table, c) or np.isnan(c.values).all())
        and not (_WAVES.fullmatch(bare_name(c.name)) or _BIN_EDGE.fullmatch(c.name))
    ]
    fitting = [c for c in rest if c.unit is not None and convertible(c.unit, axes.unit)]
    if len(found := fitting or rest) == 1:
        return found[0]
    if not others:
        raise table.error("a table needs two columns, the argument and the value")
    choices = _listed(found or others)
    raise table.error(
        f"cannot tell which column is {axes.name}; choose with --column from {choices}"
    )


def compared(argument: str, overlay: Overlay, curve: Estimate) -> dict[str, Array]:
    """Columns of the table, the curve at the same points, and table/curve, with their errors.

    The ratio is NaN where the curve is zero within its error. Its error adds the two in quadrature.
    """
    divisor = np.where(np.abs(curve.value) > curve.error, curve.value, np.nan)
    ratio = overlay.value / divisor
    return {
        argument: overlay.x,
        "table": overlay.value,
        "table_error": overlay.error,
        "curve": curve.value,
        "curve_error": curve.error,
        "ratio": ratio,
        "ratio_error": np.hypot(np.nan_to_num(overlay.error), ratio * curve.error) / abs(divisor),
    }


def compare(
    state: Result, name: str, table: FilePath | Overlay, **options: FilePath | None
) -> dict[str, Array]:
    """A table against a state's curve, as in `compared`. The curve is NaN outside its domain.

    `options` are the curve's own. To choose columns, pass the result of `read_overlay`.
    """
    axes = curve_axes(state, name, **options)
    overlay = table if isinstance(table, Overlay) else read_overlay(table, axes)
    found = state.curve(name, overlay.x, outside="nan", **options)
    if np.isnan(found.value).all():
        raise DomainError(
            f"{name} is tabulated for {state.tabulated(name, **options).extent}, and no point"
            f" of the table lies there ({overlay.reading})"
        )
    return compared(axes.argument, overlay, found)
