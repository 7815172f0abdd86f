"""A potential model's wave, set against a curve."""

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.files.overlay import Axes, Overlay, column_name
from bsatlas.lookup.arguments import moduli
from bsatlas.tables.errors import InputError
from bsatlas.tables.systems.deuteron.potentials import potential_named


def potential_overlay(wave: str, axes: Axes, at: ArrayLike | None = None) -> Overlay:
    """The S or D wave of a potential model, to set against u, w or one of their kin."""
    model, short = potential_named(wave), column_name(axes.name)
    if short not in ("u", "w"):
        raise InputError(f"a potential has only the waves u and w; give {axes.name} a --table")
    of_r = axes.argument == "r"
    usual = np.linspace(0.5, 10, 20) if of_r else np.linspace(0.05, 1, 20)
    x = usual if at is None else moduli(axes.argument, at).ravel()
    values = (model.coordinate if of_r else model.momentum)(x)["uw".index(short)]
    reading = f"{model.title}: {short} from {model.source}"
    return Overlay(x, values, np.full(len(x), np.nan), model.title, reading)
