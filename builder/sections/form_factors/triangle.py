"""The loop of Mandelstam's matrix element in the Breit frame, for two constituents of mass m.

The state goes from P = (E, −Q/2) to (E, Q/2), along z. With the loop momentum k, the struck
constituent carries (k0 + E/2, k ∓ Q/2) and the spectator −(k0 − E/2, k). Both contours run parallel
to the imaginary k0 axis. They have nodes on one side of the real axis, and the real part is meant.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.mesh import angular_rule
from bsatlas.tables.algebra.dirac import AXES
from bsatlas.tables.algebra.propagators import FreePair
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels, gauss

REACH = 30
"""In units of the hard scale. The integrand falls as a high power long before."""

Vertex = Callable[[Array, Array], Array]
"""(the Euclidean p², the Minkowski p·P) → the components over |p|^l, as [component, point]."""


def constituent_mass(state: BoundState) -> float:
    assert isinstance(state.ladder.propagator, FreePair)
    return state.ladder.propagator.m


def kappa(state: BoundState) -> float:
    """√(m² − M²/4), in GeV."""
    m, half = constituent_mass(state), state.ladder.mass / 2
    return math.sqrt((m - half) * (m + half))


@dataclass(frozen=True, eq=False)
class Triangle:
    """A rule for ∫d⁴k/(2π)⁴. Its nodes lie at azimuth 0, and its weights hold the whole circle."""

    state: BoundState
    q: float
    k0: Array
    k: Array
    """[point, 3]"""
    measure: Array

    @property
    def energy(self) -> float:
        return math.hypot(self.state.ladder.mass, self.q / 2)

    def momentum(self, final: bool) -> Array:
        return (self.q if final else -self.q) / 2 * AXES[2]

    def invariants(self, final: bool) -> tuple[Array, Array]:
        """The Euclidean p² and the Minkowski p·P, for the relative momentum p at one vertex."""
        total = self.momentum(final)
        p = self.k + total / 2
        return (p * p).sum(axis=1) - self.k0**2, self.k0 * self.energy - p @ total

    @cached_property
    def weights(self) -> Array:
        """The measure over the denominators of the three propagators."""
        (square, along), (after, turned) = self.invariants(False), self.invariants(True)
        gap = kappa(self.state) ** 2
        denominators = (square + gap + along) * (square + gap - along) * (after + gap - turned)
        return self.measure / denominators


def plain(state: BoundState, q: float, polar_nodes: int = 3) -> Triangle:
    """The Wick rotation k0 = −ik4, on which both vertices have a real p². It needs Q < 4κ.

    To order Q² the integrand is of degree 4 in cos θ, for which three nodes are exact.
    """
    panels, scales = state.vertex.panels, state.ladder.scales
    count = int(np.searchsorted(panels.bounds, REACH * scales.hard))
    # A Gauss rule needs half the order that interpolation does.
    panels = replace(panels, edges=panels.edges[: count + 1], order=panels.order // 2 + 2)
    cos, sin, angular = angular_rule(scales.width, 4, panels.order - 2)
    z, polar = gauss(polar_nodes if q else 1)
    radius = panels.nodes[:, None, None]
    directions = np.stack([np.sqrt(1 - z * z), 0 * z, z], axis=-1)
    k = (radius * sin[:, None])[..., None] * directions
    k0 = -1j * radius * cos[:, None] * np.ones_like(z)
    measure = radius**3 * panels.weights[:, None, None] * np.outer(angular, polar)
    return Triangle(state, q, k0.ravel(), k.reshape(-1, 3), measure.ravel() / (2 * np.pi) ** 3)


def harmonic_sum(state: BoundState, square: Array, along: Array) -> Array:
    """The `Vertex` on the `plain` contour, where only its angle is complex."""
    radius = np.sqrt(square.real)
    cos = 1j * along / (state.ladder.mass * radius)
    sin = np.sqrt(1 - cos * cos)
    orbital = np.array([[c.l] for c in state.vertex.components])
    return state.vertex.at(radius, cos, sin) / (radius * sin) ** orbital


def threaded(state: BoundState, q: float, order: int) -> Triangle:
    """A contour for any Q > 0, which passes between the constituents' poles at each k.

    As M < 2m there is always a gap between the spectator's pole and those of the struck one. In it
    no constituent is past its mass shell, so the vertices' cuts stay clear of it too. Only kz > 0
    has nodes: the other half is its time reverse, and adds as much to each form factor.
    """
    across, along, volume = _spheroidal(state, q / 4, order)
    m, energy = constituent_mass(state), math.hypot(state.ladder.mass, q / 2)
    spectator, struck = (np.sqrt(m * m + across**2 + z * z) for z in (along, along - q / 2))
    middle, gap = (struck - spectator) / 2, (struck + spectator - energy) / 3
    # In k4 = gap · sinh t every singularity has |Im t| = π/2, which suits the midpoint rule. The
    # nearest poles lie at 1.5 gaps, since at one gap the map would double their order.
    step = 2.8 / order
    ends = np.arcsinh(REACH * np.maximum(state.ladder.scales.hard, gap / 4) / gap)
    counts = np.ceil(ends / step).astype(int)
    at = np.repeat(np.arange(len(gap)), counts)
    t = step * (np.arange(len(at)) - (np.cumsum(counts) - counts)[at] + 0.5)
    k = np.stack([across, 0 * across, along], axis=-1)
    measure = 4 * (volume * gap)[at] * step * np.cosh(t) / (2 * np.pi) ** 4
    return Triangle(state, q, middle[at] - 1j * gap[at] * np.sinh(t), k[at], measure)


def _spheroidal(state: BoundState, focus: float, order: int) -> tuple[Array, Array, Array]:
    """k⊥, kz > 0 and d³k, crowded towards the two amplitudes' peaks at kz = ±`focus`."""
    # At κ itself the map would double the order of the amplitudes' poles.
    width = kappa(state) / 1.5
    end = math.asinh(REACH * max(state.ladder.scales.hard, focus) / width)
    radial = Panels(tuple(np.linspace(0, end, math.ceil(end / 1.3) + 1)), order, width)
    excess = radial.nodes[:, None]
    x, w = (half[order:] for half in gauss(2 * order))
    pole = 1 + np.hypot(excess, width) / focus
    span = np.arctanh(1 / pole)
    xi, eta = focus + excess, pole * np.tanh(span * x)
    areas = radial.weights[:, None] * w * pole * span / np.cosh(span * x) ** 2
    across = np.sqrt(excess * (xi + focus) * (1 - eta * eta))
    volume = 2 * np.pi * (xi * xi - (focus * eta) ** 2) * areas
    return across.ravel(), (xi * eta).ravel(), volume.ravel()
