"""reference/offers.md, from `State.offers` of one state of each kind."""

import os
from collections import defaultdict
from collections.abc import Iterator
from tempfile import TemporaryDirectory
from unittest.mock import patch

from blocks import escaped, paragraph, table

from bsatlas import Atlas, Offer, solve
from bsatlas.tables.systems import system_named

LOOKED_UP = {
    "Two scalars": "scalar:mu=0.5,binding=0.5",
    "Two scalars, interpolated": "scalar:mu=0.3,binding=0.2",
    "Two scalars, excited": "scalar:mu=0.15,binding=0.1,level=1",
    "Two fermions, ¹S₀": "1s0:mu=0.15,binding=0.1",
    "Two fermions, ³S₁": "fermions:wave=3s1,mu=0.3,binding=0.1",
    "Deuteron": "deuteron",
    "Pseudoscalar meson": "pion",
    "Vector meson": "rho",
}
SOLVED = {
    "Two scalars, solved": "scalar:mu=2,binding=0.5",
    "Massless exchange": "scalar:mu=0,binding=0.5",
    "Unequal masses": "scalar:m1=1.5,m2=0.5,mu=0.5,binding=0.3",
}


def page(atlas: Atlas) -> Iterator[str]:
    states = {kind: atlas.state(name) for kind, name in LOOKED_UP.items()}
    states |= {kind: solve(name, tol=1e-4) for kind, name in SOLVED.items()}
    # What lies in the writer's own cache would count as stored.
    with TemporaryDirectory() as empty, patch.dict(os.environ, BSATLAS_CACHE=empty):
        offers = {kind: state.offers() for kind, state in states.items()}
    sections = (x for state in states.values() for x in system_named(state.system).sections)
    lookups, reasons = list(dict.fromkeys(x.name for x in sections if x.offered)), {}

    def cell(offer: Offer | None) -> str:
        if offer is None:
            return "no"
        if offer.available:
            return "stored" if offer.stored else "on demand"
        return f"no&nbsp;({reasons.setdefault(offer.why, len(reasons) + 1)})"

    def curves(kind: str) -> list[str]:
        names = defaultdict(list)
        for name, offer in offers[kind].items():
            if name not in lookups and offer.available:
                names[offer.stored].append(f"`{name}`")
        return [
            kind,
            f"`{(LOOKED_UP | SOLVED)[kind]}`",
            *(", ".join(names[x]) for x in (True, False)),
        ]

    yield "# What each state offers"
    yield paragraph("""Every state has its Euclidean vertex and amplitude, harmonics, fits and
        observables. This page shows what else one state of each kind has. What is offered on demand
        is computed at the first lookup that needs it. For any other state, ask `state.offers()` or
        `bsatlas offers NAME`.""")
    yield "## Lookups"
    rows = [[kind, *(cell(offers[kind].get(name)) for name in lookups)] for kind in states]
    yield table(["State", *(f"`{name}`" for name in lookups)], rows)
    yield "A lookup that is not offered raises `NotOffered`, with one of these reasons:"
    yield "\n".join(f"{n}. {escaped(why[0].upper() + why[1:])}." for why, n in reasons.items())
    yield "## Curves"
    yield table(["State", "Example", "Stored", "On demand"], map(curves, states))
