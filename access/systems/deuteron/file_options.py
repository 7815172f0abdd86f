"""The options of a deuteron's curve that may name a file."""

import os
from typing import Any

from bsatlas.systems.deuteron.pion_table import read_production
from bsatlas.systems.deuteron.wave_table import read_waves
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.record import Record
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.systems.deuteron.reactions import comparison_waves, curves
from bsatlas.tables.systems.deuteron.reactions.options import UserTable


def with_readers(**options: Any) -> dict[str, Any]:
    """The options, with `wave` and `pp_dpi` as the tables that the reactions take."""
    for key, reader in (("wave", read_waves), ("pp_dpi", read_production)):
        if (path := options.get(key)) not in (None, ""):
            options[key] = UserTable(path if isinstance(path, os.PathLike) else str(path), reader)
    return options


def trials(wave: FilePath, kappa: float) -> tuple[comparison_waves.Trial, ...]:
    """As release 0.1.0 had it, for a plain path."""
    return comparison_waves.trials(**with_readers(wave=wave), kappa=kappa)


def curve(record: Record, name: str, **options: FilePath) -> Curve:
    """As release 0.1.0 had it, for plain paths."""
    return curves.curve(record, name, **with_readers(**options))
