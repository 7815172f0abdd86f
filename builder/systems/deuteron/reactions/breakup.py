"""Break-up, pd → (pp)n by one-nucleon exchange, with the pair forward and in ¹S₀."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import kv

from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.systems.deuteron.reactions import traces, vertices
from bsatlas.builder.systems.deuteron.reactions.pp_scattering import (
    FERMI,
    Accuracy,
    Force,
    Scattering,
    scatter,
)
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.systems.deuteron.reactions.diproton import HalfShell, pair_rule
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision
from bsatlas.tables.systems.deuteron.reactions.one_iteration import Pion, bessel_1

EXCITATION = 0.003
"""The largest kinetic energy of the pair in its own rest frame."""


@dataclass(frozen=True, eq=False)
class Pairs:
    """The scattering states on a rule for ∫d³k/(2π)³."""

    states: Scattering
    weights: Array

    def collision(self, mass: float, energy: Array) -> Collision:
        return Collision.breakup(self.states.force.m, mass, energy, self.states.k)

    def table(self, mass: float, energies: Panels) -> HalfShell:
        t = self.states.half_shell(self.collision(mass, energies.nodes).captured)
        return HalfShell(self.states.force.m, mass, energies, self.states.k, self.weights, t.T)


@cache
def pairs(m: float, fine: bool) -> Pairs:
    """The pp pairs of Reid's potential. The two resolutions differ in every setting."""
    k, weights = pair_rule(m, EXCITATION, 11 if fine else 8)
    accuracy = Accuracy() if fine else Accuracy(1e-10, 11, 30 * FERMI, 8 * FERMI)
    return Pairs(scatter(Force(m), k, accuracy), weights)


def force(exchange: Yukawa, r: Array) -> Array:
    """f(r) = −4π dV/dr, where V(r) is the transform of a propagator with its form factors."""
    return np.sum(
        [
            pole.residue
            * pole.mass
            / (math.sqrt(math.pi) * math.gamma(pole.order))
            * (r / (2 * pole.mass)) ** (pole.order - 1.5)
            * kv(pole.order - 2.5, pole.mass * r)
            for pole in exchange.terms
        ],
        axis=0,
    )


def s_wave(m: float, k: Array, q: Array, half_shell: Array) -> Array:
    """ψ(q) for q ≠ k, by the Schrödinger equation."""
    return m * half_shell / (k * k - q * q)


def p_wave(states: Scattering, q: Array, coupling: float, exchange: Yukawa) -> Array:
    """The pair's ³P₀⁺⁻ wave at q[..., k], from one iteration of pseudoscalar exchange."""
    m, r = states.force.m, states.r
    source = 4 * np.pi * states.weights * r * force(exchange, r) * states.u
    integral = np.einsum("...kr,kr->...k", bessel_1(q[..., None] * r), source)
    return Pion(coupling, exchange.mu).strength(1, m, 2 * np.hypot(m, states.k), q) * integral


def density(collision: Collision, deuteron: Array, s: Array, p: Array) -> Array:
    """dσ/dΩ per d³k/(2π)³, for the deuteron's vertex and the pair's two waves.

    Identical protons double the amplitude and halve the phase space.
    """
    pair = vertices.pair(s, p, collision.m, collision.final_mass, collision.captured)
    return 2 * traces.cross_section(collision, traces.operator(collision, deuteron, pair))
