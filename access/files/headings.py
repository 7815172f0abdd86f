"""What a table may call a curve and its argument, and which of its columns those are."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bsatlas.files.columns import Column, Table
from bsatlas.files.hints import unread_unit
from bsatlas.files.table_layout import OF_ARGUMENT, bare_name, read_heading
from bsatlas.files.uncertainties import error_columns, is_error
from bsatlas.tables.arrays import Array
from bsatlas.tables.reading.units import convertible

ARGUMENTS = {
    "p": ("k", "q", "|p|", "momentum"),
    "q2": ("qsq", "qsquared", "-q2", "-t", "|t|"),
    "r": ("radius",),
    "t": ("tp", "tn", "tlab", "tkin", "elab", "ekin", "energy", "en"),
}
POWERS = {"q2": (("q", "|q|"), 2.0), "p": (("p2", "k2", "q2"), 0.5)}
"""The headings of which an argument is a power, with that power."""
CROSS_SECTION = (
    *("sigma", "sig", "xs", "xsec", "crosssection", "dsdo", "ds/do", "ds/domega"),
    *("dsig/domega", "dsigma/domega", "dsigmadomega"),
)
AGREEMENT = 0.01
"""Two columns of one quantity may differ by this share, as each is rounded in its own unit."""

_RELEASED = {
    "form_factor": ("F", "FF", "F_pi", "F_K", "F_em"),
    "valence_x": ("valence", "f"),
    "u": ("psi_S", "psi_0", "u_S", "u_0", "S-wave"),
    "w": ("psi_D", "psi_2", "u_D", "u_2", "D-wave"),
    "kappa": ("kappa_0",),
    "momentum": ("p", "p_lab"),
    "mass": ("M",),
}
"""`Curve.headings` of the curves whose stored grids do not hold them, by `column_name`."""
_ANY_VALUE = ("value", "values", "val", "y", "data")
_WAVES = re.compile(r"u|w|v[st]|g\d|h\d")
_HARMLESS = re.compile(r"(?<=.)[-,^(]?(expt?|data|meas|th|theo|theory|calc|fit|cms?|bs|ia)\.?\)?$")
_BIN_EDGE = re.compile(r".+ (low|high)", re.I)
_OPERATOR = re.compile(r"[*/^|²×·]")


def column_name(name: str) -> str:
    """What a table would call a curve: u for u_on_shell, t20 for pd_t20."""
    return re.sub(r"^([pe]d|(anti)?quark)_|(_on_shell|_r)$", "", name.lower())


def _symbols(name: str) -> set[str]:
    short = column_name(name)
    return set(map(bare_name, (name, short, *_RELEASED.get(short, ()))))


@dataclass(frozen=True)
class Axes:
    """The function that a table is to match."""

    name: str
    unit: str
    argument: str
    argument_unit: str
    headings: tuple[str, ...] = field(default=(), compare=False)
    """What a table may call it, beyond its name."""
    others: tuple[str, ...] = field(default=(), compare=False)
    """The names of the curves that it must not be confused with."""

    @cached_property
    def _own(self) -> set[str]:
        by_unit = CROSS_SECTION if convertible(self.unit, "b/sr") else ()
        return {*_symbols(self.name), *map(bare_name, self.headings), *by_unit}

    @cached_property
    def _foreign(self) -> set[str]:
        return {symbol for name in self.others for symbol in _symbols(name)}

    def is_named(self, heading: str) -> bool | None:
        """True if a heading is this function's, False if another's, and None if it is not known."""
        for name in (bare := bare_name(heading), _HARMLESS.sub("", bare)):
            if name in self._own:
                return True
            if name in self._foreign or _WAVES.fullmatch(name):
                return False
        words = {bare_name(word) for word in re.findall(r"\w+", heading)}
        is_formula = _OPERATOR.search(OF_ARGUMENT.sub("", bare)) and words & self._own
        return False if is_formula else None

    def power(self, heading: str) -> float | None:
        """The power of a column that is the argument, or None if the heading is not known."""
        own, name = _argument_name(self.argument), _argument_name(heading)
        related, power = POWERS.get(own, ((), 1))
        return 1 if name in (own, *ARGUMENTS.get(own, ())) else power if name in related else None


def _argument_name(heading: str) -> str:
    return bare_name(heading).replace("^", "")


def mentions(line: str) -> list[str]:
    """What a title may call a quantity: all of it, a word as B(Q2), or "B against Q2"."""
    whole = re.sub(r"^.*[:=] *(?=\S)|:$| (against|vs\.?|versus) .*", "", line)
    functions = [word.strip(",;:.") for word in line.split() if re.search(r"\(.[*^]*[2²]?\)", word)]
    return [name for name in [read_heading(whole).name] if " " not in name] + functions


def agreeing(found: Sequence[Column], unit: str, read: Callable[[Column], Array]) -> Column | None:
    """One of the columns if they all say the same: by preference, the one in `unit`."""
    if len(found) > 1 and (
        len({column.unit for column in found}) < len(found)
        or not all(
            np.allclose(read(found[0]), read(other), rtol=AGREEMENT, atol=0, equal_nan=True)
            for other in found[1:]
        )
    ):
        return None
    return min(found, key=lambda column: column.unit != unit, default=None)


def argument_unit(axes: Axes, x: Column) -> tuple[str, float]:
    """The unit to read a column in, and the power that then gives the argument."""
    power = POWERS.get(_argument_name(axes.argument), ((), 1))[1]
    units = {1.0: axes.argument_unit, 2.0: axes.argument_unit.removesuffix("^2")}
    unit = units.get(power, f"{axes.argument_unit}^2")
    named = axes.power(x.name)
    if named == power or (named is None and x.unit and convertible(x.unit, unit)):
        return unit, power
    return axes.argument_unit, 1


def arguments(table: Table, axes: Axes, x: Column) -> Array:
    """A column as the curve's argument, in its unit. Gaps are NaN."""
    unit, power = argument_unit(axes, x)
    values = table.numbers(x, unit, gaps=True)
    if power != 1:
        table.refuse(values < 0, f"{x.label} cannot be negative")
    elif axes.argument == "Q2" and re.match(r"\$?q", x.name):
        cause = f"{x.label} is negative, so it may be -Q2; reverse its sign, or else"
        table.refuse(values < 0, f"{cause} give --columns {x.number}=Q2")
    return values**power


def argument_column(table: Table, axes: Axes, option: str) -> Column:
    """`option` is how the user would choose one, with N for its number."""
    columns, own = table.columns, _argument_name(axes.argument)
    found = (
        [c for c in columns if _argument_name(c.name) == own]
        or [c for c in columns if axes.power(c.name) == 1]
        or [c for c in columns if axes.power(c.name)]
        # Among pure numbers, x is the name of one.
        or [c for c in columns if bare_name(c.name) == "x" and axes.argument_unit]
    )
    if one := agreeing(found, axes.argument_unit, lambda c: arguments(table, axes, c)):
        return one
    headless = table.header_line == table.lines[0] or not any(c.name for c in columns)
    if headless and not (found or columns[0].name):
        return columns[0]
    # A momentum and a beam energy have the same unit, so the unit cannot decide.
    what = " in ".join(filter(None, (axes.argument, axes.argument_unit)))
    raise table.error(
        f"cannot tell which column is {what}; choose from {listed(found or columns)} with {option}"
    )


def says_no_quantity(heading: str) -> bool:
    return not heading or _HARMLESS.sub("", bare_name(heading)) in _ANY_VALUE


def value_column(table: Table, axes: Axes, x: Column) -> Column:
    """The column that is headed as the curve, or else the only one that can be it."""
    others = [c for c in table.columns if c is not x and not c.is_ignored]
    if not others:
        raise table.error("a table needs two columns, the argument and the value")
    own = [c for c in others if axes.is_named(c.name)]
    errors = {error for column in others for error in error_columns(table, column)}
    rest = [
        c
        for c in others
        if not (c in errors or is_error(table, c) or np.isnan(c.values).all())
        and not (_BIN_EDGE.fullmatch(c.name) or axes.power(c.name))
        # A column without a heading before the argument is an index.
        and (c.name or c.unit or c.number > x.number or not x.name)
    ]
    found = (
        [c for c in own if bare_name(c.name) == bare_name(axes.name)]
        or [c for c in own if c not in errors and not _HARMLESS.search(bare_name(c.name))]
        or own
        or [c for c in others if c.name and says_no_quantity(c.name)]
    )
    if one := agreeing(found, axes.unit, lambda c: table.numbers(c, axes.unit, gaps=True)):
        return one
    fitting = [c for c in rest if axes.unit and c.unit and convertible(c.unit, axes.unit)]
    if len(found := found or fitting or rest or others) > 1:
        cause = f"cannot tell which column is {axes.name}; choose from {listed(found)}"
        raise table.error(f"{cause} with --column N")
    [only] = found
    if only in rest and (not only.name or _may_be(axes, only.name, bool(fitting))):
        return only
    advice = f"give --column {only.number}"
    if only.unit is None and (part := unread_unit(only.name)):
        advice += f" --units {only.number}=UNIT, since {part!r} may be a unit or a scale"
    raise table.error(
        f"cannot tell which column is {axes.name}: {only.label} is not headed as that, and may be"
        f" another quantity; if it is {axes.name} itself, {advice}"
    )


def _may_be(axes: Axes, heading: str, has_its_unit: bool) -> bool:
    """Whether a heading is the curve's with a remark in brackets, or a word with its dimension."""
    if remarked := re.fullmatch(r"([^()]+)\([^()]*\)", heading):
        heading = remarked[1]
        if axes.is_named(heading):
            return True
    verdicts = map(axes.is_named, (heading, *heading.split("_")))
    return has_its_unit and bare_name(heading).isalnum() and False not in verdicts


def listed(columns: Collection[Column]) -> str:
    return ", ".join(column.label for column in columns)
