"""Bethe-Salpeter amplitudes, solved once and looked up with their errors.

>>> import bsatlas
>>> deuteron = bsatlas.open().state("deuteron")
>>> vertex = deuteron.vertex(p=0.2, p4=0.1)
"""

from bsatlas.atlas import Atlas, open, solve
from bsatlas.maintenance import build, diff, migrate, verify
from bsatlas.moved import install as _serve_old_paths
from bsatlas.state import State
from bsatlas.tables.errors import (
    AtlasError,
    AtlasWarning,
    DomainError,
    InputError,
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
    "Quantity",
    "SolverError",
    "State",
    "StoreError",
    "build",
    "diff",
    "migrate",
    "open",
    "solve",
    "verify",
]

_serve_old_paths()
