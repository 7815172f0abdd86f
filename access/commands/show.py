"""`bsatlas show`."""

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StateArgument, StoreOption
from bsatlas.commands.printing import emit, emit_json, remark
from bsatlas.reports import observable_rows, state_report
from bsatlas.result import Result
from bsatlas.tables.systems import title_of


def print_state(state: Result, format: Format) -> None:
    if format == Format.json:
        emit_json(state_report(state))
        return
    remark(title_of(state.record.spec))
    emit(observable_rows(state), format)
    for note in state.notes():
        if note not in state.cautions():
            remark(note)


def command(
    state: StateArgument, store: StoreOption = None, format: FormatOption = Format.table
) -> None:
    """Print a state's observables."""
    with bsatlas.open(store) as atlas:
        print_state(atlas.state(state), format)
