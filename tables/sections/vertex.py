"""The Euclidean vertex as a record holds it: an expansion, and bounds on its error."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError, InputError, unknown
from bsatlas.tables.numerics.expansion import Expansion, polar
from bsatlas.tables.numerics.harmonics import Component
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.record import Estimate, Grid, Record, Section
from bsatlas.tables.sections.kind import Pairs, SectionKind, paired
from bsatlas.tables.sections.scaling import dimension

if TYPE_CHECKING:
    from bsatlas.tables.families.member import Member

ANGLES = np.array([0, 0.3, 0.8, 1.3, np.pi / 2, 2.5])
"""From the p4 axis. Two records are compared along them."""


@dataclass(frozen=True, eq=False)
class VertexTable:
    """The errors are constant in each panel. One more entry bounds all beyond the last panel."""

    expansion: Expansion
    errors: Array
    """[component, panel], at any angle."""
    harmonic_errors: Array
    """[component, j − 1, panel]"""
    unit: str

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(c.name for c in self.expansion.components)

    def __call__(self, p: Array, p4: Array) -> tuple[Array, Array]:
        """Values and errors [component, point] at one-dimensional arrays of points."""
        radius, cos, sin = polar(p, p4)
        return self.expansion.at(radius, cos, sin), self.errors.take(
            self.expansion.panel_of(radius), axis=1
        )

    def index(self, component: str, j: int) -> tuple[int, int]:
        """Where the harmonic g_component^j stands in the arrays."""
        if component not in self.names:
            raise unknown("component", component, self.names)
        if isinstance(j, bool) or not isinstance(j, int | np.integer) or j < 1:
            raise InputError(f"j must be a whole number from 1 up, not {j!r}")
        if j > self.expansion.count:
            raise DomainError(f"harmonics are tabulated for j = 1 to {self.expansion.count}")
        return self.names.index(component), int(j) - 1

    def harmonic(self, component: str, j: int, radius: Array) -> Estimate:
        a, b = self.index(component, j)
        whole = self.expansion
        alone = whole.panels.interpolate(whole.values[a, b], radius)
        alone[radius > whole.panels.bounds[-1]] = 0
        if whole.components[a].degree(j):
            alone[radius == 0] = 0
        return Estimate(
            alone, self.harmonic_errors[a, b, self.expansion.panel_of(radius)], self.unit
        )

    def to_section(self) -> Section:
        expansion, panels = self.expansion, self.expansion.panels
        labels = _labels(self.names, expansion.count)
        values = dict(zip(labels, expansion.values.reshape(len(labels), -1), strict=True))
        errors = dict(zip(labels, self.harmonic_errors.reshape(len(labels), -1), strict=True))
        harmonics = Grid(
            {"radius": panels.nodes, **values},
            {
                "description": "Column C_J is the harmonic g_C^J of the vertex at the Gauss-"
                "Legendre nodes of panels in u = asinh(radius/scale); interpolate in u.",
                "units": {"radius": "GeV", "*": self.unit},
                "components": [asdict(c) for c in expansion.components],
                "count": expansion.count,
                "panels": asdict(panels),
            },
        )
        bounds = Grid(
            {"radius": panels.bounds, **dict(zip(self.names, self.errors, strict=True)), **errors},
            {
                "description": "Absolute errors of each component C and harmonic C_J, from this "
                "row's radius to the next row's.",
                "units": {"radius": "GeV", "*": self.unit},
            },
        )
        return {"harmonics": harmonics, "errors": bounds}

    @classmethod
    def from_section(cls, section: Section) -> "VertexTable":
        meta = section["harmonics"].meta
        components = tuple(Component(**c) for c in meta["components"])
        names = tuple(c.name for c in components)
        panels = Panels.from_meta(meta["panels"])
        values, errors = (
            np.array([section[grid].columns[c] for c in _labels(names, meta["count"])]).reshape(
                len(names), meta["count"], -1
            )
            for grid in ("harmonics", "errors")
        )
        totals = np.array([section["errors"].columns[name] for name in names])
        return cls(Expansion(components, panels, values), totals, errors, meta["units"]["*"])


def _labels(names: tuple[str, ...], count: int) -> list[str]:
    return [f"{name}_{j}" for name in names for j in range(1, count + 1)]


class VertexKind(SectionKind):
    name, title = "vertex", "Euclidean vertex"
    offered = optional = False
    maker = "bsatlas.builder.sections.vertex:make"

    def scaled(self, name: str, section: Section, factor: float) -> Section:
        table = VertexTable.from_section(section)
        size, whole = factor ** dimension(table.unit), table.expansion
        scaled = replace(whole, panels=whole.panels.scaled(factor), values=whole.values * size)
        errors = table.errors * size, table.harmonic_errors * size
        return VertexTable(scaled, *errors, table.unit).to_section()

    def interpolated(self, name: str, member: "Member") -> Section:
        size, surfaces = member.size, member.surfaces
        values = size * member.values(name)
        vertex = member.expansion(values, surfaces.mesh(name))
        errors = surfaces.errors(name).reshape(len(vertex.components), vertex.count + 1, -1)
        errors = size * errors + member.drift * np.abs(values).max()
        return VertexTable(vertex, errors[:, 0], errors[:, 1:], member.vertex_unit).to_section()

    def points(self, *records: Record) -> tuple[Array, Array]:
        """The p and p4 at which records are compared."""
        radii = np.concatenate(
            [x.sections[self.name]["harmonics"].columns["radius"] for x in records]
        )
        return np.outer(radii, np.sin(ANGLES)).ravel(), np.outer(radii, np.cos(ANGLES)).ravel()

    def pairs(self, a: Record, b: Record) -> Pairs:
        """The vertex, and the fits of its harmonics."""
        tables, at = [VertexTable.from_section(self.read(x)) for x in (a, b)], self.points(a, b)
        yield from paired("vertex", *((table.names, *table(*at)) for table in tables))
        others = {(fit.component, fit.j, fit.precise): fit for fit in b.fits}
        for fit in a.fits:
            if other := others.get((fit.component, fit.j, fit.precise)):
                r = min(fit.p_max, other.p_max) * np.linspace(0, 1, 41) ** 3
                x, y = (
                    Estimate(f(r * r), f.max_error * f.peak + t.harmonic(f.component, f.j, r).error)
                    for f, t in zip((fit, other), tables, strict=True)
                )
                yield f"{'precise ' if fit.precise else ''}fit {fit.component}, j = {fit.j}", x, y


VERTEX = VertexKind()
