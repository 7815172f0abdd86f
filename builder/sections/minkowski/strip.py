"""The vertex at complex p0, from the equation solved on the two lines Re p0 = ±height.

Moving p4 off the real axis only moves momentum from one constituent to the other, and leaves that
of the kernel real. So the equation holds there, for any kernel, until a constituent meets its pole.
The table is fitted on those lines. Its error, over cos(p0/height), is analytic between them, and
so no larger in the strip than it is on them. The cosine favours real p0.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bsatlas.builder.engine.bound import BoundState, Level
from bsatlas.builder.engine.convergence import NORM_ERROR, Converged
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.numerics.eigen import Eigenpair
from bsatlas.builder.settings import Settings
from bsatlas.tables.algebra.dirac import doubled
from bsatlas.tables.algebra.propagators import FreePair, UnequalPair
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.numerics.expansion import Expansion
from bsatlas.tables.sections.minkowski import P_MAX, MinkowskiLayout, MinkowskiTable
from bsatlas.tables.sections.thresholds import Cut

HEIGHT = 0.9
"""The part of the way to a constituent's pole at which the lines lie."""
ORDER, TERMS = 12, 22
"""The nodes in each panel of |p|, and the terms in p0."""
SAFETY = 2.0
SETTINGS = Settings(tol=1e-7)

Shifted = Callable[[float, bool], Expansion]
"""(Im p4, whether on the finer of two meshes) → the vertex on that line, in a doubled basis."""
OnLine = Callable[[Array, Array], Array]
"""(|p|, Re p4) → the tabulated components [component, |p|, point] at Im p4 = height."""


def strip_table(found: Converged, height: float, scale: float, shifted: Shifted) -> MinkowskiTable:
    """`scale` is the least |p| on which the vertex varies."""
    layout = _layout(found.fine, height, scale)
    fine, coarse = (_on_line(found.fine, height, shifted, finer) for finer in (True, False))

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


def _layout(state: BoundState, height: float, scale: float) -> MinkowskiLayout:
    """A table whose real p0 end at `height` for every |p|.

    Its cut is a mere device: that of a very heavy pair, which does not move with |p|.
    """
    start = height / 0.9555
    cut, limits = Cut(1e9 + start, 1e9), (P_MAX, 5 * start)
    shape = max(3, math.ceil(math.asinh(P_MAX / scale) / 1.05)), ORDER, TERMS
    return MinkowskiLayout.regular(state.vertex.components, cut, scale, shape, limits)


def _on_line(state: BoundState, height: float, shifted: Shifted, finer: bool) -> OnLine:
    components = state.vertex.components
    symmetric = not components[-1].name.endswith("i")
    above, *below = (shifted(x, finer) for x in ((height,) if symmetric else (height, -height)))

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


def continued(
    state: BoundState, operator: Operator, find: Callable[[Array], Eigenpair], slack: float = 1e-3
) -> Expansion:
    """The same state on a shifted line, where ∫Tr[Ḡ S G S] keeps its value.

    `find` gives its eigenpair from a start. `slack` is how far that eigenvalue may be off.
    """
    components = operator.ladder.basis.components
    missing = len(components) - len(state.vertex.components)
    values = np.pad(state.vertex.values, ((0, missing), (0, 0), (0, 0)))
    near = operator.vector(Expansion(components, state.vertex.panels, values))
    pair = find(near)
    if abs(pair.value / state.eigenvalue - 1) > slack:
        raise SolverError("no convergence: the state was not found again at a real p0")
    form = abs(state.slope * (pair.vector @ operator.dual(pair.vector)))
    # A function and its own continuation have a positive overlap.
    k, weights = operator.panels.nodes, operator.panels.weights
    measure = weights * k**3 / (1 + k * k) ** 3 / operator.balance**2
    overlap = (near * pair.vector).reshape(-1, len(k)).sum(axis=0) @ measure
    return operator.expansion(pair.vector).scaled(math.copysign(form**-0.5, overlap))


@dataclass(frozen=True)
class _OnLine:
    """Two free propagators at Im p4 = shift."""

    pair: UnequalPair
    shift: float

    def __call__(self, mass: float, p: Array, p4: Array) -> Array:
        return self.pair(mass, p, p4 + 1j * self.shift)


def free_strip_table(found: Converged) -> MinkowskiTable:
    """For free constituents and a kernel that is known only at real q."""
    state, ladder = found.fine, found.fine.ladder
    pair, basis, scales = ladder.propagator, ladder.basis, ladder.scales
    if isinstance(pair, FreePair):
        pair, basis = UnequalPair((pair.m, pair.m), basis), doubled(basis)
    assert isinstance(pair, UnequalPair)
    room = min(pair.masses) * (1 - ladder.mass / sum(pair.masses))
    # What is left of the binding on the lines sets their scales.
    left = 1 - HEIGHT
    near_pole = replace(scales, soft=left * scales.soft, width=scales.width * math.sqrt(left))

    def shifted(shift: float, finer: bool) -> Expansion:
        like = (found.fine if finer else found.coarse).vertex
        moved = replace(ladder, basis=basis, propagator=_OnLine(pair, shift), scales=near_pole)
        stretch = math.log(like.panels.bounds[-1] / scales.hard, scales.reach / scales.hard)
        resolution = Resolution(like.panels.order, like.count + 2, max(stretch, 1))
        operator = Operator(moved, resolution)

        def find(near: Array) -> Eigenpair:
            # States of the other charge conjugation may lie between the levels.
            every = Level(2 * found.level.index + 1, SETTINGS).find(operator, near)
            place = 1 + int(np.abs(every.values - state.eigenvalue).argmin())
            return Eigenpair(every.values[:place], every.vectors[:, :place])

        return continued(state, operator, find, max(1e-4, 10 * found.error))

    lightest = min(term.potential.lightest for term in ladder.exchanges if term.strength)
    kappa = math.sqrt(room * min(pair.masses))
    return strip_table(found, HEIGHT * room, min(max(lightest, kappa / 2), 1.0), shifted)
