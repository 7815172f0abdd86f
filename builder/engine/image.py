"""The right-hand side of a solved equation, at other radii than its mesh's."""

from collections.abc import Callable

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.coupling import coupling
from bsatlas.builder.engine.ladder import Potential
from bsatlas.builder.engine.mesh import angular_rule
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels

RadialRule = Callable[[Panels, Potential, range, Array], Array]
"""(panels, potential, degrees, p) → weights[n, k, p], as from `radial_weights`."""


def image(state: BoundState, count: int, p: Array, rule: RadialRule) -> Array:
    """The first `count` harmonics [component, j − 1, p] of K S G S, over the eigenvalue."""
    ladder, vertex, k = state.ladder, state.vertex, state.vertex.panels.nodes
    degree = max(c.degree(vertex.count) for c in vertex.components)
    cos, sin, weights = angular_rule(ladder.scales.width, degree, vertex.panels.order)
    propagators = ladder.propagator(ladder.mass, np.outer(k, sin), np.outer(k, cos))
    amplitude = np.einsum("kcab,bkc->ack", propagators, vertex.mesh(k, cos, sin))
    analysis = np.array([c.harmonics(count, cos, sin) * weights for c in vertex.components])
    source = (analysis @ amplitude).reshape(-1, len(k))
    total = np.zeros((len(source), len(p)), dtype=p.dtype)
    for term in ladder.exchanges:
        angular = coupling(ladder.basis, term.structure, count)
        radial = rule(vertex.panels, term.potential, angular.degrees, p)
        total += term.strength * angular(radial, source, p, k)
    return total.reshape(-1, count, len(p)) / state.eigenvalue
