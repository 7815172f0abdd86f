"""`bsatlas diff`"""

from dataclasses import asdict
from typing import Annotated

import typer

from bsatlas.commands.options import Format, FormatOption, StoreOption
from bsatlas.commands.printing import emit, remark
from bsatlas.tables.display.table import Table
from bsatlas.tables.display.words import titled
from bsatlas.tables.errors import InputError


def command(
    a: Annotated[str, typer.Argument(metavar="A", help="A folder or PostgreSQL URL.")],
    b: Annotated[str | None, typer.Argument(metavar="[B]", help="Another. Else --store.")] = None,
    store: StoreOption = None,
    common: Annotated[
        bool, typer.Option("--common", help="Ignore states that only one store holds.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """Compare two stores within their errors. The exit status is 1 if they differ."""
    from bsatlas.maintenance import diff

    if b is not None and store is not None:
        raise InputError("give the second store either as B or with --store, not both")
    result = diff(a, store if b is None else b, common=common)
    rows = [asdict(difference) for difference in result.differences]
    emit(rows, format, Table([rows], titled("differences between the stores A and B")), empty="")
    remark(str(result))
    if result.differences:
        raise typer.Exit(1)
