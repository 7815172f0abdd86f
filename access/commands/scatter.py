"""`bsatlas scatter`."""

from contextlib import suppress
from typing import Annotated, cast

import numpy as np
import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, OutsideOption
from bsatlas.commands.printing import emit_columns, emit_json, remark
from bsatlas.commands.show import print_state
from bsatlas.commands.solve import names_in
from bsatlas.files.ranges import read_values
from bsatlas.lookup.arguments import gives_nan
from bsatlas.lookup.result import Outside
from bsatlas.maintenance import keep
from bsatlas.report.data import phases_at, point_columns, scattering_report
from bsatlas.report.names import short_of
from bsatlas.tables.display.words import in_unit, titled, with_unit
from bsatlas.tables.systems import label_of, scattering_spec, split_name

USUAL_POINTS = 11


def command(
    name: Annotated[
        str, typer.Argument(help="scalar:mu=…,g2=…, or a deuteron, which stands for its kernel.")
    ],
    curves: Annotated[
        list[str] | None, typer.Argument(help="Phase shifts to print, such as delta_0.")
    ] = None,
    at: Annotated[
        list[str] | None,
        typer.Option(help="Print the phases at this k or t_lab: 0.1, 0.1,0.2 or START:STOP:COUNT."),
    ] = None,
    outside: OutsideOption = "raise",
    solve: Annotated[bool, typer.Option("--solve", help="Solve, even if it is stored.")] = False,
    store: Annotated[
        str | None, typer.Option(help="Look in this store, and keep there what has to be solved.")
    ] = None,
    format: FormatOption = Format.table,
) -> None:
    """Print scattering lengths and effective ranges, or phase shifts: stored, or else solved."""
    if solve and store is not None:
        raise bsatlas.InputError("--solve passes over every store; leave out --store")
    gaps = gives_nan(outside)
    x = read_values("at", at, unit="GeV", gaps=gaps) if at else None
    found = bsatlas.scatter(name) if solve else _stored_or_solved(name, store)
    if not curves and x is None:
        _print_summary(found, format)
        return
    first = found.tabulated((curves or found.curves)[0])
    x = np.linspace(*first.domain, USUAL_POINTS) if x is None else x
    columns = point_columns(*phases_at(found, curves or (), x, cast(Outside, outside)))
    against, owner = with_unit(first.argument, first.argument_unit), short_of(found.record.spec)
    title = titled("phase shifts ", in_unit(first.unit), " against ", against, f", for {owner}")
    emit_columns(columns, format, title)


def _print_summary(found: bsatlas.Scattering, format: Format) -> None:
    if format == Format.json:
        emit_json(scattering_report(found))
        return
    print_state(found, format)
    remark(f"--at prints {', '.join(found.curves)} for {found.tabulated(found.curves[0]).extent}.")


def _stored_or_solved(name: str, store: str | None) -> bsatlas.Scattering:
    if store is None:
        with bsatlas.open() as atlas:
            return stored_or_solved(atlas, name)
    spec = scattering_spec(*split_name(name, {}, names_in(store, name)))
    # A kernel file's name is kept even if its record is there.
    with suppress(bsatlas.DomainError, bsatlas.StoreError), bsatlas.open(store) as atlas:
        if not spec.short or spec.short in atlas.store.short_names():
            return atlas.scattering(name)
    keep(spec, store)
    with bsatlas.open(store) as atlas:
        return atlas.scattering(name)


def stored_or_solved(atlas: bsatlas.Atlas, name: str) -> bsatlas.Scattering:
    with suppress(bsatlas.DomainError):
        return atlas.scattering(name)
    spec = scattering_spec(*atlas.split(name, {}))
    remark(f"solving the {label_of(spec)}, which is not stored")
    return bsatlas.scatter(name if spec.short else str(spec))
