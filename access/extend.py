"""What the modules of a new system or a new curve import.

Each name is loaded when it is first used, so the part of an extension that lookups need does not
bring the solver with it.
"""

from pkgutil import resolve_name
from typing import Any

_HOMES = {
    "tables.arrays": ("Array",),
    "tables.spec": ("Key", "Spec"),
    "tables.record": ("Estimate", "Quantity", "Record"),
    "tables.numerics.panels": ("Panels",),
    "tables.algebra.dirac": ("Basis", "scalar_basis"),
    "tables.algebra.propagators": ("FermionPair", "ScalarPair"),
    "tables.sections.curves": ("Curve",),
    "tables.sections.kind": ("Feature", "Made", "SectionKind"),
    "tables.systems.protocol": ("Field", "System"),
    "builder.settings": ("Settings",),
    "builder.engine.ladder": ("Exchange", "Ladder", "Scales", "free_scales"),
    "builder.engine.exchanges": ("Yukawa", "scalar"),
    "builder.engine.bound": ("BoundState", "Level", "TuneMass", "TuneStrength"),
    "builder.engine.convergence": ("Converged",),
    "builder.methods": ("converge",),
    "builder.solution": ("Solution",),
}

__all__ = [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return resolve_name(f"bsatlas.{home}:{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
