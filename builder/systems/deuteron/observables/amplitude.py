"""What the deuteron's observables share: its ρ-spin waves, and its vertex at imaginary radius."""

import math

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.image import image
from bsatlas.builder.engine.ladder import Potential
from bsatlas.builder.engine.mesh import angular_rule
from bsatlas.builder.sections.form_factors.triangle import kappa as kappa
from bsatlas.tables.algebra.propagators import FermionPair
from bsatlas.tables.algebra.waves import TRIPLET
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS
from bsatlas.tables.systems.deuteron.representations import padded, to_spin_angular

IMAGINARY_REACH = 0.9
"""The fraction of the lightest meson's mass up to which `continued` takes an imaginary radius."""


def lightest(state: BoundState) -> float:
    return min(term.potential.lightest for term in state.ladder.exchanges)


def chi_rule(state: BoundState, degree: int) -> tuple[Array, Array, Array]:
    """cos χ > 0, sin χ and weights, on a rule that is refined together with the state's mesh."""
    return angular_rule(state.ladder.scales.width, degree, state.vertex.panels.order)


def vertex_waves(state: BoundState, dirac: Array, p: Array) -> Array:
    """The vertex's ρ-spin waves [wave, ...], scaled so that the shares of the norm sum to 1."""
    waves = np.einsum("...ab,b...->a...", to_spin_angular(NUCLEON_MASS, p, False), padded(dirac))
    return waves / wave_scale(state)


def amplitude_waves(state: BoundState, dirac: Array, p: Array, p4: Array) -> Array:
    """Those of the amplitude, from the Dirac components of the vertex."""
    pair = FermionPair(NUCLEON_MASS, TRIPLET)(state.ladder.mass, p, p4)
    amplitude = np.einsum("...ab,b...->a...", pair, padded(dirac))
    waves = np.einsum("...ab,b...->a...", to_spin_angular(NUCLEON_MASS, p, True), amplitude)
    return waves / wave_scale(state)


def wave_scale(state: BoundState) -> float:
    """The canonical norm over that in which the shares sum to 1."""
    return math.pi * math.sqrt(2 * state.ladder.mass)


def continued(state: BoundState, p: Array, p4: Array) -> Array:
    """The Dirac components [α, point] at complex points, from the equation's own integral.

    The four-dimensional radius must be smaller in modulus than the lightest meson's mass. The
    kernel is then smooth in k, and the plain Gauss rule serves.
    """
    radius = np.sqrt(p * p + p4 * p4 + 0j)
    harmonics = image(state, state.vertex.count, radius, _plain_weights)
    return (harmonics * state.vertex.angular(p4 / radius, p / radius)).sum(axis=1)


def _plain_weights(panels: Panels, potential: Potential, degrees: range, p: Array) -> Array:
    measure = (panels.nodes**3 * panels.weights)[:, None] / (8 * np.pi**2)
    waves = potential.waves(degrees, p, panels.nodes[:, None])
    return np.array([v * measure / (n + 1) for n, v in zip(degrees, waves, strict=True)])
