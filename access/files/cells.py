"""The cells of one column, read as numbers."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from bsatlas.files.measurements import split_error
from bsatlas.files.table_layout import GAPS
from bsatlas.tables.arrays import Array, Mask
from bsatlas.tables.reading.numerals import cell_number

# Python would take 1_0 for ten.
_SPELLING = str.maketrans(",dD_", ".ee?")
_GROUPED = {mark: re.compile(rf"^ *[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}} *$", re.M) for mark in ",."}
_MOST_WORDS = 100
MOST_TEXTS = 100_000

Fault = tuple[int, str]
"""A line number, and what is wrong there."""


@dataclass
class ColumnReader:
    """Reads one column, a chunk of rows at a time."""

    chunks: list[Array] = field(default_factory=list)
    percent: list[Mask] = field(default_factory=list)
    errors: dict[int, float] = field(default_factory=dict)
    """Those that cells such as 0.280(6) hold, by their lines."""
    fault: Fault | None = None
    texts: dict[int, str] = field(default_factory=dict)
    """The cells that are text, by their lines, as far as `MOST_TEXTS`."""
    decimal: set[str] = field(default_factory=set)
    """The marks, comma or point, that some cell shows to be decimal marks."""
    doubtful: dict[str, Fault] = field(default_factory=dict)
    """For each mark, the first cell such as 1,234 in which it might group thousands."""

    @property
    def words(self) -> dict[str, int]:
        """The first few different texts, with their lines."""
        first = {text: line for line, text in reversed(self.texts.items())}
        return dict(sorted(first.items(), key=lambda item: item[1])[:_MOST_WORDS])

    def add(self, cells: Sequence[str], lines: Sequence[int]) -> None:
        text = "\n".join(cells)
        if any(mark in text for mark in "(±×{"):
            cells, errors = zip(*map(split_error, cells), strict=True)
            self.errors |= {n: e for n, e in zip(lines, errors, strict=True) if math.isfinite(e)}
            text = "\n".join(cells)
        self.percent.append(np.zeros(len(cells), dtype=bool))
        if "%" in text:
            self.percent[-1][:] = [bool(re.search(r"[\d.] ?% *$", cell)) for cell in cells]
            marked = zip(cells, self.percent[-1], strict=True)
            cells = [cell.rstrip("% ") if percent else cell for cell, percent in marked]
            text = "\n".join(cells)
        try:
            values = np.array(text.translate(_SPELLING).split("\n"), dtype=float)
        except ValueError:
            values = np.array([cell_number(cell) for cell in cells])
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            values[row] = math.nan
            if len(self.texts) < MOST_TEXTS and (cell := cells[row].strip()).lower() not in GAPS:
                self.texts[lines[row]] = cell
                self.fault = self.fault or (lines[row], f"{cell[:40]!r} is not a finite number")
        self.chunks.append(values)
        if np.isnan(values).any():
            text = "\n".join(c if v == v else "" for c, v in zip(cells, values, strict=True))
        for mark, pattern in _GROUPED.items():
            if mark in text:
                grouped = list(pattern.finditer(text))
                if text.count(mark) > len(grouped):
                    self.decimal.add(mark)
                for first in grouped[:1]:
                    line = lines[text.count("\n", 0, first.start())]
                    self.doubtful.setdefault(mark, (line, first[0].strip()))

    def verdict(self, decimal: set[str]) -> Fault | None:
        """The first fault, given the decimal marks that the whole table shows."""
        for mark, (line, cell) in self.doubtful.items():
            if (self.decimal or decimal or {"."}) != {mark}:
                cause = f"the {mark!r} in {cell} may mark decimals or thousands"
                fix = f"write {cell.replace(',', '.')}0 or {cell.replace(mark, '')}"
                return self.fault or (line, f"{cause}; {fix}")
        return self.fault
