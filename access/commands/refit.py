"""`bsatlas refit`."""

from typing import Annotated

import typer

from bsatlas.commands.options import (
    NO_FILE_OPTIONS,
    FileOptions,
    Format,
    FormatOption,
)
from bsatlas.commands.printing import emit
from bsatlas.report.data import Row
from bsatlas.tables.display.digits import concise, plain
from bsatlas.tables.display.table import Table
from bsatlas.tables.display.words import titled

DIGITS = {"fit": 6, "difference": 3, "pull": 3}

Text = str | None
Texts = list[str] | None


def command(
    kernel: Annotated[str, typer.Argument(help="The kernel file to start from, or deuteron.")],
    table: Annotated[str, typer.Argument(help="The np phase shifts, against t_lab.")],
    to: Annotated[str, typer.Option(help="The new kernel file.")],
    free: Annotated[
        Texts,
        typer.Option(help="A parameter with its bounds, pi.cutoff=1:2. Else the file's `free`."),
    ] = None,
    property: Annotated[
        Texts,
        typer.Option(
            help="all (the default), none, or of a_s, eta, quadrupole_moment, magnetic_moment,"
            " a_triplet and a_singlet: NAME as measured, or NAME=VALUE:ERROR."
        ),
    ] = None,
    wave: Annotated[Texts, typer.Option(help="Fit only these, as 1s0,3s1,eps1.")] = None,
    floor: Annotated[str, typer.Option(help="The least error of a phase, in degrees.")] = "0.5",
    up_to: Annotated[Text, typer.Option(help="The highest t_lab, as 0.1 or 100MeV.")] = None,
    steps: Annotated[int, typer.Option(help="The most kernels to try.")] = 40,
    calibrate: Annotated[
        Text, typer.Option(help="The meson that keeps the binding, if the file names none.")
    ] = None,
    name: Annotated[Text, typer.Option(help="The new kernel's name. Else that of --to.")] = None,
    residuals: Annotated[
        Text, typer.Option(help="Their CSV file. Else it lies beside --to.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace those two files.")] = False,
    format: FormatOption = Format.table,
    described: FileOptions = NO_FILE_OPTIONS,
) -> None:
    """Fit a kernel to np phase shifts and the deuteron's properties, and print the residuals."""
    from bsatlas.systems.deuteron.refitting import refit

    found = refit(
        kernel,
        described.on(table),
        to,
        free=free or (),
        properties=property or "all",
        waves=wave or (),
        floor=floor,
        up_to=up_to,
        steps=steps,
        calibrate=calibrate,
        name=name,
        residuals=residuals,
        force=force,
        progress=True,
    )
    title = f"residuals of {found.path.name}; t_lab in GeV, and phases in degrees"
    emit(
        found.residuals, format, Table([list(map(_cells, found.residuals))], titled(title), keys=2)
    )


def _cells(row: Row) -> Row:
    return {
        **{"name": row["name"], "t_lab": row["t_lab"], "data": concise(row["data"], row["error"])},
        **{key: plain(row[key], digits) for key, digits in DIGITS.items()},
    }
