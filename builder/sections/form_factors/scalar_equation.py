"""The ladder equation of two scalars in an S wave, as conditions on a Nakanishi sum.

The Euclidean vertex depends on p·P only through M, so that of a light state says little of the
large p·P which the triangle needs, and at M = 0 nothing. The equation holds there too.
"""

import math

import numpy as np
from scipy.special import xlogy

from bsatlas.builder.sections.form_factors.poles import Poles
from bsatlas.builder.sections.form_factors.triangle import kappa
from bsatlas.builder.sections.minkowski.integral import simple_poles
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels

SPLITTING = 1e-4
"""A form factor's multiple pole becomes simple ones, this far apart relative to Λ²."""


def residuals(poles: Poles, step: float, order: int) -> Array:
    """Each term less its image under the equation, as [point, term].

    The points are real, and `step` apart in the logarithms of m² − k² of the two constituents.
    """
    state = poles.state
    bosons = simple_poles(state.ladder.exchanges, SPLITTING)
    mu, soft = min(term.potential.lightest for term in state.ladder.exchanges), kappa(state)
    least = (mu + 0.1 * soft) * (mu + soft)
    end = math.asinh(100 * state.ladder.scales.hard**2 / least)
    legs = least * np.sinh(np.arange(0.05, end, step))
    first, second = (legs[index][:, None] for index in np.triu_indices(len(legs)))
    mean, along = (first + second) / 2, (first - second) / 2
    terms = sum(0.5 / (mean + poles.gamma + sign * poles.z * along) for sign in (1, -1))

    z, gamma, spread = _amplitudes(poles, min(mu * mu + 0.05 * least, soft**2), order)
    squares = soft**2 + (z[:, None] * state.ladder.mass / 2) ** 2 + gamma
    loops = sum(
        sum(strengths.values()) * _loop((mean + s * z * along)[..., None] + gamma, squares, mass2)
        for mass2, strengths in bosons.items()
        for s in (1, -1)
    )
    image = np.tensordot(loops / 2, spread, axes=((2, 1), (0, 1)))
    coupling = 1 / state.eigenvalue / (16 * np.pi**2)
    scale = least + soft**2
    return (terms - coupling * image) * np.sqrt(1 + mean / scale)


def _amplitudes(poles: Poles, scale: float, order: int) -> tuple[Array, Array, Array]:
    """z′ > 0, γ′ and c[γ′, z′, term]: a term's amplitude is Σ c [L(z′, γ′)⁻² + L(−z′, γ′)⁻²]/2.

    With both propagators, 1/L(z, γ) becomes ∫dz′ [L(z′, 0)⁻² − L(z′, γt)⁻²]/2γ. The tent t(z′) is
    1 at z and 0 at ±1.
    """
    rule = Panels(tuple(sorted({0, 1, *poles.z, 1 - (1 - poles.z.max()) / 4})), order)
    end = math.asinh(poles.gamma.max() / scale)
    table = Panels(tuple(np.linspace(0, end, math.ceil(end / 4) + 1)), 3 * order, scale)
    unit = np.eye(len(table.nodes))
    spread = 2 * table.interpolate(unit, np.zeros(1))[..., None]
    for z in (rule.nodes[:, None], -rule.nodes[:, None]):
        raised = poles.gamma * np.minimum((1 + z) / (1 + poles.z), (1 - z) / (1 - poles.z))
        spread = spread - table.interpolate(unit, raised.ravel()).reshape(-1, *raised.shape)
    return rule.nodes, table.nodes, spread * rule.weights[:, None] / (2 * poles.gamma)


def _loop(size: Array, square: Array, mu2: float) -> Array:
    """16π² ∫d⁴k/(2π)⁴ L(k)⁻²/[(p − k)² + μ²], for an L that is `size` at p and at least `square`.

    It is ∫dt t/[(1 + t)(square·t² + (size + μ²)t + μ²)] from 0 to ∞.
    """
    middle, product = (size + mu2) / (2 * square), mu2 / square
    far = middle + np.emath.sqrt(middle * middle - product)
    near = product / far
    difference = xlogy(far, far) / (far - 1) - xlogy(near, near) / (near - 1)
    return (difference / (far - near)).real / square
