"""The pole sum of unequal constituents, whose amplitude has other poles on either side of 0.

A pole r/(a − k0) is half an even pair of poles and half an odd one, whose mirror images cancel.
So each side is a `PoleSum` of the doubled basis, and the integral equation takes it as it is.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bsatlas.builder.sections.minkowski.spectral import VertexFit, growth_of, regularised_inverse
from bsatlas.tables.algebra.propagators import UnequalPair
from bsatlas.tables.arrays import Array
from bsatlas.tables.sections.minkowski import MinkowskiLayout
from bsatlas.tables.sections.thresholds import SIGMA_MIN, Cut


@dataclass(frozen=True, eq=False)
class TwoSidedFit(VertexFit):
    """h = Σ_± Σ_j w_±j/(s_j ∓ k0/T_±(k)), where h is a whole component, real at real k0."""

    @cached_property
    def plain_phases(self) -> Array:
        return self.phases[: len(self.phases) // 2]

    def _whole(self, parts: Array) -> Array:
        """h [component, point] from the doubled basis."""
        real, imaginary = np.split(parts, 2)
        return (real + 1j * imaginary) / self.plain_phases[:, None]

    def _terms(self, k: Array, k0: Array) -> Array:
        """[..., (side, j)]"""
        plus, minus = ((k0 / side(k))[..., None] for side in self.cut.sides)
        return 1 / np.concatenate([self.places - plus, self.places + minus], axis=-1)

    @cached_property
    def weights(self) -> Array:
        """[component, (side, j), radial node]"""
        s = self.places
        growth = growth_of(self.earlier) if self.earlier else 0.0
        prior = np.tile((s**2 - 1) * (1 + 1 / (s**2 - 0.97)) ** (0.4 * growth) / (2 * s), 2)
        k = self.panels.nodes
        least, most = self.cut.nearest(k), 2 * self.cut.half_width(k)
        k4 = least * np.sinh(np.linspace(0, np.arcsinh(2 * s[-1] * most / least), 4 * len(s)))
        euclidean = self.state.vertex(k, k4)
        found = []
        for n, at in enumerate(k):
            design, data = self._terms(at, -1j * k4[:, n]), self._whole(euclidean[..., n]).T
            rows = [(design.real, data.real), (design.imag, data.imag), *self._timelike(at, growth)]
            design, data = map(np.concatenate, zip(*rows, strict=True))
            found.append(prior * (regularised_inverse(design * prior, self.noise) @ data).T)
        return np.stack(found, axis=-1)

    def _timelike(self, k: Array, growth: float) -> list[tuple[Array, Array]]:
        """The rows that an earlier continuation adds to the fit, if it has any at this k."""
        if self.earlier is None or k >= self.earlier.layout.p_max:
            return []
        sigma = np.geomspace(SIGMA_MIN, 0.9, 10)
        plus, minus = (side(k) * np.sqrt(1 - sigma**2) for side in self.cut.sides)
        k0, p = np.append(plus, -minus), np.full(2 * len(sigma), k)
        parts = np.multiply(*self.earlier.factors(p, k0, self.earlier.layout.sigma(p, k0)))
        trust = np.tile(self.trust(sigma, growth), 2)[:, None]
        return [(trust * self._terms(k, k0), trust * self._whole(parts).real.T)]

    def vertex(self, weights: Array, k: Array, k0: Array) -> Array:
        """h [k, component, point] at real k0 [k, point], from weights [k, component, :]."""
        return weights @ self._terms(k[:, None], k0).mT


@dataclass(frozen=True, eq=False)
class OneSide:
    """The poles at positive or at negative k0, counted outwards."""

    fit: TwoSidedFit
    layout: MinkowskiLayout
    sign: int

    @property
    def cut(self) -> Cut:
        return self.fit.cut.sides[self.sign < 0]

    @property
    def pair(self) -> UnequalPair:
        assert isinstance(self.fit.state.ladder.propagator, UnequalPair)
        return self.fit.state.ladder.propagator

    def offset(self, p: Array) -> float:
        return self.sign * float(self.fit.cut.middle(p))

    def clearance(self, p: Array) -> float:
        return float(self.fit.cut.half_width(p)) * self.layout.sigma_min**2 / 3

    def __call__(self, k: Array) -> tuple[Array, Array]:
        fit, mass, count = self.fit, self.fit.state.ladder.mass, len(self.fit.places)
        (near, behind), (opposite, far) = (self._on_shell(k, n) for n in (0, 1)[:: self.sign])
        own, fitted = np.hstack([near, far]), self.cut(k)[:, None] * fit.places
        weights = fit.panels.interpolate(fit.weights, k).transpose(2, 0, 1)
        at_own = fit.vertex(weights, k, self.sign * own) * ([1, -1] / (far - near))[:, None]
        at_fitted = weights[..., :count] if self.sign > 0 else weights[..., count:]
        at_fitted = at_fitted * (self.cut(k)[:, None] / ((near - fitted) * (far - fitted)))[:, None]
        poles = np.hstack([own, fitted])
        vertex = np.concatenate([at_own, at_fitted], axis=2)
        vertex /= ((behind + poles) * (opposite + poles))[:, None]
        phases = fit.plain_phases
        numerator = self.pair.numerator(mass, k[:, None], 1j * self.sign * poles)
        whole = ((numerator * phases / phases[:, None]).real @ vertex.mT[..., None])[..., 0].mT / 2
        odd = (phases.imag != 0)[:, None]
        parts = whole * np.where(odd, self.sign, 1), whole * np.where(odd, 1, -self.sign)
        return poles, np.concatenate(parts, axis=1)

    def _on_shell(self, k: Array, constituent: int) -> tuple[Array, Array]:
        """E ∓ share·M as columns, without cancellation."""
        m, half = self.pair.masses[constituent], self.fit.cut.sides[constituent].half_mass
        upper = np.hypot(k, m)[:, None] + half
        return (k[:, None] ** 2 + (m - half) * (m + half)) / upper, upper
