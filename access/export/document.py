"""All that an export holds of a state, as plain data. Both file formats are written from it."""

from contextlib import suppress

from bsatlas.export.notes import SECTIONS, conventions
from bsatlas.lookup.reader.entries import Document, Tables
from bsatlas.report.data import fit_report, nakanishi_report, state_report
from bsatlas.state import State
from bsatlas.tables.errors import NotOffered
from bsatlas.tables.record import Deferred
from bsatlas.tables.sections.minkowski import MINKOWSKI
from bsatlas.tables.sections.nakanishi import NAKANISHI
from bsatlas.tables.systems import system_named

__all__ = ["FORMAT", "Document", "document", "heading"]

SIGNATURE = "bsatlas-export"
FORMAT = 3
"""Raised whenever the readers must change. tables.h has it too."""


def heading(state: State) -> Document:
    """What every exported file starts with."""
    return {"format": SIGNATURE, "version": FORMAT, "name": state.name}


def document(state: State) -> Document:
    """A section that the state lacks is None. So is a cut that would have to be computed first."""
    with suppress(NotOffered):
        # This makes the table, if the state can have it and lacks it.
        state.reach()
    tables, sections = Tables(state.record), state.record.sections
    at_hand = sections.at_hand() if isinstance(sections, Deferred) else sections
    unit, summed = system_named(state.system).amplitude_unit, not NAKANISHI.why_not(state.record)
    return {
        **heading(state),
        **state_report(state),
        "conventions": conventions(state),
        "units": {"p": "GeV", "vertex": state.table.unit, "amplitude": unit},
        "formulae": SECTIONS,
        "components": list(tables.components),
        "functions": tables.functions,
        "fits": [fit_report(f) for precise in (False, True) for f in state.fits(precise=precise)],
        "euclidean": tables.euclidean(),
        "minkowski": tables.minkowski() if MINKOWSKI.is_held(state.record) else None,
        "propagators": tables.propagators(),
        "cut": tables.cut() if "cut" in at_hand else None,
        "quarks": tables.quarks(),
        "bases": tables.bases(),
        "nakanishi": [nakanishi_report(state.nakanishi(c)) for c in state.components if summed],
    }
