"""A family's form factor and radius."""

import math

import numpy as np

from bsatlas.builder.families.lattice import (
    SAFETY,
    Sample,
    Solver,
    check_places,
    section_of,
    surface_of,
    survey,
)
from bsatlas.builder.form_factors import scalar
from bsatlas.tables.arrays import Array
from bsatlas.tables.families.chebyshev_surface import Surface
from bsatlas.tables.families.form_factor import panels_at
from bsatlas.tables.families.parameter_range import Region
from bsatlas.tables.record import Section
from bsatlas.tables.sections.form_factors import SECTION

TOLERANCE = 1e-5
DENSITIES = (1.0, 1.35)
"""The lattices that are tried in turn. The last is served with the error that it reaches."""
RESOLUTION = 3e-8


def form_factor_sections(
    region: Region, solve: Solver
) -> tuple[dict[str, Section], dict[str, str]]:
    """The section, and its provenance."""
    for density in DENSITIES:
        along_mu, along_binding = (math.ceil(density * (2.6 + 2.2 * span)) for span in region.spans)
        section, error = _interpolated(region, (along_mu, along_binding), solve)
        if error <= TOLERANCE:
            break
    told = {
        "form_factor_nodes": f"{along_mu} x {along_binding}",
        "form_factor_error": f"{error:.1e}",
    }
    return {SECTION: section}, told


def _interpolated(region: Region, counts: tuple[int, int], solve: Solver) -> tuple[Section, float]:
    """The section from one lattice, and the largest error that it leaves in F."""
    lattice, checks = survey(region, counts, solve)
    surface = surface_of(lattice, _logarithms, RESOLUTION)
    errors, absolute = zip(*(_errors(check, surface) for check in checks), strict=True)
    places = dict(zip("xy", check_places(counts), strict=True))
    what, meaning = "ln F at each node, and ln radius", "Of v at each check point: [x, y, entry]."
    return section_of(surface, what, np.array(errors), meaning, places), max(absolute)


def _logarithms(sample: Sample) -> Array:
    panels = panels_at(sample.point.region, sample.point.binding)
    radius = scalar.radius_of(sample.found)
    return np.append(scalar.logarithms(sample.found, panels), math.log(radius))


def _errors(check: Sample, surface: Surface) -> tuple[Array, float]:
    """Those of the surface's entries here, and the largest that they leave in F."""
    panels = panels_at(check.point.region, check.point.binding)
    (values, own), radius = scalar.form_factor(check.found, panels), scalar.radius(check.found)
    missed = np.abs(surface(*check.point.place) - np.log([*values, radius.value]))
    of_curve = SAFETY * np.maximum.accumulate(missed[:-1]) + own
    of_radius = SAFETY * missed[-1] + (radius.error or 0) / radius.value
    return np.append(of_curve, of_radius), float((of_curve * values).max())
