"""`bsatlas eval`."""

from pathlib import Path
from typing import Annotated, cast

import typer

import bsatlas
from bsatlas.console import (
    MOST_RANGE_POINTS,
    Format,
    FormatOption,
    OutsideOption,
    StateArgument,
    StoreOption,
    emit_columns,
    read_values,
    remark,
)
from bsatlas.reports import point_columns
from bsatlas.state import Outside
from bsatlas.tables.arrays import Array

Values = list[str] | None


def command(
    state: StateArgument,
    p: Annotated[Values, typer.Option(help="|p| in GeV: 0.2, 0.1,0.2 or START:STOP:COUNT.")] = None,
    p4: Annotated[Values, typer.Option(help="The Euclidean relative energy, likewise.")] = None,
    p0: Annotated[Values, typer.Option(help="The Minkowski one, such as 0.1 or 0.1+0.2j.")] = None,
    points: Annotated[Path | None, typer.Option(help="A file of p, and p4 or p0.")] = None,
    basis: Annotated[str | None, typer.Option(help="dirac, spin-angular or covariant.")] = None,
    amplitude: Annotated[
        bool, typer.Option("--amplitude", help="With the propagators, not the vertex.")
    ] = False,
    outside: OutsideOption = "raise",
    store: StoreOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Print the vertex or the amplitude, with errors. Lists and ranges form a grid."""
    where = _points(p, p4, p0, points)
    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        values = (found.amplitude if amplitude else found.vertex)(
            where["p"],
            where.get("p4"),
            p0=where.get("p0"),
            basis=basis,
            outside=cast(Outside, outside),
        )
    unit = next(iter(values.values())).unit
    what = "amplitude" if amplitude else "vertex"
    remark(f"{what} of {found.name}, {f'in {unit}' if unit else 'dimensionless'}; momenta in GeV")
    emit_columns(point_columns(where, values), format)


def _points(p: Values, p4: Values, p0: Values, file: Path | None) -> dict[str, Array]:
    if file is not None:
        if p or p4 or p0:
            raise bsatlas.InputError("--points cannot be combined with --p, --p4 or --p0")
        from bsatlas.points import read_points

        return read_points(file)
    if not p or bool(p4) == bool(p0):
        raise bsatlas.InputError("give --p with exactly one of --p4 and --p0, or give --points")
    name = "p4" if p4 else "p0"
    momenta = read_values("p", p)
    energies = read_values(name, p4 or p0 or [], complex_too=name == "p0")
    if (count := len(momenta) * len(energies)) > MOST_RANGE_POINTS:
        raise bsatlas.InputError(f"the grid has {count:,} points; {MOST_RANGE_POINTS:,} at most")
    return {"p": momenta[:, None], name: energies}
