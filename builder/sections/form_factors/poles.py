"""The vertex at any complex momentum of the triangle, as a long Nakanishi sum.

A component of orbital momentum l is |p|^l Σ w [L(z, γ)^−(l+1) ± L(−z, γ)^−(l+1)]/2, times i if it
is odd, with L = p² + κ² + γ − z p·P and a Euclidean p². No L vanishes while both constituents are
short of their mass shells. Each term's hyperspherical harmonics are known, and are fitted to the
state's. The weights are far from unique, and need not be: the triangle asks only for the sum.
"""

import math
from dataclasses import dataclass

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.sections.form_factors.triangle import REACH, kappa
from bsatlas.builder.sections.minkowski.spectral import regularised_inverse
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.harmonics import Component

MOST_HARMONICS = 16
BLOCK = 64
"""Points evaluated at a time, few enough for the work arrays to stay in the cache."""


@dataclass(frozen=True, eq=False)
class Poles:
    state: BoundState
    z: Array
    gamma: Array
    prior: Array
    """How large each term is expected to be, from 1 at z = 0."""

    @classmethod
    def lattice(cls, state: BoundState, step: float) -> "Poles":
        """Poles that fill the support, `step` apart in ln γ and about as densely in z."""
        mu = min(term.potential.lightest for term in state.ladder.exchanges if term.strength)
        soft, half = kappa(state), state.ladder.mass / 2
        bend = math.asinh(max(half / (mu + soft), 0.1))
        count = math.ceil((7 + 1.5 * bend) / step)
        angles = np.pi / 2 * (np.arange(count) + 0.5) / count
        places = []
        for z in np.sinh(bend * np.sin(angles)) / math.sinh(bend):
            mass = math.hypot(soft, z * half)
            least, scale = mu * (mu + 2 * mass), 0.1 * (mu * (mu + mass) + 0.1 * soft**2)
            end = math.asinh((REACH * state.ladder.scales.hard) ** 2 / scale)
            u, prior = np.arange(step / 2, end, step), ((mu + soft) / (mu + mass)) ** 2
            places += [(z, gamma, prior) for gamma in least + scale * np.sinh(u) * np.tanh(u)]
        return cls(state, *np.array(places).T)

    def harmonics(self, component: Component, radius: Array, count: int) -> Array:
        """[j − 1, radius, term], from the generating function of the Gegenbauer polynomials."""
        l, radius = component.l, radius[:, None]
        even = radius**2 + kappa(self.state) ** 2 + self.gamma
        odd = self.z * self.state.ladder.mass * radius
        size = (even + np.hypot(even, odd)) / 2
        ratio = odd / (2 * size)
        first = radius**l / size ** (l + 1) * ratio**component.odd
        norms = [
            math.pi
            * math.perm(n + l + 1, 2 * l + 1)
            / (2 * 4**l * math.factorial(l) ** 2 * (n + 1))
            for n in component.degrees(count).tolist()
        ]
        terms = np.cumprod([first, *[-ratio * ratio] * (count - 1)], axis=0)
        return np.sqrt(norms)[:, None, None] * terms

    def fitted(self, noise: float, equation: Array | None = None) -> "PoleVertex":
        """The sum that has the state's harmonics, to this relative noise.

        The rows [row, term] of `equation` must vanish on the weights as well. They are scaled like
        the vertex.
        """
        vertex, scale = self.state.vertex, kappa(self.state) / 2
        end = math.asinh(REACH * self.state.ladder.scales.hard / scale)
        radius, count = scale * np.sinh(np.arange(0.1, end, 0.2)), min(vertex.count, MOST_HARMONICS)
        known = vertex.harmonics(radius, count)
        envelope = np.maximum.accumulate(np.abs(known).max(axis=(0, 1))[::-1])[::-1]
        trust = np.sqrt(envelope[0] / envelope)
        weights = np.empty((len(known), len(self.z)))
        kinds = [(c.l, c.odd) for c in vertex.components]
        for kind in set(kinds):
            alike = [index for index, other in enumerate(kinds) if other == kind]
            terms = self.harmonics(vertex.components[alike[0]], radius, count) * trust[:, None]
            rows = np.vstack([*terms, *([] if equation is None else [equation])])
            sizes = np.linalg.norm(rows, axis=0) / self.prior
            inverse = regularised_inverse(rows / sizes, noise)[:, : known[0].size]
            weights[alike] = (known[alike] * trust).reshape(len(alike), -1) @ inverse.T / sizes
        return PoleVertex(self, weights)


@dataclass(frozen=True, eq=False)
class PoleVertex:
    """The `Vertex` on the `threaded` contour."""

    poles: Poles
    weights: Array
    """[component, term]"""

    def __call__(self, square: Array, along: Array) -> Array:
        poles, components = self.poles, self.poles.state.vertex.components
        orbital, odd = np.array([c.l for c in components]), np.array([[c.odd] for c in components])
        weights = np.hstack([self.weights, np.where(odd, -self.weights, self.weights)]) / 2
        by_power = [(orbital == l, weights[orbital == l]) for l in range(orbital.max() + 1)]
        z, offset = np.append(poles.z, -poles.z), np.tile(poles.gamma + kappa(poles.state) ** 2, 2)
        terms = np.stack([np.ones_like(z), -z, offset], axis=1)
        points = np.array([square, along, np.ones_like(square)], dtype=complex)
        out = np.empty((len(components), len(square)), dtype=complex)
        for start in range(0, len(square), BLOCK):
            here = slice(start, start + BLOCK)
            power = inverse = np.reciprocal(_times(terms, points[:, here].copy()))
            for l, (rows, factors) in enumerate(by_power):
                power = power * inverse if l else power
                out[rows, here] = _times(factors, power)
        return out * np.where(odd, 1j, 1)


def _times(real: Array, other: Array) -> Array:
    """A real matrix times a complex one, in real arithmetic."""
    return (real @ other.view(float)).view(complex)
