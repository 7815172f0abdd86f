"""Redraw the pictures of the README and docs/plots.md from the shipped edition."""

from pathlib import Path

import numpy as np

import bsatlas
from bsatlas import plots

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
