"""`bsatlas residues`."""

from typing import Annotated, cast

import typer

import bsatlas
from bsatlas.arguments import gives_nan
from bsatlas.commands.options import Format, FormatOption, OutsideOption, StateArgument, StoreOption
from bsatlas.commands.printing import emit_columns, remark
from bsatlas.ranges import read_values
from bsatlas.reports import point_columns, residues_at
from bsatlas.state import Outside


def command(
    state: StateArgument,
    p: Annotated[list[str], typer.Option(help="|p| in GeV: 0.2, 0.1,0.2 or START:STOP:COUNT.")],
    basis: Annotated[str | None, typer.Option(help="dirac, spin-angular or covariant.")] = None,
    outside: OutsideOption = "raise",
    store: StoreOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Print the amplitude's residues in p0 at its near and its far pole, with errors."""
    momenta = read_values("p", p, gaps=gives_nan(outside))
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        poles, values = residues_at(found, momenta, basis, cast(Outside, outside))
    unit = next(iter(values.values())).unit
    remark(f"residues of the amplitude of {found.name}, in {unit}; momenta in GeV")
    emit_columns(point_columns(poles, values), format)
