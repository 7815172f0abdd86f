"""The vertex on and beside its cuts, as a record holds it: the spectral function of each component.

    even in p4:  g = c(p) + ∫dν ρ(ν, p) [1/(ν − p0) + 1/(ν + p0)]
    odd in p4:   g = i c(p) p0 + i ∫dν ρ(ν, p) [1/(ν − p0) − 1/(ν + p0)]

The small c stands for the ν beyond the table.
"""

from dataclasses import asdict, astuple, dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from bsatlas.tables.arrays import Array, IntArray, Mask
from bsatlas.tables.numerics.edges import snapped
from bsatlas.tables.numerics.harmonics import Component
from bsatlas.tables.numerics.panels import Panels, chebyshev_terms
from bsatlas.tables.record import Grid, Record, Section
from bsatlas.tables.sections.kind import Feature, Pairs, SectionKind, paired
from bsatlas.tables.sections.minkowski import P0_MAX, P_MAX, UNEQUAL
from bsatlas.tables.sections.patches import Patches
from bsatlas.tables.sections.scaling import dimension

GROWING_WITHIN = 0.1
"""In GeV. Nearer than this to a singularity, the error grows as 1/√distance."""
BLOCK = 30_000
"""Points times nodes of ρ at a time, few enough for the work arrays to stay in the cache."""
COMPARED_P, COMPARED_P0 = np.array([0, 0.2, 0.7, 1.5, 3.5]), np.geomspace(0.1, 9.9, 40)
_PATCHES = ("heavy", "shift", "side", "singular", "order")


@dataclass(frozen=True)
class Singularity:
    """The vertex is infinite at |p0| = √(p² + heavy²) + shift, and refused within `width` of it."""

    heavy: float
    shift: float
    width: float

    def place(self, p: Array) -> Array:
        return np.sqrt(p * p + self.heavy**2) + self.shift


@dataclass(frozen=True, eq=False)
class SpectralTable:
    components: tuple[Component, ...]
    panels: Panels
    patches: Patches
    limits: Array
    """[patch, lower or upper end, node in p]"""
    density: Array
    """[component, patch, node in u, node in p]"""
    constants: Array
    """[component, node in p]"""
    singularities: tuple[Singularity, ...]
    cells: tuple[Array, Array, Array]
    """Edges in |p|, in |p0| less the threshold, and in the angle of p0 from the real axis."""
    errors: Array
    """[component, cell, cell, cell], to be multiplied by `growth`."""

    @property
    def p_max(self) -> float:
        return P_MAX * self.patches.mass_unit

    @property
    def p0_max(self) -> float:
        return P0_MAX * self.patches.mass_unit

    def threshold(self, p: Array) -> Array:
        return np.sqrt(p * p + self.patches.heavy[0] ** 2) + self.patches.shift[0]

    def __call__(self, p: Array, p0: Array) -> tuple[Array, Array]:
        """Values and errors [component, point], NaN outside. A real p0 stands for p0(1 + i0)."""
        errors = self.errors_at(p, p0)
        inside, values = np.isfinite(errors[0]), np.full(errors.shape, np.nan, dtype=complex)
        values[:, inside] = self.values(snapped(p[inside], 0, self.p_max), p0[inside])
        return values, errors

    def errors_at(self, p: Array, p0: Array) -> Array:
        errors, inside = np.full((len(self.components), len(p)), np.nan), self.answers(p, p0)
        p, p0 = snapped(p[inside], 0, self.p_max), p0[inside]
        row, energy, angle = self.cells_of(p, p0)
        errors[:, inside] = self.errors[:, row, energy, angle] * self.growth(p, p0)
        return errors

    def answers(self, p: Array, p0: Array) -> Mask:
        inside = snapped(p, 0, self.p_max) <= self.p_max
        inside &= snapped(np.abs(p0), 0, self.p0_max) <= self.p0_max
        for each in self.singularities:
            inside &= np.abs(_first_quadrant(p0) - each.place(p)) >= each.width
        return inside

    def growth(self, p: Array, p0: Array) -> Array:
        distances = [np.abs(_first_quadrant(p0) - each.place(p)) for each in self.singularities]
        within = GROWING_WITHIN * self.patches.mass_unit
        return np.sqrt(within / np.min([np.full(len(p), within), *distances], axis=0))

    def cells_of(self, p: Array, p0: Array) -> list[IntArray]:
        places = p, np.abs(p0) - self.threshold(p), np.angle(_first_quadrant(p0))
        return [np.searchsorted(e[1:-1], x) for e, x in zip(self.cells, places, strict=True)]

    def values(self, p: Array, p0: Array) -> Array:
        """[component, point], at any p0 and within the panels."""
        z, (panel, local) = _first_quadrant(p0), self.panels.locate(p)
        out = np.empty((len(p), len(self.components)), dtype=complex)
        size = max(BLOCK // self.density[0, ..., 0].size, 1)
        for index in np.unique(panel):
            points = np.flatnonzero(panel == index)
            for here in np.split(points, range(size, len(points), size)):
                out[here] = self._in_panel(index, local[here], p[here], z[here])
        out.imag[(z.imag == 0) & (z.real <= self.threshold(p))] = 0
        mirrored = (p0.imag != 0) & ((p0.real < 0) != (p0.imag < 0))
        out[mirrored] = out[mirrored].conj()
        return (out * np.where(self._odd, np.where(p0.real < 0, -1j, 1j)[:, None], 1)).T

    def _in_panel(self, panel: int, local: Array, p: Array, z: Array) -> Array:
        """[point, component] in the first quadrant, without the odd components' factor i."""
        terms = chebyshev_terms(local, self.panels.order).T
        limits, density, constants = (series[panel] for series in self.coefficients)
        even, odd = self.patches.dispersion(p, np.tensordot(terms, limits, axes=1), z)
        out = (terms @ constants) * np.where(self._odd, z[:, None], 1 + 0j)
        for index, series in enumerate(density):
            weights = (odd if self._odd[index] else even).reshape(len(p), -1)
            out[:, index] += ((weights.real @ series + 1j * (weights.imag @ series)) * terms).sum(
                axis=1
            )
        return out

    @cached_property
    def coefficients(self) -> tuple[Array, Array, Array]:
        """Chebyshev series in p of the limits [panel, term, patch, end], the density
        [panel, component, (patch, node), term] and the constants [panel, term, component]."""
        flat = self.density.reshape(len(self.components), -1, len(self.panels.nodes))
        return (
            self.panels.coefficients(self.limits).transpose(2, 3, 0, 1),
            np.ascontiguousarray(self.panels.coefficients(flat).transpose(2, 0, 1, 3)),
            self.panels.coefficients(self.constants).transpose(1, 2, 0),
        )

    @cached_property
    def _odd(self) -> Mask:
        return np.array([c.odd for c in self.components])

    def why_refused(self, p: float, p0: complex) -> str:
        point = f"p={p:.15g}, p0={p0 if p0.imag else p0.real:.15g}"
        for each in self.singularities:
            place = float(each.place(np.array(p)))
            if p <= self.p_max and abs(complex(abs(p0.real), p0.imag) - place) < each.width:
                return (
                    f"{point} is within {each.width:g} GeV of |p0| = {place:.6g} GeV, where the "
                    "vertex is singular for this p"
                )
        return (
            f"{point} is past the table, which holds p <= {self.p_max:.12g} and "
            f"|p0| <= {self.p0_max:.12g} GeV"
        )

    def scaled(self, factor: float, size: float) -> "SpectralTable":
        """With every mass times `factor`, and the vertex times `size`."""
        old, (p, energy, angle) = self.patches, self.cells
        masses = {name: getattr(old, name) * factor for name in ("heavy", "shift", "mass_unit")}
        return SpectralTable(
            self.components,
            self.panels.scaled(factor),
            replace(old, **masses),
            self.limits * factor**0.5,
            # A singular patch holds uρ, and an odd component's constant multiplies p0.
            self.density * size * factor ** (old.singular[:, None, None] / 2),
            self.constants * size / factor ** self._odd[:, None],
            tuple(Singularity(*(x * factor for x in astuple(s))) for s in self.singularities),
            (p * factor, energy * factor, angle),
            self.errors * size,
        )

    def to_section(self, unit: str) -> Section:
        names, mass_unit = [c.name for c in self.components], self.patches.mass_unit
        patches = {name: getattr(self.patches, name) for name in _PATCHES}
        return {
            "density": Grid(
                dict(zip(names, self.density.reshape(len(names), -1), strict=True)),
                {
                    "description": "Each component's spectral function rho, as [patch, Lobatto "
                    "node in u, Gauss node in p]. It is u*rho on a singular patch.",
                    "units": {"*": unit},
                    "components": [asdict(c) for c in self.components],
                    "panels": asdict(self.panels),
                    "patches": {name: np.asarray(x).tolist() for name, x in patches.items()},
                    "singularities": [asdict(each) for each in self.singularities],
                    **({"mass_unit": mass_unit} if mass_unit != 1 else {}),
                },
            ),
            "limits": Grid(
                {"u": self.limits.ravel()},
                {
                    "description": "The ends of the patches, as [patch, end, node in p]. On a "
                    "patch the energy is sqrt(p^2 + heavy^2) + shift + side*u^2.",
                    "units": {"u": "GeV^1/2"},
                },
            ),
            "constants": Grid(
                {"p": self.panels.nodes, **dict(zip(names, self.constants, strict=True))},
                {
                    "description": "What each dispersion integral lacks; times p0 if it is odd.",
                    "units": {"p": "GeV", "*": unit},
                },
            ),
            "errors": Grid(
                dict(zip(names, self.errors.reshape(len(names), -1), strict=True)),
                {
                    "description": "Absolute errors in the cells of p, of |p0| less the threshold "
                    "and of the angle from the real axis. They grow towards a singularity.",
                    "units": {"*": unit},
                    "cells": [edges.tolist() for edges in self.cells],
                },
            ),
        }

    @classmethod
    def from_section(cls, section: Section) -> "SpectralTable":
        meta = section["density"].meta
        components = tuple(Component(**c) for c in meta["components"])
        *geometry, order = (meta["patches"][name] for name in _PATCHES)
        heavy, shift, side, singular = map(np.array, geometry)
        p, energy, angle = map(np.array, section["errors"].meta["cells"])
        density, constants, errors = (
            np.array([section[grid].columns[c.name] for c in components])
            for grid in ("density", "constants", "errors")
        )
        return cls(
            components,
            Panels.from_meta(meta["panels"]),
            Patches(heavy, shift, side, singular, order, meta.get("mass_unit", 1.0)),
            section["limits"].columns["u"].reshape(len(heavy), 2, -1),
            density.reshape(len(components), len(heavy), order, -1),
            constants,
            tuple(Singularity(**each) for each in meta["singularities"]),
            (p, energy, angle),
            errors.reshape(len(components), len(p) - 1, len(energy) - 1, -1),
        )


def _first_quadrant(p0: Array) -> Array:
    return np.abs(p0.real) + 1j * np.abs(p0.imag)


_BELOW = "; lookups without cut= answer below the threshold"


class CutKind(SectionKind):
    name, title = "cut", "vertex on its cut"
    optional, on_request = False, True
    maker = "bsatlas.builder.sections.cut.table:make"
    obstacles: ClassVar = {
        Feature.DRESSED: "dressed constituents have no cut on the real axis; see `reach`",
        Feature.UNEQUAL: UNEQUAL + _BELOW,
        Feature.NOT_YUKAWA: "only a sum of Yukawa terms has a spectral function; lookups without "
        "cut= answer up to the propagators' poles",
        Feature.MASSLESS: "the cut of a massless exchange starts on the pole" + _BELOW,
        Feature.DIPOLE: "the cut of a dipole form factor is too singular to be resolved" + _BELOW,
        Feature.CANCELLING: "a cutoff between 0.79 and 1.33 times the boson's mass has a cut that "
        "cancels the boson's, and leaves no digit" + _BELOW,
    }

    def scaled(self, name: str, section: Section, factor: float) -> Section:
        table, unit = SpectralTable.from_section(section), section["density"].meta["units"]["*"]
        return table.scaled(factor, factor ** dimension(unit)).to_section(unit)

    def pairs(self, a: Record, b: Record) -> Pairs:
        tables = [SpectralTable.from_section(self.read(record)) for record in (a, b)]
        p, p0 = (x.ravel() for x in np.meshgrid(COMPARED_P, COMPARED_P0))
        both = tables[0].answers(p, p0) & tables[1].answers(p, p0)
        sides = (([c.name for c in t.components], *t(p[both], p0[both])) for t in tables)
        yield from paired("on the cut, vertex", *sides)


CUT = CutKind()
