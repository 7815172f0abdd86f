"""The vertex at complex p0, from the equation solved on the two lines Re p0 = ±height.

Moving p4 off the real axis only moves momentum from one quark to the other, so the equation holds
there unchanged until a quark meets its pole. The table is fitted on those lines. Its error, over
cos(p0/height), is analytic between them, and so no larger in the strip than it is on them. The
cosine favours real p0.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bsatlas.builder.engine.bound import BoundState, Level
from bsatlas.builder.engine.convergence import NORM_ERROR, Converged
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.settings import Settings
from bsatlas.builder.systems.meson.ladder import Quarkonium, discretised
from bsatlas.builder.systems.meson.levels import bound_place
from bsatlas.tables.algebra.dirac import doubled
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.numerics.expansion import Expansion
from bsatlas.tables.sections.minkowski import P_MAX, MinkowskiLayout, MinkowskiTable
from bsatlas.tables.sections.thresholds import Cut

HEIGHT = 0.9
"""The part of the way to a quark's pole at which the lines lie."""
SHAPE = (3, 12, 22)
"""Panels in |p|, nodes in each, and terms in p0."""
MOST_HARMONICS = 14
SAFETY = 2.0

OnLine = Callable[[Array, Array], Array]
"""(|p|, Re p4) → the tabulated components [component, |p|, point] at Im p4 = height."""


def line_height(system: Quarkonium, mass: float) -> float:
    """How far Re p0 may go."""
    heights = []
    for flavour, used in zip(system.flavours, system.heights(mass), strict=True):
        wanted = used + HEIGHT * (flavour.near_pole().pole.imag - used)
        heights.append(min(wanted, flavour.covering(wanted).strip.height * (1 - 1e-9)) - used)
    return min(heights)


def minkowski_table(system: Quarkonium, found: Converged) -> MinkowskiTable:
    state = found.fine
    height = line_height(system, state.ladder.mass)
    layout = _layout(state, height, system.gluon.omega)
    count = min(max(state.vertex.count + 1, 8), MOST_HARMONICS)
    fine, coarse = (
        _on_line(system, found, height, resolution)
        for resolution in (Resolution(11, count), Resolution(9, count - 2))
    )

    # The lines run on well past the table, so that their far ends count for nothing in it.
    x = height * np.sinh(np.linspace(0, math.asinh(20), 8 * layout.terms + 1))[1:]
    p0 = height - 1j * x
    sigma = layout.sigma(np.zeros(1), p0)

    def reduced(line: OnLine, p: Array) -> Array:
        return line(p, x) / layout.prefactors(p[:, None], p0 + 0 * p[:, None], sigma)

    weights = 1 / np.abs(np.cos(p0 / height))
    terms = (layout.functions(sigma) * weights).T[::2]
    data = (reduced(fine, layout.panels.nodes) * weights)[..., ::2]
    inverse = np.linalg.pinv(np.concatenate([terms.real, terms.imag]), rcond=1e-12)
    coefficients = inverse @ np.concatenate([data.real, data.imag], axis=-1).transpose(0, 2, 1)
    # Digits far below the error are dropped, which lets the table be compressed.
    quantum = 2.0 ** math.floor(math.log2(1e-9 * np.abs(data).max()))
    table = MinkowskiTable.unmeasured(layout, quantum * np.round(coefficients / quantum))
    shared = found.vertex_error + NORM_ERROR + 10 * found.error

    def miss(p: Array, inside: Array) -> Array:
        best = reduced(fine, p)
        change = np.abs(table.series(p, sigma) - best) + np.abs(best - reduced(coarse, p))
        bound = ((SAFETY * change + shared * np.abs(best)) * weights).max(axis=-1, keepdims=True)
        where = layout.cut(p)[:, None] * np.sqrt(1 - inside**2) / height
        return np.where(np.abs(where.real) <= 1, bound * np.abs(np.cos(where)), np.inf)

    return table.measured(miss)


def _layout(state: BoundState, height: float, omega: float) -> MinkowskiLayout:
    """A table whose real p0 end at `height` for every |p|.

    Its cut is a mere device: that of a very heavy pair, which does not move with |p|.
    """
    start = height / 0.9555
    cut, limits = Cut(1e9 + start, 1e9), (P_MAX, 5 * start)
    return MinkowskiLayout.regular(state.vertex.components, cut, omega, SHAPE, limits)


def _on_line(system: Quarkonium, found: Converged, height: float, resolution: Resolution) -> OnLine:
    components = found.fine.vertex.components
    symmetric = not components[-1].name.endswith("i")
    basis = doubled(system.basis) if symmetric else system.basis
    above, *below = (
        _shifted(replace(system, basis=basis, shift=shift), found, resolution)
        for shift in ((height,) if symmetric else (height, -height))
    )

    def tabulated(p: Array, x: Array) -> Array:
        here = _whole(above, p, x)
        if symmetric:
            return here
        signs = np.array([-1 if c.odd else 1 for c in components[: len(here)]])[:, None, None]
        mirrored = signs * _whole(below[0], p, -x)
        return np.concatenate([(here + mirrored) / 2, (here - mirrored) / 2j])

    return tabulated


def _whole(vertex: Expansion, p: Array, x: Array) -> Array:
    """The complex components [component, |p|, x].

    Their zeros at the origin are kept out of the interpolation, since the table divides by them.
    """
    panels, powers = vertex.panels, np.array([min(c.l, 2) for c in vertex.components])

    def zeros(radius: Array) -> Array:
        return np.tanh(panels.to_u(radius)) ** powers[:, None, None]

    smooth = replace(vertex, values=vertex.values / zeros(panels.nodes))
    real, imaginary = np.split(smooth(p[:, None], x) * zeros(np.hypot(p[:, None], x)), 2)
    return real + 1j * imaginary


def _shifted(system: Quarkonium, found: Converged, resolution: Resolution) -> Expansion:
    """The same state on a shifted line, where ∫Tr[Ḡ S G S] keeps its value."""
    state = found.fine
    operator = discretised(system.ladder(state.ladder.mass), resolution)
    missing = len(system.basis.components) - len(state.vertex.components)
    values = np.pad(state.vertex.values, ((0, missing), (0, 0), (0, 0)))
    near = operator.vector(Expansion(system.basis.components, state.vertex.panels, values))
    # States of the other charge conjugation may lie between the levels.
    place = bound_place(operator, found.level.index, system.mixes)
    pair = Level(place, Settings(tol=1e-7)).find(operator, near)
    if abs(pair.value - 1) > 1e-3:
        raise SolverError(
            f"no convergence: the state was not found again at Re p0={system.shift:.4g}"
        )
    form = abs(state.slope * (pair.vector @ operator.dual(pair.vector)))
    # A function and its own continuation have a positive overlap.
    k, weights = operator.panels.nodes, operator.panels.weights
    measure = weights * k**3 / (1 + k * k) ** 3 / operator.balance**2
    overlap = (near * pair.vector).reshape(-1, len(k)).sum(axis=0) @ measure
    return operator.expansion(pair.vector).scaled(math.copysign(form**-0.5, overlap))
