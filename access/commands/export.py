"""`bsatlas export`."""

from pathlib import Path
from typing import Annotated, cast

import typer

import bsatlas
from bsatlas.commands.options import (
    NO_FILE_OPTIONS,
    CutOption,
    FileOptions,
    OutsideOption,
    StateArgument,
    StoreOption,
)
from bsatlas.commands.printing import remark
from bsatlas.files.ranges import Values, read_mesh
from bsatlas.lookup.arguments import gives_nan
from bsatlas.report.names import short_of
from bsatlas.state import Outside


def command(
    state: StateArgument,
    to: Annotated[str, typer.Option(metavar="DIR", help="The folder, made if need be.")],
    name: Annotated[str, typer.Option(help="The data go to NAME.txt and NAME.json.")] = "state",
    p: Annotated[Values, typer.Option(help="A mesh in |p|: 0.1,0.2 or START:STOP:COUNT.")] = None,
    p4: Annotated[Values, typer.Option(help="The mesh's Euclidean energies, likewise.")] = None,
    p0: Annotated[Values, typer.Option(help="Or its Minkowski ones, real or complex.")] = None,
    points: Annotated[Path | None, typer.Option(help="Or a file of p, and p4 or p0.")] = None,
    basis: Annotated[str | None, typer.Option(help="The basis on the mesh.")] = None,
    amplitude: Annotated[
        bool, typer.Option("--amplitude", help="The amplitude on the mesh, not the vertex.")
    ] = False,
    outside: OutsideOption = "raise",
    cut: CutOption = None,
    force: Annotated[
        bool, typer.Option("--force", help="Replace files that are not this state's export.")
    ] = False,
    store: StoreOption = None,
    described: FileOptions = NO_FILE_OPTIONS,
) -> None:
    """Write a state as plain text and JSON, with readers for C and Fortran."""
    from bsatlas.export import export

    file = described.on(points)
    mesh = read_mesh(p, p4, p0, file, gaps=gives_nan(outside)) if p or p4 or p0 or points else {}
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        paths = export(
            found,
            to,
            p=mesh.get("p"),
            p4=mesh.get("p4"),
            p0=mesh.get("p0"),
            basis=basis,
            amplitude=amplitude,
            outside=cast(Outside, outside),
            cut=cut,
            name=name,
            force=force,
        )
    remark(f"exported {short_of(found.record.spec)}")
    print(*paths, sep="\n")
