"""The five figures of the review that this atlas follows, and the quarkonia, from a store."""

from pkgutil import resolve_name

from bsatlas.atlas import Atlas
from bsatlas.lookup.arguments import choice
from bsatlas.plots.lookups import NO_TABLES, Tables
from bsatlas.plots.model import Picture
from bsatlas.tables.errors import InputError

_OF_A_STATE = {
    "waves": ("deuteron", "bsatlas.systems.deuteron.figures:waves"),
    "pd-backward": ("deuteron", "bsatlas.systems.deuteron.figures:pd_backward"),
    "pd-breakup": ("deuteron", "bsatlas.systems.deuteron.figures:pd_breakup"),
    "harmonics": ("1s0:mu=0.15,binding=0.1", "bsatlas.plots.lookups:harmonics"),
}
"""The paper's state, and what draws it. The wings stand above this package, and are only named."""
_OF_A_STORE = {
    "spectrum": "bsatlas.systems.scalar.figures:spectrum",
    "quarkonia": "bsatlas.systems.meson.figures:quarkonia",
}
FIGURES = (*_OF_A_STATE, *_OF_A_STORE)


def paper_figure(
    atlas: Atlas, name: str, state: str | None = None, tables: Tables = NO_TABLES
) -> Picture:
    """One of `FIGURES`, for the paper's own state or another."""
    name = choice("figure", name, FIGURES)
    if name in _OF_A_STATE:
        usual, draw = _OF_A_STATE[name]
        return resolve_name(draw)(atlas.state(state or usual), tables=tables)
    if state or tables.paths:
        raise InputError(
            f"the figure {name} is drawn from many states, and takes no state or table"
        )
    return resolve_name(_OF_A_STORE[name])(atlas)
