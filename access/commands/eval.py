"""`bsatlas eval`."""

from pathlib import Path
from typing import Annotated, cast

import typer

import bsatlas
from bsatlas.commands.options import (
    NO_FILE_OPTIONS,
    ComponentOption,
    CutOption,
    FileOptions,
    Format,
    FormatOption,
    OutsideOption,
    StateArgument,
    StoreOption,
)
from bsatlas.commands.printing import emit_columns
from bsatlas.files.ranges import Values, read_mesh
from bsatlas.lookup.arguments import gives_nan
from bsatlas.report.data import chosen, point_columns
from bsatlas.report.names import short_of
from bsatlas.state import Outside
from bsatlas.tables.display.words import in_unit, titled


def command(
    state: StateArgument,
    p: Annotated[Values, typer.Option(help="|p| in GeV: 0.2, 0.1,0.2 or START:STOP:COUNT.")] = None,
    p4: Annotated[Values, typer.Option(help="The Euclidean relative energy, likewise.")] = None,
    p0: Annotated[Values, typer.Option(help="The Minkowski one, such as 0.1 or 0.1+0.2j.")] = None,
    points: Annotated[Path | None, typer.Option(help="A file of p, and p4 or p0.")] = None,
    basis: Annotated[str | None, typer.Option(help="dirac, spin-angular or covariant.")] = None,
    amplitude: Annotated[
        bool, typer.Option("--amplitude", help="With the propagators, not the vertex.")
    ] = False,
    outside: OutsideOption = "raise",
    store: StoreOption = None,
    format: FormatOption = Format.table,
    described: FileOptions = NO_FILE_OPTIONS,
    cut: CutOption = None,
    component: ComponentOption = None,
) -> None:
    """Print the vertex or the amplitude, with errors. Lists and ranges form a grid."""
    file = described.on(points)
    where = read_mesh(p, p4, p0, file, gaps=gives_nan(outside))
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        values = (found.amplitude if amplitude else found.vertex)(
            where["p"],
            where.get("p4"),
            p0=where.get("p0"),
            basis=basis,
            outside=cast(Outside, outside),
            cut=cut,
        )
    unit = next(iter(values.values())).unit
    what = f"{'amplitude' if amplitude else 'vertex'} of {short_of(found.record.spec)}"
    title = titled(what, ", ", in_unit(unit), "; momenta in GeV")
    emit_columns(point_columns(where, chosen(values, component)), format, title)
