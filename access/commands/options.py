"""The arguments and options that commands share."""

from enum import StrEnum
from typing import Annotated

import typer


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"


StateArgument = Annotated[
    str, typer.Argument(metavar="STATE", help="SYSTEM:key=value,… or a name such as deuteron.")
]
StoreOption = Annotated[
    str | None,
    typer.Option(help="A folder or PostgreSQL URL. Else $BSATLAS_STORE, else the shipped edition."),
]
FormatOption = Annotated[Format, typer.Option(case_sensitive=False, help="How to print the data.")]
OutsideOption = Annotated[
    str, typer.Option(help="raise, or nan to print NaN for points outside the domain.")
]
