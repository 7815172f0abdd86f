"""The paper's figure of the spectrum."""

from collections.abc import Mapping
from itertools import product

import numpy as np

from bsatlas.atlas import Atlas
from bsatlas.plots.model import Panel, Picture, Series
from bsatlas.plots.series import POINTS
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError
from bsatlas.tables.record import Quantity

SPECTRUM_MU = 0.01
SPECTRUM_G = 10.0


def spectrum(atlas: Atlas) -> Picture:
    """g against M for two scalars, through the stored states, and the levels at g = 10."""
    lines, marks = [], []
    for (colour, l), level in product(enumerate((0, 2)), (0, 1)):
        entries = atlas.entries("scalar", mu=SPECTRUM_MU, l=l, level=level)
        if len(entries) < 2:
            raise DomainError(
                f"the spectrum needs a sweep of scalar:mu={SPECTRUM_MU},l={l},level={level} in"
                " the binding, which this store lacks; the recipes core and full have it"
            )
        mass, g, error = np.array(sorted(_mass_and_g(entry.observables) for entry in entries)).T
        label = f"J = {l}, {'first excited' if level else 'ground'} state"
        crossing = np.isclose(g, SPECTRUM_G, rtol=1e-9)
        if crossing.any():
            label += f": M = {mass[crossing][0]:.3f} GeV"
            marks.append(Series("", mass[crossing], g[crossing], None, "points", colour))
        lines.append(Series(label, *_joined(mass, g), None, "dashed" if level else "solid", colour))
        marks.append(Series("", mass, g, error, "dots", colour))
    span = np.array([1.6, 2.0])
    rule = Series(f"g = {SPECTRUM_G:g} GeV", span, np.full(2, SPECTRUM_G), None, "dotted", 7)
    panel = Panel(
        "bound-state mass M [GeV]",
        "coupling g [GeV]",
        [*lines, rule, *marks],
        x_range=(span[0], span[1]),
        y_range=(0, 3 * SPECTRUM_G),
    )
    return Picture(
        f"scalar: m = 1 GeV, μ = {SPECTRUM_MU} GeV; the spectrum (dots are solved states)", [panel]
    )


def _joined(mass: Array, g: Array) -> tuple[Array, Array]:
    """A line to guide the eye. For a light exchange g² is nearly linear in √B."""
    root = np.sqrt(2 - mass[::-1])
    fine = np.union1d(root, np.linspace(root[0], root[-1], POINTS))
    return (2 - fine**2)[::-1], np.sqrt(np.interp(fine, root, g[::-1] ** 2))[::-1]


def _mass_and_g(observables: Mapping[str, Quantity]) -> tuple[float, float, float]:
    """M, g and the error of g."""
    g2 = observables["g2"]
    g = g2.value**0.5
    return observables["mass"].value, g, np.nan if g2.error is None else g2.error / (2 * g)
