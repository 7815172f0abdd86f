"""The vertical scale on which a panel's lines can be told from zero."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bsatlas.plots.model import Panel
from bsatlas.tables.arrays import Array

_ON_ZERO = 0.02
"""A line lies on zero if half of it is below this share of the panel's height."""
_DECADES = 5


def scaled(panel: Panel, log: bool | None, sizes: Sequence[Array] = ()) -> Panel:
    """On the scale that is asked for, or else on a linear one unless a line lies on zero there.

    Positive lines then get a logarithmic scale, and others one that keeps their sign. `sizes` are
    the moduli to judge by, if not those of the series.
    """
    if log is not None:
        return replace(panel, log=log, y_range=None if log else panel.y_range)
    moduli = [size[size > 0] for size in sizes or [np.abs(s.value) for s in panel.series]]
    if not (moduli := [size for size in moduli if size.size]):
        return panel
    peak = max(size.max() for size in moduli)
    height = min(peak, np.ptp(panel.y_range)) if panel.y_range else peak
    if (usual := min(np.median(size) for size in moduli)) >= _ON_ZERO * height:
        return panel
    if not any((series.value <= 0).any() for series in panel.series):
        return replace(panel, log=True, y_range=None)
    least = max(usual, min(size.max() for size in moduli) / 10**_DECADES)
    return replace(panel, linear_below=10.0 ** np.floor(np.log10(least)), y_range=None)
