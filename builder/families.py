"""Build a family: solve at Chebyshev nodes, interpolate, and measure the errors elsewhere."""

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import NamedTuple

from bsatlas.builder.numerics.refinement import refined
from bsatlas.builder.sections.lattice import (
    Lattice,
    Sample,
    Solver,
    check_places,
    node_counts,
    survey,
)
from bsatlas.builder.sections.minkowski.family import minkowski, timelike
from bsatlas.builder.sections.vertex import coupling_and_vertex
from bsatlas.tables.errors import SolverError
from bsatlas.tables.families.parameter_range import Region
from bsatlas.tables.record import Section
from bsatlas.tables.sections.kind import Feature
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems import system_named

__all__ = ["Sample", "family_sections"]

COUPLING_TOLERANCE = 1e-6
VERTEX_TOLERANCE = 1e-5
DENSITIES = (1.0, 1.35, 1.8)
"""The lattices that are tried in turn, relative to the usual number of nodes on a side."""


class _Attempt(NamedTuple):
    density: float
    lattice: Lattice
    checks: list[Sample]
    coupling: Section
    vertex: Section
    errors: tuple[float, float]

    def is_good(self) -> bool:
        return self.errors[0] <= COUPLING_TOLERANCE and self.errors[1] <= VERTEX_TOLERANCE


def family_sections(
    spec: Spec, solve: Solver, kept: Mapping[str, Section] | None = None
) -> tuple[dict[str, Section], dict[str, str]]:
    """The sections of a family's record, and what its provenance should say of the new ones.

    `kept` are the sections of an earlier record of this family. Only those that it lacks are made.
    """
    kept = kept or {}
    parts = []
    region = Region.of(spec)
    if "coupling" not in kept:
        parts.append(_vertex_sections(spec, region, solve))
    for kind in system_named(spec.system).sections:
        possible = region.is_yukawa or Feature.NOT_YUKAWA not in kind.obstacles
        if kind.family_maker and possible and not kind.rules_out(spec) and kind.name not in kept:
            try:
                parts.append(resolve_name(kind.family_maker)(region, solve))
            except SolverError as failure:
                parts.append((kind.in_place_of(str(failure)), {}))
    sections = {name: section for made, _ in parts for name, section in made.items()}
    return {**sections, **kept}, {key: text for _, told in parts for key, text in told.items()}


def _vertex_sections(
    spec: Spec, region: Region, solve: Solver
) -> tuple[dict[str, Section], dict[str, str]]:
    def attempt(density: float) -> _Attempt:
        lattice, checks = survey(region, node_counts(region, density), solve)
        return _Attempt(density, lattice, checks, *coupling_and_vertex(lattice, checks))

    def flaw(last: _Attempt) -> str:
        return (
            f"{spec} is not smooth enough to interpolate (the coupling errs by "
            f"{last.errors[0]:.0e} and the vertex by {last.errors[1]:.0e}), as happens where "
            "levels cross; declare it in smaller pieces"
        )

    found = refined(map(attempt, DENSITIES), _Attempt.is_good, flaw)
    density, lattice, checks, coupling, vertex, errors = found
    sections = {"coupling": coupling, "vertex": vertex}
    # With other shapes, each state makes its own Minkowski table on demand.
    if region.is_yukawa:
        # The continuation is dear, and is not asked to be as exact, so it gets fewer nodes.
        excitation = int(region.fixed.get("l", 0)) + int(region.fixed["level"])
        sparse = node_counts(region.continued, min(0.7 + 0.05 * excitation, 1) * density)
        sections["timelike"] = timelike(lattice, checks)
        sections |= minkowski(*survey(region.continued, sparse, solve), check_places(sparse))
    return sections, {
        "nodes": "{} x {}".format(*node_counts(region, density)),
        "check_points": str(len(checks)),
        "eigenvalue_error": f"{errors[0]:.1e}",
        "vertex_error": f"{errors[1]:.1e}",
        "norm_sign": str(checks[0].found.fine.norm_sign),
    }
