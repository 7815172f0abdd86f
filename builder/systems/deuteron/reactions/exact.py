"""The section of a deuteron's record that holds the break-up with its own kernel's pair."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.systems.deuteron.nucleons import coupling_of, wave_ladder
from bsatlas.builder.systems.deuteron.reactions import breakup, continuum, coulomb
from bsatlas.builder.systems.deuteron.reactions.tabulate import (
    WORST_VERTEX,
    least_error,
    within_reach,
)
from bsatlas.builder.systems.deuteron.reactions.target import PARTS, Target
from bsatlas.tables.algebra.waves import WAVES
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.record import Grid, Section
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.deuteron import calibrated
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS
from bsatlas.tables.systems.deuteron.kernel import Kernel
from bsatlas.tables.systems.deuteron.reactions.curves import BREAKUP, REACTIONS, grid_name
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision

FINE, COARSE = (Resolution(8, 10), 3), (Resolution(6, 6), 2)
"""The pair's mesh, and the number of relative momenta at which it is solved."""


def section(converged: Converged, spec: Spec, kernel: Kernel) -> Section:
    """The variant `exact`, for the kernel before its calibration.

    A state that is out of reach has only the momenta, which tell it from an earlier record.
    """
    meta = {"description": "The momenta at which the 1S0 pair is solved.", "units": {"k": "GeV"}}
    grids = {"momenta": Grid({"k": _momenta(FINE[1])}, meta)}
    if within_reach(converged):
        with suppress(SolverError):
            grids |= _curves(converged, spec, kernel)
    return grids


def _curves(converged: Converged, spec: Spec, kernel: Kernel) -> dict[str, Grid]:
    target, waves, size_error = _solved(converged.fine, spec, kernel, fine=True)
    rough_target, rough_waves, _ = _solved(converged.coarse, spec, kernel, fine=False)
    fine, coarse = target.cross_sections(*waves), rough_target.cross_sections(*rough_waves)
    # NaN fails the comparison.
    if not np.abs(fine - coarse).max() <= WORST_VERTEX * fine.max():
        return {}
    grids, panels, floor = {}, BREAKUP.panels(), least_error(converged)
    errors = _coulomb_error(target, waves, size_error)
    for name, x, y, error in zip(PARTS, fine, coarse, errors, strict=True):
        curve = REACTIONS[name].bracketed("exact", panels, x, y, floor)
        grids[grid_name(name, "exact")] = replace(curve, errors=curve.errors + error).to_grid()
    return grids


def _solved(
    state: BoundState, spec: Spec, kernel: Kernel, fine: bool
) -> tuple[Target, Array, Array]:
    """The deuteron, and what `coulomb.charged` makes of the pair that its kernel scatters."""
    mesons = tuple(
        replace(meson, coupling=coupling_of(state.ladder, kernel, index))
        if meson.name == calibrated(spec)
        else meson
        for index, meson in enumerate(kernel)
    )
    ladder = wave_ladder(WAVES["1s0"], mesons, bool(spec.parameters["longitudinal"]))
    pairs, (resolution, count) = breakup.pairs(NUCLEON_MASS, fine=fine), FINE if fine else COARSE
    energy, k = BREAKUP.panels().nodes, _momenta(count)
    target = Target.of(state, pairs, energy)
    q = Collision.breakup(NUCLEON_MASS, state.ladder.mass, energy, k).captured
    neutral = continuum.neutral(ladder, resolution, k, q)
    return target, *coulomb.charged(neutral, pairs.states.k, target.collision.captured)


def _momenta(count: int) -> Array:
    """Chebyshev points in the pair's energy."""
    energy = breakup.EXCITATION * (np.polynomial.chebyshev.chebpts1(count) + 1) / 2
    return np.sqrt(NUCLEON_MASS * energy)


def _coulomb_error(target: Target, waves: Array, size_error: Array) -> Array:
    """What the errors of the Coulomb treatment do to the cross sections, added linearly."""
    (s, p), central = waves, target.cross_sections(*waves)
    shift = coulomb.spread(s, target.collision.captured)
    changes = (
        (s + shift, p),
        (s - shift, p),
        (s, p + coulomb.SHAPE_ERROR * p),
        waves + size_error * waves,
    )
    up, down, *others = (np.abs(target.cross_sections(*each) - central) for each in changes)
    return np.maximum(up, down) + sum(others)
