"""A dressed quark and antiquark, in the rainbow-ladder truncation."""

from dataclasses import replace
from functools import partial

from bsatlas.builder.engine.bound import LIGHTEST_FOR_NORM, BoundState, Level, TuneMass
from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.engine.inexact import with_attainable_tolerance
from bsatlas.builder.methods import converge
from bsatlas.builder.sections.decay import MASSLESS_ERROR
from bsatlas.builder.settings import Settings
from bsatlas.builder.solution import Solution
from bsatlas.builder.systems.meson import currents, moments, tabulate
from bsatlas.builder.systems.meson.gluon import Gluon
from bsatlas.builder.systems.meson.ladder import Quarkonium, Refinement
from bsatlas.builder.systems.meson.levels import purity
from bsatlas.builder.systems.meson.minkowski import line_height, minkowski_table
from bsatlas.builder.systems.meson.spectrum import Located, locate, reshared
from bsatlas.builder.systems.meson.strips import Flavour
from bsatlas.tables.algebra.dirac import doubled
from bsatlas.tables.errors import InputError, SolverError
from bsatlas.tables.functions.table import FunctionTable
from bsatlas.tables.record import Quantity, Section
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.meson import CONSTITUENTS, SYSTEM, has_equal_quarks
from bsatlas.tables.systems.meson.channels import CHANNEL_WAVES, CHANNELS, partner
from bsatlas.tables.systems.meson.models import is_renormalised

REVISION = 2

RENORMALISED_TOLERANCE = 1e-7
ROUGH_ERROR = 0.002
"""In GeV: how far the mass may rise as the mesh is refined."""
SENSITIVITY = 3
"""A bound on the eigenvalue's relative change, for a unit relative change in one propagator."""
WEAK_NORM = 0.7
"""A level that has kept less of its norm is doubtful. Its decay constant is then 20% too large."""


def solve(spec: Spec, settings: Settings) -> Solution:
    if settings.method != "hyperspherical":
        raise InputError(f"mesons are solved by the hyperspherical method, not {settings.method}")
    rough = located(spec)
    system, found = rough.system, _converged(rough, settings, _is_goldstone(spec))
    named = dict(zip(CONSTITUENTS, system.flavours, strict=True))

    def quarks() -> Section:
        solved = found.fine.ladder.mass
        heights = (h + line_height(system, solved) for h in system.heights(solved))
        return {
            name: tabulate.complex_quark(flavour, height).to_grid()
            for (name, flavour), height in zip(named.items(), heights, strict=True)
        }

    def minkowski() -> Section:
        return minkowski_table(system, found).to_section(SYSTEM.vertex_unit)

    def dressing() -> Section:
        return {
            f"{name}_{part}": curve.to_grid()
            for name, flavour in named.items()
            for part, curve in tabulate.curves(flavour).items()
        }

    sections = {"quarks": quarks, "dressing": dressing, "minkowski": minkowski}
    return Solution(found, _observables(spec, system, found) | _doubts(rough), sections)


def _is_goldstone(spec: Spec) -> bool:
    massless = spec.number("m1") == 0 and has_equal_quarks(spec.parameters)
    return massless and (spec.parameters["channel"], spec.integer("level")) == ("pseudoscalar", 0)


def _gluons(spec: Spec) -> tuple[Gluon, Gluon]:
    """Those that dress the quark and the antiquark."""
    model, power = str(spec.parameters["model"]), int(spec.parameters.get("z2_power", 0))
    if "gluon" in spec.parameters:
        table = FunctionTable.named(str(spec.parameters["gluon"]))
        return (Gluon.of_table(table, is_renormalised(spec.parameters), power),) * 2
    first = Gluon(model, spec.number("omega"), spec.number("strength"), power)
    if "omega2" not in spec.parameters:
        return first, first
    return first, replace(first, omega=spec.number("omega2"), strength=spec.number("strength2"))


def located(spec: Spec) -> Located:
    """The state on a coarse mesh."""
    first, second = _gluons(spec)
    flavours = Flavour(first, spec.number("m1")), Flavour(second, spec.number("m2"))
    plain = CHANNELS[channel := str(spec.parameters["channel"])]
    basis = plain if flavours[0] == flavours[1] else doubled(plain)
    system = Quarkonium(basis, flavours, 0.5, mixes=partner(channel) is not None)
    state = (
        Located(system, 0, 0.0) if _is_goldstone(spec) else locate(system, spec.integer("level"))
    )
    if "share" in spec.parameters:
        return reshared(state, spec.number("share"), SYSTEM.basis(spec))
    return state


def _converged(rough: Located, settings: Settings, goldstone: bool) -> Converged:
    """The state, with the quarks' errors added to that of the mesh."""
    system, index, mass = rough.system, rough.index, rough.mass
    upto = mass + ROUGH_ERROR
    loosened = with_attainable_tolerance(settings, filter(None, [system.gluon.table]))
    usual = max(loosened.tolerance, RENORMALISED_TOLERANCE)
    settings = settings.with_default(usual) if system.gluon.has_tail else loosened
    level = Level(index, settings)
    tuning = None if goldstone else TuneMass((0, system.heaviest(upto)))
    found = converge(system.ladder(mass, upto), level, tuning, Refinement())
    quarks = SENSITIVITY * sum(
        line.strip.error + tabulate.axis_error(flavour)
        for line, flavour in zip(system.lines(upto), system.flavours, strict=True)
    )
    found = replace(found, error=found.error + quarks)
    if abs(found.fine.eigenvalue - 1) > 10 * found.error:
        raise SolverError(
            f"no massless bound state: the eigenvalue at M=0 is {found.fine.eigenvalue:.9g}"
        )
    if _has_strayed(rough, found.fine):
        raise SolverError(
            f"no convergence: near M={mass:.4g} GeV the level is too close to a ghost or to a "
            "level of another wave to be told from it"
        )
    return found


def _has_strayed(rough: Located, state: BoundState) -> bool:
    """Whether two eigenvalues changed places as the mesh was refined."""
    if rough.system.mixes and rough.system.basis not in CHANNELS.values():
        return state.norm_sign < 0 or abs(purity(state.ladder, state.vertex) - rough.purity) > 0.1
    return state.norm_sign < 0


def _doubts(rough: Located) -> dict[str, Quantity]:
    """What `cautions` are made from. They come from the coarse mesh, with no error."""
    part, mass = rough.weakest
    if part >= WEAK_NORM:
        return {}
    return {"weakest_norm": Quantity(part, None), "weakest_norm_mass": Quantity(mass, None, "GeV")}


def _observables(spec: Spec, system: Quarkonium, found: Converged) -> dict[str, Quantity]:
    channel, mass = str(spec.parameters["channel"]), found.fine.ladder.mass
    # The norm and the currents move with the mass, and by more than the eigenvalue does.
    floor = 3 * found.error + 1e-8
    equal = system.flavours[0] == system.flavours[1]
    observables = {"mass": Quantity(mass, 0.0 if _is_goldstone(spec) else found.mass_error, "GeV")}
    if equal and currents.CURRENTS.get(channel, "").endswith("i"):
        observables["decay_constant"] = Quantity(0.0, 0.0, "GeV")
    elif channel in currents.CURRENTS:
        observables["decay_constant"] = found.estimate(
            partial(currents.decay_constant, system, channel, found.level.index),
            "GeV",
            floor + MASSLESS_ERROR * (mass < LIGHTEST_FOR_NORM),
        )
    if system.mixes and not equal:
        observables["purity"] = found.estimate(lambda s: purity(s.ladder, s.vertex), "", floor)
    if CHANNEL_WAVES[channel].j == 0:
        observables["residue"] = found.estimate(partial(currents.residue, system), "GeV^2", floor)
    if channel == "pseudoscalar":
        observables |= moments.observables(system, found)
    masses = {
        f"{name}_mass": tabulate.estimate(flavour, lambda quark: quark.constituent_mass, "GeV")
        for name, flavour in zip(CONSTITUENTS, system.flavours, strict=True)
    }
    chiral = replace(min(system.flavours, key=lambda flavour: flavour.m), m=0.0)
    return {
        **observables,
        "eigenvalue": Quantity(found.fine.eigenvalue, found.error),
        "condensate": tabulate.estimate(chiral, lambda quark: quark.condensate, "GeV^3"),
        **masses,
        "share": Quantity(system.share, 0.0),
    }
