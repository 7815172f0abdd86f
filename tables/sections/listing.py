"""The list of all that any state may serve. A wing adds what only its own system has."""

from pkgutil import resolve_name

from bsatlas.tables.sections.kind import SectionKind

LISTED = (
    "vertex:VERTEX",
    "minkowski:MINKOWSKI",
    "timelike:TIMELIKE",
    "spectral:CUT",
    "residues:RESIDUES",
    "nakanishi:NAKANISHI",
    "light_front:LIGHT_FRONT",
    "matrix:MATRIX",
    "form_factors:FORM_FACTOR",
)
"""Each as `module:name` within this folder, and after those that it needs."""

SECTIONS: tuple[SectionKind, ...] = tuple(resolve_name(f"{__package__}.{x}") for x in LISTED)
LOOKUPS = {kind.name: kind for kind in SECTIONS if kind.arguments}
"""Those that have a command and a route of their name."""
PICTURES = ", ".join(
    ["vertex (the default)", "amplitude", "harmonics", *(x.name for x in SECTIONS if x.picture)]
)
"""What can be drawn of a state beside its curves, for the help."""
