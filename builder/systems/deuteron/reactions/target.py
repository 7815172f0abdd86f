"""The deuteron of the break-up, whole and by its waves, ready to meet any pair."""

from dataclasses import dataclass

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.systems.deuteron.observables.waves import on_shell
from bsatlas.builder.systems.deuteron.reactions import breakup, vertices
from bsatlas.tables.arrays import Array
from bsatlas.tables.systems.deuteron.reactions.backward_elastic import Waves
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision

PARTS = ("pd_breakup", "pd_breakup_s", "pd_breakup_d", "pd_breakup_p")


@dataclass(frozen=True, eq=False)
class Target:
    """Its vertices are [ε, energy, k, 4, 4]."""

    collision: Collision
    weights: Array
    """For ∫d³k/(2π)³."""
    whole: Array
    s_part: Array
    d_part: Array

    @classmethod
    def of(cls, state: BoundState, pairs: breakup.Pairs, energy: Array) -> "Target":
        collision = pairs.collision(state.ladder.mass, energy)
        p = collision.spectator
        u, w = on_shell(state, p.ravel())[:2].reshape(2, *p.shape)
        s_part, d_part = (
            vertices.deuteron(Waves.positive(*part), collision.m, collision.mass, p, -1)
            for part in ((u, 0 * w), (0 * u, w))
        )
        return cls(collision, pairs.weights, vertices.solved(state, p)[0], s_part, d_part)

    def cross_sections(self, s_wave: Array, p_wave: Array) -> Array:
        """The `PARTS` [4, energy], for the pair's two waves."""
        total, s, d = (
            breakup.density(self.collision, part, s_wave, p_wave) @ self.weights
            for part in (self.whole, self.s_part, self.d_part)
        )
        return np.array([total, s, d, total - s - d])
