"""What a constituent and one boson add to the spectral function: an integral over their decay."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.engine.ladder import Structure
from bsatlas.builder.numerics.splines import Splines
from bsatlas.builder.sections.minkowski.integral import angular_matrices
from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.arrays import Array, Mask
from bsatlas.tables.numerics.panels import gauss_between

STEP = 1e-4
"""Of the derivative by the boson's energy, in which the kernel is a polynomial."""

Strengths = Mapping[Structure, float]


@dataclass(frozen=True, eq=False)
class Boson:
    """The kernel's simple and double pole at the mass mu, beside a constituent of mass m."""

    basis: Basis
    m: float
    mu: float
    simple: Strengths
    double: Strengths

    def threshold(self, p: float) -> float:
        return math.hypot(p, self.m + self.mu)

    def momenta(self, p: float, u: Array) -> tuple[Array, Array]:
        """The least and the largest |k| of the constituent, at an energy u² above the threshold."""
        energy, lightest = self.threshold(p) + u * u, self.m + self.mu
        excess = u * u * (energy + self.threshold(p))
        s = lightest**2 + excess
        along = p * (s + self.m**2 - self.mu**2)
        spread = energy * np.sqrt(excess * (excess + 4 * self.m * self.mu))
        return np.abs(along - spread) / (2 * s), (along + spread) / (2 * s)

    def kernel(self, p: float, u: Array, k: Array) -> Array:
        """k K/(8π²p) as [u, k, part, α, β], at momenta k[u, :] within those.

        A double pole is a derivative by μ², and has two parts: ρ = ρ₀ − dρ₁/dν.
        """
        omega = ((self.threshold(p) + u * u)[:, None] - np.hypot(k, self.m)).reshape(-1, 1)
        flat = k.reshape(-1, 1)
        cos = np.clip((p * p + flat**2 + self.mu**2 - omega**2) / (2 * p * flat), -1, 1)

        def matrices(strengths: Strengths, energy: Array) -> Array:
            return angular_matrices(self.basis, dict(strengths), p, k.ravel(), cos, energy)

        parts = matrices(self.simple, omega)
        if self.double:
            above, below = (
                matrices(self.double, omega * x) / (omega * x)[..., None, None]
                for x in (1 + STEP, 1 - STEP)
            )
            slope = (above - below) / (2 * STEP * omega[..., None, None])
            parts = np.concatenate([parts - slope / 2, -(above + below) / 4], axis=1)
        weighted = parts * (flat / (8 * np.pi**2 * p))[..., None, None]
        return weighted.reshape(*k.shape, *parts.shape[1:])

    @cached_property
    def couplings(self) -> Mask:
        """[α, β]: which components the kernel connects."""
        sizes = np.abs(self.kernel(0.7, np.array([1.3]), np.array([[0.9]]))).max(axis=(0, 1, 2))
        return sizes > 1e-9 * sizes.max()

    def on_splines(self, p: float, u: Array, momenta: Splines) -> Array:
        """The integral over k as weights [coupling, part, u, i] of a spline's coefficients."""
        breaks = np.unique(momenta.knots)
        low, high = (end[:, None] for end in self.momenta(p, u))
        low, high = np.maximum(low, breaks[:-1]), np.minimum(high, breaks[1:])
        row, piece = np.nonzero(high > low)
        k, dk = gauss_between(low[row, piece], high[row, piece], 3)
        matrices = self.kernel(p, u[row], k)[..., self.couplings]
        design, count = momenta.design(k.ravel()).tocoo(), len(momenta.nodes)
        places = row.repeat(k.shape[1])[design.row] * count + design.col
        weights = design.data * dk.ravel()[design.row]
        summing = coo_array((weights, (places, design.row)), (len(u) * count, k.size))
        out = summing @ matrices.reshape(k.size, -1)
        return out.reshape(len(u), count, *matrices.shape[2:]).transpose(3, 2, 0, 1)

    def around_peak(self, p: float, u: Array, kappa: float, count: int) -> tuple[Array, Array]:
        """Nodes k[u, :] that crowd towards k = 0, and the weights [u, :, part, α, β] there."""
        low, high = (np.arcsinh(end / kappa) for end in self.momenta(p, u))
        t, dt = gauss_between(low, high, count)
        k = kappa * np.sinh(t)
        return k, self.kernel(p, u, k) * (dt * kappa * np.cosh(t))[..., None, None, None]


def bosons(state: BoundState, m: float) -> list[Boson]:
    """By rising mass."""
    found: dict[float, list[Counter[Structure]]] = defaultdict(lambda: [Counter(), Counter()])
    for term in (term for term in state.ladder.exchanges if term.strength):
        assert isinstance(term.potential, Yukawa)
        for pole in term.potential.poles:
            strength = term.strength * pole.residue / state.eigenvalue
            found[pole.mass][pole.order - 1].update({term.structure: strength})
    return [Boson(state.ladder.basis, m, mu, *found[mu]) for mu in sorted(found)]
