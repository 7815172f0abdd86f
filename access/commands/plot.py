"""`bsatlas plot`."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import bsatlas
from bsatlas.commands.options import (
    CutOption,
    FileOptions,
    PionTableOption,
    StoreOption,
)
from bsatlas.commands.printing import remark
from bsatlas.commands.scatter import stored_or_solved
from bsatlas.extras import require
from bsatlas.files.ranges import read_values
from bsatlas.tables.sections.listing import PICTURES

if TYPE_CHECKING:
    from bsatlas.plots import Picture, Tables

Text = str | None
Texts = list[str] | None

_IN_PYTHON = {"component": "components", "j": "orders", "variant": "variants"}
_WHAT = f"{PICTURES}, curves, or scattering with any of its phases."
_FIGURES = (
    "One of the paper's: waves, pd-backward, pd-breakup, spectrum, harmonics; quarkonia; or all, "
    "into the folder --to."
)


@dataclass(frozen=True)
class Drawing:
    """What to draw of a state, and over which range."""

    p: Annotated[Text, typer.Option(help="|p| in GeV: one value or START:STOP:COUNT.")] = None
    p4: Annotated[Text, typer.Option(help="The Euclidean energy, likewise. Else 0.")] = None
    p0: Annotated[Text, typer.Option(help="The Minkowski energy, likewise.")] = None
    along: Annotated[Text, typer.Option(help="p, p4 or p0: the axis, over a usual range.")] = None
    cut: CutOption = None
    basis: Annotated[Text, typer.Option(help="dirac, spin-angular or covariant.")] = None
    component: Annotated[Texts, typer.Option(help="Only this component. May be repeated.")] = None
    j: Annotated[list[int] | None, typer.Option(help="A harmonic. May be repeated.")] = None
    precise: Annotated[bool, typer.Option("--precise", help="Draw the longer fit.")] = False
    terms: Annotated[int | None, typer.Option(help="Of the Nakanishi sum.")] = None
    x: Annotated[Text, typer.Option(help="The range of the light front's fraction.")] = None
    k: Annotated[Text, typer.Option(help="Its transverse momenta in GeV, as 0,0.5,1.")] = None
    at: Annotated[Text, typer.Option(help="The range of a curve, START:STOP:COUNT.")] = None
    variant: Annotated[Texts, typer.Option(help="Of a reaction. May be repeated.")] = None
    wave: Annotated[
        Text,
        typer.Option(
            help="paris, bonn, cd-bonn or a file: the model to draw beside u or w, or the wave"
            " function of a reaction's variant."
        ),
    ] = None
    pp_dpi: PionTableOption = None
    beside: Annotated[Texts, typer.Option(help="Another name's scattering, to draw too.")] = None
    log: Annotated[bool | None, typer.Option("--log/--linear", help="The vertical scale.")] = None

    def options(self) -> dict[str, Any]:
        """Those that were given, as `plots.picture` names them."""
        given: dict[str, Any] = asdict(self) | {"precise": self.precise or None}
        for name in (name for name in ("p", "p4", "p0", "x", "k") if given[name] is not None):
            given[name] = read_values(name, given[name], complex_too=name == "p0")
        return {_IN_PYTHON.get(name, name): x for name, x in given.items() if x is not None}


@dataclass(frozen=True)
class OnTop:
    """The user's tables to draw on top, and which of their columns."""

    table: Annotated[list[Path] | None, typer.Option(help="A table to draw on top.")] = None
    column: Annotated[Text, typer.Option(help="The table's values, by name or number.")] = None
    x_column: Annotated[Text, typer.Option(help="The table's argument.")] = None
    error_column: Annotated[Text, typer.Option(help="The table's errors, or none.")] = None

    def tables(self, described: FileOptions) -> "Tables":
        from bsatlas.plots import Tables

        columns = self.column, self.x_column, self.error_column
        if any(columns) and not self.table:
            raise bsatlas.InputError("--column, --x-column and --error-column need --table")
        return Tables([*map(described.on, self.table or ())], *columns)


def command(
    state: Annotated[Text, typer.Argument(help="SYSTEM:key=value,… or a short name.")] = None,
    what: Annotated[Texts, typer.Argument(help=_WHAT)] = None,
    to: Annotated[Path | None, typer.Option(help="A .png, .pdf or .svg file.")] = None,
    figure: Annotated[Text, typer.Option(help=_FIGURES)] = None,
    store: StoreOption = None,
    *,
    drawing: Drawing,
    on_top: OnTop,
    described: FileOptions,
) -> None:
    """Draw a vertex, an amplitude or any other lookup, or the paper's figures."""
    require("matplotlib", "plot")
    from bsatlas import plots

    tables, options = on_top.tables(described), drawing.options()
    if described and not tables.paths:
        file = "pp_dpi" if drawing.pp_dpi else "wave"
        options[file] = described.on(options.get(file))
    if figure and (what or options):
        raise bsatlas.InputError("--figure takes only a state, a table and --to")
    with bsatlas.open(store) as atlas:
        if figure:
            pictures = _figures(atlas, figure.lower(), state, tables, to)
        elif state:
            options |= {"tables": tables} if tables.paths else {}
            drawn = _picture(atlas, state, what or [], options)
            pictures = {to or Path(f"{(what or ['vertex'])[0]}.png"): drawn}
        else:
            raise bsatlas.InputError("name a state, or one of the paper's figures with --figure")
    for path, picture in pictures.items():
        for reading in picture.readings:
            remark(reading)
        plots.save(picture, path)
        remark(f"wrote {path}")


def _figures(
    atlas: bsatlas.Atlas, name: str, state: Text, tables: "Tables", to: Path | None
) -> dict[Path, "Picture"]:
    from bsatlas.plots import FIGURES, FORMATS, paper_figure

    if name != "all":
        return {to or Path(f"{name}.png"): paper_figure(atlas, name, state, tables)}
    if state or tables.paths or (to and to.suffix[1:].lower() in FORMATS):
        raise bsatlas.InputError("--figure all takes only --to, a folder")
    return {(to or Path("figures")) / f"{x}.png": paper_figure(atlas, x) for x in FIGURES}


def _picture(
    atlas: bsatlas.Atlas, state: str, what: list[str], options: dict[str, Any]
) -> "Picture":
    from bsatlas.plots import picture

    lowered = [name.lower() for name in what]
    found = stored_or_solved(atlas, state) if "scattering" in lowered else atlas.state(state)
    if "scattering" in lowered and "beside" in options:
        options["beside"] = [stored_or_solved(atlas, other) for other in options["beside"]]
    if "at" in options:
        curves = [name for name in found.curves if name.lower() in lowered]
        unit = found.tabulated(curves[0]).argument_unit if curves else "GeV"
        options["at"] = read_values("at", options["at"], unit=unit)
    return picture(found, *what, **options)
