"""The arguments and options that commands share."""

import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, is_dataclass
from enum import StrEnum
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Annotated, Any, TypeVar

import typer

from bsatlas.files.table_file import TableFile
from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.text import FilePath

Command = Callable[..., None]
T = TypeVar("T", bound=FilePath | None)


class Format(StrEnum):
    table = "table"
    json = "json"
    csv = "csv"
    latex = "latex"


FOR_PEOPLE = (Format.table, Format.latex)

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
ComponentOption = Annotated[
    list[str] | None, typer.Option(help="Only these components, as t0 or t0,a2.")
]
CutOption = Annotated[
    str | None, typer.Option(help="feynman, to answer on and beside the cuts, at p0(1 + i0).")
]
PionTableOption = Annotated[
    str | None, typer.Option(help="A table of pp -> d pi+ at 0 degrees, for the triangle.")
]
ColumnsOption = Annotated[
    str | None, typer.Option(help="The file's headings: all, as k,-,w, or some, as 1=k,3=w.")
]
UnitsOption = Annotated[
    str | None,
    typer.Option(help="The file's units: MeV for all, 1/fm,fm^3/2 in order, or k=1/fm,u=fm^3/2."),
]
SkipOption = Annotated[int, typer.Option(help="Lines to pass over at the top of the file.")]
BlockOption = Annotated[
    str | None, typer.Option(help="Which of the file's tables, from 1; or all, to join them.")
]


@dataclass(frozen=True)
class FileOptions:
    """--columns, --units, --skip and --block, which every command that reads a table takes."""

    columns: ColumnsOption = None
    units: UnitsOption = None
    skip: SkipOption = 0
    block: BlockOption = None

    def __bool__(self) -> bool:
        return any(asdict(self).values())

    def on(self, path: T) -> T | TableFile:
        """The file with these options. They are refused if there is none."""
        if not self:
            return path
        if path is None or not os.path.exists(os.path.expanduser(str(path))):
            missing = "" if path is None else f", and there is no file {path}"
            raise InputError(f"--columns, --units, --skip and --block describe a file{missing}")
        return TableFile(path, **asdict(self))


NO_FILE_OPTIONS = FileOptions()


def with_parameters(command: Command, parameters: list[Parameter]) -> Command:
    """The command, with the signature from which typer makes its arguments and options."""
    named = [each.replace(kind=Parameter.KEYWORD_ONLY) for each in parameters]
    command.__signature__ = Signature(named)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in named}
    return command


def with_groups(command: Command) -> Command:
    """A parameter whose type is a dataclass stands for an option for each of its fields."""
    own = signature(command).parameters
    groups: dict[str, Any] = {k: x.annotation for k, x in own.items() if is_dataclass(x.annotation)}

    @wraps(command)
    def flat(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{x: given.pop(x) for x in signature(group).parameters})
        command(**given)

    parts = (signature(groups[x]).parameters.values() if x in groups else [own[x]] for x in own)
    return with_parameters(flat, [each for part in parts for each in part])
