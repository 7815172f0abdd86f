"""A kernel fitted to a user's table of phase shifts and to the deuteron, and written to a file."""

import math
import os
import shlex
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

import bsatlas
from bsatlas.builder.systems.deuteron import refit as minimiser
from bsatlas.builder.systems.deuteron.refit import Datum, Freedom
from bsatlas.files.table_file import TableFile
from bsatlas.systems.deuteron import refit_inputs as inputs
from bsatlas.systems.deuteron.phase_table import read_phases
from bsatlas.systems.deuteron.refit_files import Outputs, comments, write
from bsatlas.systems.deuteron.refit_inputs import Pairs
from bsatlas.tables.errors import warn
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.spec import Key, Spec, spell
from bsatlas.tables.systems.deuteron import listed_kernel
from bsatlas.tables.systems.deuteron.kernel import FILE_KEYS, Kernel, kernel_text
from bsatlas.tables.systems.kernel_file import checked_name

if TYPE_CHECKING:
    import pandas as pd

_FLOOR = Key("floor", float, unit="deg", limits=(0, 180))
_STEPS = Key("steps", int, limits=(1, 10_000))
_UP_TO = Key("up_to", float, unit="GeV", limits=(0, 1))


@dataclass(frozen=True)
class Refit:
    path: Path
    """The new kernel file."""
    kernel: Kernel
    residuals: list[dict[str, Any]]
    """A row for each datum. `error` is what the fit took, and `pull` the miss in units of it."""
    chi2: float
    converged: bool

    @property
    def rms(self) -> float:
        """Of the phases' deviations, in degrees."""
        misses = [row["difference"] for row in self.residuals if row["t_lab"] is not None]
        return math.hypot(*misses) / math.sqrt(len(misses))

    def to_frame(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.residuals)

    def __str__(self) -> str:
        return (
            f"chi2 = {self.chi2:.6g} for {len(self.residuals)} data; the phases deviate by "
            f"{self.rms:.3g} deg RMS{'' if self.converged else '; not converged'}"
        )


def refit(
    kernel: FilePath,
    table: FilePath,
    to: FilePath,
    *,
    free: Pairs = (),
    properties: Pairs = "all",
    waves: str | Sequence[str] = (),
    floor: float | str = 0.5,
    up_to: float | str | None = None,
    steps: int = 40,
    calibrate: str | None = None,
    name: str | None = None,
    residuals: FilePath | None = None,
    force: bool = False,
    progress: bool = False,
) -> Refit:
    """Fit the kernel of a file, or of a deuteron by name, and write the result `to` a file.

    `free` is like {"pi.cutoff": (1, 2)}, and by default the list `free` of the kernel file.
    `properties` are the deuteron's that join the fit, by name or as {"eta": (value, error)}.
    A phase's error counts as at least `floor` degrees. No file is replaced without `force`.
    """
    spec, listed = inputs.start(kernel, calibrate)
    freedoms = inputs.freedoms(inputs.items(free) or inputs.items(listed))
    floor, steps = float(_FLOOR.read(floor)), int(_STEPS.read(steps))
    highest = min(inputs.reach(spec, freedoms), float(_UP_TO.read(1 if up_to is None else up_to)))
    found = read_phases(table)
    phases = inputs.phases(found, inputs.items(waves), floor, highest)
    data = [*phases, *inputs.properties(inputs.items(properties) or ["none"])]
    outputs = Outputs.checked(to, residuals, kernel, table, force)
    options = {
        **{"to": outputs.kernel.name, "name": name, "calibrate": calibrate},
        **{"free": ",".join(inputs.items(free)), "wave": ",".join(inputs.items(waves))},
        **{"property": ",".join(inputs.items(properties)) or "none", "floor": spell(floor)},
        **{"up-to": up_to and spell(highest), "steps": steps},
    }
    origin = [f"Command: {_command(kernel, table, options)}", f"Data: {_fingerprint(table)}"]
    name = checked_name(outputs.kernel.stem if name is None else name)
    run = _Run(spec, freedoms, name, origin, outputs, _tell if progress else lambda _: None)
    run.tell(found.reading)
    run.tell(
        f"fitting {len(freedoms)} parameters to the {len(phases)} phases with 0 < t_lab <= "
        f"{highest:g} GeV and to {len(data) - len(phases)} properties, in up to {steps} steps"
    )
    return run.fit(data, steps)


@dataclass
class _Run:
    spec: Spec
    freedoms: Sequence[Freedom]
    name: str
    origin: Sequence[str]
    outputs: Outputs
    tell: Callable[[str], None]
    _best: float = math.inf
    _started: float = field(default_factory=monotonic)

    def fit(self, data: Sequence[Datum], steps: int) -> Refit:
        try:
            fitted = minimiser.fit_kernel(self.spec, self.freedoms, data, self._tried, steps)
            rows = [_row(datum, x) for datum, x in zip(data, fitted.computed, strict=True)]
            result = Refit(self.outputs.kernel, fitted.kernel, rows, fitted.chi2, fitted.converged)
            self.outputs.finish(self._text(fitted.kernel, str(result)), _csv(rows))
        except BaseException:
            if self.outputs.checkpoint.exists():
                warn(f"the best kernel so far is in {self.outputs.checkpoint}; refit it to go on")
            raise
        self.tell(f"{result}\nwrote {self.outputs.kernel} and {self.outputs.residuals}")
        if not result.converged:
            warn(f"the fit has not converged in {steps} steps; refit {result.path} to go on")
        return result

    def _tried(self, step: int, chi2: float, kernel: Kernel) -> None:
        if chi2 < self._best:
            self._best = chi2
            write(self.outputs.checkpoint, self._text(kernel, f"unfinished, at chi2 = {chi2:.6g}"))
        seconds = monotonic() - self._started
        self.tell(f"step {step}: chi2 = {chi2:.6g}, best {self._best:.6g}, {seconds:.0f} s")

    def _text(self, kernel: Kernel, outcome: str) -> str:
        before = {meson.name: meson for meson in listed_kernel(self.spec)}
        starts = (f"    {x} = {spell(getattr(before[x.meson], x.field))}" for x in self.freedoms)
        title = f"A kernel fitted by bsatlas {bsatlas.__version__}."
        head = comments([title, *self.origin, f"Result: {outcome}", "Started from:", *starts])
        settings = {key: self.spec.parameters[key] for key in FILE_KEYS}
        free = [f"{x}={spell(x.low)}:{spell(x.high)}" for x in self.freedoms]
        return f"{head}\n{kernel_text(kernel, {'name': self.name, **settings, 'free': free})}"


def _tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _command(kernel: FilePath, table: FilePath, options: Mapping[str, object]) -> str:
    """The one that repeats the fit in the folder of its files."""
    if isinstance(table, TableFile):
        units = table.units
        if isinstance(units, Mapping):
            units = [f"{column}={unit}" for column, unit in units.items()]
        units = units if isinstance(units, str | None) else ",".join(u or "-" for u in units)
        described = {"columns": ",".join(table.headings()), "units": units}
        options = {**options, **described, "skip": table.skip, "block": table.block}
    flags = [f"--{key}={value}" for key, value in options.items() if value]
    named = Path(kernel).name if os.path.exists(os.path.expanduser(kernel)) else str(kernel)
    return shlex.join(["bsatlas", "refit", named, Path(table).name, *flags])


def _fingerprint(table: FilePath) -> str:
    path = Path(table).expanduser()
    # A pipe has been read already.
    return path.name + (
        f", SHA-256 {sha256(path.read_bytes()).hexdigest()}" if path.is_file() else ""
    )


def _row(datum: Datum, computed: float) -> dict[str, Any]:
    given = {"name": datum.name, "t_lab": datum.energy, "data": datum.value, "error": datum.error}
    return given | {
        "fit": computed,
        "difference": computed - datum.value,
        "pull": datum.miss(computed),
    }


def _csv(rows: Sequence[Mapping[str, Any]]) -> str:
    """Only our own names and numbers, so nothing needs quoting."""
    lines = [list(rows[0]), *(["" if x is None else str(x) for x in row.values()] for row in rows)]
    return "".join(",".join(line) + "\n" for line in lines)
