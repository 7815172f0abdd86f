"""A picture drawn by matplotlib, without pyplot and so without a screen."""

import io
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from threading import RLock
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bsatlas.extras import require
from bsatlas.plots.model import Mark, Panel, Picture, Series
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.text import FilePath

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.legend import Legend

FORMATS = ("png", "pdf", "svg")
DPI = 150

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888")
_MARKER_SIZES = {"points": 4.5, "dots": 2.5}
_MARK_LINES = {
    "threshold": ("dotted", "0.35"),
    "pole": ("dashdot", "0.35"),
    "singularity": ("solid", "0.75"),
}
_LABELS_AN_INCH = 5
_DECADES = 8
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_MOST_TICKS = 9
_SMALL: dict[str, Any] = {"fontsize": "small", "title_fontsize": "small"}
_BELOW = "outside lower center"
_LETTERS_AN_INCH = 12
# matplotlib shares its fonts and its formula parser between threads.
_DRAWING = RLock()


class _Entry(NamedTuple):
    """A line of a legend."""

    artist: "Artist"
    text: str
    formula: bool = False
    """Users' text is none, whatever dollar signs it holds."""


def render(picture: Picture) -> "Figure":
    """A matplotlib figure, to restyle or save. The panels stand side by side, in rows."""
    require("matplotlib", "plot")
    from matplotlib.figure import Figure

    count = len(picture.panels)
    rows = -(-count // (across := min(count, picture.across or count)))
    width, height = _size(picture, rows, across)
    figure = Figure(figsize=(width, height), layout="constrained")
    # Marks leave no free corner for a legend. It stands beside a lone panel, or else below.
    marks = any(panel.marks for panel in picture.panels)
    below, common = marks and (count > 1 or picture.across == 1), dict[str, _Entry]()
    for place, panel in enumerate(picture.panels, start=1):
        axes = figure.add_subplot(rows, across, place)
        entries = _draw_panel(axes, panel, width / across)
        if below:
            common |= {entry.text: entry for entry in entries}
        elif entries and marks:
            columns = 1 + (len(entries) - 1) // 19
            _legend(axes, entries, ncols=columns, loc="upper left", bbox_to_anchor=(1, 1))
        elif entries:
            _legend(axes, entries, ncols=1 + (len(entries) - 1) // 7)
    note = picture.note.replace(": ", ":\n") if picture.across == 1 else picture.note
    if common:
        legend = _legend(figure, [*common.values()], ncols=int(width / 1.4), loc=_BELOW)
        legend.set_title(note)
    elif note:
        figure.supxlabel(note, fontsize="small")
    # matplotlib's own wrapping would read a formula into the title.
    title = textwrap.fill(_legible(picture.title), int(_LETTERS_AN_INCH * width))
    figure.suptitle(title, fontsize="medium", parse_math=False)
    return figure


def _size(picture: Picture, rows: int, across: int) -> tuple[float, float]:
    """In inches."""
    marks = any(panel.marks for panel in picture.panels)
    if picture.across == 1:
        return 4.4, (2.7 + 0.4 * marks) * rows + 0.8
    if rows > 1 or across > 2:
        return (4.9 if across == 2 else 3.4) * across, (2.6 + 0.4 * marks) * rows + 0.7
    return (6.4 + 1.4 * marks, 4.2) if across == 1 else (9.8, 4.2 + 0.6 * marks)


def _legend(owner: "Axes | Figure", entries: Sequence[_Entry], **place: Any) -> "Legend":
    artists, texts = [entry.artist for entry in entries], [_legible(e.text) for e in entries]
    legend = owner.legend(artists, texts, edgecolor="0.85", **_SMALL, **place)
    for text, entry in zip(legend.get_texts(), entries, strict=True):
        text.set_parse_math(entry.formula)
    return legend


def encode(picture: Picture, format: str = "png", dpi: int = DPI) -> bytes:
    """The content of a picture's file."""
    buffer = io.BytesIO()
    with _DRAWING:
        render(picture).savefig(buffer, format=format, dpi=dpi)
    return buffer.getvalue()


def save(picture: Picture, path: FilePath, dpi: int = DPI) -> None:
    """Write a picture as a PNG, PDF or SVG file, as the path's suffix says.

    A failure in drawing leaves an older file as it was.

    >>> from bsatlas.plots import picture, save
    >>> save(picture(atlas.state("deuteron"), "u", "w"), "waves.png")
    """
    target = Path(path).expanduser()
    format = target.suffix.lower().removeprefix(".")
    if format not in FORMATS:
        raise InputError(f"a picture's name ends in .{', .'.join(FORMATS)}; got {target.name!r}")
    content = encode(picture, format, dpi)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def _draw_panel(axes: "Axes", panel: Panel, inches: float) -> list[_Entry]:
    """Returns what its legend should name."""
    drawn = []
    for series in panel.series:
        text = series.label if series.symbol is None else series.symbol
        drawn.append(_Entry(_draw_series(axes, series, panel.log), text, bool(series.symbol)))
    for overlay, marker in zip(panel.overlays, cycle("os^Dv")):
        few = len(overlay.x) <= 40
        points = axes.errorbar(
            overlay.x,
            np.abs(overlay.value) if panel.log else overlay.value,
            None if np.isnan(overlay.error).all() else overlay.error,
            fmt=marker,
            color="black",
            markerfacecolor="white" if few else "none",
            markersize=4.5 if few else 2.5,
            markeredgewidth=0.9 if few else 0.5,
            elinewidth=0.9,
            rasterized=len(overlay.x) > 10_000,
        )
        drawn.append(_Entry(points[0], overlay.label))
    _set_scales(axes, panel)
    drawn += _draw_marks(axes, panel.marks, inches)
    negative = panel.log and any((series.value < 0).any() for series in panel.series)
    axes.set_xlabel(_typeset(panel.x_label))
    axes.set_ylabel(("modulus of " if negative else "") + _typeset(panel.y_label))
    axes.grid(color="0.92", linewidth=0.7)
    axes.set_axisbelow(True)
    axes.tick_params(which="both", direction="in", top=True, right=True)
    named = [entry for entry in drawn if entry.text]
    said = len(named) == 1 and named[0].text == panel.y_label.partition(" [")[0]
    return [] if said else named


def _draw_series(axes: "Axes", series: Series, log: bool) -> "Artist":
    colour = _PALETTE[series.colour % len(_PALETTE)]
    value = np.abs(series.value) if log else series.value
    if size := _MARKER_SIZES.get(series.style):
        return axes.errorbar(series.x, value, series.error, fmt="o", ms=size, color=colour)[0]
    if series.error is not None:
        low, high = value - series.error, value + series.error
        axes.fill_between(series.x, low, high, color=colour, alpha=0.25, linewidth=0)
    return axes.plot(series.x, value, linestyle=series.style, color=colour, linewidth=1.5)[0]


def _draw_marks(axes: "Axes", marks: Sequence[Mark], inches: float) -> list[_Entry]:
    """Returns a line of each kind, for the legend. Of labels that collide, the first is kept."""
    lines: dict[str, Artist] = {}
    labels: dict[float, str] = {}
    room = np.ptp(axes.get_xlim()) / (_LABELS_AN_INCH * min(inches, 7.2))
    for mark in marks:
        style, colour = _MARK_LINES[mark.kind]
        layer = 1.4 if mark.kind == "singularity" else 1.6
        lines[mark.kind] = axes.axvline(mark.x, ls=style, color=colour, lw=0.9, zorder=layer)
        if mark.label and all(abs(mark.x - x) > room for x in labels):
            labels[mark.x] = mark.label.translate(_SUBSCRIPTS).replace("/₂", "/2")
    if labels:
        top = axes.secondary_xaxis("top")
        crowded = (np.diff(sorted(labels)) < 3 * room).any()
        top.set_xticks(list(labels), list(labels.values()), fontsize="small", rotation=90 * crowded)
        # A tick would pass for a minus sign.
        top.tick_params(length=0)
    return [_Entry(line, kind) for kind, line in lines.items()]


def _set_scales(axes: "Axes", panel: Panel) -> None:
    """The axes follow the atlas's range of x. Neither a node nor a wide band stretches them."""
    x = np.concatenate([series.x for series in panel.series])
    if panel.x_log:
        axes.set_xscale("log")
    if x.max() > x.min():
        margin = 0.02 * np.ptp(x) * bool(panel.overlays and not panel.x_log)
        axes.set_xlim(x.min() - margin, x.max() + margin)
    shown = [series.value for series in panel.series]
    shown += [o.value[(x.min() <= o.x) & (o.x <= x.max())] for o in panel.overlays]
    shown = [values[np.isfinite(values)] for values in shown]
    if panel.log and (moduli := [np.abs(v[v != 0]) for v in shown if v.any()]):
        top = max(values.max() for values in moduli)
        bottom = max(min(map(_floor, moduli)), top / 10**_DECADES)
        axes.set_ylim(bottom / 2, top * 2)
        axes.set_yscale("log")
    elif panel.linear_below:
        _set_signed_log(axes, np.concatenate(shown), panel.linear_below)
    elif len(values := np.concatenate(shown)) and (span := np.ptp(values)):
        axes.set_ylim(values.min() - 0.06 * span, values.max() + 0.06 * span)
    if panel.x_range:
        axes.set_xlim(*panel.x_range)
    if panel.y_range:
        axes.set_ylim(*panel.y_range)
    if panel.categories:
        axes.set_xticks(range(len(panel.categories)), panel.categories)


def _set_signed_log(axes: "Axes", values: Array, width: float) -> None:
    """A scale of asinh, which has no kink, with ticks at zero and at powers of ten."""
    from matplotlib.ticker import NullLocator

    axes.set_yscale("asinh", linear_width=width / 2)
    ends = np.arcsinh(np.array([min(values.min(), 0), max(values.max(), 0)]) * 2 / width)
    low, high = np.sinh(ends + 0.04 * np.ptp(ends) * np.array([-1, 1])) * width / 2
    step = int(np.ptp(ends) / np.log(10) / _MOST_TICKS) + 1
    powers = width * 10.0 ** np.arange(step - 1, np.log10(max(-low, high) / width), step)
    axes.set_yticks([tick for tick in (*-powers[::-1], 0, *powers) if low <= tick <= high])
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set_ylim(low, high)
    axes.axhline(0, color="0.6", linewidth=0.8, zorder=1)


def _floor(moduli: Array) -> float:
    """The least value of a curve, the narrow dips at its nodes aside."""
    return float(min(np.quantile(moduli, 0.05), moduli[-1]))


def _legible(text: str) -> str:
    """Without a file name's control characters and stray bytes, which no font or SVG takes."""
    return "".join("\ufffd" if unicodedata.category(c) in ("Cc", "Cs", "Cn") else c for c in text)


def _typeset(label: str) -> str:
    """Powers raised, and ub written with its µ. Labels of axes are the atlas's own."""
    label = re.sub(r"\^(-?\d+(?:/\d)?)", r"$^{\1}$", label)
    return label.replace("[ub", "[µb")
