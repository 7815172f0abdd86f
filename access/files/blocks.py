"""The tables within one file, such as a summary and the waves, or one block for each angle."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import dropwhile, islice

import numpy as np

from bsatlas.files.table_file import TableFile
from bsatlas.files.table_layout import (
    GAPS,
    SAMPLE,
    Heading,
    TableLayout,
    best_separator,
    count_in,
    find_layout,
    holds_numbers,
    is_all_numbers,
    is_blank,
    is_row,
    read_headings,
    split,
    starts_with_number,
)
from bsatlas.tables.errors import InputError, warn
from bsatlas.tables.reading.text import at_line

Wanted = Callable[[Sequence[Heading]], int]
"""How well a header suits its reader. From `COMPLETE` up, it names all that is needed."""
COMPLETE = 2

_MOST_LISTED = 12
_COUNT = re.compile(r"\s*(?:[a-z][\w .]*?[\s=:]+)?(\d{1,9})(?: +(?:points|rows|lines))?\s*", re.I)
_SYMBOL = re.compile(r"\w{1,4}(\(\w\))?")


@dataclass(eq=False)
class Block:
    """A range of a file's lines: the text above a table, and its rows."""

    file: TableFile
    lines: list[str]
    begin: int
    top: int
    """No line above this one is a row of the table."""
    end: int
    headed_like: "Block | None" = None
    """The block whose header it shares, if it has none of its own."""

    @cached_property
    def marked(self) -> list[int]:
        """The lines from `top` on that are no comments, without one that counts the rows."""
        rows = [index for index in range(self.top, self.end) if is_row(self.lines[index])]
        for place, index in enumerate(rows[:SAMPLE]):
            if holds_numbers(self.lines[index]):
                break
            count, left = _COUNT.fullmatch(self.lines[index][:200]), len(rows) - place - 1
            if count and 0 < left == int(count[1]) and holds_numbers(self.lines[rows[place + 1]]):
                self.lines[index] = ""
                return rows[:place] + rows[place + 1 :]
        return rows

    @cached_property
    def layout(self) -> TableLayout:
        if self.headed_like:
            return replace(self.headed_like.layout, start=self.marked[0])
        described = bool(self.file.columns or self.file.units)
        return find_layout(self.file, self.lines, self.marked, self.begin, described)

    @cached_property
    def headings(self) -> tuple[Heading, ...]:
        """Empty if the header is at fault, which matters only if the block is read."""
        try:
            return self.layout.headings
        except InputError:
            return ()

    @property
    def names(self) -> list[str]:
        return [heading.name.lower() for heading in self.headings]

    @cached_property
    def size(self) -> int:
        """The number of rows that hold numbers, counted up to three."""
        return len(list(islice(filter(holds_numbers, self._own_lines()), 3)))

    @property
    def is_prose(self) -> bool:
        """Whether its numbers are just those of titles and dates."""
        rows = self.size > 2 or any(map(is_all_numbers, self._own_lines()))
        return not (rows or (self.size and any(self.names)))

    def _own_lines(self) -> Iterator[str]:
        return (self.lines[index] for index in range(self.top, self.end))


def find_blocks(file: TableFile, lines: list[str]) -> list[Block]:
    """The blocks. Text that merely repeats a block's own, as in joined files, is blanked."""
    numeric = (starts_with_number(x) or holds_numbers(x) for x in lines)
    rows = np.flatnonzero(np.fromiter(numeric, bool, len(lines)))
    blocks, above = [Block(file, lines, 0, 0, len(lines))], list[str]()
    for last, row in _interruptions([-1, *rows.tolist()]):
        gap, block = range(last + 1, row), blocks[-1]
        if not (text := [_normal(lines[k]) for k in gap if not is_blank(lines[k])]):
            continue
        if set(text) <= set(above):
            lines[last + 1 : row] = [""] * len(gap)
            continue
        header = _header_in(lines, gap, above)
        if header is None and not _settings(text) & _settings(above):
            above = above if replace(block, end=last + 1).size else above + text
        elif (before := replace(block, end=last + 1)).is_prose:
            block.top, above = block.top if header is None else header, above + text
        elif header is not None:
            blocks[-1:], above = [before, Block(file, lines, last + 1, header, len(lines))], text
        else:
            like = block.headed_like or before
            blocks[-1:] = before, Block(file, lines, last + 1, last + 1, len(lines), like)
            above = [line for line in above if not _settings([line]) & _settings(text)] + text
    return blocks


def _interruptions(rows: list[int]) -> Iterator[tuple[int, int]]:
    return ((rows[k], rows[k + 1]) for k in np.flatnonzero(np.diff(rows) > 1).tolist())


def _normal(line: str) -> str:
    return " ".join(line.lower().split())


def _settings(text: Sequence[str]) -> set[str]:
    """The comments such as `# theta = 90`, without their numbers."""
    settings = (line for line in text if re.search(r"[=:].*\d", line) and not is_row(line))
    return {re.sub(r"[-+]?\d[\d.]*", "", line) for line in settings}


def _header_in(lines: Sequence[str], gap: range, above: Sequence[str]) -> int | None:
    """The line that heads the rows after a gap, unless it may be a remark or a damaged row."""
    separator = best_separator([lines[gap.stop]])
    filled = [count_in(cell) for cell in split(lines[gap.stop], separator)]
    previous = lines[gap.start - 1] if gap.start else lines[gap.stop]
    reshaped = len(split(previous, separator)) != len(filled)
    for index in gap[-SAMPLE:]:
        found = None if is_blank(lines[index]) else read_headings(lines[index], separator, filled)
        if not found or all(h.text.lower() in GAPS for h in found):
            continue
        names = [heading.name.lower() for heading in found]
        earlier = (read_headings(line, separator, filled) or () for line in above[-20:])
        if (
            any(h.name and h.unit for h in found)
            or all(h.unit for h in found)
            or (re.fullmatch("[b-z]", names[0]) and all(map(_SYMBOL.fullmatch, names)))
            or (is_row(lines[index]) and gap.start and index > gap.start)
            or (reshaped and (is_row(lines[index]) or not holds_numbers(previous)))
            or any(names == [h.name for h in headings] for headings in earlier)
        ):
            return index
    return None


def choose(blocks: list[Block], wanted: Wanted, join: bool) -> list[Block]:
    """The block that the user names, or else the one that suits best; with `join`, its like too."""
    file = blocks[0].file
    if file.block not in (None, "all"):
        if (number := int(str(file.block))) > len(blocks):
            raise InputError(f"{file} has no block {number}; it has {_listed(blocks, blocks)}")
        return [blocks[number - 1]]
    if len(blocks) == 1:
        return blocks
    tables = list(dropwhile(lambda block: _is_summary(block, blocks, wanted), blocks))
    best = max(wanted(block.headings) for block in tables)
    taken = [block for block in tables if wanted(block.headings) == best]
    alike = len({block.headings for block in taken}) == 1
    if len(taken) > 1 and not (alike and (join or file.block)):
        cause = f"another table begins here; choose with --block from {_listed(taken, blocks)}"
        raise at_line(file, taken[1].top + 1, cause + ", or join them with --block all" * alike)
    if len(taken) < len(tables):
        warn(
            f"{file} holds {len(blocks)} blocks, and this reads {_listed(taken, blocks)}; "
            "--block chooses one"
        )
    return taken


def _is_summary(block: Block, blocks: Sequence[Block], wanted: Wanted) -> bool:
    """Whether a block is one row of other things, above the table."""
    later = blocks[blocks.index(block) + 1 :]
    other = any(block.names) and all(block.names != each.names for each in later)
    return bool(later) and block.size == 1 and other and wanted(block.headings) < COMPLETE


def _listed(some: Sequence[Block], blocks: list[Block]) -> str:
    def label(block: Block) -> str:
        names = " ".join(block.names).strip()[:30]
        return f"{blocks.index(block) + 1} (line {block.top + 1}{': ' * bool(names)}{names})"

    return ", ".join(map(label, some[:_MOST_LISTED])) + ", …" * (len(some) > _MOST_LISTED)
