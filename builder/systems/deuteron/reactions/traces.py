"""One-nucleon exchange, ū(p') G S Ḡ' u(p), by explicit Dirac traces in the deuteron's rest frame.

G is the deuteron's vertex, whose on-shell nucleon leaves along −z. G' is the vertex of the forward
system in its own rest frame, where the beam proton enters along +z. Spinors have ūu = 2m.
"""

import math

import numpy as np

from bsatlas.builder.systems.deuteron.reactions.vertices import boost, dagger, each
from bsatlas.tables.algebra.dirac import GAMMA, GAMMA4, ONE, PAULI
from bsatlas.tables.arrays import Array
from bsatlas.tables.systems.deuteron.reactions.backward_elastic import MICROBARN
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision

_SPIN = np.array([np.kron(np.eye(2), sigma) for sigma in PAULI])


def bar(matrices: Array) -> Array:
    return GAMMA4 @ dagger(matrices) @ GAMMA4


def numerator(m: float, energy: Array, momentum: Array) -> Array:
    """m − iγ·k for a four-momentum along z. On shell it is the spin sum of uū."""
    return m * ONE + each(energy) * GAMMA4 - 1j * each(momentum) * GAMMA[2]


def propagator(collision: Collision) -> Array:
    """S(k) of the exchanged nucleon, at k = p' − P."""
    m, rapidity = collision.m, collision.nucleon_rapidity
    energy, momentum = m * np.cosh(rapidity) - collision.mass, m * np.sinh(rapidity)
    return numerator(m, energy, momentum) / each(momentum**2 - energy**2 + m * m)


def operator(collision: Collision, initial: Array, final: Array) -> Array:
    """O = −G S Ḡ', with Ḡ' boosted. The sign makes the amplitude A positive for ++ waves."""
    rapidity = collision.system_rapidity
    return -initial @ (propagator(collision) @ boost(rapidity) @ bar(final) @ boost(-rapidity))


def cross_section(collision: Collision, amplitude: Array) -> Array:
    """dσ/dΩ in the centre of mass, in μb/sr, from O[polarisation, ..., 4, 4]."""
    total = _spin_sum(collision, amplitude, amplitude).real.sum(axis=0)
    return MICROBARN * collision.flux_ratio / (64 * math.pi**2 * collision.s) * total / 6


def elastic(collision: Collision, initial: Array, final: Array) -> dict[str, Array]:
    """The observables of pd → dp by their curves' names, from G and G' [ε, energy, 4, 4]."""
    whole = operator(collision, initial[:, None], final[None, :])
    by_initial = _spin_sum(collision, whole, whole).real.sum(axis=1)
    total = by_initial.sum(axis=0)
    # The deuteron's spin along y is the density matrix (S_y)_jk = −i ε_yjk.
    transferred = _spin_sum(collision, whole[0], whole[2], GAMMA4 @ _SPIN[1]).sum(axis=0)
    a = _project(collision, whole[0, 0], ONE).real
    c = _project(collision, whole[2, 0], _SPIN[1]).imag
    return {
        "pd_backward": cross_section(collision, whole.reshape(9, *whole.shape[2:])),
        "pd_t20": (total - 3 * by_initial[2]) / (math.sqrt(2) * total),
        "pd_kappa": 1.5 * 2 * (1j * transferred).real / total,
        "pd_a": a,
        "pd_b": _project(collision, whole[2, 2], ONE).real - a,
        "pd_c": c,
        "pd_d": _project(collision, whole[0, 1], _SPIN[2]).imag - c,
    }


def _spin_sum(collision: Collision, first: Array, second: Array, analyser: Array = ONE) -> Array:
    """Tr[analyser (m − iγ·p') O₁ (m − iγ·p) Ō₂]"""
    m = collision.m
    leaving, entering = (
        numerator(m, m * np.cosh(rapidity), m * np.sinh(rapidity))
        for rapidity in (collision.nucleon_rapidity, collision.beam_rapidity)
    )
    return np.einsum("...ij,...ji->...", analyser @ leaving @ first, entering @ bar(second))


def _project(collision: Collision, amplitude: Array, spin: Array) -> Array:
    """½ Tr[σ F], where F = ū O u/(8π²m) acts on the protons' spins at rest."""
    at_rest = collision.m * (ONE + GAMMA4) @ spin
    dyad = boost(collision.beam_rapidity) @ at_rest @ boost(-collision.nucleon_rapidity)
    return np.einsum("...ij,...ji->...", amplitude, dyad) / (16 * math.pi**2 * collision.m)
