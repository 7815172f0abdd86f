"""The command of each lookup that `tables.sections.listing` gives arguments to."""

from collections.abc import Callable
from inspect import Parameter
from typing import Annotated, Any

import typer

import bsatlas
from bsatlas.commands.options import (
    ComponentOption,
    Format,
    FormatOption,
    OutsideOption,
    StateArgument,
    StoreOption,
    with_parameters,
)
from bsatlas.commands.printing import emit_columns
from bsatlas.files.ranges import grid, read_values
from bsatlas.lookup.arguments import gives_nan
from bsatlas.report.data import chosen, looked_up, point_columns
from bsatlas.report.names import short_of
from bsatlas.tables.display.words import in_unit, titled
from bsatlas.tables.sections.kind import SectionKind

BasisOption = Annotated[str | None, typer.Option(help="dirac, spin-angular or covariant.")]


def command_of(kind: SectionKind) -> Callable[..., None]:
    def command(
        state: str, store: str | None, format: Format, component: list[str] | None, **given: Any
    ) -> None:
        gaps = gives_nan(given["outside"])
        axes = {x.name: read_values(x.name, given.pop(x.name), gaps=gaps) for x in kind.arguments}
        with bsatlas.open(store) as atlas:
            found = atlas.state(state)
            points, values = looked_up(found, kind, grid(**axes), **given)
        what = f"{kind.title} of {short_of(found.record.spec)}"
        unit = next(iter(values.values())).unit
        title = titled(what, ", ", in_unit(unit), "; momenta in GeV")
        emit_columns(point_columns(points, chosen(values, component)), format, title)

    options: list[tuple[str, object, object]] = [("state", StateArgument, Parameter.empty)]
    for each in kind.arguments:
        text = f"{each.described}: 0.2, 0.1,0.2 or START:STOP:COUNT."
        options += [(each.name, Annotated[list[str], typer.Option(help=text)], Parameter.empty)]
    options += [("basis", BasisOption, None)] * kind.has_bases
    options += [("outside", OutsideOption, "raise"), ("store", StoreOption, None)]
    options += [("format", FormatOption, Format.table), ("component", ComponentOption, None)]
    command.__doc__ = f"Print the {kind.title} at {kind.every_point}, with errors."
    return with_parameters(
        command,
        [Parameter(x, Parameter.KEYWORD_ONLY, annotation=y, default=z) for x, y, z in options],
    )
