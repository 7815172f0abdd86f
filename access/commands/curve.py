"""`bsatlas curve`."""

from typing import Annotated, cast

import typer

import bsatlas
from bsatlas.commands.options import (
    NO_FILE_OPTIONS,
    FileOptions,
    Format,
    FormatOption,
    OutsideOption,
    StateArgument,
    StoreOption,
)
from bsatlas.commands.printing import emit, emit_columns
from bsatlas.files.ranges import read_values
from bsatlas.lookup.arguments import gives_nan
from bsatlas.report.data import curve_rows
from bsatlas.report.names import short_of
from bsatlas.state import Outside
from bsatlas.tables.display.digits import inward
from bsatlas.tables.display.table import Table
from bsatlas.tables.display.words import phrase, titled, unit, with_unit
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.systems.deuteron.potentials import find_potential


def command(
    state: StateArgument,
    name: Annotated[str | None, typer.Argument(help="The curve. Without it, list them.")] = None,
    at: Annotated[
        list[str] | None, typer.Option(help="The argument: 0.1, 0.1,0.2 or START:STOP:COUNT.")
    ] = None,
    variant: Annotated[str | None, typer.Option(help="An approximation of a reaction.")] = None,
    wave: Annotated[
        str | None, typer.Option(help="paris, bonn, cd-bonn or a file, for a reaction.")
    ] = None,
    pp_dpi: Annotated[
        str | None, typer.Option(help="A table of pp -> d pi+ at 0 degrees, for the triangle.")
    ] = None,
    outside: OutsideOption = "raise",
    store: StoreOption = None,
    format: FormatOption = Format.table,
    described: FileOptions = NO_FILE_OPTIONS,
) -> None:
    """Print a wave function, a cross section or another tabulated curve."""
    options = {"variant": variant, **_files(described, wave, pp_dpi)}
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        if name is None:
            _print_curves(found, format)
            return
        curve = found.tabulated(name, **options)
        if not at:
            low, high = curve.domain
            raise bsatlas.InputError(
                f"give --at: {curve.argument} from {low:g} to {high:g} {curve.argument_unit}"
            )
        x = read_values(curve.argument, at, unit=curve.argument_unit, gaps=gives_nan(outside))
        values = found.curve(name, x, outside=cast(Outside, outside), **options)
    against, owner = with_unit(curve.argument, curve.argument_unit), short_of(found.record.spec)
    title = phrase(with_unit(name, values.unit), " against ", against, f", for {owner}")
    emit_columns({curve.argument: x, "value": values.value, "error": values.error}, format, title)


def _print_curves(state: bsatlas.State, format: Format) -> None:
    rows, name = curve_rows(state), short_of(state.record.spec)
    cells = [
        {
            "curve": row["curve"],
            "unit": unit(row["unit"]),
            "argument": with_unit(row["argument"], row["argument_unit"]),
            "from": row["from"],
            "to": inward(row["to"], 6),
            "description": row["description"],
        }
        for row in rows
    ]
    emit(rows, format, Table([cells], titled(f"curves of {name}")), empty=f"{name} has no curves")


def _files(
    described: FileOptions, wave: str | None, pp_dpi: str | None
) -> dict[str, FilePath | None]:
    """The options that may name a table. A description of the columns goes with the only file."""
    if pp_dpi is None:
        return {"wave": described.on(wave)}
    if described and wave is not None and not find_potential(wave):
        raise bsatlas.InputError(
            "--columns, --units, --skip and --block describe one file, not both --wave and --pp-dpi"
        )
    return {"wave": wave, "pp_dpi": described.on(pp_dpi)}
