"""The scattering that a deuteron's name stands for: that of its kernel, once calibrated."""

from dataclasses import replace

from bsatlas.builder.settings import Settings
from bsatlas.builder.systems import deuteron
from bsatlas.builder.systems.deuteron import scattering
from bsatlas.tables.record import Quantity, Record, Section
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.deuteron import calibrated, kernel_in_use, listed_kernel

REVISION = f"{deuteron.REVISION}.{scattering.REVISION}"


def solve(spec: Spec) -> tuple[dict[str, Quantity], Section]:
    """The calibration is good to about 1e-9, which adds nothing to the errors."""
    longitudinal = bool(spec.parameters["longitudinal"])
    # A kernel that cannot scatter is refused before its deuteron is solved.
    scattering.ladders(listed_kernel(spec), longitudinal)
    tuned = _tuned(spec) if calibrated(spec) else {}
    observables, curves = scattering.scatter(kernel_in_use(Record(spec, tuned, {})), longitudinal)
    return observables | tuned, curves


def _tuned(spec: Spec) -> dict[str, Quantity]:
    """The observables that override the listed mesons."""
    found = deuteron.solve(replace(spec, kind="state"), Settings()).observables
    fields = ("mass", "coupling", "tensor")
    names = (f"{meson.name}_{field}" for meson in listed_kernel(spec) for field in fields)
    return {name: found[name] for name in names if name in found}
