"""The section of a deuteron's record that holds its reactions."""

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.convergence import NORM_ERROR, Converged
from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.systems.deuteron.observables.waves import on_shell
from bsatlas.builder.systems.deuteron.reactions import breakup, traces, vertices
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
    if not _within_reach(converged):
        return grids
    fine, coarse = (
        backward(state, ELASTIC.panels().nodes) | broken_up(state, pair, BREAKUP.panels().nodes)
        for state, pair in zip((converged.fine, converged.coarse), pairs, strict=True)
    )
    # The elastic cross section is of fourth order in the vertex.
    floor = 4 * (converged.error + NORM_ERROR + converged.vertex_error)
    for (name, variant), values in fine.items():
        reaction = REACTIONS[name]
        panels = reaction.axis.panels()
        curve = reaction.bracketed(variant, panels, values, coarse[name, variant], floor)
        grids[grid_name(name, variant)] = curve.to_grid()
    return grids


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
    """The break-up for each version of the pair, with all of the deuteron or one of its waves."""
    m, mass, states = NUCLEON_MASS, state.ladder.mass, pairs.states
    collision = pairs.collision(mass, energy)
    p, q = collision.spectator, collision.captured
    u, w = on_shell(state, p.ravel())[:2].reshape(2, *p.shape)
    s_part, d_part = (
        vertices.deuteron(Waves.positive(*part), m, mass, p, -1)
        for part in ((u, 0 * w), (0 * u, w))
    )
    whole, pion = vertices.solved(state, p)[0], Pion()
    s_wave = breakup.s_wave(m, states.k, q, states.half_shell(q))
    versions = {
        "full": (whole, breakup.p_wave(states, q, pion.coupling, _dressed(state, pion.mu))),
        "pointlike": (whole, breakup.p_wave(states, q, pion.coupling, Yukawa(pion.mu))),
        "impulse": (whole, 0 * q),
        "boost": (s_part + d_part, 0 * q),
    }
    found = {}
    for variant, (vertex, p_wave) in versions.items():
        total, s, d = (
            breakup.density(collision, part, s_wave, p_wave) @ pairs.weights
            for part in (vertex, s_part, d_part)
        )
        for suffix, values in {"": total, "_s": s, "_d": d, "_p": total - s - d}.items():
            if variant in REACTIONS[name := f"pd_breakup{suffix}"].variants:
                found[name, variant] = values
    return found


def _dressed(state: BoundState, mu: float) -> Yukawa:
    """A pion with the form factor of the lightest meson that binds the state."""
    lightest = min((term.potential for term in state.ladder.exchanges), key=lambda x: x.lightest)
    assert isinstance(lightest, Yukawa)
    return Yukawa(mu, lightest.cutoff, lightest.power)


def _within_reach(converged: Converged) -> bool:
    """Whether the vertex is known on shell at every beam energy. NaN fails the comparison."""
    p = Collision.elastic(
        NUCLEON_MASS, converged.fine.ladder.mass, ELASTIC.panels().nodes
    ).spectator
    fine, coarse = (on_shell(state, p) for state in (converged.fine, converged.coarse))
    return bool(np.all(np.abs(fine - coarse) <= WORST_VERTEX * np.hypot(fine[0], fine[1])))
