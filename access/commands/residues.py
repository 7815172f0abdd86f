"""`bsatlas residues`."""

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
from bsatlas.files.ranges import read_values
from bsatlas.lookup.arguments import gives_nan
from bsatlas.report.data import chosen, point_columns, residues_at
from bsatlas.report.names import short_of
from bsatlas.state import Outside
from bsatlas.tables.display.words import in_unit, titled


def command(
    state: StateArgument,
    p: Annotated[list[str], typer.Option(help="|p| in GeV: 0.2, 0.1,0.2 or START:STOP:COUNT.")],
    basis: Annotated[str | None, typer.Option(help="dirac, spin-angular or covariant.")] = None,
    outside: OutsideOption = "raise",
    store: StoreOption = None,
    format: FormatOption = Format.table,
    component: ComponentOption = None,
) -> None:
    """Print the amplitude's residues in p0 at its near and its far pole, with errors."""
    momenta = read_values("p", p, gaps=gives_nan(outside))
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        poles, values = residues_at(found, momenta, basis, cast(Outside, outside))
    unit = next(iter(values.values())).unit
    what = f"residues of the amplitude of {short_of(found.record.spec)}"
    title = titled(what, ", ", in_unit(unit), "; momenta in GeV")
    emit_columns(point_columns(poles, chosen(values, component)), format, title)
