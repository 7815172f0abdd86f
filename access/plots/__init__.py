"""Pictures. Describing one needs no matplotlib; `render`, `save` and `encode` do."""

from bsatlas.plots.drawing import FORMATS, encode, render, save
from bsatlas.plots.lookups import Tables, picture
from bsatlas.plots.model import Picture, short_name
from bsatlas.plots.paper import FIGURES, paper_figure

__all__ = [
    "FIGURES",
    "FORMATS",
    "Picture",
    "Tables",
    "encode",
    "paper_figure",
    "picture",
    "render",
    "save",
    "short_name",
]
