"""A record's tables as the C reader takes them: plain data, in the order of load.c."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cached_property
from typing import Any

import numpy as np

from bsatlas.lookup.reader.cut import spectral_entries
from bsatlas.tables.algebra.dirac import scalar_basis
from bsatlas.tables.algebra.propagators import UnequalPair
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.harmonics import double_steps
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.record import Grid, Quantity, Record
from bsatlas.tables.sections.minkowski import MinkowskiTable
from bsatlas.tables.sections.scaling import tidy
from bsatlas.tables.sections.spectral import SpectralTable
from bsatlas.tables.sections.vertex import VertexTable
from bsatlas.tables.systems import system_named
from bsatlas.tables.systems.protocol import Field

Document = dict[str, Any]
Terms = list[list[float]]
"""A matrix, as rows of (row, column, a, b, c, factor). c + 3 in place of c marks a factor i."""

SECTIONS = ("euclidean", "minkowski", "propagators", "cut", "quarks")
POLE_GROUP = 4
"""A quark's poles come in groups of so many. tables.h has it too."""


class Tables:
    def __init__(self, record: Record, vertex: VertexTable | None = None) -> None:
        self._record, self._system = record, system_named(record.spec.system)
        self._vertex = vertex or VertexTable.from_section(record.sections["vertex"])

    def _presented(self, names: tuple[str, ...], basis: str) -> Field:
        """Column f holds the components of a vertex whose function f alone is 1."""
        points, unit = np.ones(len(names)), np.eye(len(names))
        vertex = Field(points, points, names, unit, 0 * unit, "")
        return self._system.present(self._record, vertex, basis, False)

    @cached_property
    def _plain(self) -> Field:
        return self._presented(self._vertex.names, self._system.bases[0])

    @property
    def components(self) -> tuple[str, ...]:
        return self._plain.names

    @property
    def functions(self) -> list[Document]:
        columns = zip(self._vertex.expansion.components, self._plain.values.T, strict=True)
        return [
            {**asdict(each), "component": int(np.abs(x).argmax()), "imaginary": bool(x.imag.any())}
            for each, x in columns
        ]

    def euclidean(self) -> Document:
        expansion = self._vertex.expansion
        recurrences = [double_steps(c.l, c.odd, expansion.count) for c in expansion.components]
        return {
            "harmonics": expansion.count,
            **_panels(expansion.panels),
            "first": np.array([first for first, _ in recurrences]),
            "steps": np.array([steps for _, steps in recurrences]),
            "origin": expansion(np.zeros(()), np.zeros(())),
            "coefficients": expansion.coefficients.swapaxes(2, 3),
            "errors": self._vertex.errors.T,
        }

    def minkowski(self) -> Document:
        table = MinkowskiTable.from_section(self._record.sections["minkowski"])
        layout = table.layout
        return {
            "terms": layout.terms,
            **_panels(layout.panels),
            "heavy": layout.cut.heavy,
            "half_mass": layout.cut.half_mass,
            "other_heavy": layout.cut.sides[1].heavy,
            "other_half_mass": layout.cut.sides[1].half_mass,
            "p_max": layout.p_max,
            "p0_max": layout.p0_max,
            "sigmas": layout.sigmas,
            "coefficients": layout.panels.coefficients(table.coefficients).transpose(2, 0, 3, 1),
            **dict(zip(("p_cells", "sigma_cells", "angle_cells"), layout.cell_edges, strict=True)),
            "errors": np.moveaxis(table.errors, 0, -1),
        }

    def cut(self) -> Document:
        table = SpectralTable.from_section(self._record.sections["cut"])
        return {"patches": len(table.limits), **_panels(table.panels), **spectral_entries(table)}

    def propagators(self) -> Document | None:
        """Those of free constituents, which are the ones that have a binding energy."""
        found, keys = self._record.observables, self._record.spec.parameters
        if "binding" not in found:
            return None
        first = float(keys.get("m1", tidy((found["mass"].value + found["binding"].value) / 2, 12)))
        pair = UnequalPair((first, float(keys.get("m2", first))), scalar_basis(0))
        unit = self._system.reduced(self._record.spec)[1]
        # The numerator is quadratic in each of p, p4 and M, so three values of each determine it.
        nodes = np.array([-1.0, 0.0, 1.0])
        sampled = np.array([self._numerator(pair, unit * nodes, mass) for mass in unit * nodes])
        inverse = np.linalg.inv(np.vander(nodes, increasing=True))
        factors = np.einsum("cz,zrxyk,ax,by->abcrk", inverse, sampled, inverse, inverse)
        terms = _terms({at: factors[at] for at in np.ndindex(3, 3, 3)})
        return {
            "constituent": pair.masses[0],
            "other_constituent": pair.masses[1],
            "mass_unit": unit,
            **self._mass(),
            "numerator": [[*at, x / unit ** (at[2] + at[3] + at[4] % 3)] for *at, x in terms],
        }

    def _mass(self) -> Document:
        mass = self._record.observables["mass"]
        return {"mass": mass.value, "mass_error": mass.error or 0.0}

    def _numerator(self, pair: UnequalPair, nodes: Array, mass: float) -> Array:
        """The propagators' matrix times their denominator, as [row, p, p4, column]."""
        record = replace(self._record, observables={"mass": Quantity(mass, 0.0)})
        size = len(self.components)
        names = max(self.components, self._vertex.names, key=len)
        p, p4, _ = (x.ravel() for x in np.meshgrid(nodes, nodes, range(size), indexing="ij"))
        unit = np.tile(np.eye(len(names), size), len(nodes) ** 2)
        vertex = Field(p, p4, names, unit, unit, "")
        amplitude = self._system.present(record, vertex, self._system.bases[0], True)
        return (amplitude.values * pair.denominator(mass, p, p4)).reshape(size, 3, 3, size)

    def quarks(self) -> Document | None:
        """The propagators of dressed constituents."""
        if "quarks" not in self._record.sections:
            return None
        basis, size = self._system.basis(self._record.spec), len(self.components)
        sandwiches = basis.sandwich(np.eye(3)[:, None], np.eye(3))[..., :size, :size]
        return {
            "share": self._record.observables["share"].value,
            **{name: _quark(grid) for name, grid in self._record.sections["quarks"].items()},
            **self._mass(),
            "numerator": _terms({(a, b, 0): sandwiches[a, b] for a, b in np.ndindex(3, 3)}),
        }

    def bases(self) -> list[Document]:
        """Those beyond the first, as far as the system states their terms."""
        found = []
        for name in self._system.bases[1:]:
            with suppress(NotImplementedError):
                found.append(self.basis(name))
        return found

    def basis(self, name: str) -> Document:
        vertex, amplitude = (self._system.basis_terms(self._record, name, x) for x in (False, True))
        return {
            "basis": name,
            "components": self._presented(self.components, name).names,
            "vertex": _terms(vertex),
            "amplitude": _terms(amplitude),
        }


def _panels(panels: Panels) -> Document:
    assert panels.scale is not None
    return {
        "panels": panels.count,
        "order": panels.order,
        "scale": panels.scale,
        "edges": np.array(panels.edges),
        "bounds": panels.bounds,
    }


def _terms(matrices: Mapping[Any, Array]) -> Terms:
    least = 1e-12 * max(np.abs(matrix).max() for matrix in matrices.values())
    return [
        [row, column, a, b, c + shift, float(part[row, column])]
        for (a, b, c), matrix in matrices.items()
        for shift, part in ((0, matrix.real), (3, matrix.imag))
        for row, column in np.argwhere(np.abs(part) > least).tolist()
    ]


def _quark(grid: Grid) -> Document:
    heights, strips = grid.columns["height"], []
    names = [f"{name}_{part}" for name in ("pole", "v", "s") for part in ("real", "imag")]
    for height, error in zip(sorted(set(heights.tolist())), grid.meta["errors"], strict=True):
        table = np.array([grid.columns[name][heights == height] for name in names])
        # The last group is filled up with copies of the first pole that have no residue.
        spare = table[:, :1] * (np.arange(6) < 2)[:, None]
        table = np.hstack([table, *[spare] * (-table.shape[1] % POLE_GROUP)])
        strips.append({"height": height, "error": error, "poles": table.shape[1], "table": table})
    return {"scale": grid.meta["mass"], "strips": strips}


def keyed(name: str, section: Document | None) -> Iterator[tuple[str, Any]]:
    """Each key of a section with its value. The section's name takes its size, or 0."""
    entries = dict(section or {})
    count = entries.pop("harmonics", 0) or entries.pop("terms", 0) or entries.pop("patches", 0)
    yield name, count or len(entries.get("numerator", ()))
    for key, value in entries.items():
        if isinstance(value, dict):
            yield from [(key, len(value["strips"])), ("scale", value["scale"])]
            yield from (item for strip in value["strips"] for item in strip.items())
        elif key.endswith("_cells"):
            yield from [(key, len(value) - 1), ("", value)]
        else:
            yield key, value


def keyed_bases(bases: list[Document]) -> Iterator[tuple[str, Any]]:
    yield "bases", len(bases)
    for basis in bases:
        yield from [("basis", basis["basis"]), ("components", " ".join(basis["components"]))]
        for key in ("vertex", "amplitude"):
            yield from [(key, len(basis[key])), ("", basis[key])]
