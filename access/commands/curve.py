"""`bsatlas curve`."""

from typing import Annotated, cast

import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, OutsideOption, StateArgument, StoreOption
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
) -> None:
    """Print a wave function, a cross section or another tabulated curve."""
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        if name is None:
            emit(curve_rows(found), format)
            return
        curve = found.tabulated(name, variant=variant, wave=wave)
        if not at:
            low, high = curve.domain
            raise bsatlas.InputError(
                f"give --at: {curve.argument} from {low:g} to {high:g} {curve.argument_unit}"
            )
        x = read_values(curve.argument, at)
        values = found.curve(name, x, outside=cast(Outside, outside), variant=variant, wave=wave)
    remark(f"{name} [{values.unit or '1'}] against {curve.argument} [{curve.argument_unit}]")
    emit_columns({curve.argument: x, "value": values.value, "error": values.error}, format)
