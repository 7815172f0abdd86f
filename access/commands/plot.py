"""`bsatlas plot`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import bsatlas
from bsatlas.commands.options import (
    BlockOption,
    ColumnsOption,
    CutOption,
    FileOptions,
    PionTableOption,
    SkipOption,
    StoreOption,
    UnitsOption,
)
from bsatlas.commands.printing import remark
from bsatlas.commands.scatter import stored_or_solved
from bsatlas.extras import require
from bsatlas.files.ranges import read_values
from bsatlas.lookup.result import Result

Text = str | None
Texts = list[str] | None


def command(
    state: Annotated[Text, typer.Argument(help="SYSTEM:key=value,… or a short name.")] = None,
    what: Annotated[
        Texts,
        typer.Argument(
            help="vertex (the default), amplitude, harmonics, residues, light_front, nakanishi,"
            " curves, or scattering with any of its phases."
        ),
    ] = None,
    to: Annotated[Path | None, typer.Option(help="A .png, .pdf or .svg file.")] = None,
    figure: Annotated[
        Text,
        typer.Option(
            help="One of the paper's: waves, pd-backward, pd-breakup, spectrum, harmonics;"
            " quarkonia; or all, into the folder --to."
        ),
    ] = None,
    p: Annotated[Text, typer.Option(help="|p| in GeV: one value or START:STOP:COUNT.")] = None,
    p4: Annotated[Text, typer.Option(help="The Euclidean energy, likewise. Else 0.")] = None,
    p0: Annotated[Text, typer.Option(help="The Minkowski energy, likewise.")] = None,
    basis: Annotated[Text, typer.Option(help="dirac, spin-angular or covariant.")] = None,
    component: Annotated[Texts, typer.Option(help="Only this component. May be repeated.")] = None,
    j: Annotated[list[int] | None, typer.Option(help="A harmonic. May be repeated.")] = None,
    precise: Annotated[bool, typer.Option("--precise", help="Draw the longer fit.")] = False,
    at: Annotated[Text, typer.Option(help="The range of a curve, START:STOP:COUNT.")] = None,
    variant: Annotated[Texts, typer.Option(help="Of a reaction. May be repeated.")] = None,
    wave: Annotated[
        Text,
        typer.Option(
            help="paris, bonn, cd-bonn or a file: the model to draw beside u or w, or the wave"
            " function of a reaction's variant."
        ),
    ] = None,
    table: Annotated[list[Path] | None, typer.Option(help="A table to draw on top.")] = None,
    column: Annotated[Text, typer.Option(help="The table's values, by name or number.")] = None,
    x_column: Annotated[Text, typer.Option(help="The table's argument.")] = None,
    error_column: Annotated[Text, typer.Option(help="The table's errors, or none.")] = None,
    log: Annotated[bool | None, typer.Option("--log/--linear", help="The vertical scale.")] = None,
    store: StoreOption = None,
    columns: ColumnsOption = None,
    units: UnitsOption = None,
    skip: SkipOption = 0,
    block: BlockOption = None,
    cut: CutOption = None,
    x: Annotated[Text, typer.Option(help="The range of the light front's fraction.")] = None,
    k: Annotated[Text, typer.Option(help="Its transverse momenta in GeV, as 0,0.5,1.")] = None,
    terms: Annotated[int | None, typer.Option(help="Of the Nakanishi sum.")] = None,
    pp_dpi: PionTableOption = None,
    beside: Annotated[Texts, typer.Option(help="Another name's scattering, to draw too.")] = None,
    along: Annotated[Text, typer.Option(help="p, p4 or p0: the axis, over a usual range.")] = None,
) -> None:
    """Draw a vertex, an amplitude or any other lookup, or the paper's figures."""
    require("matplotlib", "plot")
    from bsatlas import plots

    if not table and (column or x_column or error_column):
        raise bsatlas.InputError("--column, --x-column and --error-column need --table")
    described = FileOptions(columns, units, skip, block)
    tables = plots.Tables([*map(described.on, table or ())], column, x_column, error_column)
    ranges = {"p": p, "p4": p4, "p0": p0, "x": x, "k": k}
    options: dict[str, Any] = {
        **{n: read_values(n, v, complex_too=n == "p0") for n, v in ranges.items() if v is not None},
        **{"basis": basis, "components": component, "orders": j, "precise": precise or None},
        **{
            "variants": variant,
            "wave": wave if table or pp_dpi else described.on(wave),
            "pp_dpi": pp_dpi if table or not pp_dpi else described.on(pp_dpi),
            "beside": beside,
            "log": log,
            "at": at,
            "cut": cut,
            "terms": terms,
            "along": along,
        },
    }
    options = {name: value for name, value in options.items() if value is not None}
    if figure and (what or options):
        raise bsatlas.InputError("--figure takes only a state, a table and --to")
    with bsatlas.open(store) as atlas:
        if figure and figure.lower() == "all":
            if state or table or (to and to.suffix[1:].lower() in plots.FORMATS):
                raise bsatlas.InputError("--figure all takes only --to, a folder")
            pictures = {
                (to or Path("figures")) / f"{name}.png": plots.paper_figure(atlas, name)
                for name in plots.FIGURES
            }
        elif figure:
            drawn = plots.paper_figure(atlas, figure, state, tables)
            pictures = {to or Path(f"{figure.lower()}.png"): drawn}
        elif state:
            scattering = "scattering" in map(str.lower, what or ())
            found = stored_or_solved(atlas, state) if scattering else atlas.state(state)
            if scattering and beside:
                options["beside"] = [stored_or_solved(atlas, other) for other in beside]
            if at is not None:
                options["at"] = read_values("at", at, unit=_argument_unit(found, what or []))
            if table:
                options["tables"] = tables
            drawn = plots.picture(found, *what or (), **options)
            pictures = {to or Path(f"{(what or ['vertex'])[0]}.png"): drawn}
        else:
            raise bsatlas.InputError("name a state, or one of the paper's figures with --figure")
    for path, picture in pictures.items():
        for reading in picture.readings:
            remark(reading)
        plots.save(picture, path)
        remark(f"wrote {path}")


def _argument_unit(state: Result, what: list[str]) -> str:
    """That of the first curve among the things to draw."""
    curves = [name for name in state.curves if name.lower() in map(str.lower, what)]
    return state.tabulated(curves[0]).argument_unit if curves else "GeV"
