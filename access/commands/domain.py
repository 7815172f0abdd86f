"""`bsatlas domain`."""

from typing import Annotated

import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StateArgument, StoreOption
from bsatlas.commands.printing import emit
from bsatlas.ranges import read_values
from bsatlas.reports import domain_rows


def command(
    state: StateArgument,
    p: Annotated[str, typer.Option(help="|p| in GeV: 0.2, 0.1,0.2 or START:STOP:COUNT.")] = "0",
    store: StoreOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Print the reach in real |p0| without --cut, and the poles, thresholds and singularities."""
    with bsatlas.open(store) as atlas:
        emit(domain_rows(atlas.state(state), read_values("p", p).tolist()), format)
