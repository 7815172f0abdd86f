"""`bsatlas compare`."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import bsatlas
from bsatlas.commands.options import (
    BlockOption,
    ColumnsOption,
    FileOptions,
    Format,
    FormatOption,
    SkipOption,
    StateArgument,
    StoreOption,
    UnitsOption,
)
from bsatlas.commands.printing import emit_columns, remark
from bsatlas.overlay import Overlay, compare, curve_axes, read_overlay
from bsatlas.ranges import read_values
from bsatlas.systems.deuteron import Deuteron
from bsatlas.systems.deuteron.overlay import potential_overlay
from bsatlas.tables.arrays import Array
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.systems.deuteron.potentials import UNITS

Text = str | None


def command(
    state: StateArgument,
    what: Annotated[
        str,
        typer.Argument(
            help="A curve, to compare with --table or --wave. Or, for all of a deuteron's waves"
            " at once: paris, bonn, cd-bonn or a file."
        ),
    ],
    table: Annotated[Path | None, typer.Option(help="The table to compare a curve with.")] = None,
    column: Annotated[Text, typer.Option(help="Its values, by name or number.")] = None,
    x_column: Annotated[Text, typer.Option(help="Its argument.")] = None,
    error_column: Annotated[Text, typer.Option(help="Its errors: err, stat,sys or none.")] = None,
    variant: Annotated[Text, typer.Option(help="An approximation of a reaction.")] = None,
    wave: Annotated[
        Text,
        typer.Option(
            help="paris, bonn or cd-bonn: the model to compare u or w with. With --table, the"
            " wave function of a reaction's variant."
        ),
    ] = None,
    at: Annotated[
        list[str] | None, typer.Option(help="For a model: 0.1, 0.1,0.2 or START:STOP:COUNT.")
    ] = None,
    space: Annotated[Text, typer.Option(help="For all waves: p (GeV) or r (fm).")] = None,
    on_shell: Annotated[
        bool, typer.Option("--on-shell", help="For all waves: with one nucleon on shell.")
    ] = False,
    store: StoreOption = None,
    format: FormatOption = Format.table,
    columns: ColumnsOption = None,
    units: UnitsOption = None,
    skip: SkipOption = 0,
    block: BlockOption = None,
) -> None:
    """Print a curve, or a deuteron's waves, beside a table or a potential model."""
    if table is None and (column or x_column or error_column or variant):
        raise bsatlas.InputError("--column, --x-column, --error-column and --variant need --table")
    if table and at:
        raise bsatlas.InputError("a table is compared at its own points; leave out --at")
    if (table or wave) and (space or on_shell):
        raise bsatlas.InputError("name the curve, as u_r or u_on_shell, not --space or --on-shell")
    described = FileOptions(columns, units, skip, block)
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        if table:
            file, axes = described.on(table), curve_axes(found, what)
            overlay = read_overlay(file, axes, column, x_column, error_column)
            result = _one_curve(found, what, overlay, variant=variant, wave=wave)
        elif wave:
            described.on(None)
            axes = curve_axes(found, what)
            points = read_values("at", at, unit=axes.argument_unit) if at else None
            result = _one_curve(found, what, potential_overlay(wave, axes, points))
        else:
            unit = "fm" if (space or "").strip().lower() == "r" else "GeV"
            points = read_values("at", at, unit=unit) if at else None
            result = _all_waves(found, described.on(what), points, space, on_shell)
    emit_columns(result, format)


def _one_curve(
    state: bsatlas.State, name: str, overlay: Overlay, **options: Text
) -> dict[str, Array]:
    columns, axes = compare(state, name, overlay, **options), curve_axes(state, name)
    remark(overlay.reading)
    against = f"{axes.argument} [{axes.argument_unit}]"
    remark(f"{name} [{axes.unit or '1'}] against {against}; ratio = table/curve")
    if outside := np.isnan(columns["curve"]).sum():
        remark(f"{outside} of {len(overlay.x)} points lie outside the curve's domain")
    return columns


def _all_waves(
    state: bsatlas.State, other: FilePath, at: Array | None, space: Text, on_shell: bool
) -> dict[str, Array]:
    if other in state.curves:
        raise bsatlas.InputError(f"to compare the curve {other}, give --table or --wave")
    if not isinstance(state, Deuteron):
        raise bsatlas.InputError(f"only a deuteron has wave functions; got {state.system}")
    columns = state.comparison(other, at, space=space, on_shell=on_shell)
    argument = next(iter(columns))
    remark("{} in {}, the waves in {}".format(argument, *UNITS[argument]))
    return columns
