"""Draw form-factors.png from the shipped edition, or from the store that is named."""

import sys
from pathlib import Path

import numpy as np

import bsatlas
from bsatlas import plots
from bsatlas.plots.model import Panel, Picture, Series

STATES = ("deuteron", "deuteron-fitted", "deuteron-np")
LABELS = {"ed_a": "A", "ed_b": "B", "ed_t20": "t20 at 70°"}
Q2 = np.linspace(0.002, 1.5, 600)


def panel(atlas, name):
    found = {state: atlas.state(state).curve(name, Q2) for state in STATES}
    series = [
        Series(state, Q2, curve.value, curve.error, "solid", colour)
        for colour, (state, curve) in enumerate(found.items())
    ]
    slow = atlas.state("deuteron").curve(name, Q2, wave="paris").value
    series.append(Series("non-relativistic, Paris", Q2, slow, None, "dashed", len(series)))
    limits = (1e-9, 1e-2) if name == "ed_b" else None
    return Panel("Q² [GeV²]", LABELS[name], series, log=name != "ed_t20", y_range=limits)


def draw(atlas):
    panels = [panel(atlas, name) for name in LABELS]
    picture = Picture("Elastic ed scattering in the impulse approximation", panels)
    plots.save(picture, Path(__file__).with_name("form-factors.png"), dpi=100)


if __name__ == "__main__":
    with bsatlas.open(*sys.argv[1:2]) as atlas:
        draw(atlas)
