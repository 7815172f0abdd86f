"""`bsatlas offers`."""

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StateArgument, StoreOption
from bsatlas.commands.printing import emit
from bsatlas.report.data import offer_rows
from bsatlas.report.names import short_of


def command(
    state: StateArgument, store: StoreOption = None, format: FormatOption = Format.table
) -> None:
    """Print what a state has, what it computes on demand, and why it cannot give the rest."""
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        offers = found.offers()
    emit(
        offer_rows(offers),
        format,
        offers.table(short_of(found.record.spec)),
        empty="nothing is offered",
    )
