"""Polynomials on (−1, 1), given at Lobatto's nodes. Neighbours share a node, and so they join."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import legendre, polynomial

from bsatlas.tables.arrays import Array

NEAR = 3.0
"""A pole farther out than this is left to the quadrature rule."""


@dataclass(frozen=True, eq=False)
class Lobatto:
    """Each method gives weights [..., node], to be summed with the values at the nodes."""

    nodes: Array
    to_powers: Array
    """[power, node]: from the values to the coefficients of 1, t, t², …"""

    @property
    def weights(self) -> Array:
        return self.integral(np.ones(()))

    def at(self, t: Array) -> Array:
        return polynomial.polyvander(t, len(self.nodes) - 1) @ self.to_powers

    def integral(self, t: Array, power: int = 0) -> Array:
        """∫ f(s) s^power ds from −1 to t."""
        raised = np.arange(len(self.nodes)) + power + 1
        return (t[..., None] ** raised - (-1.0) ** raised) / raised @ self.to_powers

    @property
    def derivative(self) -> Array:
        """At the nodes themselves."""
        slopes = polynomial.polyder(self.to_powers)
        return polynomial.polyvander(self.nodes, len(slopes) - 1) @ slopes

    def cauchy(self, pole: Array) -> Array:
        """∫ f(t) dt/(t − pole), for a list of poles off the real axis."""
        out = self.weights / (self.nodes - pole[:, None])
        near = np.abs(pole) < NEAR
        close = pole[near]
        moments = [np.log((close - 1) / (close + 1))]
        for power in range(1, len(self.nodes)):
            moments.append(close * moments[-1] + 2 * (power % 2) / power)
        out[near] = np.stack(moments, axis=-1) @ self.to_powers
        return out


@cache
def lobatto(order: int) -> Lobatto:
    inner = legendre.legroots(legendre.legder([0] * (order - 1) + [1])).real
    nodes = np.concatenate([[-1.0], (inner - inner[::-1]) / 2, [1.0]])
    return Lobatto(nodes, np.linalg.inv(polynomial.polyvander(nodes, order - 1)))
