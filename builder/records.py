"""From a name to a record: the builder's front door."""

import platform
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from importlib.metadata import version
from itertools import count
from pkgutil import resolve_name
from typing import TypeVar

from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.families import family_sections
from bsatlas.builder.revisions import revision, solver_of
from bsatlas.builder.sections.features import features
from bsatlas.builder.settings import Settings
from bsatlas.builder.solution import Solution
from bsatlas.tables.errors import SolverError
from bsatlas.tables.record import PHASES, Deferred, Extended, Quantity, Record, Section
from bsatlas.tables.sections.fitting import FITTED_HARMONICS, fit_of
from bsatlas.tables.sections.kind import Made, SectionKind
from bsatlas.tables.sections.nakanishi import stored_sums
from bsatlas.tables.sections.spectral import CUT
from bsatlas.tables.sections.vertex import VertexTable
from bsatlas.tables.spec import Spec
from bsatlas.tables.stages import stage
from bsatlas.tables.systems import by_scaling, in_own_units, system_named

T = TypeVar("T")

PRECISE = 1e-6
NORM_AGREEMENT = 1e-3


def solution(spec: Spec, settings: Settings) -> Solution:
    found = solver_of(spec).solve(spec, settings)
    # A system may add errors that no finer mesh removes, such as those of dressed propagators.
    if settings.tol is not None and found.converged.error > settings.tol:
        raise SolverError(
            f"no convergence: the propagators or a table leave the eigenvalue an error of "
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
            observables, curves = solver_of(own).solve(own)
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
                found = solver_of(spec).solve(spec, tighter)
            record = _fitted(_record(spec, tighter, found))
    with stage("checking the norm"):
        provenance = {**record.provenance, "norm_mismatch": f"{_norm_mismatch(found):.1e}"}
    kind_of = system_named(spec.system).kind_of
    sections = {x: record.sections[x] for x in record.sections if not kind_of(x).on_request}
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
    spec, system = record.spec, system_named(record.spec.system)
    if cut and (cause := CUT.why_not(record)):
        raise SolverError(cause)
    kinds = (x for x in system.sections if (cut or not x.on_request) and not x.why_not(record))
    wanted = [name for kind in kinds for name in kind.sections] + system.later_sections(spec)
    if any(name not in record.sections for name in wanted):
        new = solved_again(spec, replace(settings, tol=float(record.provenance["tol"])))
        names = [name for name in new.sections if cut or not system.kind_of(name).on_request]
        record = replace(
            record,
            observables=_filled(record.observables, new.observables, new.observables),
            sections=_filled(record.sections, new.sections, names),
        )
    return record if record.sums else _summed(record)


def solved_again(spec: Spec, settings: Settings) -> Record:
    """For the sections that a record lacks. `settings` has the tolerance that it was solved to."""
    with stage("solving"):
        return _record(spec, settings, solver_of(spec).solve(spec, settings))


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


def _record(spec: Spec, settings: Settings, found: Solution) -> Record:
    """With every section that the state can have. Each is computed when it is first used."""
    converged, system = found.converged, system_named(spec.system)
    provenance = {
        **_provenance(spec, converged.level.settings),
        "eigenvalue_error": f"{converged.error:.1e}",
        "vertex_error": f"{converged.vertex_error:.1e}",
        "norm_sign": str(converged.fine.norm_sign),
        "features": _features(converged),
    }
    bare = Record(spec, {}, {}, provenance=provenance)
    kinds = {kind.name: kind for kind in system.sections if kind.maker and not kind.why_not(bare)}
    made = Deferred({x: partial(_made, kinds[x], converged, system.vertex_unit) for x in kinds})
    makers: dict[str, Callable[[], Section]] = {
        name: partial(lambda kind, name: made[kind].sections[name], kind.name, name)
        for kind in kinds.values()
        for name in kind.sections
    }
    makers |= found.sections
    dear = [name for kind in kinds.values() if kind.on_request for name in kind.sections]
    staged = {name: partial(_section, name, make) for name, make in makers.items()}

    def more() -> dict[str, Quantity]:
        having = (made[name].observables or {} for name in kinds if kinds[name].observables)
        return {name: value for each in having for name, value in each.items()}

    later = any(kind.observables for kind in kinds.values())
    observables = Extended(found.observables, more) if later else found.observables
    return Record(spec, observables, Deferred(staged, dear, list(staged)), provenance=provenance)


def _made(kind: SectionKind, found: Converged, unit: str) -> Made:
    try:
        return resolve_name(str(kind.maker))(found, unit)
    except SolverError as failure:
        if not kind.optional:
            raise
        return Made(kind.in_place_of(str(failure)))


def _section(name: str, make: Callable[[], Section]) -> Section:
    with stage(f"{name.replace('_', ' ')} table"):
        return make()


def _features(found: Converged) -> str:
    return ", ".join(features(found.fine.ladder)) or "none"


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
    points, shown = count(1), {}

    def at_point(at: Spec) -> Converged:
        with stage(f"solving, point {next(points)}"):
            found = solver_of(at).solve(at, settings).converged
        shown["features"] = _features(found)
        return found

    sections, told = family_sections(spec, at_point, start.sections)
    return replace(start, sections=sections, provenance={**start.provenance, **told, **shown})


def _norm_mismatch(found: Solution) -> float:
    """How far the norm from the propagators' derivative is from that by the eigenvalue's slope."""
    converged, state = found.converged, found.converged.fine
    slope = converged.level.slope_from_eigenvalues(converged.discretise(state.ladder), state.vertex)
    mismatch = abs(slope / state.slope - 1)
    if mismatch > max(NORM_AGREEMENT, 100 * converged.error):
        raise SolverError(f"the two routes to the canonical norm differ by {mismatch:.1e}")
    return mismatch


def with_part(spec: Spec, settings: Settings, kind: SectionKind) -> Record:
    """A record of just the vertex and one kind of section, from a new solution."""
    new = solved_again(spec, settings)
    if not kind.is_in(new):
        raise kind.refused(new, kind.why_not(new) or "its solver does not make it")
    sections = {name: new.sections[name] for name in ("vertex", *kind.sections)}
    own = {name: new.observables.get(name) for name in kind.observables}
    observables = new.ready()[0] | {name: value for name, value in own.items() if value}
    return Record(spec, observables, sections, provenance=new.provenance)
