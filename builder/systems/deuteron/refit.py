"""A kernel refitted by least squares, to np scattering and to the deuteron's properties."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import least_squares

from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.numerics.least_squares import minimise
from bsatlas.builder.systems.deuteron.predictions import (
    LENGTHS,
    STATIC,
    Datum,
    Deuteron,
    Prediction,
)
from bsatlas.builder.systems.deuteron.scattering import highest_energy
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, SolverError, unknown, warn
from bsatlas.tables.record import Quantity
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.deuteron import calibrated, listed_kernel, phases
from bsatlas.tables.systems.deuteron.constants import MEASURED
from bsatlas.tables.systems.deuteron.kernel import Kernel, parse_kernel, spell_kernel

__all__ = ["PROPERTIES", "Datum", "Fitted", "Freedom", "fit_kernel", "refit"]

RESOLUTION = Resolution(8, 5)
"""Of the deuteron. It gives every fitted observable to a small part of its allowance."""
SLOPES = Resolution(4, 3)
"""Of the deuteron's derivatives."""
SEARCH, FINAL = Resolution(4, 4), Resolution(8, 8)
"""Of the scattering: good to 0.05° during the search, and to 0.01° for the residuals."""
STEP = 1e-5
"""Of a derivative, as a fraction of the parameter's range."""

PROPERTIES = (
    Datum("a_s", MEASURED["a_s"].value, MEASURED["a_s"].error or 0),
    Datum("eta", MEASURED["eta"].value, MEASURED["eta"].error or 0),
    Datum("quadrupole_moment", MEASURED["quadrupole_moment"].value, 0.007),
    Datum("magnetic_moment", MEASURED["magnetic_moment"].value, 0.007),
    Datum("a_triplet", phases.MEASURED["a_triplet"].value, phases.MEASURED["a_triplet"].error or 0),
    Datum("a_singlet", phases.MEASURED["a_singlet"].value, 0.2),
)
"""As measured. The moments are allowed the size of exchange currents. a_singlet is allowed ten
times its error, since a valley any narrower slows the search."""
FIELDS = ("coupling", "mass", "cutoff", "tensor")


@dataclass(frozen=True)
class Freedom:
    """A parameter that the fit may move within its physical range."""

    meson: str
    field: str
    low: float
    high: float
    unit: str = ""

    def __str__(self) -> str:
        return f"{self.meson}.{self.field}"


FREEDOMS = (
    Freedom("pi", "coupling", 13.4, 14.8),
    Freedom("sigma", "mass", 0.45, 0.65, "GeV"),
    Freedom("rho", "tensor", 3.7, 6.6),
)
"""Those of `deuteron-fitted`."""


@dataclass(frozen=True)
class Fitted:
    kernel: Kernel
    """Rounded, with the calibrated coupling filled in."""
    computed: tuple[float, ...]
    """One value for each datum."""
    chi2: float
    converged: bool


@dataclass(frozen=True, eq=False)
class _Problem:
    spec: Spec
    freedoms: Sequence[Freedom]
    data: Sequence[Datum]
    _last: dict[bytes, Prediction] = field(default_factory=dict)

    @property
    def start(self) -> Array:
        by_name = {meson.name: meson for meson in listed_kernel(self.spec)}
        return np.array([getattr(by_name[free.meson], free.field) for free in self.freedoms])

    @property
    def bounds(self) -> tuple[Array, Array]:
        low, high = np.array([(free.low, free.high) for free in self.freedoms]).T
        return low, high

    @property
    def ranges(self) -> Array:
        return np.array([free.high - free.low for free in self.freedoms])

    def kernel(self, x: Array) -> Kernel:
        mesons = {meson.name: meson for meson in listed_kernel(self.spec)}
        for free, value in zip(self.freedoms, x, strict=True):
            mesons[free.meson] = replace(mesons[free.meson], **{free.field: float(value)})  # type: ignore[arg-type]
        return tuple(mesons.values())

    def deuteron(self, x: Array, resolution: Resolution) -> Deuteron:
        return Deuteron.solve(self.spec, self.kernel(x), (d.name for d in self.data), resolution)

    def predict(self, x: Array) -> Prediction:
        """The last two are kept, since the search goes on from either."""
        if (key := x.tobytes()) not in self._last:
            for old in list(self._last)[:-1]:
                del self._last[old]
            longitudinal = bool(self.spec.parameters["longitudinal"])
            deuteron = self.deuteron(x, RESOLUTION)
            self._last[key] = Prediction(deuteron, longitudinal, self.data, SEARCH)
        return self._last[key]

    def misses(self, values: Array) -> Array:
        return np.array([datum.miss(x) for datum, x in zip(self.data, values, strict=True)])

    def residuals(self, x: Array) -> Array:
        """Crossing a parameter's whole range costs as much as one standard deviation."""
        return np.concatenate([self.misses(self.predict(x).values), (x - self.start) / self.ranges])

    def jacobian(self, x: Array) -> Array:
        here, before = self.predict(x), self.deuteron(x, SLOPES)
        columns = []
        for step, shift in zip(STEP * self.ranges, np.diag(STEP * self.ranges), strict=True):
            if self._binds_alike(x, x + shift):
                after = Deuteron(self._with_couplings(before, x + shift), before.static)
            else:
                after = self.deuteron(x + shift, SLOPES)
            moved = here.nearby(here.deuteron.shifted(before, after))
            columns.append((self.misses(moved) - self.misses(here.values)) / step)
        return np.vstack([np.transpose(columns), np.diag(1 / self.ranges)])

    def _binds_alike(self, x: Array, y: Array) -> bool:
        """Whether two kernels differ only in mesons that do not act in the deuteron."""
        pairs = zip(self.kernel(x), self.kernel(y), strict=True)
        return all(a == b or not a.isospin_factor for a, b in pairs)

    def _with_couplings(self, known: Deuteron, x: Array) -> Kernel:
        pairs = zip(known.kernel, self.kernel(x), strict=True)
        return tuple(old if old.isospin_factor else new for old, new in pairs)


def refit(spec: Spec) -> tuple[Kernel, dict[str, Quantity]]:
    """The kernel of `deuteron-fitted`, still to be calibrated, and its new parameters."""
    problem = _Problem(spec, FREEDOMS, [datum for datum in PROPERTIES if datum.name in STATIC])
    result = least_squares(
        problem.residuals,
        problem.start,
        bounds=problem.bounds,
        method="dogbox",
        x_scale=problem.ranges,
        diff_step=[1e-3] * len(FREEDOMS),
        ftol=1e-5,
        max_nfev=20,
    )
    if not result.success:
        raise SolverError(f"no convergence: the fit of the kernel failed ({result.message})")
    best = _rounded(result.x, 4)
    return problem.kernel(best), {
        f"{free.meson}_{free.field}": Quantity(float(value), 0.0, free.unit)
        for free, value in zip(FREEDOMS, best, strict=True)
    }


def fit_kernel(
    spec: Spec,
    freedoms: Sequence[Freedom],
    data: Sequence[Datum],
    progress: Callable[[int, float, Kernel], None] | None = None,
    steps: int = 40,
) -> Fitted:
    """Fit a deuteron's kernel, whose calibrated meson keeps the binding exact throughout.

    `progress` is given each of at most `steps` kernels that are tried, with its number and its χ².
    """
    problem = _Problem(spec, freedoms, data)
    _check(problem)
    tried = 0

    def residuals(x: Array) -> Array:
        nonlocal tried
        try:
            found, kernel = problem.residuals(x), problem.predict(x).deuteron.kernel
        except SolverError:
            if not tried:
                raise
            # The search answers a kernel that has no deuteron with a shorter step.
            found, kernel = np.full(len(data) + len(x), np.inf), problem.kernel(x)
        tried += 1
        if progress:
            progress(tried, float(np.sum(found[: len(data)] ** 2)), kernel)
        return found

    x, converged = minimise(residuals, problem.jacobian, problem.start, problem.bounds, steps, 1e-3)
    # The singlet's scattering length magnifies a rounding error some hundred times.
    best = replace(problem.predict(np.clip(_rounded(x, 6), *problem.bounds)), resolution=FINAL)
    for wave, count in best.bound_states().items():
        if count != (wave == "3s1"):
            warn(f"the fitted kernel has {count} bound states in {wave}; narrow the bounds")
    kernel = tuple(replace(m, coupling=float(f"{m.coupling:.6g}")) for m in best.deuteron.kernel)
    chi2 = float(np.sum(problem.misses(best.values) ** 2))
    return Fitted(kernel, tuple(best.values.tolist()), chi2, converged)


def _rounded(values: Array, digits: int) -> Array:
    """So that the parameters are the same on every machine."""
    return np.array([float(f"{value:.{digits}g}") for value in values])


def _check(problem: _Problem) -> None:
    if calibrated(problem.spec) is None:
        raise InputError("a fit keeps the binding with one coupling: name its meson by calibrate=")
    if not problem.freedoms or not problem.data:
        raise InputError("a fit needs at least one free parameter and one datum")
    for free in problem.freedoms:
        _check_freedom(problem, free)
    masses = np.array([free.field == "mass" for free in problem.freedoms])
    low, high = problem.bounds
    try:
        corners = [
            problem.kernel(x) for x in (np.where(masses, high, low), np.where(masses, low, high))
        ]
        highest = min(highest_energy(parse_kernel(spell_kernel(kernel))) for kernel in corners)
    except InputError as error:
        raise InputError(f"the bounds allow a kernel that is not valid: {error}") from None
    for datum in problem.data:
        _check_datum(datum, highest)


def _check_freedom(problem: _Problem, free: Freedom) -> None:
    mesons = {meson.name: meson for meson in listed_kernel(problem.spec)}
    if free.meson not in mesons:
        raise unknown("meson", free.meson, mesons)
    if free.field not in FIELDS:
        raise unknown("parameter of a meson", free.field, FIELDS)
    if (free.meson, free.field) == (calibrated(problem.spec), "coupling"):
        raise InputError(f"{free} cannot be free: it is calibrated to the binding")
    if sum(str(other) == str(free) for other in problem.freedoms) > 1:
        raise InputError(f"{free} is set free twice")
    if not -math.inf < free.low < free.high < math.inf:
        raise InputError(
            f"{free} needs finite bounds, the lower first; got {free.low:g}:{free.high:g}"
        )
    if not free.low <= (start := getattr(mesons[free.meson], free.field)) <= free.high:
        raise InputError(f"{free} starts at {start:g}, outside {free.low:g}:{free.high:g}")


def _check_datum(datum: Datum, highest: float) -> None:
    if datum.name not in (known := (*phases.PHASES, *LENGTHS, *STATIC)):
        raise unknown("quantity to fit", datum.name, known)
    if not (math.isfinite(datum.value) and 0 < datum.error < math.inf):
        raise InputError(f"{datum.name} needs a finite value and a positive error")
    if datum.name not in phases.PHASES:
        if datum.energy is not None:
            raise InputError(f"{datum.name} has no energy")
    elif datum.energy is None or not 0 < datum.energy <= highest:
        raise InputError(
            f"{datum.name} is fitted at 0 < T_lab <= {highest:g} GeV, short of the threshold for "
            f"making a meson; got {datum.energy}"
        )
