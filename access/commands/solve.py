"""`bsatlas solve`."""

from contextlib import suppress
from typing import Annotated

import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, StateArgument
from bsatlas.commands.show import print_state
from bsatlas.maintenance import keep
from bsatlas.tables.spec import ShortName
from bsatlas.tables.systems import is_built_in, split_name


def command(
    state: StateArgument,
    tol: Annotated[
        float | None,
        typer.Option(help="The eigenvalue's relative error: 1e-8, or 1e-5 on the grid."),
    ] = None,
    method: Annotated[str, typer.Option(help="hyperspherical or grid.")] = "hyperspherical",
    eigensolver: Annotated[str, typer.Option(help="arnoldi or exhaustion.")] = "arnoldi",
    store: Annotated[
        str | None, typer.Option(help="Also keep the state in this store, for later lookups.")
    ] = None,
    cut: Annotated[
        bool, typer.Option("--cut", help="With --store: keep the vertex on its cut too.")
    ] = False,
    format: FormatOption = Format.table,
) -> None:
    """Solve for a state now, and print its observables."""
    if cut and store is None:
        raise bsatlas.InputError("--cut is kept for later lookups, so it needs --store DIR")
    if store is None:
        print_state(bsatlas.solve(state, tol=tol, method=method, eigensolver=eigensolver), format)
        return
    system, given = split_name(state, {}, names_in(store, state))
    keep(system.spec(given), store, cut=cut, tol=tol, method=method, eigensolver=eigensolver)
    with bsatlas.open(store) as atlas:
        print_state(atlas.state(state), format)


def names_in(store: str, name: str) -> list[ShortName]:
    """The short names of a store that may not exist yet, if `name` needs them."""
    if not is_built_in(name):
        with suppress(bsatlas.StoreError), bsatlas.open(store) as atlas:
            return atlas.store.short_names()
    return []
