"""The symbols of two scalars."""

from collections.abc import Mapping
from typing import ClassVar

from bsatlas.plots.notation import Notation


class ScalarNotation(Notation):
    symbols: ClassVar[Mapping[str, str]] = {
        "form_factor": "F",
        **{f"delta_{l}": rf"\delta_{l}" for l in range(3)},
    }


NOTATION = ScalarNotation()
