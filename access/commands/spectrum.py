"""`bsatlas spectrum`."""

from typing import Annotated

import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StoreOption
from bsatlas.commands.printing import emit, remark
from bsatlas.reports import entry_rows

BRIEF = ("name", "mass", "binding", "mass_error")


def command(
    keys: Annotated[str, typer.Argument(metavar="SYSTEM:KEYS", help="As scalar:mu=0.3,g2=400.")],
    store: StoreOption = None,
    format: FormatOption = Format.table,
) -> None:
    """List every tabulated level that is bound at a coupling."""
    with bsatlas.open(store) as atlas:
        rows = entry_rows(state.record for state in atlas.bound_states(keys))
    remark(f"levels within the tables: {len(rows)}; `bsatlas list --families` gives their ranges")
    emit([{k: row[k] for k in BRIEF} for row in rows] if format == Format.table else rows, format)
