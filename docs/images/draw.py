"""Redraw the paper's figures, for the README and docs/plots.md, from the shipped edition."""

from pathlib import Path

import bsatlas
from bsatlas import plots

if __name__ == "__main__":
    with bsatlas.open() as atlas:
        for name in plots.FIGURES:
            path = Path(__file__).with_name(f"{name}.png")
            plots.save(plots.paper_figure(atlas, name), path, dpi=90)
