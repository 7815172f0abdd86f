"""The lines of a state's curves: each variant, and a model's wave beside them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle, product
from pathlib import Path
from typing import Any

import numpy as np

from bsatlas.files.overlay import Overlay
from bsatlas.plots.model import Series, Style, short_name
from bsatlas.plots.notation import Notation, notation_of
from bsatlas.plots.series import POINTS
from bsatlas.state import State
from bsatlas.tables.arrays import Array
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.systems import system_named

Options = Mapping[str, Any]

_STYLES: tuple[Style, ...] = ("solid", "dashed", "dashdot", "dotted")


def curve_lines(
    state: State, names: Sequence[str], variants: Sequence[str], given: Options, x: Array | None
) -> tuple[list[Series], list[Overlay]]:
    """The lines at x, or over their usual range, and the points of a wave that is a table."""
    notation, wave = notation_of(state.system), given["wave"]
    modelled = [name for name in names if wave is not None and notation.models(name)]
    given = {**given, "wave": None} if modelled else given
    picked: Sequence[str | None] = variants or [None]
    options = [_options(notation, variant, variants, given) for variant in picked]
    wanted = list(product(names, options))
    x = _usual_points(state, wanted) if x is None else x
    series, points = list[Series](), []
    for n, ((name, own), style) in enumerate(zip(wanted, cycle(_STYLES[: len(options)]))):
        found = state.curve(name, x, outside="nan", **own)
        if np.isnan(found.value).all():
            state.curve(name, x, **own)
        label = f"{name}, {own['variant']}" if own["variant"] else name
        symbol = _symbol(state, name, own, several=len(names) > 1)
        series.append(Series(label, x, found.value, found.error, style, n, symbol))
    for name in modelled:
        model = notation.model_wave(state, name, wave, x)
        if isinstance(model, Overlay):
            points.append(replace(model, label=f"{model.label}: {name}"))
            continue
        label, symbol = (f"{head}, {model.label}" for head in (name, notation.symbol(name)))
        colour = names.index(name) if len(names) > 1 else 1
        series.append(replace(model, label=label, colour=colour, symbol=symbol))
    return series, points


def curves_title(state: State, names: Sequence[str], wave: FilePath | None) -> str:
    """It says what a lone curve is, and which wave function the variants are made of."""
    parts = [short_name(state.record.spec)]
    if len(names) == 1 and (about := state.tabulated(names[0]).description).startswith("The "):
        about = about.partition(":")[0].rstrip(".").replace("->", "→").replace(" gamma.", "γ·")
        parts.append("t" + about[1:])
    if wave is not None and not any(map(notation_of(state.system).models, names)):
        parts.append(f"wave function {Path(wave).name}")
    return "; ".join(parts)


def _symbol(state: State, name: str, options: Options, several: bool) -> str:
    notation, variant = notation_of(state.system), options["variant"]
    known = system_named(state.system).variants(name)
    if variant:
        known = tuple(each for each in known if _bare(each) == _bare(variant))
    elif options["wave"] is not None:
        # A wave alone selects the first variant that takes one.
        known = tuple(each for each in known if each in notation.takers.get("wave", ()))
    else:
        known = ()
    words = [notation.variants.get(each, each) for each in known[:1]]
    return ", ".join([notation.symbol(name)] * (several or not words) + words)


def _usual_points(state: State, wanted: Sequence[tuple[str, Options]]) -> Array:
    """As far as any of the curves is worth seeing."""
    looks, ends = [notation_of(state.system).look(name) for name, _ in wanted], []
    for (name, options), look in zip(wanted, looks, strict=True):
        domain = state.tabulated(name, **options).domain
        ends += np.clip(look.span or domain, *domain).tolist()
    space = np.geomspace if all(look.x_log for look in looks) else np.linspace
    return space(min(ends), max(ends), 2 * POINTS - 1)


def _options(
    notation: Notation, variant: str | None, variants: Sequence[str], given: Options
) -> Options:
    """An option goes to the variants that take it. If none does, each gets it, and refuses."""
    options = {"variant": variant, **given}
    for option, takers in notation.takers.items():
        taking = {*map(_bare, takers)} & {*map(_bare, variants)}
        if taking and _bare(str(variant)) not in taking:
            options[option] = None
    return options


def _bare(variant: str) -> str:
    return re.sub("[-_]", "", variant.lower())
