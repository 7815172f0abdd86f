"""From a name to a record: the builder's front door."""

import platform
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from importlib.metadata import version
from itertools import count
from types import ModuleType
from typing import TypeVar

from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.families import family_sections
from bsatlas.builder.sections.cut.table import DIPOLE, spectral_table, why_no_cut
from bsatlas.builder.sections.minkowski.table import minkowski_table
from bsatlas.builder.sections.minkowski.timelike import timelike_harmonics
from bsatlas.builder.settings import Settings
from bsatlas.builder.solution import Solution
from bsatlas.builder.stages import stage
from bsatlas.tables.algebra.propagators import FreePair, UnequalPair
from bsatlas.tables.errors import SolverError
from bsatlas.tables.record import PHASES, Deferred, Record, Section
from bsatlas.tables.sections.fitting import FITTED_HARMONICS, fit_of
from bsatlas.tables.sections.nakanishi import stored_sums
from bsatlas.tables.sections.spectral import SECTION as CUT
from bsatlas.tables.sections.vertex import VertexTable
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems import by_scaling, in_own_units, system_named, wing_of

T = TypeVar("T")

ENGINE_REVISION = 1
"""Raised whenever a change to shared code alters what a record holds, so that builds redo it."""
ADDITIONS = 2
"""Raised whenever records gain a part and keep their numbers. A build then adds only that part."""
PRECISE = 1e-6
NORM_AGREEMENT = 1e-3


def revision(spec: Spec) -> str:
    return f"{ENGINE_REVISION}.{_module(spec).REVISION}"


def solution(spec: Spec, settings: Settings) -> Solution:
    found = _module(spec).solve(spec, settings)
    # A system may add errors that no finer mesh removes, such as those of dressed propagators.
    if settings.tol is not None and found.converged.error > settings.tol:
        raise SolverError(
            f"no convergence: the propagators leave the eigenvalue an error of "
            f"{found.converged.error:.1e}, above tol={settings.tol:g}; pass a larger tol"
        )
    return found


def solve(spec: Spec, settings: Settings) -> Record:
    """Solve now, and leave each section until it is asked for."""
    return _scaled(spec, lambda own: _record(own, settings, solution(own, settings)))


def scatter(spec: Spec) -> Record:
    """A scattering record. Its accuracy is its wing's, and takes no settings."""

    def make(own: Spec) -> Record:
        with stage("phase shifts"):
            observables, curves = _module(own).solve(own)
        provenance = {"revision": revision(own), **_versions()}
        return Record(own, observables, {PHASES: curves}, provenance=provenance)

    return _scaled(spec, make)


def build(spec: Spec, settings: Settings) -> Record:
    """A record fit to be stored, with all but the vertex on its cut."""
    if spec.kind == "family":
        return _family(spec, settings)
    if spec.kind == "scattering":
        return scatter(spec)
    return _scaled(spec, lambda own: _built(own, settings))


def _scaled(spec: Spec, make: Callable[[Spec], Record]) -> Record:
    """As `by_scaling`. A failure names the units that its numbers are in."""
    try:
        return by_scaling(spec, make)
    except SolverError as failure:
        reduced, unit = system_named(spec.system).reduced(spec)
        if reduced == spec:
            raise
        note = f"with every mass in units of {unit:.12g} GeV, as {reduced}"
        raise type(failure)(f"{failure} ({note})") from None


def _built(spec: Spec, settings: Settings) -> Record:
    with stage("solving"):
        found = solution(spec, settings)
    record = _fitted(_record(spec, settings, found))
    rough = any(fit.precise and fit.max_error > PRECISE for fit in record.fits)
    # A weak harmonic is as rough as the mesh leaves it, relative to its own small peak.
    if rough and settings.tol is None:
        with suppress(SolverError):
            tighter = replace(settings, tol=found.converged.level.settings.tolerance / 100)
            with stage("solving more finely"):
                found = _module(spec).solve(spec, tighter)
            record = _fitted(_record(spec, tighter, found))
    with stage("checking the norm"):
        provenance = {**record.provenance, "norm_mismatch": f"{_norm_mismatch(found):.1e}"}
    sections = {name: record.sections[name] for name in record.sections if name != CUT}
    record = replace(record, sections=sections, provenance=provenance)
    return _summed(record)


def completed(record: Record, settings: Settings, cut: bool) -> Record:
    """A record of the present revision, with whatever it lacks. What it has stays as it is."""
    spec = record.spec
    if spec.kind == "family":
        return _family(spec, settings, record)
    if spec.kind == "scattering":
        return record
    whole = _scaled(spec, lambda _: _completed(in_own_units(record)[0], settings, cut))
    return replace(
        record,
        observables=_filled(record.observables, whole.observables, whole.observables),
        sections=_filled(record.sections, whole.sections, whole.sections),
        sums=record.sums or whole.sums,
    )


def _completed(record: Record, settings: Settings, cut: bool) -> Record:
    spec = record.spec
    wanted = [CUT] * cut + system_named(spec.system).later_sections(spec)
    if any(name not in record.sections for name in wanted):
        settings = replace(settings, tol=float(record.provenance["tol"]))
        with stage("solving"):
            found = _module(spec).solve(spec, settings)
        if cut and (cause := why_no_cut(found.converged.fine)):
            raise SolverError(cause)
        new = _record(spec, settings, found)
        names = [name for name in new.sections if cut or name != CUT]
        record = replace(
            record,
            observables=_filled(record.observables, new.observables, new.observables),
            sections=_filled(record.sections, new.sections, names),
        )
    return record if record.sums else _summed(record)


def _summed(record: Record) -> Record:
    with stage("Nakanishi sums"):
        return replace(record, sums=stored_sums(record))


def _filled(old: Mapping[str, T], new: Mapping[str, T], names: Iterable[str]) -> dict[str, T]:
    return {**old, **{name: new[name] for name in names if name not in old}}


def _fitted(record: Record) -> Record:
    table = VertexTable.from_section(record.sections["vertex"])
    with stage("fits"):
        fits = tuple(
            fit_of(record, table, name, j, precise)
            for name in table.names
            for j in range(1, min(FITTED_HARMONICS, table.expansion.count) + 1)
            for precise in (False, True)
        )
    return replace(record, fits=fits)


def _module(spec: Spec) -> ModuleType:
    wing = wing_of(spec)
    return import_module(str(wing.scatterer) if spec.kind == "scattering" else wing.solver)


def _record(spec: Spec, settings: Settings, found: Solution) -> Record:
    converged = found.converged
    unit = system_named(spec.system).vertex_unit
    sections: dict[str, Callable[[], Section]] = {
        "vertex": lambda: converged.table(unit).to_section(),
    }
    if isinstance(converged.fine.ladder.propagator, FreePair | UnequalPair):
        sections["minkowski"] = lambda: minkowski_table(converged).to_section(unit)
        sections["timelike"] = lambda: timelike_harmonics(converged).to_section(unit)
    if not (no_cut := why_no_cut(converged.fine)):
        sections[CUT] = lambda: spectral_table(converged).to_section(unit)
    sections |= found.sections
    provenance = {
        **_provenance(spec, converged.level.settings),
        "eigenvalue_error": f"{converged.error:.1e}",
        "vertex_error": f"{converged.vertex_error:.1e}",
        "norm_sign": str(converged.fine.norm_sign),
    }
    # A record shows the other causes by itself.
    if no_cut == DIPOLE:
        provenance["no_cut"] = no_cut
    makers = {name: partial(_section, name, make) for name, make in sections.items()}
    return Record(spec, found.observables, Deferred(makers, dear=(CUT,)), provenance=provenance)


def _section(name: str, make: Callable[[], Section]) -> Section:
    with stage(f"{name.replace('_', ' ')} table"):
        return make()


def _provenance(spec: Spec, settings: Settings) -> dict[str, str]:
    return {
        "revision": revision(spec),
        "method": settings.method,
        "eigensolver": settings.eigensolver,
        "tol": f"{settings.tolerance:g}",
        **_versions(),
    }


@cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy")}
    return {"code": version("bsatlas"), "python": platform.python_version(), **libraries}


def _family(spec: Spec, settings: Settings, earlier: Record | None = None) -> Record:
    # The family's tolerances are its own, and a looser solve could not meet them.
    settings = replace(settings, tol=min(settings.tolerance, Settings().tolerance))
    start = earlier or Record(spec, {}, {}, provenance=_provenance(spec, settings))
    points = count(1)

    def at_point(at: Spec) -> Converged:
        with stage(f"solving, point {next(points)}"):
            return solution(at, settings).converged

    sections, told = family_sections(spec, at_point, start.sections)
    return replace(start, sections=sections, provenance={**start.provenance, **told})


def _norm_mismatch(found: Solution) -> float:
    """How far the norm from the propagators' derivative is from that by the eigenvalue's slope."""
    converged, state = found.converged, found.converged.fine
    slope = converged.level.slope_from_eigenvalues(converged.discretise(state.ladder), state.vertex)
    mismatch = abs(slope / state.slope - 1)
    if mismatch > max(NORM_AGREEMENT, 100 * converged.error):
        raise SolverError(f"the two routes to the canonical norm differ by {mismatch:.1e}")
    return mismatch
