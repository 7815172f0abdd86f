"""`bsatlas domain`."""

from typing import Annotated

import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StateArgument, StoreOption
from bsatlas.commands.printing import emit
from bsatlas.files.ranges import read_values
from bsatlas.report.data import domain_rows
from bsatlas.report.names import short_of
from bsatlas.tables.display.table import Table
from bsatlas.tables.display.words import titled


def command(
    state: StateArgument,
    p: Annotated[str, typer.Option(help="|p| in GeV: 0.2, 0.1,0.2 or START:STOP:COUNT.")] = "0",
    store: StoreOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Print the reach in real |p0| without --cut, and the poles, thresholds and singularities."""
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        rows = domain_rows(found, read_values("p", p).tolist())
    title = f"domain of {short_of(found.record.spec)} in |p0|, in GeV"
    emit(rows, format, Table([rows], titled(title), keys=1 + ("side" in rows[0])))
