"""`bsatlas compare`."""

from typing import Annotated

import typer

import bsatlas
from bsatlas.console import (
    Format,
    FormatOption,
    StateArgument,
    StoreOption,
    emit_columns,
    read_values,
    remark,
)


def command(
    state: StateArgument,
    other: Annotated[str, typer.Argument(help="paris, bonn, cd-bonn, or a table in a file.")],
    at: Annotated[
        list[str] | None, typer.Option(help="For a model: 0.1, 0.1,0.2 or START:STOP:COUNT.")
    ] = None,
    space: Annotated[str | None, typer.Option(help="For a model: p (GeV) or r (fm).")] = None,
    on_shell: Annotated[
        bool, typer.Option("--on-shell", help="With one nucleon on shell, not at equal times.")
    ] = False,
    store: StoreOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Print a deuteron's wave functions beside those of another calculation."""
    from bsatlas.deuteron import Deuteron
    from bsatlas.tables.potentials import UNITS

    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        if not isinstance(found, Deuteron):
            raise bsatlas.InputError(f"only a deuteron has wave functions; got {found.system}")
        points = read_values("at", at) if at else None
        columns = found.comparison(other, points, space=space, on_shell=on_shell)
    argument = next(iter(columns))
    remark("{} in {}, the waves in {}".format(argument, *UNITS[argument]))
    emit_columns(columns, format)
