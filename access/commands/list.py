"""`bsatlas list`."""

from typing import TYPE_CHECKING, Annotated

import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StoreOption
from bsatlas.commands.printing import emit
from bsatlas.reports import Row, entry_rows
from bsatlas.tables.systems import title_of

if TYPE_CHECKING:
    from bsatlas.tables.store import Entry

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
    scattering: Annotated[
        bool, typer.Option("--scattering", help="List the scattering records instead.")
    ] = False,
) -> None:
    """List the stored states."""
    if pattern and system:
        raise bsatlas.InputError("give the system once, as the argument or as --system")
    if families and scattering:
        raise bsatlas.InputError("give one of --families and --scattering")
    with bsatlas.open(store) as atlas:
        if families:
            specs = atlas.families(pattern or system)
            emit([{"system": spec.system, **spec.parameters} for spec in specs], format)
            return
        entries = (atlas.scatterings if scattering else atlas.entries)(pattern or system)
    rows = entry_rows(entries)
    if format == Format.table:
        rows = [_brief(entry, row) for entry, row in zip(entries, rows, strict=True)]
    emit(rows, format)


def _brief(entry: "Entry", row: Row) -> Row:
    """The first observables of a scattering record are its lengths."""
    keys = BRIEF if entry.spec.kind == "state" else (*BRIEF[:2], *list(entry.observables)[:4])
    return {key: row.get(key) for key in keys} | {"name": title_of(entry.spec)}
