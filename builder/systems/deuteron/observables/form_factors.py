"""The deuteron's elastic form factors, and what electron scattering measures of them."""

from functools import partial

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.sections.form_factors.poles import Poles
from bsatlas.builder.sections.form_factors.sampling import Effort, along_transfers
from bsatlas.builder.sections.form_factors.triangle import kappa
from bsatlas.builder.systems.deuteron.observables.current import boosted, multipoles
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.record import Section
from bsatlas.tables.sections.form_factors import transfers
from bsatlas.tables.systems.deuteron.electron_scattering import HIGHEST, OF_THE_STATE, Body
from bsatlas.tables.systems.deuteron.reactions.curves import grid_name

FINE, COARSE = Effort(0.7, 1e-8, 6), Effort(0.9, 1e-7, 5)
SAFETY = 3.0
LEAST_ERROR = 2e-6
"""Relative. Below this, two efforts may agree by chance."""


def body_form_factors(state: BoundState, effort: Effort, error: float, panels: Panels) -> Array:
    """`error` is the Euclidean vertex's, relative to its peak."""
    moving = partial(boosted, Poles.lattice(state, effort.step).fitted(effort.noise_for(error)))
    return along_transfers(state, effort, partial(multipoles, moving), panels)


def section(found: Converged) -> Section:
    mass, soft = found.fine.ladder.mass, kappa(found.fine)
    panels = transfers(soft, HIGHEST)
    fine = body_form_factors(found.fine, FINE, found.vertex_error, panels)
    coarse = body_form_factors(found.coarse, COARSE, found.vertex_error, panels)
    floor = LEAST_ERROR + found.error + found.vertex_error
    body = Body(mass, panels, fine, SAFETY * abs(fine - coarse) + floor * abs(fine))
    return {
        grid_name(name, variant): curve.to_grid()
        for variant in OF_THE_STATE
        for name, curve in body.curves(variant).items()
    }
