"""The section of a deuteron's record that holds its reactions."""

from dataclasses import replace

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.convergence import NORM_ERROR, Converged
from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.systems.deuteron.observables.waves import on_shell
from bsatlas.builder.systems.deuteron.reactions import breakup, traces, vertices
from bsatlas.builder.systems.deuteron.reactions.target import PARTS, Target
from bsatlas.tables.arrays import Array
from bsatlas.tables.record import Section
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS
from bsatlas.tables.systems.deuteron.reactions import backward_elastic
from bsatlas.tables.systems.deuteron.reactions.backward_elastic import Couplings, Waves
from bsatlas.tables.systems.deuteron.reactions.curves import (
    BREAKUP,
    DEUTERON_MASS,
    ELASTIC,
    PAIR_GRIDS,
    REACTIONS,
    grid_name,
)
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision
from bsatlas.tables.systems.deuteron.reactions.one_iteration import Pion

WORST_VERTEX = 0.05
"""Where the two meshes differ by more, their difference no longer measures the error."""

Samples = dict[tuple[str, str], Array]
"""Values by the name of a curve and its variant."""


def section(converged: Converged) -> Section:
    """Every variant that needs the vertex, and the pp pair for those that do not."""
    pairs = breakup.pairs(NUCLEON_MASS, fine=True), breakup.pairs(NUCLEON_MASS, fine=False)
    grids = {
        name: pair.table(DEUTERON_MASS, BREAKUP.panels()).to_grid()
        for name, pair in zip(PAIR_GRIDS, pairs, strict=True)
    }
    if not within_reach(converged):
        return grids
    fine, coarse = (
        backward(state, ELASTIC.panels().nodes) | broken_up(state, pair, BREAKUP.panels().nodes)
        for state, pair in zip((converged.fine, converged.coarse), pairs, strict=True)
    )
    floor = least_error(converged)
    for (name, variant), values in fine.items():
        reaction = REACTIONS[name]
        panels = reaction.axis.panels()
        curve = reaction.bracketed(variant, panels, values, coarse[name, variant], floor)
        grids[grid_name(name, variant)] = curve.to_grid()
    return grids


def least_error(converged: Converged) -> float:
    """Relative. The elastic cross section is of fourth order in the vertex."""
    return 4 * (converged.error + NORM_ERROR + converged.vertex_error)


def backward(state: BoundState, energy: Array) -> Samples:
    """Elastic scattering: the full result by traces, and the ++ variants in closed form."""
    m, mass = NUCLEON_MASS, state.ladder.mass
    collision = Collision.elastic(m, mass, energy)
    p = collision.spectator
    waves = Waves.positive(*on_shell(state, p)[:2])
    found = {"full": traces.elastic(collision, *vertices.solved(state, p))}
    for variant, couplings in (("boost", Couplings.boosted), ("positive", Couplings.static)):
        amplitudes = backward_elastic.amplitudes(waves, couplings(m, mass, p))
        found[variant] = backward_elastic.observables(amplitudes, collision)
    found["full"]["pd_delta_a"] = found["full"]["pd_a"] - found["boost"]["pd_a"]
    return {(name, variant): x for variant, each in found.items() for name, x in each.items()}


def broken_up(state: BoundState, pairs: breakup.Pairs, energy: Array) -> Samples:
    """The break-up for each version of Reid's pair."""
    states, pion, target = pairs.states, Pion(), Target.of(state, pairs, energy)
    q = target.collision.captured
    s_wave = breakup.s_wave(NUCLEON_MASS, states.k, q, states.half_shell(q))
    versions = {
        "full": (target, breakup.p_wave(states, q, pion.coupling, _dressed(state, pion.mu))),
        "pointlike": (target, breakup.p_wave(states, q, pion.coupling, Yukawa(pion.mu))),
        "impulse": (target, 0 * q),
        "boost": (replace(target, whole=target.s_part + target.d_part), 0 * q),
    }
    return {
        (name, variant): values
        for variant, (deuteron, p_wave) in versions.items()
        for name, values in zip(PARTS, deuteron.cross_sections(s_wave, p_wave), strict=True)
        if variant in REACTIONS[name].variants
    }


def _dressed(state: BoundState, mu: float) -> Yukawa:
    """A pion with the form factor of the lightest meson that binds the state."""
    lightest = min((term.potential for term in state.ladder.exchanges), key=lambda x: x.lightest)
    assert isinstance(lightest, Yukawa)
    return Yukawa(mu, lightest.cutoff, lightest.power)


def within_reach(converged: Converged) -> bool:
    """Whether the vertex is known on shell at every beam energy. NaN fails the comparison."""
    p = Collision.elastic(
        NUCLEON_MASS, converged.fine.ladder.mass, ELASTIC.panels().nodes
    ).spectator
    fine, coarse = (on_shell(state, p) for state in (converged.fine, converged.coarse))
    return bool(np.all(np.abs(fine - coarse) <= WORST_VERTEX * np.hypot(fine[0], fine[1])))
