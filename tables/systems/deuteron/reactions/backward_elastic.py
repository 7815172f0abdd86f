"""Backward elastic pd scattering by one-nucleon exchange, in closed form.

The amplitude is F = A ε·ε'* + B (n·ε)(n·ε'*) + iC σ·(ε×ε'*) + iD (σ·n) n·(ε×ε'*), in GeV⁻¹.
It is the invariant amplitude over 8π²m, with spinors of norm ūu = 2m. Wave functions have
∫p²dp (u² + w²) = 1, and u and w are both positive at small p.
"""

import math
from typing import NamedTuple

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision

MICROBARN = 1e4 * HBAR_C**2
"""μb in one GeV⁻²."""


class Waves(NamedTuple):
    """The deuteron with one nucleon on shell: S⁺⁺, D⁺⁺, ¹P₁⁺⁻ and ³P₁⁺⁻, in GeV^-3/2.

    The P waves have the signs of the Gross equation's literature, opposite to the paper's.
    """

    u: Array
    w: Array
    v_s: Array
    v_t: Array

    @classmethod
    def positive(cls, u: Array, w: Array) -> "Waves":
        return cls(u, w, np.zeros_like(u), np.zeros_like(u))

    @property
    def transverse(self) -> tuple[Array, Array]:
        """The ++ and the +− wave of a deuteron polarised across the nucleon's momentum."""
        return self.u - self.w / math.sqrt(2), math.sqrt(1.5) * self.v_t

    @property
    def longitudinal(self) -> tuple[Array, Array]:
        """The same, polarised along it."""
        return self.u + math.sqrt(2) * self.w, -math.sqrt(3) * self.v_s


class Amplitudes(NamedTuple):
    a: Array
    b: Array
    c: Array
    d: Array


class Couplings(NamedTuple):
    """The exchanged nucleon's inverse propagator between the waves of the two deuterons."""

    positive: Array
    """++ with ++"""
    mixed: Array
    """++ with +−"""
    negative: Array
    """+− with +−"""

    @classmethod
    def static(cls, m: float, mass: float, p: Array) -> "Couplings":
        """Without the boost and the P waves: p² + κ²."""
        return cls(p * p + (m - mass / 2) * (m + mass / 2), 0 * p, 0 * p)

    @classmethod
    def boosted(cls, m: float, mass: float, p: Array) -> "Couplings":
        """Exact. `positive` is p² + κ² times the paper's factor L(P_lab)."""
        energy = np.hypot(m, p)
        gap = 4 * cls.static(m, mass, p).positive / (2 * energy + mass)
        scale = mass / (2 * np.sqrt((mass - energy) ** 2 - p * p))
        left = mass - energy
        return cls(scale * gap * left, -scale * gap * mass * p / m, scale * mass * left)

    def between(self, first: tuple[Array, Array], second: tuple[Array, Array]) -> Array:
        mixed = first[0] * second[1] + first[1] * second[0]
        return (
            self.positive * first[0] * second[0]
            + self.mixed * mixed
            + self.negative * first[1] * second[1]
        )


def amplitudes(waves: Waves, couplings: Couplings) -> Amplitudes:
    across, along = waves.transverse, waves.longitudinal
    a, c = couplings.between(across, across), couplings.between(across, along)
    return Amplitudes(a, couplings.between(along, along) - a, c, a - c)


def observables(found: Amplitudes, collision: Collision) -> dict[str, Array]:
    """dσ/dΩ in the centre of mass in μb/sr, T20, κ and the amplitudes, by their curves' names."""
    a, b, c, d = found
    across, along = a * a + c * c + (c + d) ** 2, (a + b) ** 2 + 2 * c * c
    total = 2 * across + along
    return {
        "pd_backward": MICROBARN * (math.pi * collision.m) ** 2 / collision.s * total / 3,
        "pd_t20": math.sqrt(2) * (across - along) / total,
        "pd_kappa": 3 * c * (2 * a + b + c + d) / total,
        **{f"pd_{name}": value for name, value in found._asdict().items()},
    }


def delta_a(waves: Waves, m: float, mass: float, p: Array) -> Array:
    """The part of A that is linear in the P waves, to lowest order in p/m: eq. (27)."""
    plus, minus = waves.transverse
    return -4 * Couplings.static(m, mass, p).positive * p / m * plus * minus
