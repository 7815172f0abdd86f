"""`bsatlas curve`."""

from typing import Annotated, cast

import typer

import bsatlas
from bsatlas.arguments import gives_nan
from bsatlas.commands.options import (
    BlockOption,
    ColumnsOption,
    FileOptions,
    Format,
    FormatOption,
    OutsideOption,
    SkipOption,
    StateArgument,
    StoreOption,
    UnitsOption,
)
from bsatlas.commands.printing import emit, emit_columns, remark
from bsatlas.ranges import read_values
from bsatlas.reports import curve_rows
from bsatlas.state import Outside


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
    outside: OutsideOption = "raise",
    store: StoreOption = None,
    format: FormatOption = Format.table,
    columns: ColumnsOption = None,
    units: UnitsOption = None,
    skip: SkipOption = 0,
    block: BlockOption = None,
) -> None:
    """Print a wave function, a cross section or another tabulated curve."""
    waves = FileOptions(columns, units, skip, block).on(wave)
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        if name is None:
            emit(curve_rows(found), format)
            return
        curve = found.tabulated(name, variant=variant, wave=waves)
        if not at:
            low, high = curve.domain
            raise bsatlas.InputError(
                f"give --at: {curve.argument} from {low:g} to {high:g} {curve.argument_unit}"
            )
        x = read_values(curve.argument, at, unit=curve.argument_unit, gaps=gives_nan(outside))
        values = found.curve(name, x, outside=cast(Outside, outside), variant=variant, wave=waves)
    remark(f"{name} [{values.unit or '1'}] against {curve.argument} [{curve.argument_unit}]")
    emit_columns({curve.argument: x, "value": values.value, "error": values.error}, format)
