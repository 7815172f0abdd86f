"""A user's table, set against a curve."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bsatlas.state import State
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError
from bsatlas.tables.reading.columns import Column, Table, read_table
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.reading.units import convertible
from bsatlas.tables.record import Estimate

ColumnKey = str | int | None

_ARGUMENTS = {
    "p": ("p", "k", "q", "|p|", "momentum"),
    "r": ("r", "radius"),
    "t": ("t", "tp", "tlab", "tkin", "elab", "ekin", "energy"),
}
_WAVES = re.compile(r"u|w|v[st]|g\d|h\d")
_ERROR = re.compile(r".*(err|error|unc|uncertainty)\.?|(stat|sys|syst|tot|total)\.?|±|\+/?-|sd|std")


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


def curve_axes(state: State, name: str, **options: str | None) -> Axes:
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

    Rows without a value are left out. `error_column="none"` leaves out the errors.
    """
    table = read_table(path)
    x = _argument(table, axes) if x_column is None else table.column(x_column)
    y = _value(table, axes, x) if column is None else table.column(column)
    if x is y:
        raise table.error(f"{y.label} cannot be both the argument and the value")
    spread = _error(table, x, y) if error_column is None else _optional(table, error_column)
    values = table.numbers(y, axes.unit, gaps=True)
    kept = ~np.isnan(values)
    if not kept.any():
        raise table.error(f"{y.label} holds no numbers")
    arguments = table.numbers(x, axes.argument_unit, gaps=True)
    table.refuse(kept & np.isnan(arguments), f"{x.label} has no number")
    errors = _errors(table, spread, y, axes) if spread else np.full(len(values), np.nan)
    parts = [_taken(axes.argument, x, axes.argument_unit), _taken(axes.name, y, axes.unit)]
    reading = ", ".join([*parts, f"errors from {spread.label}" if spread else "no errors"])
    name = Path(path).name
    return Overlay(arguments[kept], values[kept], errors[kept], name, f"{name}: {reading}")


def column_name(name: str) -> str:
    """What a table would call a curve: u for u_on_shell, t20 for pd_t20."""
    return re.sub(r"^pd_|(_on_shell|_r)$", "", name.lower())


def _taken(what: str, column: Column, unit: str) -> str:
    stated = f" in {column.unit}" if column.unit else f" taken to be in {unit}" if unit else ""
    return f"{what} from {column.label}{stated}"


def _optional(table: Table, key: str | int) -> Column | None:
    return None if str(key).lower() == "none" else table.column(key)


def _bare(name: str) -> str:
    """A name without its case, its underscores and its argument: u for U(r)."""
    return re.sub(r"\([pkqrt]\)$|[_ ]", "", name.lower())


def _listed(columns: list[Column]) -> str:
    return ", ".join(column.label for column in columns)


def _argument(table: Table, axes: Axes) -> Column:
    own = axes.argument.lower()
    for names in ((own,), _ARGUMENTS.get(own, ()), ("x",)):
        if len(found := [c for c in table.columns if _bare(c.name) in names]) == 1:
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
    for name in (axes.name, column_name(axes.name), "value"):
        if len(found := [c for c in others if _bare(c.name) == _bare(name)]) == 1:
            return found[0]
    errors = {error for column in others for error in _error_columns(table, column)}
    # A column that names another wave is not this one, even if it is the only one.
    rest = [
        c
        for c in others
        if not (c in errors or np.isnan(c.values).all())
        and not any(kind.fullmatch(_bare(c.name)) for kind in (_WAVES, _ERROR))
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


def _error_columns(table: Table, value: Column) -> list[Column]:
    """The error that is named after a column, or else the errors that follow it."""
    name = _bare(value.name)
    own = {f"d{name}", f"δ{name}", f"delta{name}", f"{name}err", f"{name}error", f"err{name}"}
    if name and (named := [c for c in table.columns if _bare(c.name) in own]):
        return named
    following = []
    for column in table.columns[table.columns.index(value) + 1 :]:
        if not _ERROR.fullmatch(_bare(column.name)):
            break
        following.append(column)
    return following


def _error(table: Table, x: Column, value: Column) -> Column | None:
    found = _error_columns(table, value)
    rest = [c for c in table.columns if c not in (x, value) and not np.isnan(c.values).all()]
    # With one value in the table, its error may stand anywhere but after the argument.
    if not found and all(_ERROR.fullmatch(_bare(column.name)) for column in rest):
        found = [column for column in rest if column not in _error_columns(table, x)]
    found = [column for column in found if _bare(column.name).startswith("tot")] or found
    if len(found) > 1:
        raise table.error(
            f"{value.label} has several errors; choose with --error-column from {_listed(found)}"
        )
    return found[0] if found else None


def _errors(table: Table, column: Column, value: Column, axes: Axes) -> Array:
    """Absolute errors. A column that states no unit has the value's."""
    written = table.numbers(column, gaps=True)
    table.refuse(written < 0, f"{column.label} is an error and cannot be negative")
    if column.unit == "%":
        return written / 100 * np.abs(table.numbers(value, axes.unit, gaps=True))
    return written * table.factor(value if column.unit is None else column, axes.unit)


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
    state: State, name: str, table: FilePath | Overlay, **options: str | None
) -> dict[str, Array]:
    """A table against a state's curve, as in `compared`. The curve is NaN outside its domain.

    `options` are the curve's own. To choose columns, pass the result of `read_overlay`.
    """
    axes = curve_axes(state, name, **options)
    overlay = table if isinstance(table, Overlay) else read_overlay(table, axes)
    found = state.curve(name, overlay.x, outside="nan", **options)
    if np.isnan(found.value).all():
        low, high = state.tabulated(name, **options).domain
        raise DomainError(
            f"{name} is tabulated for {low:g} <= {axes.argument} <= {high:g} {axes.argument_unit},"
            f" and no point of the table lies there ({overlay.reading})"
        )
    return compared(axes.argument, overlay, found)
