"""The Coulomb force in a pair whose ¹S₀ solution is known without it.

A local potential is fitted to the pair's phase shift at each momentum, and solved with and without
the charge. The pp waves are its charged solution, plus what the given waves have beyond its neutral
one. That remainder is of short range, so it scales as the wave function within the force's reach.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.polynomial import polyfit, polyval
from scipy.optimize import newton

from bsatlas.builder.systems.deuteron.reactions.breakup import s_wave
from bsatlas.builder.systems.deuteron.reactions.pp_scattering import (
    FERMI,
    FINE_STRUCTURE,
    Accuracy,
    Force,
    Scattering,
    reid,
    scatter,
)
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError

SHAPE_ERROR, DEPTH_ERROR = 0.03, 0.012
"""How much potentials with the same phase shift differ once they are charged.

The first is relative to a wave. The second is their Coulomb energy, as a depth of the well.
"""
_ACCURACY = Accuracy(1e-8, 10, 24 * FERMI, 8 * FERMI)
_SHORT = replace(_ACCURACY, fade=0.1 * FERMI)
"""Without the charge there is no tail to fade out."""


@dataclass(frozen=True, eq=False)
class Neutral:
    """Standing waves that tend to sin(kr + δ)/kr, at a few relative momenta."""

    m: float
    k: Array
    phase: Array
    q: Array
    """[energy, k]"""
    waves: Array
    """[2, energy, k]: ¹S₀⁺⁺ and ³P₀⁺⁻ at q."""


def charged(pair: Neutral, k: Array, q: Array) -> tuple[Array, Array]:
    """The waves [2, energy, k] of two protons, at other momenta k and at their own q[energy, k].

    With them comes the relative error of their size at each k, from `DEPTH_ERROR`.
    """

    def across(values: Array) -> Array:
        series = polyfit(pair.k**2, values.reshape(-1, len(pair.k)).T, len(pair.k) - 1)
        return np.reshape(polyval(k * k, series), (*values.shape[:-1], len(k)))

    depths = _depths(pair)
    without = scatter(_stand_in(pair.m, depths, 0), pair.k, _SHORT)
    # A phase shift is known up to π, and the waves with it up to a sign.
    remainder = pair.waves * np.sign(np.cos(without.phase - pair.phase)) - _waves(without, pair.q)
    both = np.concatenate([across(depths), across(depths) + DEPTH_ERROR])
    protons = scatter(_stand_in(pair.m, both, FINE_STRUCTURE), np.tile(k, 2), _ACCURACY)
    size, deeper = np.split(_size(protons), 2)
    local = _waves(protons, np.tile(q, 2))[..., : len(k)]
    return local + size * across(remainder / _size(without)), np.abs(deeper / size - 1)


def spread(wave: Array, q: Array) -> Array:
    """`SHAPE_ERROR` of the largest half-shell amplitude, on the ¹S₀⁺⁺ wave [energy, k]."""
    return SHAPE_ERROR * np.abs(q * q * wave).max(axis=0) / (q * q)


def _well(r: Array) -> Array:
    return -0.1 * np.exp(-((r / FERMI) ** 2))


def _stand_in(m: float, depths: Array, charge: float) -> Force:
    """Reid's potential, with a well on top whose depth differs for each momentum."""
    return Force(m, lambda r: reid(r) + np.multiply.outer(depths, _well(r)), charge)


def _size(states: Scattering) -> Array:
    """Of the wave function within the well."""
    return np.sqrt(states.u**2 @ (-states.weights * _well(states.r)))


def _depths(pair: Neutral) -> Array:
    """Those that give the pair's phase shifts. The miss is scaled to be nearly linear in them."""

    def miss(depths: Array) -> Array:
        states = scatter(_stand_in(pair.m, depths, 0), pair.k, _SHORT)
        return np.sin(states.phase - pair.phase) / (pair.k * _size(states))

    depths, converged, _ = newton(miss, 0 * pair.k, tol=1e-6, maxiter=20, full_output=True)
    if not converged.all():
        raise SolverError("no local potential has this kernel's 1S0 phase shift")
    return depths


def _waves(states: Scattering, q: Array) -> Array:
    return np.array([s_wave(states.force.m, states.k, q, states.half_shell(q)), 0 * q])
