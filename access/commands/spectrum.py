"""`bsatlas spectrum`."""

from typing import Annotated

import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StoreOption
from bsatlas.commands.printing import emit, remark
from bsatlas.report.data import entry_rows
from bsatlas.report.summaries import entry_table
from bsatlas.spectrum import Spectrum
from bsatlas.tables.systems import split_name


def command(
    keys: Annotated[str, typer.Argument(metavar="SYSTEM:KEYS", help="As scalar:mu=0.3,g2=400.")],
    solve: Annotated[
        bool | None,
        typer.Option(
            "--solve/--tabulated",
            help="Solve the levels that are not tabulated. That is the default for fermions.",
            show_default=False,
        ),
    ] = None,
    store: StoreOption = None,
    format: FormatOption = Format.table,
) -> None:
    """List the levels that are bound at a coupling."""
    with bsatlas.open(store) as atlas:
        records = [state.record for state in atlas.bound_states(keys, solve=solve)]
    rows = entry_rows(records)
    if solve or (solve is None and Spectrum(*split_name(keys, {})).is_solved):
        remark(f"bound levels: {len(rows)}")
    else:
        remark(
            f"levels within the tables: {len(rows)}; `bsatlas list --families` gives their ranges, "
            "and --solve finds the rest"
        )
    title = f"Levels of {keys}" * (format == Format.latex)
    emit(rows, format, entry_table(records, title, ("mass", "binding")), empty="no levels")
