"""The effective gluon D(q²) of the rainbow-ladder models, and its hyperspherical waves."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import unknown
from bsatlas.tables.numerics.panels import gauss

ANOMALOUS_DIMENSION = 12 / 25
TRANSITION_MASS = 0.5
LAMBDA_QCD = 0.234
RENORMALISATION_POINT = 19.0
REGULATOR = 1e4
"""In GeV. It damps the gluon, and so respects the Ward identities, as a cut in k would not."""
BLOCK = 1 << 15
"""Values of D formed at a time, few enough to stay in the cache."""


@dataclass(frozen=True)
class Model:
    """The form of an effective gluon."""

    shape: Callable[[Array, float, float], Array]
    """D, from q², ω and the strength."""
    renormalised: bool
    """Whether it falls as 1/q², so that the loops need a regulator and the quark a Z2."""


def _bell(x: Array, strength: float) -> Array:
    # The floor keeps clear of subnormal numbers, on which arithmetic is slow.
    return 4 * math.pi**2 * strength * np.exp(-np.minimum(x, 300))


def _gaussian(q2: Array, omega: float, strength: float) -> Array:
    x = q2 / omega**2
    return _bell(x, strength) * x


def _maris_tandy(q2: Array, omega: float, strength: float) -> Array:
    return _gaussian(q2, omega, strength) / omega**4 + _ultraviolet(q2)


def _qin_chang(q2: Array, omega: float, strength: float) -> Array:
    return _bell(q2 / omega**2, strength) * 2 / omega**4 + _ultraviolet(q2)


def _ultraviolet(q2: Array) -> Array:
    """The one-loop running coupling, 4πα/q², made finite at q = 0."""
    onset = -np.expm1(-q2 / (4 * TRANSITION_MASS**2))
    logarithm = np.log(math.e**2 - 1 + (1 + q2 / LAMBDA_QCD**2) ** 2)
    return 8 * math.pi**2 * ANOMALOUS_DIMENSION * onset / (q2 * logarithm)


MODELS = {
    "maris-tandy": Model(_maris_tandy, renormalised=True),
    "qin-chang": Model(_qin_chang, renormalised=True),
    "gaussian": Model(_gaussian, renormalised=False),
    "flavoured": Model(_qin_chang, renormalised=True),
}


@dataclass(frozen=True)
class Gluon:
    """K[X] = −(4/3) D(q²) (δ_μν − q_μq_ν/q²) γ_μ X γ_ν."""

    model: str | Model
    """One of `MODELS`, or a form of its own."""
    omega: float
    strength: float
    z2_power: int = 0
    """The kernel carries Z2 to this power: 0 or 2."""

    def __post_init__(self) -> None:
        if isinstance(self.model, str) and self.model not in MODELS:
            raise unknown("model", self.model, MODELS)

    @property
    def form(self) -> Model:
        return MODELS[self.model] if isinstance(self.model, str) else self.model

    @property
    def renormalised(self) -> bool:
        return self.form.renormalised

    def mean(self, other: "Gluon") -> "Gluon":
        """The gluon between two quarks that each have their own, by geometric means of ω and D."""
        if other == self:
            return self
        omega, strength = self.omega * other.omega, self.strength * other.strength
        return replace(self, omega=math.sqrt(omega), strength=math.sqrt(strength))

    def __call__(self, q2: Array) -> Array:
        values = self.form.shape(q2, self.omega, self.strength)
        if not self.renormalised:
            return values
        y = 1 / (1 + q2 / REGULATOR**2)
        # This is 1 − 3(q/Λ)⁴ at small q, and 3(Λ/q)⁴ at large q.
        return values * y * y * (3 - 2 * y)


@dataclass(frozen=True)
class GluonPotential:
    """D(q²) for the δ_μν part of the kernel, or D(q²)/q² for the q_μq_ν part."""

    gluon: Gluon
    longitudinal: bool = False

    @property
    def lightest(self) -> float:
        return min(self.gluon.omega, 0.5) if self.gluon.renormalised else self.gluon.omega

    def __call__(self, q2: Array) -> Array:
        return self.gluon(q2) / q2 if self.longitudinal else self.gluon(q2)

    def waves(self, degrees: range, p: Array, k: Array) -> Iterator[Array]:
        """V_n = (2/π) ∫dθ sin θ sin (n+1)θ V(q²), on nodes that crowd towards θ = 0.

        All degrees share their nodes, so that their sums cancel as q_μq_ν/q² needs at large p.
        """
        gap, product = np.abs(p - k), p * k
        shape, gap, product = gap.shape, gap.ravel(), product.ravel()
        finest = (0.05 if self.gluon.renormalised else 0.5) * self.lightest
        peak = np.where(gap > 6 * self.gluon.omega, gap, np.clip(gap, finest, self.lightest / 2))
        depth = np.ceil(np.log(np.maximum(np.sqrt(product) / peak, 1))).astype(int)
        out = np.empty((len(gap), len(degrees)))
        for level in np.unique(depth):
            chord, weights = _polar_rule(int(level), degrees)
            pairs = np.flatnonzero(depth == level)
            for part in np.array_split(pairs, 1 + len(pairs) * len(chord) // BLOCK):
                out[part] = self(gap[part, None] ** 2 + product[part, None] * chord) @ weights
        out[np.abs(out) < 1e-100] = 0
        yield from out.T.reshape(len(degrees), *shape)


@lru_cache(maxsize=256)
def _polar_rule(depth: int, degrees: range) -> tuple[Array, Array]:
    """4 sin²(θ/2), and weights [node, degree], for a peak at θ = 0 of width exp(−depth)."""
    width = math.exp(-depth)
    span = math.asinh(math.pi / width)
    x, w = gauss(math.ceil(8 + 9 * span + degrees[-1] * (0.7 + 0.3 * math.sqrt(span))))
    t = span * (x + 1) / 2
    theta = width * np.sinh(t)
    measure = span * w * width * np.cosh(t) * np.sin(theta) / math.pi
    sines = np.sin(np.outer(theta, np.array(degrees) + 1))
    return 4 * np.sin(theta / 2) ** 2, measure[:, None] * sines
