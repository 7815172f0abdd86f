"""The self-energy, at complex momenta, of a quark that is a sum of simple poles.

The gluon's momentum q stays real. The loop then meets none of the gluon's cuts, and at the momentum
p it needs the quark no further from the real axis than p itself.
"""

import math

import numpy as np

from bsatlas.builder.systems.meson.gluon import REGULATOR, Gluon
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import gauss


def self_energies(gluon: Gluon, momenta: Array, poles: Array, lowest: complex, order: int) -> Array:
    """Σ_A and Σ_B [which, momentum, pole] for σ = 1/(k² − pole).

    With c the cosine between p and q, σ = v Σ (pqv)ⁿ U_n(c). Σ_B is the mean of 4Dσ, and Σ_A that
    of (4/3) D σ (1 + 2c² − 3cq/p). `lowest` is the momentum of the nearest pole.
    """
    out = np.empty((2, len(momenta), len(poles)), dtype=complex)
    for index, p in enumerate(momenta):
        q, weights = _rule(gluon, complex(p), lowest, order)
        above, below = (((p + sign * q) ** 2)[:, None] - poles for sign in (1, -1))
        mean = (above + below) / 2
        # The principal root of this ratio is the branch on which the series converges.
        v = 2 / (mean * (1 + np.sqrt(above * below / (mean * mean))))
        square, moment = v * v, weights * q * q
        plain = weights @ v
        out[0, index] = 2 * plain - 2 * moment @ square + 2 / 3 * p * p * (moment @ (square * v))
        out[1, index] = 4 * plain
    return out


def _rule(gluon: Gluon, p: complex, lowest: complex, order: int) -> tuple[Array, Array]:
    """Nodes q, and weights for ∫d⁴q/(2π)⁴ D, on panels that shrink where p ± q passes a pole."""
    soft = min(gluon.omega, 0.4) if gluon.has_tail else gluon.omega
    gap = lowest.imag - p.imag
    passes = (abs(p.real - lowest.real), p.real + lowest.real, math.inf)
    edges = [0.0]
    while (q := edges[-1]) < (100 * REGULATOR if gluon.has_tail else 6.5 * gluon.omega):
        smooth = max(soft, q / 2) if q < 5 * gluon.omega else q if q < 30 * abs(p) else 3 * q
        steps = (
            math.hypot(0.6 * (x - q), 1.2 * gap) if q < x else math.hypot(2 * (q - x), 1.2 * gap)
            for x in passes
        )
        edges.append(q + min(smooth / gluon.sharpness, *steps))
    x, w = gauss(order)
    halves = np.diff(edges)[:, None] / 2
    nodes = (np.array(edges[:-1])[:, None] + halves * (x + 1)).ravel()
    return nodes, (halves * w).ravel() * nodes**3 * gluon(nodes * nodes) / (8 * math.pi**2)
