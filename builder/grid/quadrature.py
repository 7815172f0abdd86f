"""The (p4, |p|) grid, and rules that integrate across the kernel's logarithmic singularity.

The kernel is singular, or nearly so, at k = p, and depends on p4 and k4 through q4 = p4 − k4 alone.
So the integral over |k| is done first, at each q4 of a table, and that over k4 interpolates in the
table. Both interpolate the amplitude and integrate on finer nodes (product integration).
"""

import math
from dataclasses import dataclass

import numpy as np

from bsatlas.builder.engine.ladder import Exchange, Ladder
from bsatlas.tables.arrays import Array, IntArray, Mask
from bsatlas.tables.numerics.panels import Panels, chebyshev_terms, gauss_between, to_chebyshev

PANEL_WIDTH = 1.6
"""In the logarithm of the momentum."""
WIDEST_PANEL = 3.5
NARROWEST_PEAK = 1e-4
"""In ln |k|: how closely nodes crowd towards the singularity."""


@dataclass(frozen=True)
class GridSize:
    order: int
    """Gauss nodes in each panel of each axis."""
    stretch: float = 1.0
    """How many times further, in the logarithm, the axes reach than the ladder's scales ask."""
    count: int = 8
    """The harmonics in which the finished solution is served. They play no part in solving."""


@dataclass(frozen=True)
class Axes:
    """Each axis starts at 0: the symmetry in p4 supplies the other half."""

    space: Panels
    """|p|"""
    time: Panels
    """p4"""
    transfer: Panels
    """|q4|"""
    lightest: float
    hard: float
    steepness: int

    def envelope(self, x: Array) -> Array:
        """Roughly how the kernel and the vertex fall. Interpolation divides it out."""
        return (1 + (x / self.hard) ** 2) ** -self.steepness


def axes(ladder: Ladder, size: GridSize) -> Axes:
    """The propagators vary over B/2 in p4 and over κ in |p|, and the kernel over μ in q4."""
    scales = ladder.scales
    knee = 3 * scales.hard
    reach = knee * (scales.reach / knee) ** size.stretch
    lightest = min(term.potential.lightest for term in ladder.exchanges)

    def panels(scale: float, end: float) -> Panels:
        scale = min(scale, scales.hard / 2)
        return Panels(_edges(math.asinh(knee / scale), math.asinh(end / scale)), size.order, scale)

    # Without a mass the kernel has a kink at q4 = 0, and is smooth on either side of it.
    rounding = lightest if lightest > 1e-4 * scales.soft else scales.soft
    return Axes(
        panels(2 * scales.soft / scales.width, reach),
        panels(scales.soft, reach),
        panels(rounding, 2 * reach),
        lightest,
        scales.hard,
        steepness=1 if min(_falloff(term, scales.hard) for term in ladder.exchanges) < 2 else 2,
    )


def _falloff(term: Exchange, hard: float) -> float:
    """The power of q² with which an exchange falls, far above the hard scale."""
    near, far = term.potential(np.array([1e4, 1e5]) * hard**2)
    return math.log10(near / far)


def _edges(knee: float, end: float) -> tuple[float, ...]:
    """Equal panels up to the knee, then widening ones that stop at `end`."""
    inner = np.linspace(0, knee, math.ceil(knee / PANEL_WIDTH) + 1)
    widths = [1.3 * PANEL_WIDTH]
    while sum(widths) < end - knee:
        widths.append(min(1.3 * widths[-1], WIDEST_PANEL))
    outer = knee + np.cumsum(widths) * (end - knee) / sum(widths)
    return (*inner.tolist(), *outer.tolist())


def cardinals(panels: Panels, x: Array) -> Array:
    """The matrix [..., node] that interpolates from the nodes to x, within the panels."""
    panel, values = _lagrange(panels, x.ravel())
    out = np.zeros((x.size, panels.count, panels.order))
    out[np.arange(x.size), panel] = values
    return out.reshape(*x.shape, -1)


def _lagrange(panels: Panels, x: Array) -> tuple[IntArray, Array]:
    """The panel of each x, and the weights [..., node of that panel] that interpolate to it."""
    panel, local = panels.locate(x)
    terms = chebyshev_terms(local, panels.order)
    return panel, np.tensordot(terms, to_chebyshev(panels.order), axes=(0, 1))


def space_rule(grid: Axes) -> tuple[Array, Array, Mask]:
    """For ∫k²dk over the panel of each p and its neighbours, on nodes that crowd towards p.

    Returns the nodes [p, point], the weights [p, point, k] of the amplitude's values on the grid,
    and the mask [p, k] of the grid's nodes that lie further off.
    """
    space = grid.space
    own = np.arange(space.count).repeat(space.order)
    centre = space.u[:, None]
    edges = np.array(space.edges)[np.clip(own[:, None] + np.arange(-1, 3), 0, space.count)]
    width = math.hypot(grid.lightest, grid.transfer.nodes[0]) / space.jacobian(centre)
    width = np.clip(width, NARROWEST_PEAK, 1.0)
    breaks = np.arcsinh(np.insert(edges - centre, 2, 0, axis=1) / width)
    t, dt = (
        x.reshape(len(own), -1)
        for x in gauss_between(breaks[:, :-1], breaks[:, 1:], 2 * space.order)
    )
    u, du = centre + width * np.sinh(t), width * np.cosh(t) * dt
    # The empty pieces beyond the ends keep their nodes off k = 0.
    k = np.maximum(space.from_u(u), 1e-9 * space.nodes[0])
    # What is interpolated is ψ·(dk/du)³, which has no steep power law at either end.
    weights = cardinals(space, k) * (du * (k / space.jacobian(u)) ** 2)[..., None]
    return k, weights * space.jacobian(space.u) ** 3, np.abs(own[:, None] - own) > 1


def time_rule(grid: Axes) -> Array:
    """Weights [sign of k4, sign of q4, p4, |q4|, |k4|] for ∫dk4 f(p4 − k4) ψ(k4); + comes first."""
    time, transfer, order = grid.time, grid.transfer, grid.time.order
    p4, end = time.nodes[:, None], time.bounds[-1]
    own, moved = np.tile(_halved(time), (len(p4), 1)), _halved(transfer)
    out = np.zeros((2, 2, len(p4), transfer.count, time.count, order, order))
    for k_sign, q_sign, low, high in ((1, 1, 0, p4), (1, -1, p4, end), (-1, 1, 0, end)):
        # A piece ends wherever |k4| or |q4| leaves a half panel.
        breaks = np.hstack([own, k_sign * (p4 - q_sign * moved)])
        breaks = np.sort(np.clip(breaks, low, high), axis=1)
        row, piece = np.nonzero(np.diff(breaks, axis=1) > 1e-12 * breaks[:, 1:])
        k4, dk4 = gauss_between(breaks[row, piece], breaks[row, piece + 1], order)
        q4 = np.abs(p4[row] - k_sign * k4)
        q_panel, table = _lagrange(transfer, q4)
        k_panel, amplitude = _lagrange(time, k4)
        # What is interpolated is ψ·dk4/du.
        amplitude *= (dk4 * grid.envelope(q4) / time.jacobian(time.to_u(k4)))[..., None]
        where = (row, q_panel[:, order // 2], k_panel[:, order // 2])
        np.add.at(out[int(k_sign < 0), int(q_sign < 0)], where, table.mT @ amplitude)
    factors = time.jacobian(time.u) / grid.envelope(transfer.nodes)[:, None]
    return out.swapaxes(4, 5).reshape(2, 2, len(p4), -1, len(p4)) * factors


def _halved(panels: Panels) -> Array:
    return panels.from_u(np.concatenate([panels.edges, panels.middles]))
