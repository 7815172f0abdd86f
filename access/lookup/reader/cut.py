"""The spectral function as an export holds it: in short integers, and each shared node once."""

from dataclasses import astuple
from typing import Any

import numpy as np

from bsatlas.tables.arrays import Array, IntArray
from bsatlas.tables.numerics.lobatto import NEAR, lobatto
from bsatlas.tables.numerics.panels import gauss
from bsatlas.tables.sections.patches import ABOVE_THE_AXIS
from bsatlas.tables.sections.spectral import GROWING_WITHIN, SpectralTable

BITS = 53


def spectral_entries(table: SpectralTable) -> dict[str, Any]:
    """All that follows the panels, in the order of the text file."""
    patches, rule = table.patches, lobatto(table.patches.order)
    rows, first_rows = _rows(table.density)
    quanta = _quanta(rows)
    geometry = patches.heavy, patches.shift, patches.side, patches.singular.astype(int), first_rows

    def by_panel(values: Array) -> Array:
        """From [..., last, node in p] to [panel, ..., node in the panel, last]."""
        split = values.reshape(*values.shape[:-1], table.panels.count, -1)
        return np.moveaxis(split, -2, 0).swapaxes(-1, -2)

    return {
        "gauss": gauss(table.panels.order)[0],
        "p_max": table.p_max,
        "p0_max": table.p0_max,
        "above_axis": ABOVE_THE_AXIS * patches.mass_unit,
        "near_within": NEAR,
        "growing_within": GROWING_WITHIN * patches.mass_unit,
        "nodes": patches.order,
        "lobatto": rule.nodes,
        "weights": rule.weights,
        "to_powers": rule.to_powers,
        "rows": len(rows),
        "geometry": list(zip(*(column.tolist() for column in geometry), strict=True)),
        "limits": by_panel(table.limits),
        "constants": by_panel(table.constants),
        "quanta": quanta,
        "density": np.rint(by_panel(rows / quanta[..., None])).astype(np.int64),
        "singularities": len(table.singularities),
        "places": [astuple(each) for each in table.singularities],
        **dict(zip(("p_cells", "energy_cells", "angle_cells"), table.cells, strict=True)),
        "errors": np.moveaxis(table.errors, 0, -1),
    }


def _rows(density: Array) -> tuple[Array, IntArray]:
    """The density [row, function, node in p] without repeated rows, and each patch's first row."""
    nodes = np.moveaxis(density, 0, 2)
    kept = np.ones(nodes.shape[:2], dtype=bool)
    kept[1:, 0] = (nodes[1:, 0] != nodes[:-1, -1]).any(axis=(1, 2))
    return nodes[kept], np.cumsum(kept).reshape(kept.shape)[:, 0] - 1


def _quanta(values: Array) -> Array:
    """The largest power of 2 that divides all along the last axis, up to a double's rounding."""
    _, top = np.frexp(np.abs(values).max(axis=-1))
    whole = np.rint(np.ldexp(values, BITS - top[..., None])).astype(np.int64)
    bits = np.bitwise_or.reduce(whole, axis=-1)
    return np.ldexp((bits & -bits).astype(float), top - BITS) + (bits == 0)
