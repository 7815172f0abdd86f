"""Pictures of phase shifts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.plots.model import Panel, Picture, Series, Style, short_name, with_unit
from bsatlas.plots.notation import notation_of
from bsatlas.plots.series import POINTS, abscissa, limit_series
from bsatlas.scattering import Scattering
from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.text import FilePath

_STYLES: tuple[Style, ...] = ("solid", "dashed", "dashdot", "dotted")
_ACROSS = 4


def phases(
    found: Scattering,
    names: Sequence[str],
    *,
    at: ArrayLike | None = None,
    tables: Sequence[FilePath] = (),
    beside: Sequence[Scattering] = (),
) -> Picture:
    """A panel for each phase shift, with the tables' points and the curves of other records."""
    records, names = [found, *beside], list(dict.fromkeys(names)) or found.curves
    limit_series(len(records))
    if any(other.system != found.system for other in beside):
        raise InputError(f"only the scattering of {found.system} can stand beside {found.system}")
    first = found.tabulated(names[0])
    # An S wave may start as the square root of the energy.
    usual = max(x.tabulated(names[0]).domain[1] for x in records) * np.linspace(0, 1, POINTS) ** 2
    x = abscissa(first.argument, usual if at is None else at, first.argument_unit)
    if np.isnan(found.curve(names[0], x, outside="nan").value).all():
        found.curve(names[0], x)
    overlays = [found.overlays(table) for table in tables]
    titles = [short_name(each.record.spec) for each in records]
    symbol = notation_of(found.system).symbol
    x_label = with_unit(symbol(first.argument), first.argument_unit)
    panels, named = list[Panel](), set[int]()
    for name in names:
        series = []
        for n, each in enumerate(records):
            curve = each.curve(name, x, outside="nan")
            label = titles[n] if beside and not panels else ""
            series.append(Series(label, x, curve.value, curve.error, _STYLES[n % len(_STYLES)], n))
        # The legend names a table once.
        held = {n: table[name] for n, table in enumerate(overlays) if name in table}
        points = [replace(o, label="") if n in named else o for n, o in held.items()]
        named.update(held)
        panels.append(Panel(x_label, with_unit(symbol(name), first.unit), series, points))
    return Picture(f"{' and '.join(titles)}; phase shifts", panels, _ACROSS)
