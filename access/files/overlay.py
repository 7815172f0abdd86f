"""A user's table, set against a curve."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from bsatlas.files.blocks import COMPLETE
from bsatlas.files.columns import Column, Table, read_table
from bsatlas.files.headings import (
    Axes,
    argument_column,
    argument_unit,
    arguments,
    column_name,
    listed,
    mentions,
    says_no_quantity,
    value_column,
)
from bsatlas.files.rows import (
    check_one_kind,
    is_about_source,
    label_columns,
    labelled_rows,
    titled_rows,
)
from bsatlas.files.table_layout import Heading, bare_name
from bsatlas.files.uncertainties import absolute_errors, describe, find_errors, is_error
from bsatlas.lookup.result import Result
from bsatlas.tables.arrays import Array, Mask
from bsatlas.tables.errors import DomainError, warn
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.reading.units import convertible
from bsatlas.tables.record import Estimate

__all__ = [
    "Axes",
    "ColumnKey",
    "Overlay",
    "column_name",
    "compare",
    "compared",
    "curve_axes",
    "named_curves",
    "read_overlay",
]

ColumnKey = str | int | None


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
    others = tuple(other for other in state.curves if other != name)
    return Axes(name, curve.unit, curve.argument, curve.argument_unit, curve.headings, others)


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
    option = "--x-column N"
    x = argument_column(table, axes, option) if x_column is None else table.column(x_column)
    y = value_column(table, axes, x) if column is None else table.column(column)
    overlay = _overlay(table, axes, x, y, error_column, can_choose=True)
    named = axes.is_named(y.name)
    if named is False or not (named or column is not None or says_no_quantity(y.name)):
        doubt = "is that of another quantity" if named is False else "is not understood"
        warn(f"{path}: {y.label} is taken for {axes.name}, though its heading {doubt}")
    return overlay


def named_curves(path: FilePath, names: Sequence[str]) -> list[tuple[str, int]]:
    """Those of some curves that head a column of a table, each with the column's number."""
    table = read_table(path)
    if found := [(name, column.number) for name in names if (column := table.named(name))]:
        return found
    advice = f"head one of {listed(table.columns)} as in --columns N={names[0]}"
    raise table.error(f"no column is headed {' or '.join(names)}; {advice}")


def read_overlays(state: Result, path: FilePath) -> dict[str, Overlay]:
    """The points of each curve that heads a column of a table."""
    table, found = read_table(path), {}
    for name, number in named_curves(path, state.curves):
        axes = curve_axes(state, name)
        x = argument_column(table, axes, f"--columns N={axes.argument}")
        found[name] = _overlay(table, axes, x, table.column(number), None, can_choose=False)
    return found


def _overlay(
    table: Table, axes: Axes, x: Column, y: Column, error_column: ColumnKey, can_choose: bool
) -> Overlay:
    if x is y:
        raise table.error(f"{y.label} cannot be both the argument and the value")

    def meaning(heading: str) -> str | None:
        return {True: axes.name, False: bare_name(heading), None: None}[axes.is_named(heading)]

    spreads = find_errors(table, x, y, error_column, meaning, can_choose=can_choose)
    own, labels = _own_rows(table, axes, y)
    values, at = table.numbers(y, axes.unit, gaps=True), arguments(table, axes, x)
    if not (kept := own & ~np.isnan(values)).any():
        raise table.error(f"{y.label} holds no numbers")
    table.refuse(kept & np.isnan(at), f"{x.label} has no number")
    errors = absolute_errors(table, spreads, y, axes.unit)
    unit, power = argument_unit(axes, x)
    _check_assumed_units(table, x, unit, y, axes.unit)
    unused = [c for c in table.columns if c not in (x, y, *labels, *sum(spreads, ()))]
    unknown = [
        c for c in unused if not (meaning(c.name) or axes.power(c.name) or is_error(table, c))
    ]
    check_one_kind(table, kept, at, unknown)
    for after in (c for c in unknown if c.number == y.number + 1 and not is_about_source(c)):
        if not (spreads or error_column or np.isnan(after.values).all()):
            fix = (
                f"--error-column {after.number}" if can_choose else f"--columns {after.number}=err"
            )
            warn(f"{table.path}: {after.label} is not understood; if it is the error, give {fix}")
    raised = {1: "", 2: ", squared", 0.5: ", by its square root"}[power]
    parts = [_taken(axes.argument, x, unit) + raised, _taken(axes.name, y, axes.unit)]
    reading = ", ".join([*parts, describe(spreads)])
    passed = [f"{np.sum(~own)} of {len(own)} rows"] * (not own.all()) + [c.label for c in unused]
    reading += f"; passed over {', '.join(passed)}" * bool(passed)
    name = Path(table.path).name
    return Overlay(at[kept], values[kept], errors[kept], name, f"{name}: {reading}")


def _own_rows(table: Table, axes: Axes, y: Column) -> tuple[Mask, list[Column]]:
    """Where the heading does not say what the values are, columns of labels or titles may."""
    if not says_no_quantity(y.name):
        return np.ones(len(table.lines), dtype=bool), []
    if labels := label_columns(table, axes.is_named):
        rows = [labelled_rows(table, column, axes.is_named, axes.name) for column in labels]
        return np.all(rows, axis=0), labels
    advice = f"if it is, give --columns {y.number}={axes.name}"
    return titled_rows(table, axes.is_named, mentions, axes.name, advice), []


def _taken(what: str, column: Column, unit: str) -> str:
    stated = f" in {column.unit}" if column.unit else f" taken to be in {unit}" if unit else ""
    return f"{what} from {column.label}{stated}"


def _check_assumed_units(table: Table, x: Column, x_unit: str, y: Column, y_unit: str) -> None:
    """Only fm goes without saying. Tables in momentum or energy come in many units."""
    if y.unit is None and "GeV" in y_unit and "fm" in (x.unit or "").lower():
        cause = f"{x.label} is in {x.unit}, but {y.label} states no unit"
        raise table.error(f"{cause}; give it as --units {y.number}=UNIT")
    assumed = [
        f"{column.label} is taken to be in {unit}"
        for column, unit in ((x, x_unit), (y, y_unit))
        if unit and column.unit is None
    ]
    if assumed and (x_unit != "fm" or table.factor(x, "fm") != 1):
        warn(f"{table.path}: for want of a unit, {' and '.join(assumed)}; --units sets the units")


def _suitability(axes: Axes, x: ColumnKey, y: ColumnKey, headings: Sequence[Heading]) -> int:
    """Whether a block has the argument, and the value too. It is best if it names the curve."""
    names = {bare_name(heading.name) for heading in headings}
    if not (names & {"x", bare_name(str(x))} or any(map(axes.power, names))):
        return 0
    if bare_name(str(y)) in names or any(axes.is_named(heading.name) for heading in headings):
        return COMPLETE + 1
    fitting = any(h.unit and convertible(h.unit, axes.unit) for h in headings)
    return COMPLETE if fitting or "value" in names else 1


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
