"""The built-in kernel, refitted by least squares to the deuteron's measured properties."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import least_squares

from bsatlas.builder.engine.bound import Level, TuneStrength
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.settings import Settings
from bsatlas.builder.systems.deuteron.nucleons import nucleon_ladder
from bsatlas.builder.systems.deuteron.observables.shares import asymptotics
from bsatlas.builder.systems.deuteron.observables.static import moments
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.record import Quantity
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.deuteron import calibrated, listed_kernel
from bsatlas.tables.systems.deuteron.constants import MEASURED
from bsatlas.tables.systems.deuteron.kernel import Kernel

RESOLUTION = Resolution(8, 5)
"""It gives every fitted observable to a small part of its allowance."""
ALLOWANCES = {
    "a_s": MEASURED["a_s"].error,
    "eta": MEASURED["eta"].error,
    "quadrupole_moment": 0.007,
    "magnetic_moment": 0.007,
}
"""What counts as one standard deviation. For the moments, the size of exchange currents."""
DIGITS = 4
"""The fitted parameters are rounded, so that they are the same on every machine."""


@dataclass(frozen=True)
class Freedom:
    """A parameter that the fit may move within its physical range."""

    meson: str
    field: str
    low: float
    high: float
    unit: str = ""


FREEDOMS = (
    Freedom("pi", "coupling", 13.4, 14.8),
    Freedom("sigma", "mass", 0.45, 0.65, "GeV"),
    Freedom("rho", "tensor", 3.7, 6.6),
)


def refit(spec: Spec) -> tuple[Kernel, dict[str, Quantity]]:
    """The fitted kernel, still to be calibrated, and its new parameters as observables."""
    listed = listed_kernel(spec)
    by_name = {meson.name: meson for meson in listed}
    start = np.array([getattr(by_name[free.meson], free.field) for free in FREEDOMS])
    low, high = np.array([(free.low, free.high) for free in FREEDOMS]).T

    def residuals(x: Array) -> Array:
        # Crossing a parameter's whole range costs as much as one standard deviation.
        return np.concatenate([_misses(spec, _moved(listed, x)), (x - start) / (high - low)])

    result = least_squares(
        residuals,
        start,
        bounds=(low, high),
        method="dogbox",
        x_scale=high - low,
        diff_step=[1e-3] * len(start),
        ftol=1e-5,
        max_nfev=20,
    )
    if not result.success:
        raise SolverError(f"no convergence: the fit of the kernel failed ({result.message})")
    best = [float(f"{value:.{DIGITS}g}") for value in result.x]
    return _moved(listed, best), {
        f"{free.meson}_{free.field}": Quantity(value, 0.0, free.unit)
        for free, value in zip(FREEDOMS, best, strict=True)
    }


def _moved(kernel: Kernel, values: Sequence[float] | Array) -> Kernel:
    mesons = {meson.name: meson for meson in kernel}
    for free, value in zip(FREEDOMS, values, strict=True):
        mesons[free.meson] = replace(mesons[free.meson], **{free.field: float(value)})  # type: ignore[arg-type]
    return tuple(mesons.values())


def _misses(spec: Spec, kernel: Kernel) -> Array:
    """Computed less measured, in allowances, with the kernel calibrated to the binding."""
    level = Level(0, Settings(tol=1e-7))
    tuning = TuneStrength([meson.name for meson in kernel].index(str(calibrated(spec))))
    operator = Operator(nucleon_ladder(spec, kernel, spec.number("binding")), RESOLUTION)
    state = level.normalised(*level.tune(operator, level.find(operator), tuning))
    static = moments(state)
    found = asymptotics(state)
    found |= {"quadrupole_moment": static.quadrupole, "magnetic_moment": static.magnetic}
    return np.array(
        [(found[k] - MEASURED[k].value) / (size or 0) for k, size in ALLOWANCES.items()]
    )
