"""All that an export holds of a state, as plain data. Both file formats are written from it."""

from dataclasses import asdict, replace
from itertools import product
from typing import Any

import numpy as np

from bsatlas.export.cut import spectral_entries
from bsatlas.export.notes import SECTIONS, conventions
from bsatlas.reports import fit_report, nakanishi_report, state_report
from bsatlas.state import State
from bsatlas.tables.algebra.propagators import denominator
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.harmonics import double_steps
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.record import Deferred, Quantity, Record
from bsatlas.tables.sections import spectral
from bsatlas.tables.sections.minkowski import MinkowskiTable
from bsatlas.tables.sections.vertex import VertexTable
from bsatlas.tables.systems import system_named
from bsatlas.tables.systems.protocol import Field

SIGNATURE = "bsatlas-export"
FORMAT = 2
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
        "nakanishi": [nakanishi_report(state.nakanishi(c)) for c in state.components if continued],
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
    m = round((mass.value + state.observables["binding"].value) / 2, 12)
    # The numerator is quadratic in each of p, p4 and M, so three values of each determine it.
    nodes = np.array([-1.0, 0.0, 1.0])
    sampled = np.array([_numerator(state, names, m, *x) for x in product(nodes, repeat=3)])
    inverse = np.linalg.inv(np.vander(nodes, increasing=True))
    factors = np.tensordot(np.kron(np.kron(inverse, inverse), inverse), sampled, axes=1)
    factors = np.moveaxis(factors, 0, -1).reshape(len(names), len(names), 3, 3, 3)
    return {
        "constituent": m,
        "mass": mass.value,
        "mass_error": mass.error or 0.0,
        "numerator": [
            [*index, float(factors[*index])] for index in np.argwhere(abs(factors) > 1e-12).tolist()
        ],
    }


def _numerator(
    state: State, names: tuple[str, ...], m: float, p: float, p4: float, mass: float
) -> Array:
    """The matrix from the vertex to the amplitude, times the propagators' denominator."""
    record = replace(state.record, observables={"mass": Quantity(mass, 0.0)})
    unit, ones = np.eye(len(names)), np.ones(len(names))
    vertex = Field(p * ones, p4 * ones, names, unit, unit, "")
    amplitude = system_named(state.system).present(record, vertex, state.bases[0], True)
    return amplitude.values * denominator(m, mass, vertex.p, vertex.p4)
