"""A family's form factor and radius."""

import math
from functools import partial

import numpy as np

from bsatlas.builder.sections.form_factors import scalar
from bsatlas.builder.sections.lattice import (
    SAFETY,
    Sample,
    Solver,
    check_places,
    node_counts,
    on_fine_lattice,
    section_of,
    surface_of,
    survey,
)
from bsatlas.tables.arrays import Array
from bsatlas.tables.families.chebyshev_surface import Surface
from bsatlas.tables.families.parameter_range import Region
from bsatlas.tables.record import Section
from bsatlas.tables.sections.form_factors import SECTION, family_transfers

TOLERANCE = 1e-5
RESOLUTION = 3e-8


def make(region: Region, solve: Solver) -> tuple[dict[str, Section], dict[str, str]]:
    """The section, and its provenance."""
    counts_at = partial(node_counts, region, least=(2.6, 2.6), growth=(2.2, 2.2))
    interpolated = partial(_interpolated, region, solve=solve)
    return on_fine_lattice("form_factor", counts_at, interpolated, TOLERANCE)


def _interpolated(
    region: Region, counts: tuple[int, int], solve: Solver
) -> tuple[dict[str, Section], float]:
    """The section from one lattice, and the largest error that it leaves in F."""
    lattice, checks = survey(region, counts, solve)
    surface = surface_of(lattice, _logarithms, RESOLUTION)
    errors = np.array([_errors(check, surface) for check in checks])
    places = dict(zip("xy", check_places(counts), strict=True))
    meaning = "Of v and of exp v at each check point: [x, y, v or exp v, entry]."
    section = section_of(surface, "ln F at each node, and ln radius", errors, meaning, places)
    return {SECTION: section}, float(errors[:, 1, :-1].max())


def _logarithms(sample: Sample) -> Array:
    panels = family_transfers(sample.point)
    radius = scalar.radius_of(sample.found)
    return np.append(scalar.logarithms(sample.found, panels), math.log(radius))


def _errors(check: Sample, surface: Surface) -> Array:
    """The relative and the absolute ones [2, entry] of F and the radius here."""
    panels = family_transfers(check.point)
    (values, own), radius = scalar.form_factor(check.found, panels), scalar.radius(check.found)
    exact = np.append(values, radius.value)
    missed = np.abs(surface(*check.point.place) - np.log(exact))
    of_curve = SAFETY * np.maximum.accumulate(missed[:-1]) + own
    of_radius = SAFETY * missed[-1] + (radius.error or 0) / radius.value
    relative = np.append(of_curve, of_radius)
    return np.array([relative, relative * exact])
