"""Which rows of a table are of the quantity that is wanted, where labels or titles tell."""

import re
from collections.abc import Callable, Collection, Iterator

import numpy as np

from bsatlas.files.columns import Column, Table
from bsatlas.files.table_layout import bare_name, holds_numbers, remark_split
from bsatlas.tables.arrays import Array, Mask
from bsatlas.tables.errors import warn
from bsatlas.tables.reading.text import at_line

Judge = Callable[[str], bool | None]
"""True if a label names what is wanted, False if it names something else, and else None."""

_QUANTITY = re.compile(r"quantity|observable|obs|curve|function")
_KIND = re.compile(
    rf"{_QUANTITY.pattern}|channel|reaction|process|particle|meson|hadron|target|wave|system|tz"
)
_SOURCE = re.compile(
    r".*(source|author|reference|entry|experiment|set|flag|note|comment|remark|year)s?"
    r"|refs?\.?|expt?\.?|lab|id|index|n|no\.?|i|run|doi"
)
_MOST_WORDS = 3
"""A line with more is prose, and no title of the rows below it."""


def is_about_source(column: Column) -> bool:
    """Whether a column only says where a row is from, or the user has set it aside."""
    return column.is_ignored or bool(_SOURCE.fullmatch(bare_name(column.name)))


def label_columns(table: Table, judge: Judge) -> list[Column]:
    """The columns of text that say what each row is of."""
    return [
        column
        for column in table.columns
        if column.texts and np.isnan(column.values).all() and not column.is_ignored
        if _QUANTITY.fullmatch(bare_name(column.name))
        or any(judge(text) is not None for text in set(column.texts.values()))
    ]


def labelled_rows(table: Table, column: Column, judge: Judge, what: str) -> Mask:
    """The rows whose label in a column is that of `what`."""
    labels = np.array([column.texts.get(line, "") for line in table.lines.tolist()])
    table.refuse(labels == "", f"{column.label} does not say whether this row is of {what}")
    kept = np.isin(labels, [label for label in set(column.texts.values()) if judge(label)])
    if not kept.any():
        raise table.error(
            f"{column.label} names {_some(labels)}, and no row is of {what}; if all of them are,"
            f" give --columns {column.number}=-"
        )
    return kept


def titled_rows(
    table: Table, judge: Judge, mentions: Callable[[str], list[str]], what: str, advice: str
) -> Mask:
    """The rows that no title above them, and no comment beside them, gives to something else."""
    kept, cause = np.ones(len(table.lines), dtype=bool), 0
    for run in _titles(table):
        judged = {n: {*map(judge, mentions(line))} - {None} for n, line in run.items()}
        clear = [n for n in run if len(judged[n]) == 1]
        # The nearest short title decides, or else the first line of prose.
        for line in ([n for n in clear if len(run[n].split()) <= _MOST_WORDS][-1:] or clear)[:1]:
            kept[np.searchsorted(table.lines, line) :] = own = True in judged[line]
            cause = cause if own else line
        if not clear and (mixed := [n for n in run if judged[n]]):
            kept[np.searchsorted(table.lines, mixed[0]) :] = True
            warn(
                f"{table.path}, line {mixed[0]} speaks of more than {what}, but all is taken as it"
            )
    for row, line in enumerate(table.lines.tolist()):
        remark = remark_split(table.text[line - 1])[1].strip(" \t#!/")
        if remark and " " not in remark and (verdict := judge(remark)) is not None:
            kept[row], cause = verdict, cause if verdict else line
    if not kept.any():
        said = table.text[cause - 1].strip()[:60]
        raise at_line(table.path, cause, f"{said!r} says that this is not {what}; {advice}")
    if not kept.all():
        warn(f"{table.path}: by line {cause}, some rows are not of {what}, and are left out")
    return kept


def _titles(table: Table) -> Iterator[dict[int, str]]:
    """The runs of text between the rows, by line, without the header and the comment marks."""
    run: dict[int, str] = {}
    rows, header = set(table.lines.tolist()), table.text[table.header_line - 1]
    for number, line in enumerate(table.text[: table.lines[-1]], 1):
        if number in rows or holds_numbers(line):
            if run:
                yield run
            run = {}
        elif line != header and (text := line.strip(' \t#!/%=-*",;')[:1000]):
            run[number] = text


def check_one_kind(table: Table, kept: Mask, points: Array, unknown: Collection[Column]) -> None:
    """Columns that are not understood may tell rows of several quantities apart.

    `points` is equal for the rows that would be set against the same point of a curve.
    """
    places = np.unique(points[kept], return_inverse=True)[1]
    doubts = []
    for column in (c for c in unknown if not is_about_source(c)):
        cells = column.values.real[kept]
        if is_text := bool(column.texts) and np.isnan(column.values).all():
            cells = np.array([column.texts.get(line, "") for line in table.lines[kept].tolist()])
        different, kinds = np.unique(cells, return_inverse=True)
        if len(different) < 2:
            continue
        cause = f"the rows differ in {column.label}: {_some(cells)}"
        advice = f"keep the rows of one, or give --columns {column.number}=- to take them all"
        if _KIND.fullmatch(bare_name(column.name)):
            raise table.error(f"{cause}; {advice}")
        if is_text or len(np.unique(places * len(different) + kinds)) > places.max() + 1:
            doubts.append(f"{table.path}: {cause}, and may be of several quantities; {advice}")
    if doubts:
        warn(doubts[0])


def _some(cells: Array) -> str:
    different = [str(cell)[:20] for cell in dict.fromkeys(cells.tolist())]
    return ", ".join(different[:4]) + ", …" * (len(different) > 4)
