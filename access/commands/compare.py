"""`bsatlas compare`."""

from pathlib import Path
from typing import Annotated

import numpy as np
import typer

import bsatlas
from bsatlas.commands.options import (
    FOR_PEOPLE,
    BlockOption,
    ColumnsOption,
    FileOptions,
    Format,
    FormatOption,
    PionTableOption,
    SkipOption,
    StateArgument,
    StoreOption,
    UnitsOption,
)
from bsatlas.commands.printing import emit, emit_columns, explain, with_errors
from bsatlas.commands.scatter import stored_or_solved
from bsatlas.files.overlay import Overlay, compare, curve_axes, read_overlay
from bsatlas.files.ranges import read_values
from bsatlas.report.names import short_of
from bsatlas.systems.deuteron import Deuteron
from bsatlas.systems.deuteron.overlay import potential_overlay
from bsatlas.tables.arrays import Array
from bsatlas.tables.display.words import phrase, titled, unit, with_unit
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.systems.deuteron.potentials import UNITS

Text = str | None
Explained = tuple[dict[str, Array], list[str]]
"""Columns, with their title and notes."""


def command(
    state: StateArgument,
    what: Annotated[
        str,
        typer.Argument(
            help="A curve, to compare with --table or --wave. Or, for all of a deuteron's waves"
            " at once: paris, bonn, cd-bonn or a file. Or scattering, with a --table of"
            " phase shifts."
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
    pp_dpi: PionTableOption = None,
) -> None:
    """Print a curve, or a deuteron's waves, beside a table or a potential model."""
    if table is None and (column or x_column or error_column or variant):
        raise bsatlas.InputError("--column, --x-column, --error-column and --variant need --table")
    if table is None and (pp_dpi or what.lower() == "scattering"):
        raise bsatlas.InputError(f"{'--pp-dpi' if pp_dpi else 'scattering'} needs --table")
    if table and at:
        raise bsatlas.InputError("a table is compared at its own points; leave out --at")
    if (table or wave) and (space or on_shell):
        raise bsatlas.InputError("name the curve, as u_r or u_on_shell, not --space or --on-shell")
    described = FileOptions(columns, units, skip, block)
    with bsatlas.open(store) as atlas:
        if table and what.lower() == "scattering":
            if column or x_column or error_column or variant or wave or pp_dpi:
                raise bsatlas.InputError("scattering takes only --table, and how to read it")
            _phases(stored_or_solved(atlas, state), described.on(table), format)
            return
        found = atlas.state(state)
        if table:
            file, axes = described.on(table), curve_axes(found, what)
            overlay = read_overlay(file, axes, column, x_column, error_column)
            result = _one_curve(found, what, overlay, variant=variant, wave=wave, pp_dpi=pp_dpi)
        elif wave:
            described.on(None)
            axes = curve_axes(found, what)
            points = read_values("at", at, unit=axes.argument_unit) if at else None
            result = _one_curve(found, what, potential_overlay(wave, axes, points))
        else:
            usual = "fm" if (space or "").strip().lower() == "r" else "GeV"
            points = read_values("at", at, unit=usual) if at else None
            result = _all_waves(found, described.on(what), points, space, on_shell)
    emit_columns(result[0], format, *result[1])


def _phases(found: bsatlas.Scattering, table: FilePath, format: Format) -> None:
    overlays = found.overlays(table)
    columns = found.comparison(overlays)
    misses, count = columns["difference"], sum(len(overlay.x) for overlay in overlays.values())
    notes = [
        *dict.fromkeys(overlay.reading for overlay in overlays.values()),
        f"{len(misses)} of {count} points lie in the domain; difference = curve - table, "
        f"{np.sqrt(np.mean(misses**2)):.3g} deg RMS",
    ]
    if format not in FOR_PEOPLE:
        explain(*notes)
    cells = zip(*(column.tolist() for column in columns.values()), strict=True)
    rows = [dict(zip(columns, row, strict=True)) for row in cells]
    title = f"phase shifts of {short_of(found.record.spec)}, in degrees"
    emit(rows, format, with_errors(rows, titled(title), notes))


def _one_curve(state: bsatlas.State, name: str, overlay: Overlay, **options: Text) -> Explained:
    columns, axes = compare(state, name, overlay, **options), curve_axes(state, name)
    against, owner = with_unit(axes.argument, axes.argument_unit), short_of(state.record.spec)
    title = phrase(with_unit(name, axes.unit), " against ", against, f", for {owner}")
    notes = [phrase(title, "; ratio = table/curve"), overlay.reading]
    if outside := np.isnan(columns["curve"]).sum():
        notes.append(f"{outside} of {len(overlay.x)} points lie outside the curve's domain")
    return columns, notes


def _all_waves(
    state: bsatlas.State, other: FilePath, at: Array | None, space: Text, on_shell: bool
) -> Explained:
    if other in state.curves:
        raise bsatlas.InputError(f"to compare the curve {other}, give --table or --wave")
    if not isinstance(state, Deuteron):
        raise bsatlas.InputError(f"only a deuteron has wave functions; got {state.system}")
    columns = state.comparison(other, at, space=space, on_shell=on_shell)
    argument = next(iter(columns))
    along, waves = map(unit, UNITS[argument])
    title = f"{short_of(state.record.spec)} beside {other}: {argument} in "
    return columns, [phrase(title, along, ", the waves in ", waves)]
