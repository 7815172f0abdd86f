"""`bsatlas quark`."""

from typing import Annotated, cast

import typer

import bsatlas
from bsatlas.commands.options import Format, FormatOption, OutsideOption, StateArgument, StoreOption
from bsatlas.commands.printing import emit, emit_columns
from bsatlas.files.ranges import read_values
from bsatlas.lookup.arguments import gives_nan
from bsatlas.report.data import point_columns
from bsatlas.report.names import short_of
from bsatlas.state import Outside
from bsatlas.tables.display.digits import concise
from bsatlas.tables.display.table import Table
from bsatlas.tables.display.words import listing, titled, with_unit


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
        name = short_of(found.record.spec)
        if not isinstance(found, Meson):
            raise bsatlas.NotOffered(f"only a meson has dressed quarks, not {name}")
        if not p2:
            _print_poles(found.quark_poles(which), f"poles of the {which} of {name} in ", format)
            return
        squares = read_values("p2", p2, complex_too=True, gaps=gives_nan(outside))
        values = found.quark(squares, which, outside=cast(Outside, outside))
    units = listing("", (with_unit(k, x.unit) for k, x in values.items()))
    title = titled(f"the {which} of {name}: ", units, " against ", with_unit("p2", "GeV^2"))
    emit_columns(point_columns({"p2": squares}, values), format, title)


def _print_poles(poles: bsatlas.Estimate, title: str, format: Format) -> None:
    pairs = list(zip(poles.value.tolist(), poles.error.tolist(), strict=True))
    rows = [{"real": x.real, "imag": x.imag, "error": error} for x, error in pairs]
    cells = [{"p2": concise(*pair)} for pair in pairs]
    table = Table([cells], titled(title, with_unit("p2", poles.unit)))
    emit(rows, format, table, empty="no poles are known")
