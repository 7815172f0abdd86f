"""The radial part of a kernel: ∫k³dk V_n(p, k) ψ(k) / (8π²(n + 1)) as a matrix.

V_n has a kink at k = p, rounded off over the exchanged mass. In the panel of p and its two
neighbours ψ is therefore interpolated, and the integral taken on nodes that crowd towards p.
"""

import numpy as np

from bsatlas.builder.engine.ladder import Potential
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels, chebyshev_terms, gauss, to_chebyshev

NARROWEST_KINK = 1e-5
"""In ln k. A narrower rounding changes the integral by its square."""


def radial_weights(
    panels: Panels, potential: Potential, degrees: range, p: Array | None = None
) -> Array:
    """weights[n, k, p], at real radii p within the panels: by default the nodes themselves."""
    k = panels.nodes
    p = k if p is None else p
    own, _ = panels.locate(p)
    near, fine_k, fine_weights = _crowded_rule(panels, p, potential.lightest, degrees[-1])
    plain = (k**3 * panels.weights)[:, None]
    # Two spare panels take the neighbours that the first and the last panel lack.
    out = np.empty((len(degrees), panels.count + 2, panels.order, len(p)))
    inner = out[:, 1:-1].reshape(len(degrees), len(k), len(p))
    fine = np.empty((*fine_k.shape[:2], len(degrees), fine_k.shape[2]))
    waves = zip(
        potential.waves(degrees, p, k[:, None]),
        potential.waves(degrees, p[:, None, None], fine_k),
        strict=True,
    )
    for index, (coarse, crowded) in enumerate(waves):
        np.multiply(coarse, plain, out=inner[index])
        fine[:, :, index] = crowded
    pieces = fine @ fine_weights
    pieces[:, 1] += pieces[:, 2]
    for piece in (0, 1, 3):
        out[:, own + near[piece] + 1, :, np.arange(len(p))] = pieces[:, piece]
    inner /= (8 * np.pi**2 * (np.array(degrees) + 1))[:, None, None]
    return inner


def _crowded_rule(
    panels: Panels, p: Array, lightest: float, degree: int
) -> tuple[tuple[int, ...], Array, Array]:
    """Nodes k[p, piece, point] and weights [p, piece, point, node of the piece's panel].

    The pieces are the panel below, the own panel on either side of p, and the panel above.
    """
    near = (-1, 0, 0, 1)
    own, _ = panels.locate(p)
    centre = panels.to_u(p)[:, None]
    panel = np.clip(own[:, None] + near, 0, panels.count - 1)
    edges = np.array(panels.edges)
    side = np.array([-1, -1, 1, 1])
    ends = side * (np.stack([edges[panel], edges[panel + 1]]) - centre)
    start, stop = np.maximum(ends.min(axis=0), 0), np.maximum(ends.max(axis=0), 0)

    # V_n varies over the rounding of its kink, and falls off as exp(−n |ln k/p|).
    jacobian = panels.jacobian(centre)
    decay = np.maximum(p[:, None], panels.nodes[0]) / jacobian / (degree + 1)
    scale = np.clip(lightest / jacobian, NARROWEST_KINK, 1.0) if lightest else 2 * decay
    x, w = gauss(2 * panels.order + 4 + int(degree**0.5))
    low, high = (np.arcsinh(end / scale)[..., None] for end in (start, stop))
    t = (high + low) / 2 + (high - low) / 2 * x
    u = centre[..., None] + (side * scale)[..., None] * np.sinh(t)
    du = (high - low) / 2 * w * scale[..., None] * np.cosh(t)

    # What is interpolated is ψ·(dk/du)³, which has no steep power law at either end.
    local = (u - panels.middles[panel][..., None]) / panels.halves[panel][..., None]
    terms = chebyshev_terms(np.clip(local, -1, 1), panels.order)
    lagrange = np.tensordot(terms, to_chebyshev(panels.order), axes=(0, 1))
    k = panels.from_u(u)
    lagrange *= (du * k**3 / panels.jacobian(u) ** 2)[..., None]
    lagrange *= (panels.jacobian(panels.u) ** 3).reshape(panels.count, -1)[panel][:, :, None, :]
    return near, k, lagrange
