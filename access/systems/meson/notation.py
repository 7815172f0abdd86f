"""The symbols of a meson's quarks, which are seen over four decades of momentum."""

from collections.abc import Mapping
from typing import ClassVar

from bsatlas.plots.notation import Look, Notation


class MesonNotation(Notation):
    symbols: ClassVar[Mapping[str, str]] = {
        f"{which}_{function}": f"{function[0].upper()}_{{{index}}}"
        for which, index in (("quark", "q"), ("antiquark", r"\bar q"))
        for function in ("a", "b", "mass")
    }
    looks: ClassVar[Mapping[str, Look]] = {
        name: Look(log=not name.endswith("_a"), span=(0.01, 100), x_log=True) for name in symbols
    }


NOTATION = MesonNotation()
