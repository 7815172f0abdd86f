"""`bsatlas spectrum`."""

from typing import Annotated

import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StoreOption
from bsatlas.commands.printing import emit, remark
from bsatlas.reports import entry_rows
from bsatlas.spectrum import Spectrum
from bsatlas.tables.systems import split_name

BRIEF = ("name", "mass", "binding", "mass_error")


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
        rows = entry_rows(state.record for state in atlas.bound_states(keys, solve=solve))
    if solve or (solve is None and Spectrum(*split_name(keys, {})).is_solved):
        remark(f"bound levels: {len(rows)}")
    else:
        remark(
            f"levels within the tables: {len(rows)}; `bsatlas list --families` gives their ranges, "
            "and --solve finds the rest"
        )
    emit([{k: row[k] for k in BRIEF} for row in rows] if format == Format.table else rows, format)
