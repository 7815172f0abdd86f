"""Bethe-Salpeter amplitudes, solved once and looked up with their errors.

>>> import bsatlas
>>> deuteron = bsatlas.open().state("deuteron")
>>> vertex = deuteron.vertex(p=0.2, p4=0.1)
"""

from typing import TYPE_CHECKING

from bsatlas.atlas import Atlas, open, scatter, solve
from bsatlas.lookup.offers import Offer
from bsatlas.maintenance import build, diff, migrate, verify
from bsatlas.moved import install as _serve_old_paths
from bsatlas.scattering import Scattering
from bsatlas.state import State
from bsatlas.tables.errors import (
    AtlasError,
    AtlasWarning,
    DomainError,
    InputError,
    NotOffered,
    SolverError,
    StoreError,
)
from bsatlas.tables.numerics.nakanishi import NakanishiSum
from bsatlas.tables.numerics.rational import Fit
from bsatlas.tables.record import Estimate, Quantity

__version__ = "0.2.0"

__all__ = [
    "Atlas",
    "AtlasError",
    "AtlasWarning",
    "DomainError",
    "Estimate",
    "Fit",
    "InputError",
    "NakanishiSum",
    "NotOffered",
    "Offer",
    "Quantity",
    "Scattering",
    "SolverError",
    "State",
    "StoreError",
    "build",
    "diff",
    "migrate",
    "open",
    "refit",
    "scatter",
    "solve",
    "verify",
]

_serve_old_paths()

if TYPE_CHECKING:
    from bsatlas.systems.deuteron.refitting import refit
else:
    _moved = globals()["__getattr__"]

    def __getattr__(name):
        """`refit` is loaded when it is first used, since it brings the solver with it."""
        if name != "refit":
            return _moved(name)
        from bsatlas.systems.deuteron.refitting import refit

        return refit
