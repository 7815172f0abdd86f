"""Redraw the pictures of the README and the manual from the shipped edition."""

from pathlib import Path

import numpy as np

import bsatlas
from bsatlas import plots
from bsatlas.plots.model import Panel, Picture, Series

DEUTERONS = ("deuteron", "deuteron-fitted", "deuteron-np")
ELASTIC = {"ed_a": "A", "ed_b": "B", "ed_t20": "t20 at 70°"}
Q2 = np.linspace(0.002, 1.5, 600)


def elastic_panel(atlas, name):
    found = {state: atlas.state(state).curve(name, Q2) for state in DEUTERONS}
    series = [
        Series(state, Q2, curve.value, curve.error, "solid", colour)
        for colour, (state, curve) in enumerate(found.items())
    ]
    slow = atlas.state("deuteron").curve(name, Q2, wave="paris").value
    series.append(Series("non-relativistic, Paris", Q2, slow, None, "dashed", len(series)))
    limits = (1e-9, 1e-2) if name == "ed_b" else None
    return Panel("Q² [GeV²]", ELASTIC[name], series, log=name != "ed_t20", y_range=limits)


if __name__ == "__main__":
    with bsatlas.open() as atlas:
        for name in plots.FIGURES:
            path = Path(__file__).with_name(f"{name}.png")
            plots.save(plots.paper_figure(atlas, name), path, dpi=90)
        amplitude = plots.picture(atlas.state("deuteron"), "amplitude", basis="spin-angular")
        plots.save(amplitude, Path(__file__).with_name("amplitude.png"), dpi=90)
        state = atlas.state("scalar", mu=0.5, binding=0.5)
        cut = plots.picture(state, p=0.2, p0=np.linspace(-3, 3, 1201), cut="feynman")
        plots.save(cut, Path(__file__).with_name("cut.png"), dpi=110)
        panels = [elastic_panel(atlas, name) for name in ELASTIC]
        elastic = Picture("Elastic ed scattering in the impulse approximation", panels)
        plots.save(elastic, Path(__file__).with_name("form-factors.png"), dpi=100)
