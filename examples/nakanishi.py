"""The light-front wave function of a scalar state, from Euclidean lookups alone.

    python nakanishi.py [STATE ...]

Nakanishi's representation writes the amplitude as an integral over a real weight g,

    Φ(p4, p) = ∫dz ∫dγ g(γ, z) / (γ + κ² + p² + p4² − i z M p4)³,    κ² = m² − M²/4,

over −1 < z < 1 and γ > 0. It holds in Minkowski space too, and gives the wave function

    ψ(k⊥, x) = x(1 − x) ∫dγ g(γ, z) / (γ + k⊥² + κ² + z²M²/4)²,    z = 1 − 2x.

Finding g from Φ is an ill-posed problem: weights that differ visibly give the same amplitude to
six digits. So this program fits in several ways and prints how far each result moves, its
spread. It also checks the weight against what the fit has not seen: Minkowski lookups, and the
ladder equation.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike, NDArray

import bsatlas

Array = NDArray[np.float64]
Complex = NDArray[np.complex128]

STATES = [f"scalar:mu=0.5,binding={binding}" for binding in (0.1, 0.5, 1)]
SETTINGS = [(16, 6, 1.0), (12, 5, 1.0), (20, 7, 1.0), (16, 6, 0.5), (16, 6, 2.0)]
"""The number of terms in γ and in z, and the scale of γ in GeV². The first gives the results."""


def gauss(count: int) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1)."""
    nodes, weights = legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def half_line(count: int, scale: float) -> tuple[Array, Array]:
    """Nodes and weights on (0, ∞), half of them below `scale`."""
    t, weights = gauss(count)
    return scale * (t / (1 - t)) ** 2, weights * 2 * scale * t / (1 - t) ** 3


GAMMA, D_GAMMA = half_line(80, 1.0)
Z, D_Z = gauss(32)
"""The weight is even in z, so half of its range will do."""


@dataclass(frozen=True)
class Weight:
    """g = (1 − t)²(1 − z²) Σ c_ab P_a(2t − 1) P_b(2z² − 1), with t = γ/(γ + scale).

    With `coefficients` [a, b, ...], each result has a last axis for each further index.
    """

    m: float
    mass: float
    scale: float
    coefficients: Array

    def __call__(self, gamma: Array, z: Array) -> Array:
        """g [γ, z] on a product grid."""
        t, (in_gamma, in_z) = gamma / (gamma + self.scale), self.coefficients.shape[:2]
        radial = (1 - t[:, None]) ** 2 * legendre.legvander(2 * t - 1, in_gamma - 1)
        angular = (1 - z[:, None] ** 2) * legendre.legvander(2 * z**2 - 1, in_z - 1)
        return np.einsum("ga,zb,ab...->gz...", radial, angular, self.coefficients, optimize=True)

    @property
    def kappa2(self) -> float:
        return self.m**2 - self.mass**2 / 4

    def amplitude(self, p: Array, p4: Array | Complex) -> Complex:
        """Φ at a list of points. In Minkowski space p4 = i·p0."""
        even = GAMMA[:, None] + (self.kappa2 + p**2 + p4**2)[:, None, None]
        odd2 = (self.mass * p4[:, None, None] * Z) ** 2
        # The kernel at z and at −z, added.
        kernel = 2 * even * (even**2 - 3 * odd2) / (even**2 + odd2) ** 3
        return np.tensordot(kernel * D_GAMMA[:, None] * D_Z, self(GAMMA, Z), axes=2)

    def wave_function(self, k: Array, x: Array) -> Array:
        """ψ [k⊥, x] on a product grid."""
        z, k2 = 1 - 2 * x, k[:, None, None] ** 2
        kernel = (GAMMA[:, None] + k2 + self.kappa2 + (z * self.mass / 2) ** 2) ** -2
        return (1 - z**2) / 4 * np.einsum("g,kgz,gz->kz", D_GAMMA, kernel, self(GAMMA, z))


def valence_probability(wave_function: Callable[[Array, Array], Array]) -> float:
    """∫dx d²k⊥ ψ² / (16π³ x(1 − x)). The canonical norm makes all Fock states sum to 1."""
    (k2, d_k2), (doubled, d_x) = half_line(30, 0.3), gauss(14)
    x = doubled / 2  # ψ is symmetric about x = 1/2.
    return float(d_k2 @ (wave_function(np.sqrt(k2), x) ** 2 / (16 * np.pi**2 * x * (1 - x))) @ d_x)


def euclidean_points() -> tuple[Array, Array]:
    radius, angle = np.meshgrid(np.geomspace(0.03, 30, 40), np.linspace(0, np.pi / 2, 12))
    return (radius * np.sin(angle)).ravel(), (radius * np.cos(angle)).ravel()


def fit(
    m: float, mass: float, amplitude: Array, error: Array, setting: tuple[int, int, float]
) -> Weight:
    """The weight for an amplitude at `euclidean_points`, by damped least squares."""
    in_gamma, in_z, scale = setting
    count = in_gamma * in_z
    terms = Weight(m, mass, scale, np.eye(count).reshape(in_gamma, in_z, count))
    design = terms.amplitude(*euclidean_points()).real / error[:, None]
    # Tikhonov's damping, stronger for the fast oscillations in z that the amplitude hardly sees.
    size = np.median(amplitude / error / design[:, 0])
    damping = np.tile(np.arange(1, in_z + 1) ** 2, in_gamma) / size
    system = np.vstack([design, np.diag(damping)])
    solution = np.linalg.lstsq(system, np.concatenate([amplitude / error, np.zeros(count)]))[0]
    return replace(terms, coefficients=solution.reshape(in_gamma, in_z))


def weights_of(state: bsatlas.State) -> list[Weight]:
    """One weight for each of `SETTINGS`."""
    keys, mass = state.parameters, state.observables["mass"].value
    if state.system != "scalar" or keys["l"] or keys["level"] or not keys["mu"] or not mass:
        raise bsatlas.InputError("this fit is for a scalar ground state with mu > 0 and mass > 0")
    m = (mass + state.observables["binding"].value) / 2
    found = state.amplitude(*euclidean_points())["g"]
    error = found.error + 1e-7 * np.abs(found.value)
    return [fit(m, mass, found.value, error, setting) for setting in SETTINGS]


def minkowski_miss(state: bsatlas.State, weight: Weight) -> float:
    """The largest relative miss of the weight's prediction, at a real p0 up to 80% of the pole.

    The atlas has these values from the integral equation, and the fit has seen none of them.
    """
    p = np.repeat([0.0, 0.2, 0.5, 1.0], 4)
    p0 = np.tile([0.2, 0.4, 0.6, 0.8], 4) * [state.poles(each)[0] for each in p]
    wanted = state.amplitude(p, p0=p0)["g"].value
    return float(np.abs(weight.amplitude(p, 1j * p0) / wanted - 1).max())


def iterated(state: bsatlas.State, weight: Weight, k: Array, x: Array) -> Array:
    """ψ [k⊥, x] from the other side of the ladder equation, projected onto the light front.

    The fit knows nothing of the exchange, so this is a test. It is also the better ψ, since the
    kernel averages over what the fit leaves open.
    """
    mu, alpha = float(state.parameters["mu"]), state.observables["alpha"].value
    m2, kappa2 = weight.m**2, weight.kappa2
    nodes, weights = gauss(24)
    v = nodes[:, None, None]

    def from_below(z: float) -> Array:
        """The integral over γ′, the Feynman parameter v, and y = z′ from −1 to z."""
        y = (1 + z) * nodes - 1
        source = weight(GAMMA, y) * np.outer(D_GAMMA, (1 + z) * weights)
        at_zero = (
            v * (1 - z) * (GAMMA[:, None] + (1 - y) * (1 + z * (1 - v) + v * y) * kappa2)
            + v * ((1 - v) * (1 - y) * z**2 + v * (1 - z) * y**2) * m2
            + (1 - v) * (1 - z) * mu**2
        )
        denominators = at_zero + v * (1 - v) * (1 - y) * k[:, None, None, None] ** 2
        integral = np.tensordot((v / denominators) ** 2, source, axes=2) @ weights
        return (1 - z) ** 2 * integral / (k**2 + z**2 * m2 + (1 - z**2) * kappa2)

    both = np.array([from_below(z) + from_below(-z) for z in 1 - 2 * x]).T
    return alpha * m2 / (2 * np.pi) * x * (1 - x) * both


def spread(results: ArrayLike) -> float:
    """How far the other results lie from the first, as a share of its peak."""
    first, *others = np.asarray(results)
    return float(np.abs(np.array(others) - first).max() / np.abs(first).max())


def report(state: bsatlas.State) -> None:
    weights = weights_of(state)
    best = weights[0]
    k, x = np.array([0, 0.25, 0.5, 1, 2]), np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.5])
    valence = [valence_probability(weight.wave_function) for weight in weights]
    direct = [weight.wave_function(k, x) for weight in weights]
    refined = [iterated(state, weight, k, x) for weight in weights]
    grids = [weight(np.linspace(0, 5, 51), np.linspace(0, 1, 21)) for weight in weights]
    lines = [
        ("valence probability", f"{valence[0]:.4f}, spread {spread(valence):.0e}"),
        ("  by the equation", f"{valence_probability(partial(iterated, state, best)):.4f}"),
        ("weight", f"spread {spread(grids):.0e}"),
        ("Minkowski amplitude", f"misses the atlas's by {minkowski_miss(state, best):.0e}"),
        ("wave function", f"misses the equation's by {spread([refined[0], direct[0]]):.0e}"),
        ("  by the equation", f"spread {spread(refined):.0e}; in 1/GeV:"),
    ]
    print(state.name)
    for label, text in lines:
        print(f"  {label:21}{text}")
    print(f"{'x':>21}", *(f"{each:8g}" for each in x))
    for momentum, row in zip(k, refined[0], strict=True):
        print(f"    k_perp = {momentum:<4g} GeV", *(f"{each:8.3f}" for each in row))


if __name__ == "__main__":
    try:
        with bsatlas.open() as atlas:
            for name in sys.argv[1:] or STATES:
                report(atlas.state(name))
    except bsatlas.AtlasError as error:
        sys.exit(str(error))
