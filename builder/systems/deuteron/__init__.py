"""The deuteron with one-boson exchange: a coupling at a given binding, or the binding itself."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cache, partial

from scipy.optimize import brentq

from bsatlas.builder.engine.bound import Level, TuneStrength
from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.engine.hyperspherical import rough
from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.methods import converge, converge_binding
from bsatlas.builder.settings import Settings
from bsatlas.builder.solution import Solution
from bsatlas.builder.systems.deuteron.nucleons import coupling_of, nucleon_ladder
from bsatlas.builder.systems.deuteron.observables import form_factors, shares, static, waves
from bsatlas.tables.errors import SolverError
from bsatlas.tables.record import Deferred, Quantity, Section
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.deuteron import BINDINGS, calibrated, listed_kernel
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS
from bsatlas.tables.systems.deuteron.kernel import Kernel

REVISION = 4
THRESHOLD = 2 * NUCLEON_MASS

Makers = dict[str, Callable[[], Quantity]]


def ladder(spec: Spec) -> Ladder:
    """The equation with the couplings as listed, for a spec that gives the binding."""
    return nucleon_ladder(spec, listed_kernel(spec), spec.number("binding"))


def solve(spec: Spec, settings: Settings) -> Solution:
    try:
        return _solution(spec, settings)
    except SolverError as failure:
        names = [m.name for m in listed_kernel(spec) if m.type == "pseudoscalar" and m.coupling]
        if not names:
            raise
        raise SolverError(
            f'{failure}; type = "pseudovector" is probably meant for {" and ".join(names)}: it '
            'agrees with "pseudoscalar" on shell, without the strong coupling to negative energies'
        ) from None


def _solution(spec: Spec, settings: Settings) -> Solution:
    level, kernel = Level(0, settings), listed_kernel(spec)
    fitted: dict[str, Quantity] = {}
    if "fitted" in spec.parameters:
        from bsatlas.builder.systems.deuteron.refit import refit

        kernel, fitted = refit(spec)
    name = calibrated(spec)
    found, makers = _calibrate(spec, kernel, name, level) if name else _bind(spec, kernel, level)
    if found.fine.norm_sign < 0:
        raise SolverError("no physical bound state: this kernel's lowest level has a negative norm")
    makers |= _known(fitted) | _properties(found)
    sections = {
        "waves": partial(waves.section, found),
        "form_factors": partial(form_factors.section, found),
        "reactions": partial(_reactions, found),
        "continuum": partial(_continuum, found, spec, kernel),
    }
    return Solution(found, Deferred(makers), sections)


def _reactions(found: Converged) -> Section:
    from bsatlas.builder.systems.deuteron.reactions.tabulate import section

    return section(found)


def _continuum(found: Converged, spec: Spec, kernel: Kernel) -> Section:
    from bsatlas.builder.systems.deuteron.reactions.exact import section

    return section(found, spec, kernel)


def _calibrate(spec: Spec, kernel: Kernel, name: str, level: Level) -> tuple[Converged, Makers]:
    index, binding = [meson.name for meson in kernel].index(name), spec.number("binding")
    listed = nucleon_ladder(spec, kernel, binding)
    try:
        start, found = listed, converge(listed, level, TuneStrength(index))
    except SolverError as failure:
        if (stronger := _stronger(spec, kernel, index, level)) is None:
            raise SolverError(f"{failure}; this was with {name} calibrated") from None
        start, found = stronger, converge(stronger, level, TuneStrength(index))

    def on_fine_mesh() -> dict[str, Quantity]:
        operator = found.discretise(found.fine.ladder)
        vector = operator.vector(found.fine.vertex)
        left = operator.dual(vector)
        without = operator.retuned(operator.ladder.with_strength(index, 0.0)).apply(vector)
        # The less the meson adds to the eigenvalue, the less that pins its coupling down.
        share = abs(1 - float(left @ without / (left @ vector)))
        value = level.find(operator.retuned(start), vector).value
        return {
            "eigenvalue": Quantity(value.real, 2 * found.error * abs(value) + abs(value.imag)),
            f"{name}_coupling": found.estimate(
                lambda state: coupling_of(state.ladder, kernel, index), floor=found.error / share
            ),
        }

    if (needed := coupling_of(found.fine.ladder, kernel, index)) < 0:
        raise SolverError(
            f"no physical coupling of {name} gives a binding of {binding:g} GeV: it would take "
            f"g^2/4pi = {needed:.4g}; calibrate another meson"
        )
    masses = {
        "mass": Quantity(listed.mass, 0.0, "GeV"),
        "binding": Quantity(binding, 0.0, "GeV"),
    }
    as_listed = start is listed and "fitted" not in spec.parameters
    names = ["eigenvalue"] * as_listed + [f"{name}_coupling"]
    return found, _known(masses) | _together(names, on_fine_mesh)


def _stronger(spec: Spec, kernel: Kernel, index: int, level: Level) -> Ladder | None:
    """A start for the calibration, if the listed couplings give no real, positive eigenvalue."""
    meson = kernel[index]
    for coupling in (meson.coupling, *(max(meson.coupling, 1) * 2**n for n in range(1, 7))):
        mesons = (*kernel[:index], replace(meson, coupling=coupling), *kernel[index + 1 :])
        trial = nucleon_ladder(spec, mesons, spec.number("binding"))
        value = rough(trial, level)
        if value.real > 0 and abs(value.imag) < 1e-9 * value.real:
            return None if coupling == meson.coupling else trial
    return None


def _bind(spec: Spec, kernel: Kernel, level: Level) -> tuple[Converged, Makers]:
    def at(root: float) -> Ladder:
        return nucleon_ladder(spec, kernel, root**2)

    @cache
    def excess(root: float) -> float:
        """It is nearly linear in √B."""
        return rough(at(root), level).real - 1

    weakest, strongest = map(math.sqrt, BINDINGS)
    low = high = 0.05
    while excess(high) > 0:
        if high == strongest:
            raise SolverError(
                f"no bound state in range: this kernel binds by more than {BINDINGS[1]:g} GeV "
                f"(its eigenvalue there is {1 + excess(high):.4g}); weaken it or use calibrate="
            )
        low, high = high, min(3 * high, strongest)
    while excess(low) < 0:
        if low == weakest:
            raise SolverError(
                f"no bound state: at a binding of {BINDINGS[0]:g} GeV this kernel's eigenvalue is "
                f"only {1 + excess(low):.4g}; strengthen it or use calibrate="
            )
        low, high = max(low / 4, weakest), low
    guess = brentq(excess, low, high, rtol=2e-2) ** 2
    found = converge_binding(partial(nucleon_ladder, spec, kernel), guess, level)
    mass = found.fine.ladder.mass
    return found, _known(
        {
            "mass": Quantity(mass, found.mass_error, "GeV"),
            "binding": Quantity(THRESHOLD - mass, found.mass_error, "GeV"),
        }
    )


def _known(values: Mapping[str, Quantity]) -> Makers:
    return {name: partial(values.__getitem__, name) for name in values}


def _together(names: Iterable[str], measure: Callable[[], Mapping[str, Quantity]]) -> Makers:
    """Observables that are worked out in one go, when the first of them is asked for."""
    once = cache(measure)
    return {name: partial(lambda key: once()[key], name) for name in names}


def _properties(found: Converged) -> Makers:
    makers = _together(shares.SHARES, partial(shares.share_observables, found))
    if shares.has_asymptotics(found.fine):
        makers |= _together(shares.ASYMPTOTICS, partial(shares.asymptotic_observables, found))
    return makers | _together(static.NAMES, partial(static.observables, found))
