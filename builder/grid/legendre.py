"""Legendre functions of the second kind, and with them the partial waves of an exchange."""

import math

import numpy as np

from bsatlas.tables.arrays import Array

MOST_GROWTH = 1e4
"""The factor by which the upward recurrence may amplify rounding errors."""


def legendre_q(top: int, excess: Array) -> Array:
    """Q_0 … Q_top at z = 1 + excess, along a new first axis. `excess` is positive."""
    out = np.empty((top + 1, *excess.shape))
    out[0] = 0.5 * np.log1p(2 / excess)
    if top:
        # Going up, errors grow by exp(2 acosh z) a step. Going down, they shrink by as much.
        close = excess < math.cosh(math.log(MOST_GROWTH) / (2 * top)) - 1
        for where, recur in ((close, _upwards), (~close, _downwards)):
            for row, values in zip(
                out[1:], recur(top, 1 + excess[where], out[0][where]), strict=True
            ):
                row[where] = values
    return out


def _upwards(top: int, z: Array, first: Array) -> list[Array]:
    rows = [first, z * first - 1]
    for l in range(1, top):
        rows.append(((2 * l + 1) * z * rows[l] - l * rows[l - 1]) / (l + 1))
    return rows[1:]


def _downwards(top: int, z: Array, first: Array) -> list[Array]:
    """From the continued fraction for Q_l/Q_(l−1)."""
    ratio = 1 / (z + np.sqrt(z * z - 1))
    ratios = []
    for l in range(3 * top + 1, 0, -1):
        ratio = l / ((2 * l + 1) * z - (l + 1) * ratio)
        if l <= top:
            ratios.append(ratio)
    rows = [first]
    for ratio in reversed(ratios):
        rows.append(rows[-1] * ratio)
    return rows[1:]


def pole_waves(waves: range, orders: int, gap: Array, product: Array) -> list[Array]:
    """∫dx P_L(x)/(gap + product·(1 − x))ⁿ as [L, ...], for each n = 1 … orders.

    For an exchange, gap = (p − k)² + q4² + μ² and product = 2pk.
    """
    excess = gap / product
    q = legendre_q(waves[-1], excess)
    derivatives = [q[waves.start :]]
    if orders > 1:
        l = np.array(waves).reshape(-1, *(1,) * excess.ndim)
        z, inverse = 1 + excess, 1 / (excess * (2 + excess))
        # (z² − 1) Q_L′ = L z Q_L − L Q_(L−1), where the last term is 1 for L = 0.
        below = np.stack([n * q[n - 1] if n else np.ones_like(z) for n in waves])
        derivatives.append((l * z * derivatives[0] - below) * inverse)
        for m in range(orders - 2):
            lower = (l - m) * (l + m + 1) * derivatives[m]
            derivatives.append((lower - 2 * (m + 1) * z * derivatives[m + 1]) * inverse)
    return [
        derivative * (2 * (-1) ** m / math.factorial(m) / product ** (m + 1))
        for m, derivative in enumerate(derivatives)
    ]
