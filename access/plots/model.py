"""What a picture shows, as plain data. Only `drawing` knows matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from bsatlas.overlay import Overlay
from bsatlas.state import State
from bsatlas.tables.arrays import Array
from bsatlas.tables.spec import spell
from bsatlas.tables.systems import system_named

Style = Literal["solid", "dashed", "dotted", "dashdot", "points"]

LONGEST_TITLE = 90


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


@dataclass(frozen=True, eq=False)
class Picture:
    title: str
    panels: Sequence[Panel]

    @property
    def readings(self) -> list[str]:
        """How each of the user's tables was read."""
        return list(dict.fromkeys(o.reading for panel in self.panels for o in panel.overlays))


def with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def short_name(state: State) -> str:
    """A state's name without the keys that have their default value, cut to fit a title."""
    system = system_named(state.system)
    pairs = [
        f"{key}={spell(value)}"
        for key, value in state.parameters.items()
        if value != system.key(key).default
    ]
    name = f"{state.system}: {', '.join(pairs)}" if pairs else state.system
    return name if len(name) <= LONGEST_TITLE else name[: LONGEST_TITLE - 1] + "…"
