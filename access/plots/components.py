"""The components of a lookup along a line, in as many panels as it takes to see them all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bsatlas.files.overlay import Overlay
from bsatlas.plots.landmarks import marked
from bsatlas.plots.model import Mark, Panel, Series, with_unit
from bsatlas.plots.notation import Notation
from bsatlas.plots.scales import scaled
from bsatlas.plots.series import parts
from bsatlas.tables.arrays import Array
from bsatlas.tables.record import Estimate

Components = Mapping[str, Estimate]

_MOST_LINES = 8
_SPREAD = 15
"""Components share a linear panel if their peaks are within this factor."""


@dataclass(frozen=True, eq=False)
class Frame:
    """What all the panels of one line have in common."""

    notation: Notation
    along: str
    x: Array
    marks: Sequence[Mark] = ()
    log: bool | None = None
    suffix: str = ""
    """Of each vertical axis's label."""

    def panel(self, title: str, found: Components, overlays: Sequence[Overlay] = ()) -> Panel:
        """Components together, with a legend."""
        series = [line for n, name in enumerate(found) for line in self._lines(name, found, n)]
        if len(found) == 1:
            series = [replace(line, colour=n) for n, line in enumerate(series)]
        return self._panel(title, found, series, overlays)

    def panels(self, found: Components, overlays: Sequence[Overlay] = ()) -> list[Panel]:
        """One for each component, which its axis names. The overlays go with the first."""
        panels = list[Panel]()
        for name, each in found.items():
            lines = self._lines(name, found, 0)
            title = str(lines[0].symbol) if len(lines) == 1 else self.notation.symbol(name)
            series = [_as_part(line, named=len(lines) > 1) for line in lines]
            panels.append(self._panel(title, {name: each}, series, () if panels else overlays))
        return panels

    def can_share(self, found: Components) -> bool:
        """Whether all can be seen in one panel."""
        peaks = [np.nanmax(np.abs(each.value), initial=0) for each in found.values()]
        lines = sum(len(self._lines(name, found, 0)) for name in found)
        calm = all(mark.kind == "threshold" for mark in self.marks)
        alike = bool(self.log) or (calm and max(peaks) <= _SPREAD * min(peaks))
        return len(found) == 1 or (alike and lines <= _MOST_LINES)

    def _lines(self, name: str, found: Components, colour: int) -> list[Series]:
        lines = parts(name, self.x, found[name].value, found[name].error, colour)
        symbol = self.notation.symbol(name)
        return [replace(line, symbol=line.label.removesuffix(name) + symbol) for line in lines]

    def _panel(
        self, title: str, found: Components, series: list[Series], overlays: Sequence[Overlay]
    ) -> Panel:
        x_label = with_unit(self.notation.symbol(self.along), "GeV")
        y_label = with_unit(title + self.suffix, next(iter(found.values())).unit)
        panel = marked(Panel(x_label, y_label, series, overlays), self.marks)
        return scaled(panel, self.log, [np.abs(each.value) for each in found.values()])


def _as_part(line: Series, named: bool) -> Series:
    imaginary = line.style == "dashed"
    symbol = ("imaginary part" if imaginary else "real part") * named
    return replace(line, colour=int(imaginary), symbol=symbol)


def resolved(found: Components) -> dict[str, Estimate]:
    """Those that differ from zero somewhere by more than their error."""
    return {name: x for name, x in found.items() if (np.abs(x.value) > x.error).any()}


def left_out(notation: Notation, found: Components, kept: Components, where: str) -> str:
    """A note on the components that a picture lacks."""
    names = ", ".join(notation.symbol(name) for name in found if name not in kept)
    return names and f"Below the error {where}, and left out: {names if kept else 'all'}"


def across(panels: Sequence[Panel]) -> int | None:
    """How many stand in a row, so that the rows are few and full."""
    if len(panels) <= 2:
        return None
    crowded = len(panels) <= 8 and any(len(panel.marks) > 4 for panel in panels)
    return 2 if crowded else {3: 3, 4: 2, 5: 3, 6: 3, 9: 3}.get(len(panels), 4)
