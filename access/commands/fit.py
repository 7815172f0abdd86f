"""`bsatlas fit`."""

from enum import StrEnum
from typing import Annotated

import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StateArgument, StoreOption
from bsatlas.commands.printing import emit, explain
from bsatlas.report.data import Row, fit_report, nakanishi_report, nakanishi_rows
from bsatlas.report.summaries import caption_with_coupling
from bsatlas.tables.display.table import Table
from bsatlas.tables.errors import InputError
from bsatlas.tables.numerics.nakanishi import sum_table
from bsatlas.tables.numerics.rational import fit_rows, fit_table
from bsatlas.tables.systems import system_named


class Form(StrEnum):
    rational = "rational"
    nakanishi = "nakanishi"


def command(
    state: StateArgument,
    component: Annotated[str | None, typer.Option(help="One component only.")] = None,
    j: Annotated[int | None, typer.Option(help="One harmonic only. Else j = 1 to 4.")] = None,
    precise: Annotated[bool, typer.Option("--precise", help="The longer fit.")] = False,
    store: StoreOption = None,
    format: FormatOption = Format.table,
    form: Annotated[
        Form, typer.Option(help="The paper's fit of each harmonic, or a sum that continues.")
    ] = Form.rational,
    terms: Annotated[
        int | None, typer.Option(help="Of a Nakanishi sum. Else 8, or 16 for the deuteron.")
    ] = None,
) -> None:
    """Print the rational fits or the Nakanishi sums, with their errors and ranges."""
    if form == Form.nakanishi and (j is not None or precise):
        raise InputError("--j and --precise are for the rational fit; a Nakanishi sum has --terms")
    if form == Form.rational and terms is not None:
        raise InputError("--terms is for --form nakanishi; the longer rational fit is --precise")
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        names = found.components if component is None else [component]
        about = caption_with_coupling(found.record), system_named(found.system).vertex_unit
        if form == Form.nakanishi:
            sums = [found.nakanishi(name, terms) for name in names]
            rows = [row for fit in sums for row in nakanishi_rows(fit)]
            _print(list(map(nakanishi_report, sums)), rows, sum_table(sums, *about), format)
        else:
            orders = found.fitted_orders if j is None else [j]
            fits = [found.fit(name, order, precise=precise) for name in names for order in orders]
            table = fit_table(fits, *about, found.table.harmonic)
            _print(list(map(fit_report, fits)), fit_rows(fits), table, format)


def _print(reports: list[Row], rows: list[Row], table: Table, format: Format) -> None:
    if format == Format.csv:
        explain(*table.notes)
    emit(reports if format == Format.json else rows, format, table)
