"""All that an export holds of a state, as plain data. Both file formats are written from it."""

from dataclasses import asdict, replace
from itertools import product
from typing import Any

import numpy as np

from bsatlas.export.cut import spectral_entries
from bsatlas.export.notes import SECTIONS, conventions
from bsatlas.reports import fit_report, nakanishi_report, state_report
from bsatlas.state import State
from bsatlas.tables.algebra.dirac import scalar_basis
from bsatlas.tables.algebra.propagators import UnequalPair
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.harmonics import double_steps
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.record import Deferred, Quantity, Record
from bsatlas.tables.sections import spectral
from bsatlas.tables.sections.minkowski import MinkowskiTable
from bsatlas.tables.sections.nakanishi import why_no_sums
from bsatlas.tables.sections.scaling import tidy
from bsatlas.tables.sections.vertex import VertexTable
from bsatlas.tables.systems import system_named
from bsatlas.tables.systems.protocol import Field

SIGNATURE = "bsatlas-export"
FORMAT = 3
"""Raised whenever the readers must change. tables.h has it too."""

Document = dict[str, Any]


def heading(state: State) -> Document:
    """What every exported file starts with."""
    return {"format": SIGNATURE, "version": FORMAT, "name": state.name}


def document(state: State) -> Document:
    """A section that the state lacks is None."""
    system = system_named(state.record.spec.system)
    # Column f holds the components of a vertex whose tabulated function f alone is 1.
    presented = _presented(state, np.eye(len(state.components)), state.components)
    continued = "minkowski" in state.record.sections
    summed = not why_no_sums(state.record)
    return {
        **heading(state),
        **state_report(state),
        "conventions": conventions(state),
        "units": {"p": "GeV", "vertex": state.table.unit, "amplitude": system.amplitude_unit},
        "formulae": SECTIONS,
        "components": list(presented.names),
        "functions": _functions(state.table, presented.values),
        "fits": [fit_report(f) for precise in (False, True) for f in state.fits(precise=precise)],
        "euclidean": _euclidean(state.table),
        "minkowski": _minkowski(state.continuation) if continued else None,
        "propagators": _propagators(state, presented.names),
        "cut": _cut(state.record),
        "nakanishi": [nakanishi_report(state.nakanishi(c)) for c in state.components if summed],
    }


def _presented(state: State, values: Array, names: tuple[str, ...]) -> Field:
    points = np.ones(values.shape[1])
    vertex = Field(points, points, names, values, np.zeros(values.shape), "")
    return system_named(state.system).present(state.record, vertex, state.bases[0], False)


def _functions(table: VertexTable, presented: Array) -> list[Document]:
    return [
        {
            **asdict(function),
            "component": int(np.abs(column).argmax()),
            "imaginary": bool(column.imag.any()),
        }
        for function, column in zip(table.expansion.components, presented.T, strict=True)
    ]


def _panels(panels: Panels) -> Document:
    assert panels.scale is not None
    return {
        "panels": panels.count,
        "order": panels.order,
        "scale": panels.scale,
        "edges": np.array(panels.edges),
        "bounds": panels.bounds,
    }


def _euclidean(table: VertexTable) -> Document:
    expansion = table.expansion
    recurrences = [double_steps(c.l, c.odd, expansion.count) for c in expansion.components]
    return {
        "harmonics": expansion.count,
        **_panels(expansion.panels),
        "first": np.array([first for first, _ in recurrences]),
        "steps": np.array([steps for _, steps in recurrences]),
        "origin": expansion(np.zeros(()), np.zeros(())),
        "coefficients": expansion.coefficients.swapaxes(2, 3),
        "errors": table.errors.T,
    }


def _minkowski(table: MinkowskiTable) -> Document:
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


def _cut(record: Record) -> Document | None:
    """One that would have to be computed first is left out."""
    sections = record.sections
    if spectral.SECTION not in (sections.at_hand() if isinstance(sections, Deferred) else sections):
        return None
    table = spectral.SpectralTable.from_section(sections[spectral.SECTION])
    return {"patches": len(table.limits), **_panels(table.panels), **spectral_entries(table)}


def _propagators(state: State, names: tuple[str, ...]) -> Document | None:
    """Those of free constituents, which are the ones that have a binding energy."""
    if "binding" not in state.observables:
        return None
    mass = state.observables["mass"]
    mean = tidy((mass.value + state.observables["binding"].value) / 2, 12)
    keys, unit = state.parameters, state.mass_unit
    first = float(keys.get("m1", mean))
    pair = UnequalPair((first, float(keys.get("m2", first))), scalar_basis(0))
    # The numerator is quadratic in each of p, p4 and M, so three values of each determine it.
    nodes = np.array([-1.0, 0.0, 1.0])
    sampled = np.array(
        [_numerator(state, names, pair, *x) for x in product(unit * nodes, repeat=3)]
    )
    inverse = np.linalg.inv(np.vander(nodes, increasing=True))
    factors = np.tensordot(np.kron(np.kron(inverse, inverse), inverse), sampled, axes=1)
    factors = np.moveaxis(factors, 0, -1).reshape(len(names), len(names), 3, 3, 3)

    def terms(part: Array) -> list[list[float]]:
        found = np.argwhere(abs(part) > 1e-12 * abs(factors).max()).tolist()
        return [[*at, float(part[*at] / unit ** sum(at[2:]))] for at in found]

    return {
        "constituent": pair.masses[0],
        "other_constituent": pair.masses[1],
        "mass_unit": unit,
        "mass": mass.value,
        "mass_error": mass.error or 0.0,
        "numerator": terms(factors.real),
        "imaginary_terms": len(imaginary := terms(factors.imag)),
        "imaginary": imaginary,
    }


def _numerator(
    state: State, names: tuple[str, ...], pair: UnequalPair, p: float, p4: float, mass: float
) -> Array:
    """The matrix from the vertex to the amplitude, times the propagators' denominator."""
    record = replace(state.record, observables={"mass": Quantity(mass, 0.0)})
    functions = names if len(state.components) <= len(names) else state.components
    unit, ones = np.eye(len(functions), len(names)), np.ones(len(names))
    vertex = Field(p * ones, p4 * ones, functions, unit, unit, "")
    amplitude = system_named(state.system).present(record, vertex, state.bases[0], True)
    return amplitude.values * pair.denominator(mass, vertex.p, vertex.p4)
