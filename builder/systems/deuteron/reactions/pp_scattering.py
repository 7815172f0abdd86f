"""Two slow protons in ¹S₀: the scattering solution of a local potential, with the Coulomb force.

The radial function u(r) tends to (F cos δ + G sin δ)/k, so that ψ = u/r has a unit plane wave.
Lengths are in GeV⁻¹.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import digamma, erfc

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.reading.units import HBAR_C

FINE_STRUCTURE = 1 / 137.035999
FERMI = 1 / HBAR_C
COULOMB_TERMS = 90
"""Enough for kr up to 15."""


def reid(r: Array) -> Array:
    """Reid's soft-core potential for ¹S₀ (Ann. Phys. 50, 411), in GeV."""
    x = 0.7 * HBAR_C * r
    return 1e-3 * (-10.463 * np.exp(-x) - 1650.6 * np.exp(-4 * x) + 6484.2 * np.exp(-7 * x)) / x


@dataclass(frozen=True)
class Force:
    """V(r) + charge/r between two particles of mass m. V is no more singular than 1/r."""

    m: float
    nuclear: Callable[[Array], Array] = reid
    charge: float = FINE_STRUCTURE

    def __call__(self, r: Array) -> Array:
        return self.nuclear(r) + self.charge / r

    def sommerfeld(self, k: Array) -> Array:
        """The Coulomb parameter η."""
        return self.charge * self.m / (2 * k)


@dataclass(frozen=True)
class Accuracy:
    tolerance: float = 1e-12
    """Of the integration of the radial equation."""
    order: int = 14
    """Gauss nodes in each radial panel."""
    reach: float = 36 * FERMI
    """Where the nuclear force has died out."""
    fade: float = 10 * FERMI
    """The width over which the oscillating integral of the Coulomb tail is faded out."""


@dataclass(frozen=True, eq=False)
class Scattering:
    force: Force
    k: Array
    phase: Array
    """δ, relative to the Coulomb waves."""
    r: Array
    weights: Array
    """For ∫dr, with the fading far out."""
    u: Array
    """[k, r]"""

    def half_shell(self, q: Array) -> Array:
        """t(q, k) = ∫d³r e^(−iqr) Vψ in GeV⁻², for q[..., k] well above k."""
        source = self.weights * self.force(self.r) * self.u
        return 4 * np.pi / q * np.einsum("...kr,kr->...k", np.sin(q[..., None] * self.r), source)


def scatter(force: Force, k: Array, accuracy: Accuracy) -> Scattering:
    """Integrate u'' = (mV − k²)u outwards for each k, and match it to the Coulomb waves."""
    middle = accuracy.reach + 4 * accuracy.fade
    end = middle + 4.5 * accuracy.fade
    inner = FERMI * np.array([0, 0.05, 0.15, 0.4, 0.8, 1.4, 2.2])
    outer = np.linspace(3 * FERMI, end, math.ceil(end / (2 * FERMI)))
    rule = Panels((*inner, *outer), accuracy.order)

    def slopes(r: float, y: Array) -> Array:
        u, slope = y.reshape(2, -1)
        return np.concatenate([slope, (force.m * force(np.asarray(r)) - k * k) * u])

    start = 1e-7
    solution = solve_ivp(
        slopes,
        (start, end),
        np.repeat([start, 1.0], len(k)),
        method="DOP853",
        rtol=accuracy.tolerance,
        atol=1e-3 * accuracy.tolerance,
        dense_output=True,
    ).sol
    assert solution is not None
    u, slope = solution(accuracy.reach).reshape(2, -1)
    f, df, g, dg = coulomb_waves(force.sommerfeld(k), k * accuracy.reach)
    cos, sin = slope / k * g - u * dg, u * df - slope / k * f
    return Scattering(
        force,
        k,
        np.arctan2(sin, cos),
        rule.nodes,
        rule.weights * erfc((rule.nodes - middle) / accuracy.fade) / 2,
        solution(rule.nodes)[: len(k)] / (k * np.hypot(cos, sin))[:, None],
    )


def penetration(eta: Array) -> Array:
    """The Gamow factor C² = 2πη/(e^(2πη) − 1)."""
    x = 2 * np.pi * eta + 1e-300
    return x * np.exp(-x) / -np.expm1(-x)


def coulomb_waves(eta: Array, rho: Array) -> tuple[Array, Array, Array, Array]:
    """F, dF/dρ, G and dG/dρ of the S wave, from their power series."""
    regular, other = [0 * eta, 1 + 0 * eta], [1 + 0 * eta, 0 * eta]
    for n in range(2, COULOMB_TERMS):
        regular.append((2 * eta * regular[-1] - regular[-2]) / (n * (n - 1)))
        drive = 2 * eta * (2 * n - 1) * regular[-1]
        other.append((2 * eta * other[-1] - other[-2] - drive) / (n * (n - 1)))
    n_terms = np.arange(COULOMB_TERMS)[:, None]
    terms = np.array([regular, other]) * rho**n_terms
    (phi, theta), (dphi, dtheta) = terms.sum(axis=1), (n_terms * terms).sum(axis=1) / rho
    log = np.log(2 * rho) + digamma(1 + 1j * eta).real + 2 * np.euler_gamma - 1
    c = np.sqrt(penetration(eta))
    g, dg = 2 * eta * phi * log + theta, 2 * eta * (dphi * log + phi / rho) + dtheta
    return c * phi, c * dphi, g / c, dg / c


def effective_range(force: Force) -> tuple[float, float]:
    """The scattering length and the effective range in fm, with the Coulomb modification."""
    k = np.linspace(0.003, 0.015, 7)
    eta = force.sommerfeld(k)
    expansion = penetration(eta) * k / np.tan(scatter(force, k, Accuracy()).phase)
    if force.charge:
        expansion += 2 * eta * k * (digamma(1 + 1j * eta).real - np.log(eta))
    constant, slope = np.polynomial.polynomial.polyfit(k * k, expansion, 3)[:2]
    return -HBAR_C / constant, 2 * HBAR_C * slope
