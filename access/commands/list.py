"""`bsatlas list`."""

from typing import Annotated

import typer

import bsatlas
from bsatlas.commands.options import FOR_PEOPLE, Format, FormatOption, StoreOption
from bsatlas.commands.printing import emit
from bsatlas.report.data import entry_rows
from bsatlas.report.summaries import entry_table, family_rows, family_table
from bsatlas.tables.display.words import titled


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
    scattering: Annotated[
        bool, typer.Option("--scattering", help="List the scattering records instead.")
    ] = False,
) -> None:
    """List the stored states."""
    if pattern and system:
        raise bsatlas.InputError("give the system once, as the argument or as --system")
    if families and scattering:
        raise bsatlas.InputError("give one of --families and --scattering")
    pattern = pattern or system
    kind = "families" if families else "scattering records" if scattering else "states"
    empty = f"no stored {kind} match {pattern}" if pattern else f"this store has no {kind}"
    with bsatlas.open(store) as atlas:
        if families:
            specs = atlas.families(pattern)
            emit(family_rows(specs), format, family_table(specs), empty=empty)
            return
        entries = (atlas.scatterings if scattering else atlas.entries)(pattern)
    # Short names take time, which JSON and CSV need not spend.
    table = entry_table(entries, titled(f"stored {kind}")) if format in FOR_PEOPLE else None
    emit(entry_rows(entries), format, table, empty=empty)
