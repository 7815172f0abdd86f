"""A mesh for the weights f of the representation ∫dα dβ f(α, β) exp(−α D₁ − β D₂).

D_i = k_i² + m_i² are the inverse propagators. With α = s(1 − x) and β = s x the exponent is
s(q² + a²), where q = k₁ − xP and a² = (1 − x)m₁² + x m₂² − x(1 − x)M². On a weight, dividing by D₁
is ∫dα from 0, and an exchange acts along s at fixed x. Nothing is singular and nothing oscillates.

Weights are arrays [..., x, s]. The mesh is even in ln s, and in a coordinate of ln[x/(1 − x)] that
crowds towards the peak of a weakly bound state.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.special import comb, expit

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import gauss
from bsatlas.tables.sections.light_front import Pair

STRETCH = 3.0
"""Far from the peak, a step in ln[x/(1 − x)] is this many steps of the coordinate."""
TAIL = 30
"""The steps past the end of the mesh over which an integral is continued."""
Map = Callable[[Array], Array]


@dataclass(frozen=True)
class Resolution:
    step: float
    """In ln s."""
    step_x: float
    stencil: int
    """The points of a local polynomial. Even."""
    shortest: float
    """ln s at the lower end, in units of the hard scale."""
    edge: float
    """|ln[x/(1 − x)]| at the two ends, at least."""


class Mesh:
    def __init__(self, pair: Pair, hard: float, resolution: Resolution) -> None:
        self.pair, self.resolution = pair, resolution
        self._centre, self._crowding = math.log(pair.m1 / pair.m2), 1 / (STRETCH / pair.width + 2)
        # The ends must reach α = 1/hard² where β = 1/κ², with room to spare.
        edge = resolution.edge + max(2 * math.log(hard / pair.kappa) - 5.5, 0)
        self._middle = math.ceil(self._coordinate(np.array(self._centre + edge)))
        u = resolution.step_x * np.arange(-self._middle, self._middle + 1)
        bent = self._crowding * np.sinh(u)
        self.logit = self._centre + STRETCH * np.arcsinh(bent)
        self.d_logit = resolution.step_x * STRETCH * self._crowding * np.cosh(u) / np.hypot(1, bent)
        self.x, self.rest = expit(self.logit)[:, None], expit(-self.logit)[:, None]
        self.dx = self.d_logit[:, None] * self.x * self.rest
        self.a2 = pair.transverse(self.x)
        longest = math.log(20 / pair.kappa**2) + resolution.stencil * resolution.step / 2
        self.s = np.exp(
            np.arange(resolution.shortest - 2 * math.log(hard), longest, resolution.step)
        )
        self.ds = resolution.step * self.s
        self.shape = len(self.logit), len(self.s)

    def _coordinate(self, logit: Array) -> Array:
        """In steps from the middle."""
        bent = np.sinh((logit - self._centre) / STRETCH)
        return np.arcsinh(bent / self._crowding) / self.resolution.step_x

    def at(self, weight: Array, logit: Array) -> Array:
        """A weight at other x."""
        places = self._coordinate(logit) + self._middle
        return _interpolation(places, self.shape[0], self.resolution.stencil).toarray() @ weight

    @cached_property
    def over_first(self) -> Map:
        """Division by D₁."""
        return self._division(self.x, self.rest, self._running[::-1, ::-1])

    @cached_property
    def over_second(self) -> Map:
        """Division by D₂."""
        return self._division(self.rest, self.x, self._running)

    def _division(self, held: Array, moving: Array, running: Array) -> Map:
        """∫d(s · moving) at fixed s · held: shear to that variable, sum over x, and shear back."""
        count, stencil = self.shape[1], self.resolution.stencil
        shifts = np.log(held[:, 0]) / self.resolution.step
        extra = math.ceil(-shifts.min() / 2)
        there = _shear(-shifts - extra, count, count + extra, stencil)
        back = _shear(shifts + extra, count + extra, count, stencil)
        length = self.s * moving

        def divided(weight: Array) -> Array:
            sheared = (there @ (weight * length).ravel()).reshape(self.shape[0], -1)
            return (back @ (running @ sheared).ravel()).reshape(self.shape)

        return divided

    @cached_property
    def _running(self) -> Array:
        """The matrix of the integral from the end of the mesh to each node, over ln[x/(1 − x)].

        Beyond the end a weight is taken as constant, so that the integrand falls as x does.
        """
        half = self.resolution.stencil // 2
        nodes, weights = gauss(half)
        one_step = weights / 2 @ _lagrange((nodes + 1) / 2, 2 * half)
        ramp = np.concatenate([[0], np.cumsum(one_step[::-1])])
        count, step = self.shape[0], self.d_logit[0]
        lags = np.subtract.outer(np.arange(count), np.arange(-TAIL, count))
        matrix = ramp[np.clip(lags + half, 0, 2 * half)]
        matrix[:, TAIL] += matrix[:, :TAIL] @ np.exp(step * np.arange(-TAIL, 0))
        return matrix[:, TAIL:] * self.d_logit

    def times_both(self, weight: Array) -> Array:
        """Multiplication by D₁ + D₂, which is ∂/∂α + ∂/∂β."""
        along_x, along_s = (_derivative(n, self.resolution.stencil) for n in self.shape)
        across = (self.rest - self.x) / self.dx * (along_x @ weight)
        return (2 / self.resolution.step * weight @ along_s.T + across) / self.s

    def exchange(self, spectrum: Map) -> Array:
        """The matrices [x, s, s′] of ∫d⁴k/(2π)⁴ V(p − k), for V = ∫dσ spectrum(σ) exp(−σq²).

        Two Gaussians give a third, with 1/s = 1/s′ + 1/σ. The integral runs over r = s′/s − 1.
        """
        step, (rows, count) = self.resolution.step, self.shape
        stencil = self.resolution.stencil
        r = np.exp(np.arange(self.resolution.shortest - 2, step * count, step))
        lags = _interpolation(np.log1p(r) / step + stencil, count + stencil, stencil).toarray()
        s = self.s[:, None]
        strength = spectrum(s * (1 + 1 / r)) * step * r / (1 + r) / (16 * np.pi**2 * s)
        damping = np.exp(-np.minimum(self.a2[..., None] * (s * r), 200))
        by_lag = ((damping * strength).reshape(-1, len(r)) @ lags).reshape(rows, -1)
        # No stencil reaches the first lag, so that is zero.
        places = (count + stencil) * np.arange(count)[:, None] + np.maximum(
            stencil - _lags(count), 0
        )
        return by_lag.take(places, axis=1)


def _lags(count: int) -> Array:
    return np.subtract.outer(np.arange(count), np.arange(count))


def _lagrange(fraction: Array, stencil: int) -> Array:
    """The weights [..., node] for a point `fraction` of the way between the two middle nodes."""
    nodes = np.arange(stencil)
    terms = (-1.0) ** nodes * comb(stencil - 1, nodes)
    terms = terms / (fraction[..., None] - (nodes - stencil // 2 + 1) + 1e-100)
    return terms / terms.sum(axis=-1, keepdims=True)


def _interpolation(places: Array, count: int, stencil: int) -> csr_array:
    """The matrix [place, node]. A function is zero below its nodes, and constant above."""
    whole = np.floor(places).astype(int)
    return _banded(whole, _lagrange(places - whole, stencil), count, 0 * whole, count)


def _shear(shifts: Array, count: int, wanted: int, stencil: int) -> csr_array:
    """From `count` nodes in each row to `wanted` places that start at the row's shift."""
    whole = np.floor(shifts).astype(int)
    weights = np.repeat(_lagrange(shifts - whole, stencil), wanted, axis=0)
    starts = np.repeat(count * np.arange(len(shifts)), wanted)
    places = np.add.outer(whole, np.arange(wanted)).ravel()
    return _banded(places, weights, count, starts, count * len(shifts))


def _banded(whole: Array, weights: Array, count: int, starts: Array, width: int) -> csr_array:
    stencil = weights.shape[1]
    nodes = whole[:, None] + (np.arange(stencil) - stencil // 2 + 1)
    columns = np.clip(nodes, 0, count - 1) + starts[:, None]
    rows = stencil * np.arange(len(whole) + 1)
    return csr_array(((weights * (nodes >= 0)).ravel(), columns.ravel(), rows), (len(whole), width))


@cache
def _derivative(count: int, stencil: int) -> Array:
    """Central differences with unit steps."""
    half, lags = stencil // 2, _lags(count)
    sizes = (-1.0) ** lags * comb(2 * half, half + lags) / comb(2 * half, half)
    return np.divide(sizes, lags, out=np.zeros_like(sizes), where=lags != 0)
