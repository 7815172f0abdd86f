"""What a picture shows, as plain data. Only `drawing` knows matplotlib."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from bsatlas.files.overlay import Overlay
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.spec import Parameters, Spec, spell
from bsatlas.tables.systems import system_named, title_of

Style = Literal["solid", "dashed", "dotted", "dashdot", "points", "dots"]
MarkKind = Literal["threshold", "pole", "singularity"]

LONGEST_TITLE = 120


@dataclass(frozen=True, eq=False)
class Series:
    """A real function, with its absolute error. NaN leaves a gap."""

    label: str
    """Empty for a series that the legend leaves out."""
    x: Array
    value: Array
    error: Array | None = None
    style: Style = "solid"
    colour: int = 0
    """A place in the palette."""
    symbol: str | None = None
    """What the legend shows in place of the label. Unlike that, it may hold a $formula$."""


@dataclass(frozen=True)
class Mark:
    """A vertical line. The legend names its kind, and its label stands above it."""

    x: float
    kind: MarkKind
    label: str = ""


@dataclass(frozen=True, eq=False)
class Panel:
    x_label: str
    y_label: str
    series: Sequence[Series]
    overlays: Sequence[Overlay] = ()
    log: bool = False
    """Whether to draw the modulus on a logarithmic scale."""
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    marks: Sequence[Mark] = ()
    categories: Sequence[str] = ()
    """Names for x = 0, 1, …, in place of numbers."""
    linear_below: float | None = None
    """If given, the scale is logarithmic in both signs, and linear within this of zero."""
    x_log: bool = False


@dataclass(frozen=True, eq=False)
class Picture:
    title: str
    panels: Sequence[Panel]
    across: int | None = None
    """The most panels in one row. 1 also makes the picture narrow."""
    note: str = ""
    """It stands below the panels, and may hold a $formula$."""

    @property
    def readings(self) -> list[str]:
        """How each of the user's tables was read."""
        return list(dict.fromkeys(o.reading for panel in self.panels for o in panel.overlays))


def with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def short_name(spec: Spec) -> str:
    """A title for a state: its short name if it has one, and no key at its default value."""
    system = system_named(spec.system)
    keys = {k: v for k, v in spec.parameters.items() if v != system.key(k).default}
    titles = [_title(spec.system, keys)]
    if (own := title_of(spec)) != str(spec):
        return _cut(own.replace(":", ": ").replace(",", ", ") if ":" in own else own)
    for alias, fixed in system.aliases.items():
        rest = {k: v for k, v in keys.items() if system.key(k).choices and k not in fixed}
        with suppress(InputError):
            if system.spec({**fixed, **rest}).parameters == spec.parameters:
                titles.append(_title(alias, rest))
    return _cut(min(titles, key=len))


def _cut(title: str) -> str:
    return title if len(title) <= LONGEST_TITLE else title[: LONGEST_TITLE - 1] + "…"


def _title(head: str, keys: Parameters) -> str:
    pairs = ", ".join(f"{key}={spell(value)}" for key, value in keys.items())
    return f"{head}: {pairs}" if pairs else head
