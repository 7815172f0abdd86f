"""What np scattering answers beyond any other."""

from collections.abc import Mapping
from pathlib import Path

from bsatlas.files.overlay import Overlay
from bsatlas.scattering import Scattering
from bsatlas.systems.deuteron.phase_table import read_phases
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.record import Quantity
from bsatlas.tables.systems.deuteron import kernel_in_use
from bsatlas.tables.systems.deuteron.kernel import Kernel
from bsatlas.tables.systems.deuteron.phases import MEASURED


class NucleonScattering(Scattering):
    @property
    def kernel(self) -> Kernel:
        """The mesons that are exchanged, after any calibration or fit."""
        return kernel_in_use(self.record)

    def measured(self) -> Mapping[str, Quantity]:
        return MEASURED

    def notes(self) -> list[str]:
        truncated = (
            "The kernel was calibrated without v1 and t1, but scatters with them: its deuteron "
            "pole is not at the binding of the name."
        )
        notes = ["Errors are numerical, not those of the model."]
        return notes + [truncated] * (self.parameters["components"] == 6)

    def _read(self, table: FilePath) -> dict[str, Overlay]:
        found, label = read_phases(table), Path(table).name
        return {
            name: Overlay(*points, label, found.reading) for name, points in found.waves.items()
        }
