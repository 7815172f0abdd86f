"""`bsatlas light-front`."""

from typing import Annotated, cast

import typer

import bsatlas
from bsatlas.commands.options import (
    ComponentOption,
    Format,
    FormatOption,
    OutsideOption,
    StateArgument,
    StoreOption,
)
from bsatlas.commands.printing import emit_columns
from bsatlas.files.ranges import grid, read_values
from bsatlas.lookup.arguments import gives_nan
from bsatlas.report.data import chosen, point_columns
from bsatlas.report.names import short_of
from bsatlas.state import Outside
from bsatlas.tables.display.words import in_unit, titled


def command(
    state: StateArgument,
    x: Annotated[list[str], typer.Option(help="The fraction: 0.3, 0.3,0.5 or START:STOP:COUNT.")],
    k: Annotated[list[str], typer.Option(help="The transverse momentum in GeV, likewise.")],
    outside: OutsideOption = "raise",
    store: StoreOption = None,
    format: FormatOption = Format.table,
    component: ComponentOption = None,
) -> None:
    """Print the light-front wave function at every x with every k, with errors."""
    gaps = gives_nan(outside)
    where = grid(x=read_values("x", x, gaps=gaps), k=read_values("k", k, gaps=gaps))
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        values = found.light_front(where["x"], where["k"], outside=cast(Outside, outside))
    unit = next(iter(values.values())).unit
    what = f"light-front wave function of {short_of(found.record.spec)}"
    title = titled(what, ", ", in_unit(unit), "; k in GeV")
    emit_columns(point_columns(where, chosen(values, component)), format, title)
