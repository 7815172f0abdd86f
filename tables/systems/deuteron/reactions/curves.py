"""The curves of reactions on the deuteron: their names, their variants, and their lookup.

Variants of the Bethe-Salpeter vertex are read from a record. Those of a comparison wave function
are closed formulae, evaluated here with the physical deuteron's mass whatever the state. The
pion triangle is evaluated here too, from either kind of wave function.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError, InputError, unknown
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.record import Estimate, Record
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.sections.kind import SectionKind
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS
from bsatlas.tables.systems.deuteron.reactions import backward_elastic, triangle
from bsatlas.tables.systems.deuteron.reactions.comparison_waves import Trial, trials
from bsatlas.tables.systems.deuteron.reactions.diproton import HalfShell
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision
from bsatlas.tables.systems.deuteron.reactions.one_iteration import Pion, iterated
from bsatlas.tables.systems.deuteron.reactions.options import choices
from bsatlas.tables.systems.deuteron.reactions.pion_production import production

SECTION = "reactions"
CONTINUUM = "continuum"
"""The section of the break-up's variant `exact`."""
PAIR_GRIDS = ("pair", "pair.coarse")
DEUTERON_MASS = 2 * NUCLEON_MASS - 0.002225
"""The mass that goes with a comparison wave function."""
_KAPPA = math.sqrt(NUCLEON_MASS**2 - DEUTERON_MASS**2 / 4)
DEFAULT_WAVE = "bonn"
ROUNDING = 1e-9
"""The relative error of a closed formula. The potential models' terms cancel to six digits."""

ELASTIC_VARIANTS = {
    "full": "with P waves",
    "boost": "++ waves with the Lorentz boost",
    "positive": "++ waves alone",
    "nonrelativistic": "non-relativistic",
}
TRIANGLE_VARIANTS = {
    "triangle": "the pion triangle alone",
    "sum": "one-nucleon exchange plus the pion triangle, without interference",
}
BREAKUP_VARIANTS = {
    "full": "with the pair's one-iteration P wave, with form factors",
    "exact": "with the pair from the state's own kernel in the continuum",
    "pointlike": "with the pair's one-iteration P wave, without form factors",
    "impulse": "relativistic impulse approximation",
    "boost": "relativistic impulse approximation without the deuteron's P waves",
    "nonrelativistic": "non-relativistic impulse approximation",
}
_P_WAVE_VARIANTS = {"full": "exact", "one-iteration": "one-iteration approximation"}
_OF_A_WAVE = ("nonrelativistic", "one-iteration")
_OPTIONS = {"wave": (*_OF_A_WAVE, *TRIANGLE_VARIANTS), "pp_dpi": tuple(TRIANGLE_VARIANTS)}
"""The variants that take each."""


@dataclass(frozen=True)
class Axis:
    """The argument of a curve, in GeV, and the panels on which it is sampled."""

    name: str
    low: float
    high: float
    count: int

    def panels(self, high: float | None = None) -> Panels:
        scale = 0.1
        ends = np.arcsinh(np.array([self.low, high or self.high]) / scale)
        return Panels(tuple(np.linspace(ends[0], ends[1], self.count + 1).tolist()), 12, scale)


ELASTIC, BREAKUP, MOMENTUM = Axis("T", 0.05, 3.0, 10), Axis("T", 0.5, 2.0, 4), Axis("p", 0, 1.0, 6)
_LOOP = Axis("T", 0.28, ELASTIC.high, 4)


@dataclass(frozen=True)
class Reaction:
    title: str
    unit: str
    axis: Axis
    variants: dict[str, str]
    """What each one is. The first is the default."""

    def bracketed(
        self, variant: str, panels: Panels, fine: Array, coarse: Array, floor: float, note: str = ""
    ) -> Curve:
        """A curve from two resolutions. A difference has zeros, so each panel has its largest."""
        errors = 2 * np.abs(fine - coarse) + floor * np.abs(fine)
        largest = errors.reshape(panels.count, -1).max(axis=1).repeat(panels.order)
        description = f"{self.title}: {self.variants[variant]}{note}"
        sampled = Estimate(fine, largest, self.unit)
        return Curve.tabulate(lambda _: sampled, panels, self.axis.name, "GeV", description)


def _elastic(title: str, unit: str = "") -> Reaction:
    return Reaction(f"{title} of backward pd scattering", unit, ELASTIC, ELASTIC_VARIANTS)


def _breakup(part: str, without: tuple[str, ...] = ()) -> Reaction:
    kept = {name: text for name, text in BREAKUP_VARIANTS.items() if name not in without}
    return Reaction(f"The cross section of pd -> (pp)n{part}", "ub/sr", BREAKUP, kept)


REACTIONS = {
    "pd_backward": replace(
        _elastic("The cross section", "ub/sr"), variants=ELASTIC_VARIANTS | TRIANGLE_VARIANTS
    ),
    "pd_t20": _elastic("The analysing power T20"),
    "pd_kappa": _elastic("The polarisation transfer"),
    **{f"pd_{x}": _elastic(f"The amplitude {x.upper()}", "GeV^-1") for x in "abcd"},
    "pd_delta_a": Reaction("The P waves' part of A", "GeV^-1", ELASTIC, _P_WAVE_VARIANTS),
    "pd_momentum": Reaction("The backward proton's momentum", "GeV", ELASTIC, {"full": "P_lab"}),
    "pd_breakup": _breakup(""),
    "pd_breakup_s": _breakup(" from the S wave"),
    "pd_breakup_d": _breakup(" from the D wave"),
    "pd_breakup_p": _breakup(" less its S and D parts", without=("boost", "nonrelativistic")),
}
P_WAVES = {
    f"v_{kind[0]}_on_shell": Reaction(f"The {kind} P wave", "GeV^-3/2", MOMENTUM, _P_WAVE_VARIANTS)
    for kind in ("singlet", "triplet")
}
"""Wave functions of the state that have an approximation here."""


def grid_name(name: str, variant: str) -> str:
    return name if variant == "full" else f"{name}.{variant}"


def names(record: Record) -> list[str]:
    return list(REACTIONS) if KIND.is_in(record) else []


def variants(name: str) -> tuple[str, ...]:
    """The variants of a curve, the default first. Other curves have none."""
    found = (REACTIONS | P_WAVES).get(name)
    return tuple(found.variants) if found else ()


def curve(record: Record, name: str, **options: FilePath) -> Curve:
    """One curve, for the options `variant`, `wave` and `pp_dpi`. A wave alone selects a variant."""
    if (reaction := (REACTIONS | P_WAVES).get(name)) is None:
        if options:
            raise InputError(f"the curve {name!r} takes no {next(iter(options))}")
        raise unknown("reaction", name, REACTIONS)
    variant, wave = choices(name, reaction.variants, options, **_OPTIONS)
    if variant in TRIANGLE_VARIANTS:
        return _with_triangle(record, variant, wave, options.get("pp_dpi"))
    if variant in _OF_A_WAVE:
        return _of_a_wave(record, name, reaction, variant, wave or DEFAULT_WAVE)
    if name == "pd_momentum":
        panels = ELASTIC.panels()
        mass = record.observables["mass"]
        p = Collision.elastic(NUCLEON_MASS, mass.value, panels.nodes).spectator
        return reaction.bracketed(variant, panels, p, p, 1e-13 + 2 * (mass.error or 0))
    return _stored(record, name, variant)


class ReactionsKind(SectionKind):
    name, title, offered = SECTION, "reactions", False
    curves: tuple[str, ...] = tuple(REACTIONS)
    left_out = (
        "its vertex is not known well enough with a nucleon on shell, which takes a weak binding "
        "and a small tol"
    )

    def why_no_curve(self, record: Record, name: str) -> str | None:
        return None if name == "pd_momentum" else super().why_no_curve(record, name)

    def variants(self, curve: str) -> tuple[str, ...]:
        return variants(curve)

    def curve(self, record: Record, name: str, **options: str) -> Curve:
        return (curve if variants(name) else super().curve)(record, name, **options)


class WavesKind(ReactionsKind):
    name, title = "waves", "wave functions"
    curves = tuple(x + end for end in ("", "_on_shell", "_r") for x in ("u", "w", "v_s", "v_t"))


class ExactPairKind(SectionKind):
    name, title, offered = CONTINUUM, "break-up with the exact pair", False
    left_out = (
        "its kernel's 1S0 solution does not converge, as with a very light meson; the variant "
        "impulse does without it"
    )


KIND, WAVES, EXACT_PAIR = ReactionsKind(), WavesKind(), ExactPairKind()


def _stored(record: Record, name: str, variant: str) -> Curve:
    kind: SectionKind = WAVES if name in P_WAVES else KIND
    if variant == "exact" and grid_name(name, "full") in kind.read(record):
        kind = EXACT_PAIR
    return SectionKind.curve(kind, record, grid_name(name, variant))


def _of_a_wave(
    record: Record, name: str, reaction: Reaction, variant: str, wave: FilePath
) -> Curve:
    versions = trials(wave, _KAPPA)
    if reaction.axis is BREAKUP:
        pairs = [HalfShell.from_grid(KIND.read(record)[grid]) for grid in PAIR_GRIDS]
        panels = _covered(BREAKUP, versions[0], lambda x: pairs[0].collision(x).spectator[:, 0])
        fine, coarse = (
            _static_breakup(name, trial, pair, panels.nodes)
            for trial, pair in zip(versions, pairs, strict=True)
        )
    elif reaction.axis is ELASTIC:
        panels = _covered(ELASTIC, versions[0], lambda x: _collision(x).spectator)
        fine, coarse = (_closed_elastic(name, trial, panels.nodes) for trial in versions)
    else:
        panels = MOMENTUM.panels()
        field = name.removesuffix("_on_shell")
        fine, coarse = (getattr(_iterated(trial, panels.nodes), field) for trial in versions)
    return reaction.bracketed(variant, panels, fine, coarse, ROUNDING, f" ({versions[0].title})")


def _with_triangle(
    record: Record, variant: str, wave: FilePath | None, table: FilePath | None
) -> Curve:
    """The triangle or the sum, at the beam energies that pp → dπ⁺ covers."""
    source, transfer = production(table), _transfer(record, wave)
    parts: list[Callable[[Array], Estimate]] = [lambda x: _product(transfer(x), source.strength(x))]
    if variant == "sum":
        parts.append(curve(record, "pd_backward", **({} if wave is None else {"wave": wave})))
    whole = ELASTIC.panels()
    knots = whole.to_u(source.knots)
    if (low := knots[0]) >= (high := min(knots[-1], whole.edges[-1])):
        raise DomainError(f"{table} starts beyond T = {ELASTIC.high:g} GeV, where pd_backward ends")
    edges = np.unique(np.concatenate([knots, whole.edges]).clip(low, high))

    def total(energy: Array) -> Estimate:
        value, error = np.sum([[(x := part(energy)).value, x.error] for part in parts], axis=0)
        return Estimate(value, error, reaction.unit)

    reaction = REACTIONS["pd_backward"]
    description = (
        f"{reaction.title}: {reaction.variants[variant]}"
        f" ({transfer.description}; pp -> d pi+ from {source.title})"
    )
    panels = replace(whole, edges=tuple(edges.tolist()))
    return Curve.tabulate(total, panels, ELASTIC.name, "GeV", description)


def _transfer(record: Record, wave: FilePath | None) -> Curve:
    """`triangle.transfer`, described by the title of its wave function."""
    panels = _LOOP.panels()
    if wave is None:
        waves = [WAVES.curve(record, name) for name in "uw"]
        collision = Collision.elastic(NUCLEON_MASS, record.observables["mass"].value, panels.nodes)
        found, title = triangle.of_a_state(collision, waves), "the state's own waves"
    else:
        versions = trials(wave, _KAPPA)
        found, title = triangle.of_a_wave(_collision(panels.nodes), versions), versions[0].title
    return Curve.tabulate(lambda _: found, panels, _LOOP.name, "GeV", title)


def _product(first: Estimate, second: Estimate) -> Estimate:
    value = first.value * second.value
    return Estimate(value, (first.value + first.error) * (second.value + second.error) - value)


def _collision(energy: Array) -> Collision:
    return Collision.elastic(NUCLEON_MASS, DEUTERON_MASS, energy)


def _covered(axis: Axis, trial: Trial, momentum: Callable[[Array], Array]) -> Panels:
    """The panels of the beam energies, in steps of 10 MeV, for which a wave function is known."""
    energies = np.arange(round(100 * axis.low) + 1, round(100 * axis.high) + 1) / 100
    needed = momentum(energies)
    if needed[0] > trial.reach:
        raise DomainError(
            f"{trial.title} ends at p = {trial.reach:g} GeV, and this reaction starts at "
            f"{needed[0]:.3g} GeV"
        )
    return axis.panels(float(energies[needed <= trial.reach][-1]))


def _iterated(trial: Trial, p: Array) -> backward_elastic.Waves:
    pion = Pion()
    return iterated(pion, NUCLEON_MASS, DEUTERON_MASS, p, trial.momentum(p), trial.sources(pion, p))


def _closed_elastic(name: str, trial: Trial, energy: Array) -> Array:
    collision = _collision(energy)
    p = collision.spectator
    if name == "pd_delta_a":
        return backward_elastic.delta_a(_iterated(trial, p), NUCLEON_MASS, DEUTERON_MASS, p)
    waves = backward_elastic.Waves.positive(*trial.momentum(p))
    couplings = backward_elastic.Couplings.static(NUCLEON_MASS, DEUTERON_MASS, p)
    return backward_elastic.observables(backward_elastic.amplitudes(waves, couplings), collision)[
        name
    ]


def _static_breakup(name: str, trial: Trial, pair: HalfShell, energy: Array) -> Array:
    u, w = trial.momentum(pair.collision(energy).spectator)
    density = {"pd_breakup": u * u + w * w, "pd_breakup_s": u * u, "pd_breakup_d": w * w}[name]
    return (pair.response(energy) * density).sum(axis=1)
