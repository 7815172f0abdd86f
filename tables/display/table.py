"""One table, as text, as HTML and as LaTeX."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from bsatlas.tables.display.digits import Numeral, plain
from bsatlas.tables.display.layout import (
    GAP,
    Column,
    Grid,
    fitted,
    is_numeric,
    lines_of,
    span_of,
    turned,
    width_of,
)
from bsatlas.tables.display.words import Tex, latex_of

Rows = Sequence[Mapping[str, Any]]

WIDTH = 100
PAPER_WIDTH = 78
"""In digits of \\footnotesize, across the text of a plain `article`."""
COLUMN_WIDTH = 50
"""The same across one of a journal's two columns. A wider table spans both, as a `table*`."""
PAPER_ROWS = 44
WAITING_FLOATS = 12
BRACKETS = "Brackets hold a bound on the error, in units of the last digit"


@dataclass(frozen=True)
class Table:
    """Blocks of rows under one title. A column that is empty throughout is left out."""

    blocks: Sequence[Rows]
    title: str = ""
    notes: Sequence[str] = ()
    keys: int = 1
    """So many of the first columns say what a row is. A table that is split repeats them."""

    def __bool__(self) -> bool:
        return any(self.blocks)

    def __str__(self) -> str:
        title, *notes = ("\n".join(lines_of(text, WIDTH)) for text in (self.title, *self.notes))
        return "\n".join(filter(None, [title, self.body(), *notes]))

    def body(self) -> str:
        """Without the title and the notes."""
        grids = [list(map(_signed, turned(grid, WIDTH, width_of))) for grid in self._grids()]
        parts = (part for grid in grids for part in fitted(grid, self.keys, WIDTH, width_of))
        return "\n\n".join("\n".join(_lines(part)) for part in parts)

    def html(self) -> str:
        from html import escape

        def row(cells: Sequence[str], tag: str) -> str:
            start = f'<{tag} style="text-align: left">'
            return f"<tr>{''.join(f'{start}{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        parts = [f"<p><strong>{escape(self.title)}</strong></p>"] * bool(self.title)
        for grid in self._grids():
            head, *rows = zip(*grid, strict=True)
            body = "\n".join(row(cells, "td") for cells in rows)
            parts += [f"<table><thead>{row(head, 'th')}</thead><tbody>\n{body}\n</tbody></table>"]
        parts += [f"<p>{escape(note)}</p>" for note in self.notes]
        # The classes keep Jupyter from reading a name between dollars as mathematics.
        return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])

    def latex(self) -> str:
        """Floats for \\input, none wider or taller than a page. They need no package."""
        cells = (cell for rows in self.blocks for row in rows for cell in row.values())
        bracketed = any(isinstance(cell, Numeral) and "(" in cell for cell in cells)
        sentences = map(latex_of, [self.title, *self.notes, *[BRACKETS] * bracketed])
        caption = " ".join(map(_ended, filter(None, sentences)))
        grids = (turned(grid, PAPER_WIDTH, _set_width) for grid in self._grids())
        pages: list[Grid] = [
            [[column[0], *column[start : start + PAPER_ROWS]] for column in part]
            for grid in grids
            for part in fitted(grid, self.keys, PAPER_WIDTH, _set_width)
            for start in range(1, len(part[0]), PAPER_ROWS)
        ]
        wide = any(span_of(page, _set_width) > COLUMN_WIDTH for page in pages)
        floats = [
            "\\clearpage\n" * (n > 0 and n % WAITING_FLOATS == 0)
            + _float(page, f"{_ended(latex_of(self.title))} Continued." if n else caption, wide)
            for n, page in enumerate(pages)
        ]
        return "\n\n".join(floats) or "% The table is empty."

    def _grids(self) -> Iterator[Grid]:
        for rows in filter(None, self.blocks):
            names = dict.fromkeys(name for row in rows for name in row)
            columns = ([name, *(_cell(row.get(name)) for row in rows)] for name in names)
            yield [column for column in columns if any(column[1:])]


def _cell(value: object) -> str:
    if isinstance(value, Numeral | Tex):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float | complex):
        return plain(value)
    text = "" if value is None else str(value)
    return "".join(c if c.isprintable() else " " for c in text)


def _signed(column: Column) -> Column:
    """Room for a minus sign, so that the digits stand under each other."""
    if not is_numeric(column) or not any(cell.startswith("-") for cell in column):
        return column
    return [Numeral(cell if cell[:1] in "-" else f" {cell}") for cell in column]


def _lines(grid: Grid) -> Iterator[str]:
    sizes = [max(map(width_of, column)) + GAP for column in grid]
    for row in zip(*grid, strict=True):
        cells = zip(row, sizes, strict=True)
        yield "".join(cell + " " * (size - width_of(cell)) for cell, size in cells).rstrip()


def _set_width(cell: str) -> int:
    """About how many digits wide a cell is in LaTeX."""
    if isinstance(cell, Tex):
        return len(re.sub(r"[${}^_]", "", re.sub(r"\\[a-zA-Z]+", "x", cell.latex)))
    if isinstance(cell, Numeral):
        return len(cell) + cell.count("e") + cell.count("j") * 2 + cell.startswith("-")
    return len(cell)


def _ended(sentence: str) -> str:
    return sentence + "." * (sentence[-1:] not in ".")


def _float(grid: Grid, caption: str, wide: bool) -> str:
    name = "table*" if wide else "table"
    head, *rows = (" & ".join(map(latex_of, row)) + " \\\\" for row in zip(*grid, strict=True))
    columns = "".join("r" if is_numeric(column) else "l" for column in grid)
    return "\n".join(
        [
            f"\\begin{{{name}}}[htbp]\\hyphenpenalty=10000",
            *[f"\\caption{{{caption.strip()}}}"] * bool(caption),
            "\\centering\\footnotesize\\setlength{\\tabcolsep}{4pt}\\smallskip",
            f"\\begin{{tabular}}{{@{{}}{columns}@{{}}}}",
            *("\\hline\\noalign{\\smallskip}", head, "\\hline\\noalign{\\smallskip}"),
            *(*rows, "\\hline", "\\end{tabular}", f"\\end{{{name}}}"),
        ]
    )
