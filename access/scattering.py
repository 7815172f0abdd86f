"""The scattering of a system's two constituents."""

from __future__ import annotations

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

import numpy as np

from bsatlas.lookup.result import Result
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError, InputError, unknown
from bsatlas.tables.named import Named
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.record import PHASES, Record
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.systems import wing_of

if TYPE_CHECKING:
    from bsatlas.files.overlay import Overlay


class Scattering(Result):
    """Phase shifts in degrees as curves, and the low-energy parameters as observables."""

    def __reduce__(self) -> tuple[Any, ...]:
        return scattering_of, (self.record,)

    @property
    def curves(self) -> list[str]:
        """The names that `curve` takes."""
        return list(self.record.sections[PHASES])

    def tabulated(self, name: str, **options: Any) -> Curve:
        """A curve itself, with its domain, units and description."""
        grids = self.record.sections[PHASES]
        if (grid := grids.get(str(name).strip().lower())) is None:
            raise unknown("phase shift", name, grids)
        for option in (option for option, value in options.items() if value is not None):
            raise InputError(f"the curve {name!r} takes no {option}")
        return Curve.from_grid(grid)

    def overlays(self, table: FilePath) -> dict[str, Overlay]:
        """A table's points by curve, each phase on the branch that is nearest to the curve."""
        found = self._read(table)
        inside = False
        for name, overlay in found.items():
            ours = self.curve(name, overlay.x, outside="nan").value
            overlay.value[:] += 180 * np.nan_to_num(np.round((ours - overlay.value) / 180))
            inside |= bool(np.isfinite(ours).any())
        if not inside:
            raise DomainError(
                f"the phases are tabulated for {self.tabulated(name).extent}, and no point of "
                f"the table lies there ({overlay.reading})"
            )
        return Named(found)

    def _read(self, table: FilePath) -> dict[str, Overlay]:
        from bsatlas.files.overlay import read_overlays

        return read_overlays(self, table)

    def comparison(self, table: FilePath | dict[str, Overlay]) -> dict[str, Array]:
        """Columns of a table's phases beside ours, within the domain. It may be `overlays`."""
        parts = []
        for name, theirs in (table if isinstance(table, dict) else self.overlays(table)).items():
            ours = self.curve(name, theirs.x, outside="nan")
            columns = {
                "name": np.full(len(theirs.x), name),
                self.tabulated(name).argument: theirs.x,
                "table": theirs.value,
                "table_error": theirs.error,
                "curve": ours.value,
                "curve_error": ours.error,
                "difference": ours.value - theirs.value,
            }
            parts.append({key: x[np.isfinite(ours.value)] for key, x in columns.items()})
        return Named((key, np.concatenate([part[key] for part in parts])) for key in parts[0])


def scattering_of(record: Record) -> Scattering:
    """The scattering of a record, in its system's own subclass if it has one."""
    return resolve_name(wing_of(record.spec).scattering)(record)
