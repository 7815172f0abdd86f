"""The options of a deuteron's curve: its variant, and the inputs that some variants take."""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.reading.text import FilePath


@dataclass(frozen=True)
class UserTable:
    """A user's file, with the reader that the state hands down. It is read only if it is needed."""

    path: FilePath
    reader: Callable[[FilePath], Any]

    def read(self) -> Any:
        return self.reader(self.path)

    def __fspath__(self) -> str:
        return os.fspath(self.path)

    __str__ = __fspath__


def choices(
    name: str, variants: Collection[str], options: Mapping[str, FilePath], **takers: Collection[str]
) -> tuple[str, FilePath | None]:
    """The variant and the wave. `takers` names each other option, with the variants that take it.

    The first variant is the default. A wave alone selects the first that takes one.
    """
    for option in options:
        if option not in ("variant", *takers):
            raise unknown("option", option, ("variant", *takers))
    wave = options.get("wave")
    usual = [each for each in variants if wave is not None and each in takers["wave"]]
    given = options.get("variant", [*usual, *variants][0])
    spellings = {variant.replace("-", ""): variant for variant in variants}
    variant = spellings.get(str(given).lower().replace("-", "").replace("_", ""))
    if variant is None:
        raise unknown(f"variant of {name}", given, variants)
    for option, taking in takers.items():
        if options.get(option) is not None and variant not in taking:
            others = " or ".join(each for each in variants if each in taking)
            advice = others and f"; choose {others}"
            raise InputError(f"the variant {variant} of {name} takes no {option}{advice}")
    if wave == "":
        raise InputError("wave is empty; name a potential model or a file")
    return variant, wave
