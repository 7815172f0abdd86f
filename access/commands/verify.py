"""`bsatlas verify`"""

from typing import Annotated

import typer

from bsatlas.commands.options import Format, FormatOption, StoreOption
from bsatlas.commands.printing import emit, remark
from bsatlas.tables.display.table import Table
from bsatlas.tables.display.words import titled


def command(
    store: StoreOption = None,
    grids: Annotated[
        str | None, typer.Option(help="The folder of the grids, if it has moved.")
    ] = None,
    resolve: Annotated[
        int, typer.Option(metavar="N", help="Also solve N states again and compare.")
    ] = 0,
    seed: Annotated[int, typer.Option(help="Chooses those states.")] = 0,
    jobs: Annotated[int, typer.Option("--jobs", "-j", help="Processes that solve them.")] = 1,
    format: FormatOption = Format.table,
) -> None:
    """Check that a store's catalogue and grids are whole and agree."""
    from bsatlas.maintenance import verify

    report = verify(store, grids=grids, resolve=resolve, seed=seed, jobs=jobs, progress=True)
    rows = [{"problem": problem} for problem in report.problems]
    emit(rows, format, Table([rows], titled("problems of the store")), empty="")
    remark(str(report))
    if report.problems:
        raise typer.Exit(1)
