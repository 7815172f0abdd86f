"""The first harmonics of the vertex at timelike p², up to the threshold at rest.

g^j/p^degree is analytic in p² but for a cut from −(μ + B/2)². The integral equation gives it with
all its digits even where g^j itself is tiny, and poles along the cut carry it across p² = 0.
"""

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.engine.image import image
from bsatlas.builder.engine.radial import radial_weights
from bsatlas.builder.sections.minkowski.spectral import pole_places, regularised_inverse
from bsatlas.builder.sections.minkowski.table import cut_of
from bsatlas.tables.arrays import Array
from bsatlas.tables.sections.fitting import FITTED_HARMONICS
from bsatlas.tables.sections.kind import Made
from bsatlas.tables.sections.timelike import FRACTIONS, TimelikeHarmonics

RADII = np.sinh(np.linspace(0.15, 3, 48))
"""Where the harmonics are fitted, in units of the threshold."""


def make(found: Converged, unit: str) -> Made:
    return Made({"timelike": timelike_harmonics(found).to_section(unit)})


def timelike_harmonics(found: Converged) -> TimelikeHarmonics:
    fine = timelike_values(found.fine, 1e-3 * found.vertex_error)
    coarse = timelike_values(found.coarse, 1e-1 * found.vertex_error)
    # The change passes through zero here and there, and the error does not.
    errors = 8 * np.maximum.accumulate(np.abs(fine - coarse), axis=-1)
    errors += found.vertex_error * np.abs(fine)
    names = tuple(c.name for c in found.fine.vertex.components)
    return TimelikeHarmonics(names, _threshold(found.fine), fine, errors)


def timelike_values(state: BoundState, noise: float) -> Array:
    """g^j/(p/threshold)^degree as [component, j − 1, fraction of the threshold]."""
    degrees = np.array([c.degrees(FITTED_HARMONICS) for c in state.vertex.components])
    # A kernel's powers of q reach into the next harmonic, so the last one is incomplete.
    harmonics = image(state, FITTED_HARMONICS + 1, _threshold(state) * RADII, radial_weights)
    reduced = harmonics[:, :-1] / RADII ** degrees[..., None]
    s = pole_places(300, 0.5)
    design, target = ((s**2 - 1) / (x2[:, None] + s**2) for x2 in (RADII**2, -(FRACTIONS**2)))
    return reduced @ regularised_inverse(design, max(noise, 1e-11)).T @ target.T


def _threshold(state: BoundState) -> float:
    return float(cut_of(state).nearest(np.zeros(())))
