"""`bsatlas quark`."""

from typing import Annotated, cast

import numpy as np
import typer

import bsatlas
from bsatlas.arguments import gives_nan
from bsatlas.commands.options import Format, FormatOption, OutsideOption, StateArgument, StoreOption
from bsatlas.commands.printing import emit, emit_columns, remark
from bsatlas.ranges import read_values
from bsatlas.reports import point_columns
from bsatlas.state import Outside


def command(
    state: StateArgument,
    p2: Annotated[
        list[str] | None,
        typer.Option(help="p² in GeV²: 0.1, -0.1+0.2j, a list or START:STOP:COUNT."),
    ] = None,
    which: Annotated[str, typer.Option(help="quark (m1) or antiquark (m2).")] = "quark",
    outside: OutsideOption = "raise",
    store: StoreOption = None,
    format: FormatOption = Format.table,
) -> None:
    """Print a meson's dressed quark at real or complex p², or without --p2 its nearest poles."""
    from bsatlas.systems.meson import Meson

    with bsatlas.open(store) as atlas:
        found = atlas.state(state)
        if not isinstance(found, Meson):
            raise bsatlas.InputError(f"only a meson has dressed quarks, not {found.name}")
        if not p2:
            poles = found.quark_poles(which)
            remark(f"poles of the {which} in p^2 [{poles.unit}]")
            rows = np.column_stack([poles.value.real, poles.value.imag, poles.error]).tolist()
            emit([dict(zip(("real", "imag", "error"), row, strict=True)) for row in rows], format)
            return
        squares = read_values("p2", p2, complex_too=True, gaps=gives_nan(outside))
        values = found.quark(squares, which, outside=cast(Outside, outside))
    units = ", ".join(f"{name} [{each.unit or '1'}]" for name, each in values.items())
    remark(f"{units} against p2 [GeV^2]")
    emit_columns(point_columns({"p2": squares}, values), format)
