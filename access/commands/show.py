"""`bsatlas show`."""

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StateArgument, StoreOption
from bsatlas.commands.printing import emit, emit_json, explain
from bsatlas.lookup.result import Result
from bsatlas.report.data import observable_rows, state_report
from bsatlas.report.names import caption_of
from bsatlas.report.summaries import observable_cells
from bsatlas.tables.display.table import Table
from bsatlas.tables.display.words import Tex, phrase


def print_state(state: Result, format: Format) -> None:
    if format == Format.json:
        emit_json(state_report(state))
        return
    notes = [
        note for note in state.notes() if format == Format.latex or note not in state.cautions()
    ]
    cells = observable_cells(state.observables, state.measured())
    table = Table([cells], phrase(Tex("", "Observables of "), caption_of(state.record.spec)), notes)
    if format == Format.csv:
        explain(table.title, *notes)
    emit(observable_rows(state), format, table, empty="no observables")


def command(
    state: StateArgument, store: StoreOption = None, format: FormatOption = Format.table
) -> None:
    """Print a state's observables."""
    with bsatlas.open(store) as atlas:
        print_state(atlas.state(state), format)
