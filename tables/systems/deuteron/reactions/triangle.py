"""The pion triangle of backward pd scattering (Craigie and Wilkin).

The beam makes the final deuteron and a virtual pion on one nucleon. The other nucleon, on shell
with a small momentum, absorbs the pion and leaves backwards.
docs/methods/reactions.md derives the factors.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.record import Estimate
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.systems.deuteron.reactions.comparison_waves import Trial
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision
from bsatlas.tables.systems.deuteron.reactions.one_iteration import (
    Pion,
    RecoilingPion,
    momentum_kernels,
)

CUTOFF = 1.29
"""Of the monopole form factor where the pion is absorbed, in GeV: that of the default kernel."""
ISOSPIN = 4.5
"""The amplitudes of π⁺ and π⁰ add, as √2 + 1/√2 times that of pp → dπ⁺."""
QUADRATURE = 1e-7
"""The relative error of the loop on a state's own panels, and of their end at 10 GeV."""


def loop(collision: Collision, fold: Callable[[RecoilingPion, Array], Array]) -> Array:
    """The integrals [S, D, energy, ...]. A monopole turns one propagator into two."""
    m, p = collision.m, collision.spectator
    energy = np.hypot(m, p)
    kinetic, k = p * p / (energy + m), p * m / energy

    def exchange(mass: float) -> Array:
        gamma = np.sqrt((kinetic * m / energy) ** 2 + mass * mass * m / energy)
        return fold(RecoilingPion(gamma[:, None], (k * kinetic / (energy + m))[:, None]), k)

    return exchange(Pion().mu) - exchange(CUTOFF)


def transfer(collision: Collision, integrals: Array) -> Array:
    """What turns |amplitude|²/64π² of pp → dπ⁺ into dσ/dΩ of pd → dp, in GeV⁻²."""
    m = collision.m
    energy = np.hypot(m, collision.spectator)
    absorption = Pion().coupling * (energy + m) / energy**2 * collision.mass / (4 * m)
    return ISOSPIN * absorption * math.pi / 2 * (integrals**2).sum(axis=0) / collision.s


def of_a_state(collision: Collision, waves: Sequence[Curve]) -> Estimate:
    """`transfer` for a state's u and w, which share their panels."""
    rule = waves[0].panels
    values, errors = np.array([[w.values for w in waves], [w.errors for w in waves]]) * rule.weights
    kernels = loop(collision, lambda pion, k: momentum_kernels(pion, k, rule.nodes))
    integrals = np.einsum("akp,ap->ak", kernels, values)
    spread = np.einsum("akp,ap->ak", np.abs(kernels), errors + QUADRATURE * np.abs(values))
    return _with_error(collision, integrals, spread)


def of_a_wave(collision: Collision, versions: tuple[Trial, Trial]) -> Estimate:
    """`transfer` for a comparison wave function. A difference has zeros, so its largest counts."""
    fine, coarse = (loop(collision, trial.sources) for trial in versions)
    spread = 2 * np.abs(fine - coarse).max(axis=1, keepdims=True)
    return _with_error(collision, fine, spread + QUADRATURE * np.abs(fine))


def _with_error(collision: Collision, integrals: Array, spread: Array) -> Estimate:
    value = transfer(collision, integrals)
    return Estimate(value, transfer(collision, np.abs(integrals) + spread) - value, "GeV^-2")
