"""A finished solution on the grid, in the form in which every vertex is served."""

from dataclasses import replace

import numpy as np

from bsatlas.builder.grid.quadrature import Axes, cardinals
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.expansion import Expansion
from bsatlas.tables.numerics.harmonics import Component


def project(components: tuple[Component, ...], grid: Axes, values: Array, count: int) -> Expansion:
    """The first `count` harmonics of g[component, |p|, p4], interpolated on circles."""
    panels = replace(grid.time, order=grid.time.order + 4)
    angles = 2 * count + max(c.l for c in components)
    chi = np.pi / 2 * (np.arange(angles) + 0.5) / angles
    cos, sin = np.cos(chi), np.sin(chi)
    analysis = (
        np.array([c.harmonics(count, cos, sin) for c in components]) * sin**2 * np.pi / angles
    )
    flat = values / grid.envelope(np.hypot(grid.space.nodes[:, None], grid.time.nodes))
    circles = []
    for radii in panels.nodes.reshape(panels.count, -1, 1):
        along = cardinals(grid.space, (radii * sin).ravel()) @ flat
        sampled = np.einsum("axj,xj->ax", along, cardinals(grid.time, (radii * cos).ravel()))
        circles.append(analysis @ sampled.reshape(len(components), -1, angles).transpose(0, 2, 1))
    return Expansion(
        components, panels, np.concatenate(circles, axis=-1) * grid.envelope(panels.nodes)
    )
