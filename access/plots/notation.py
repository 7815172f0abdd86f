"""The symbols of a system's components and curves, and how each curve is best seen."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pkgutil import resolve_name
from typing import ClassVar

from bsatlas.files.overlay import Overlay
from bsatlas.plots.model import Series
from bsatlas.state import State
from bsatlas.tables.arrays import Array
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.systems import system_named

_COMMON = {
    "q2": "Q^{2}",
    "psi": r"\psi",
    "psi0": r"\psi_0",
    "psi1": r"\psi_1",
    "valence_x": r"dP_\mathrm{val}/dx",
}
_INDEXED = re.compile(r"([A-Za-z])(\d+i?)?")


@dataclass(frozen=True)
class Look:
    """How a curve is drawn by default."""

    log: bool = False
    """Whether its modulus is drawn on a logarithmic scale, whatever the values are."""
    span: tuple[float, float] | None = None
    """The part of the domain that is worth seeing."""
    x_log: bool = False


class Notation:
    """A wing may have its own, as `NOTATION` in `bsatlas.systems.WING.notation`."""

    symbols: ClassVar[Mapping[str, str]] = {}
    """Formulas as matplotlib reads them, without the dollar signs."""
    looks: ClassVar[Mapping[str, Look]] = {}
    variants: ClassVar[Mapping[str, str]] = {}
    """What a legend calls a variant, if not by its name."""
    takers: ClassVar[Mapping[str, Collection[str]]] = {}
    """The variants that take each option of a curve."""

    def symbol(self, name: str) -> str:
        """For a label. A letter with digits gets a subscript, and an unknown name stays text."""
        if formula := self.symbols.get(name) or _COMMON.get(name.lower()):
            return f"${formula}$"
        if parts := _INDEXED.fullmatch(name):
            return f"${parts[1]}_{{{parts[2]}}}$" if parts[2] else f"${name}$"
        return name.replace("$", r"\$")

    def look(self, curve: str) -> Look:
        return self.looks.get(curve, Look())

    def models(self, curve: str) -> list[str]:
        """Those that `wave` sets beside a curve. For other curves it is an option of their own."""
        return []

    def model_wave(self, state: State, curve: str, wave: FilePath, x: Array) -> Series | Overlay:
        """The line of one of `models`, or the points of a file."""
        raise NotImplementedError


@cache
def notation_of(system: str) -> Notation:
    """The wings stand above this package, and are only named."""
    with suppress(ModuleNotFoundError):
        return resolve_name(f"bsatlas.systems.{system_named(system).module}.notation:NOTATION")
    return Notation()
