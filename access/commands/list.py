"""`bsatlas list`."""

from typing import Annotated

import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StoreOption
from bsatlas.commands.printing import emit
from bsatlas.reports import entry_rows

BRIEF = ("name", "alias", "mass", "binding", "g2")


def command(
    pattern: Annotated[
        str | None, typer.Argument(help="A system, with keys to filter by: scalar:mu=0.5.")
    ] = None,
    system: Annotated[str | None, typer.Option(help="The same, as an option.")] = None,
    families: Annotated[
        bool, typer.Option("--families", help="List the ranges that are interpolated instead.")
    ] = False,
    store: StoreOption = None,
    format: FormatOption = Format.table,
) -> None:
    """List the stored states."""
    if pattern and system:
        raise bsatlas.InputError("give the system once, as the argument or as --system")
    with bsatlas.open(store) as atlas:
        if families:
            specs = atlas.families(pattern or system)
            emit([{"system": spec.system, **spec.parameters} for spec in specs], format)
            return
        rows = entry_rows(atlas.entries(pattern or system))
    if format == Format.table:
        rows = [{key: row.get(key) for key in BRIEF} for row in rows]
    emit(rows, format)
