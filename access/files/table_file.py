"""The path of a table, with what the file itself does not say."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Integral

from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.text import FilePath


@dataclass(frozen=True)
class TableFile:
    """It stands wherever the path of a table does. A list may be one text with commas."""

    path: FilePath
    _: KW_ONLY
    columns: str | Sequence[str] | None = None
    """A heading for each column, as `k`, `k[1/fm]` or `-` for none; or for some, as `2=w`."""
    units: str | Sequence[str] | Mapping[str | int, str] | None = None
    """By name or number (`k=1/fm`), in the columns' order with `-` for none, or one for all."""
    skip: int = 0
    """The number of lines to pass over at the top."""
    block: int | str | None = None
    """Which of several tables in the file, from 1, or `all` to join those with one header."""

    def __post_init__(self) -> None:
        if not isinstance(self.path, str | os.PathLike):
            raise InputError(f"a table is given by its path, not by {self.path!r:.40}")
        if not isinstance(self.skip, Integral) or self.skip < 0:
            raise InputError(f"skip counts lines, so it is 0 or more; got {self.skip!r}")
        if self.block is not None and not re.fullmatch(r"[1-9]\d{0,8}|all", str(self.block)):
            raise InputError(f"block is a number from 1, or all; got {self.block!r}")

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    __str__ = __fspath__

    def headings(self) -> list[str]:
        return _listed("columns", self.columns)

    def keyed_units(self, numbers: Sequence[int]) -> dict[str, str]:
        """The units by the name or number of a column, in a table whose columns have `numbers`."""
        if isinstance(self.units, Mapping):
            return {str(key): str(unit) for key, unit in self.units.items()}
        units = _listed("units", self.units)
        if any("=" in item for item in units):
            pairs = [item.partition("=") for item in units]
            if not all(key and unit for key, _, unit in pairs):
                raise InputError("give every unit as COLUMN=UNIT, or none of them")
            return {key.strip(): unit.strip() for key, _, unit in pairs}
        if len(units) > len(numbers):
            raise InputError(f"{self} has {len(numbers)} columns, but {len(units)} units are given")
        placed = zip(numbers, units * len(numbers) if len(units) == 1 else units, strict=False)
        return {str(number): unit for number, unit in placed if unit not in ("", "-")}


def _listed(name: str, given: object) -> list[str]:
    if isinstance(given, str):
        given = given.split("," if "," in given else None)
    if not isinstance(given, Sequence | None):
        raise InputError(f"{name} is a list or a text with commas, not {given!r:.40}")
    return ["-" if item is None else str(item).strip() for item in given or ()]
