"""Fit rows into a width: turn them, wrap their text, or go on with the columns underneath."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence

from bsatlas.tables.display.digits import Numeral

Column = Sequence[str]
"""A heading, and the cells under it."""
Grid = list[Column]
Measure = Callable[[str], int]

GAP = 2
NARROWEST_TEXT = 24
NAME_SHARE = 0.7


def width_of(text: str) -> int:
    """In a terminal, where some characters take two columns."""
    if text.isascii():
        return len(text)
    return sum(1 + (unicodedata.east_asian_width(character) in "WF") for character in text)


def is_numeric(column: Column) -> bool:
    return all(isinstance(cell, Numeral) for cell in column[1:] if cell)


def turned(grid: Grid, width: int, measure: Measure) -> Grid:
    """A few long rows of numbers become columns, if they fit only so. Each has room for a sign."""

    def fits(columns: Grid) -> bool:
        return _span(_sizes(columns, measure)) + len(columns) <= width

    if len(grid[0]) > len(grid) or fits(grid) or not all(map(is_numeric, grid)):
        return grid
    other: Grid = list(zip(*grid, strict=True))
    return other if fits(other) else grid


def fitted(grid: Grid, keys: int, width: int, measure: Measure) -> list[Grid]:
    """Grids that each fit the width. Each repeats the first `keys` columns."""
    sizes = _sizes(grid, measure)
    if _span(sizes) <= width:
        return [grid]
    unbroken = list(map(is_numeric, grid))
    # The first column names the row, and a name is for copying.
    unbroken[0] |= sizes[0] <= NAME_SHARE * width
    for longest in range(width, NARROWEST_TEXT - 1, -1):
        rooms = [x if kept else min(x, longest) for x, kept in zip(sizes, unbroken, strict=True)]
        if _span(rooms) <= width:
            break
    return [
        _wrapped([grid[n] for n in part], [rooms[n] for n in part], measure)
        for part in _parts(rooms, keys, width)
    ]


def span_of(grid: Grid, measure: Measure) -> int:
    return _span(_sizes(grid, measure))


def _sizes(grid: Grid, measure: Measure) -> list[int]:
    return [max(map(measure, column)) for column in grid]


def _span(sizes: Sequence[int]) -> int:
    return sum(sizes) + GAP * (len(sizes) - 1)


def _parts(sizes: Sequence[int], keys: int, width: int) -> Iterator[list[int]]:
    part = list(range(keys))
    for n in range(keys, len(sizes)):
        if len(part) > keys and _span([sizes[m] for m in (*part, n)]) > width:
            yield part
            part = part[:keys]
        part.append(n)
    yield part


def _wrapped(grid: Grid, rooms: Sequence[int], measure: Measure) -> Grid:
    """A cell that is too long goes on in further rows."""
    rows: list[list[str]] = []
    for row in zip(*grid, strict=True):
        cells = [
            [cell] if measure(cell) <= room else lines_of(cell, room, "  ")
            for cell, room in zip(row, rooms, strict=True)
        ]
        for n in range(max(map(len, cells))):
            rows.append([lines[n] if n < len(lines) else "" for lines in cells])
    return list(zip(*rows, strict=True))


def lines_of(text: str, width: int, indent: str = "") -> list[str]:
    """Broken after spaces and commas, and anywhere if that is not enough."""
    lines = [""]
    for word in re.findall(r"[^ ,]*[ ,]+|[^ ,]+", text):
        for piece in [word] if width_of(indent + word.rstrip()) <= width else word:
            if width_of(lines[-1] + piece.rstrip()) > width:
                lines.append(indent)
            lines[-1] += piece
    return [line.rstrip() for line in lines]
