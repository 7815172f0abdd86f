"""The first harmonics of the vertex at timelike p², up to the threshold at rest.

g^j/p^degree is analytic in p² but for a cut from −(μ + B/2)². The integral equation gives it with
all its digits even where g^j itself is tiny, and poles along the cut carry it across p² = 0.
"""

import numpy as np

from bsatlas.builder.continuation.spectral import pole_places, regularised_inverse
from bsatlas.builder.continuation.table import cut_of
from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.coupling import coupling
from bsatlas.builder.engine.mesh import angular_rule
from bsatlas.builder.engine.radial import radial_weights
from bsatlas.builder.engine.refine import Converged
from bsatlas.tables.arrays import Array
from bsatlas.tables.fitting import FITTED_HARMONICS
from bsatlas.tables.timelike import FRACTIONS, TimelikeHarmonics

RADII = np.sinh(np.linspace(0.15, 3, 48))
"""Where the harmonics are fitted, in units of the threshold."""


def timelike_harmonics(found: Converged) -> TimelikeHarmonics:
    fine = timelike_values(found.fine, 1e-3 * found.vertex_error)
    coarse = timelike_values(found.coarse, 1e-1 * found.vertex_error)
    # The change passes through zero here and there, and the error does not.
    errors = 8 * np.maximum.accumulate(np.abs(fine - coarse), axis=-1)
    names = tuple(c.name for c in found.fine.vertex.components)
    return TimelikeHarmonics(names, _threshold(found.fine), fine, errors)


def timelike_values(state: BoundState, noise: float) -> Array:
    """g^j/(p/threshold)^degree as [component, j − 1, fraction of the threshold]."""
    degrees = np.array([c.degrees(FITTED_HARMONICS) for c in state.vertex.components])
    reduced = _from_equation(state, _threshold(state) * RADII) / RADII ** degrees[..., None]
    s = pole_places(300, 0.5)
    design, target = ((s**2 - 1) / (x2[:, None] + s**2) for x2 in (RADII**2, -(FRACTIONS**2)))
    return reduced @ regularised_inverse(design, max(noise, 1e-11)).T @ target.T


def _threshold(state: BoundState) -> float:
    return float(cut_of(state)(np.zeros(())))


def _from_equation(state: BoundState, p: Array) -> Array:
    """The first harmonics [component, j − 1, p] of K S G S."""
    ladder, vertex, k = state.ladder, state.vertex, state.vertex.panels.nodes
    count = FITTED_HARMONICS + 1
    degree = max(c.degree(vertex.count) for c in vertex.components)
    cos, sin, weights = angular_rule(ladder.scales.width, degree, vertex.panels.order)
    propagators = ladder.propagator(ladder.mass, np.outer(k, sin), np.outer(k, cos))
    amplitude = np.einsum("kcab,bkc->ack", propagators, vertex.mesh(k, cos, sin))
    analysis = np.array([c.harmonics(count, cos, sin) * weights for c in vertex.components])
    source = (analysis @ amplitude).reshape(-1, len(k))
    image = np.zeros((len(source), len(p)))
    for term in ladder.exchanges:
        angular = coupling(ladder.basis, term.structure, count)
        radial = radial_weights(vertex.panels, term.potential, angular.degrees, p)
        image += term.strength * angular(radial, source, p, k)
    return image.reshape(-1, count, len(p))[:, :-1] / state.eigenvalue
