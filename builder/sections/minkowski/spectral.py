"""The Euclidean amplitude at each |k| as a sum of poles in k0, which can be integrated exactly.

The propagators' poles are known. The vertex's cut is stood in for by fixed poles along it, whose
residues are fitted on the Euclidean axis. They are far from unique, and need not be: the integral
equation asks only for values well short of the cut.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.tables.algebra.propagators import FreePair
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.sections.minkowski import MinkowskiTable
from bsatlas.tables.sections.thresholds import SIGMA_MIN, Cut

TIMELIKE_NOISE = 1e-6
LEAST_SPLITTING = 1e-5
"""In GeV. At M = 0 the propagators' poles coincide, and are kept this far apart."""


def regularised_inverse(design: Array, noise: float) -> Array:
    """Tikhonov's inverse, which leaves out what data of this relative noise cannot determine."""
    left, singular, right = np.linalg.svd(design, full_matrices=False)
    return (right.T * (singular / (singular**2 + noise**2))) @ left.T


def pole_places(highest: float, step: float) -> Array:
    """Poles in units of the threshold, from just above 1 to `highest`, even in ln(s² − 1)."""
    return np.sqrt(1 + np.exp(np.arange(-4.5, 2 * np.log(highest) + step, step)))


def growth_of(table: MinkowskiTable) -> float:
    """The power of 1/σ at which the vertex grows towards the threshold, less the usual ½.

    It is large for an excited state whose exchange is much lighter than its binding.
    """
    sigma = np.array([SIGMA_MIN, 0.9])
    near, far = np.abs(table.series(table.layout.panels.nodes, sigma)).max(axis=(0, 1))
    return float(np.clip(np.log(near / far) / np.log(sigma[1] / sigma[0]) - 0.5, 0, 8))


@dataclass(frozen=True, eq=False)
class VertexFit:
    """What the poles that stand in for the vertex's cut are fitted from."""

    state: BoundState
    cut: Cut
    places: Array
    noise: float
    panels: Panels
    earlier: MinkowskiTable | None = None
    """An earlier continuation, whose timelike values the fit takes in as well."""

    @cached_property
    def phases(self) -> Array:
        """At real p0 a component that is odd in p4 is imaginary. Residues are divided by this."""
        return np.array([1j if c.odd else 1 for c in self.state.vertex.components])

    def trust(self, sigma: Array, growth: float) -> Array:
        """The weight of the earlier table's values, beside 1 for a Euclidean one.

        Where the vertex grows towards the threshold its errors grow faster still, and the fit has
        to expect both.
        """
        return min(self.noise / TIMELIKE_NOISE, 1) * sigma ** (1.5 * growth)


class Poles(Protocol):
    """Some or all of the amplitude's poles. `PoleSum` documents each part."""

    @property
    def fit(self) -> VertexFit: ...
    @property
    def cut(self) -> Cut: ...
    def offset(self, p: Array) -> float: ...
    def clearance(self, p: Array) -> float: ...
    def __call__(self, k: Array) -> tuple[Array, Array]: ...


@dataclass(frozen=True, eq=False)
class PoleSum(VertexFit):
    """The whole amplitude of equal constituents."""

    @property
    def fit(self) -> VertexFit:
        return self

    @property
    def pair(self) -> FreePair:
        assert isinstance(self.state.ladder.propagator, FreePair)
        return self.state.ladder.propagator

    def offset(self, p: Array) -> float:
        """The energy from which p0 is counted."""
        return 0.0

    def clearance(self, p: Array) -> float:
        """How far below the threshold the vertex is asked for."""
        return 0.03 * float(self.cut(p))

    @cached_property
    def _weights(self) -> Array:
        """w [component, j, radial node] in g = Σ_j w_j (1 or x)/(x² + s_j²), x = k4/T(k)."""
        k = self.panels.nodes
        x = np.sinh(np.linspace(0, np.arcsinh(2 * self.places[-1]), 4 * len(self.places)))
        data = self.state.vertex(k, np.outer(x, self.cut(k)))
        weights = self._fitted(x, np.ones_like(x), data, 0.0)
        if self.earlier is not None:
            layout = self.earlier.layout
            known = k < layout.p_max
            sigma = np.geomspace(SIGMA_MIN, 0.9, 10)[:, None]
            timelike = 1j * np.sqrt(1 - sigma**2)
            p0 = -1j * timelike * self.cut(k[known])
            series = self.earlier.series(k[known], sigma[:, 0]).transpose(0, 2, 1)
            values = series * layout.prefactors(k[known], p0, sigma)
            growth = growth_of(self.earlier)
            trust = self.trust(sigma[:, 0], growth)
            weights[..., known] = self._fitted(
                np.append(x, timelike),
                np.append(np.ones_like(x), trust),
                np.concatenate([data[..., known], values], axis=1),
                growth,
            )
        return weights

    def _fitted(self, x: Array, trust: Array, data: Array, growth: float) -> Array:
        """The weights for data [component, x, radial node] at real or imaginary x."""
        s, out = self.places, []
        for values, component in zip(data, self.state.vertex.components, strict=True):
            prior = (s**2 - 1) * (1 + 1 / (s**2 - 0.97)) ** (0.4 * growth) / s**component.odd
            # Both sides lose the phase that an odd component has at imaginary x.
            rows = trust * np.where(x.imag != 0, -1j, 1) ** component.odd
            design = (rows * x**component.odd)[:, None] * prior / (x[:, None] ** 2 + s**2)
            inverse = regularised_inverse(design.real, self.noise)
            out.append(prior[:, None] * (inverse @ (rows[:, None] * values).real))
        return np.array(out)

    def __call__(self, k: Array) -> tuple[Array, Array]:
        """Poles a[k, j] and residues r[k, component, j] of Ψ = Σ r_j/(a_j − k0) + its mirror."""
        mass, threshold = self.state.ladder.mass, self.cut(k)[:, None]
        weights = self.panels.interpolate(self._weights, k).transpose(2, 0, 1)
        odd = (self.phases.imag != 0)[:, None]
        half = max(mass, LEAST_SPLITTING) / 2
        energy = np.sqrt(k * k + self.pair.m**2)
        lower = (k * k + (self.pair.m - half) * (self.pair.m + half)) / (energy + half)
        own, fitted = np.stack([lower, energy + half], axis=1), threshold * self.places

        x = own / threshold
        at_own = weights @ (1 / (self.places[:, None] ** 2 - x[:, None, :] ** 2))
        at_own *= x[:, None, :] ** odd * (np.array([1, -1]) / (4 * energy * half)[:, None])[:, None]
        across = (own[:, :1] ** 2 - fitted**2) * (own[:, 1:] ** 2 - fitted**2)
        at_fitted = weights * self.places**odd * (threshold**2 / across)[:, None, :]

        poles = np.concatenate([own, fitted], axis=1)
        vertex = np.concatenate([at_own, at_fitted], axis=2) / (2 * poles[:, None, :])
        numerator = self.pair.numerator(mass, k[:, None], 1j * poles)
        real = (numerator * self.phases / self.phases[:, None]).real
        return poles, (real @ vertex.transpose(0, 2, 1)[..., None])[..., 0].transpose(0, 2, 1)
