"""The tables of observables and of stored records, for Python and the command line alike."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from bsatlas.report.names import caption_of, short_of
from bsatlas.tables.display.digits import concise
from bsatlas.tables.display.table import Rows, Table
from bsatlas.tables.display.words import Tex, listing, phrase, unit, with_unit
from bsatlas.tables.record import Quantity, Record
from bsatlas.tables.spec import Spec

if TYPE_CHECKING:
    from bsatlas.tables.store import Entry

LISTED = ("mass", "binding", "g2")
LENGTHS = 4
"""So many of a scattering record's first observables are listed: its lengths and ranges."""


def observable_cells(found: Mapping[str, Quantity], measured: Mapping[str, Quantity]) -> Rows:
    def beside(known: Quantity | None) -> str | None:
        return None if known is None else concise(known.value, known.error or 0)

    return [
        {"observable": name, "value": concise(x.value, x.error), "unit": unit(x.unit)}
        | {"measured": beside(measured.get(name))}
        for name, x in found.items()
    ]


def entry_table(
    entries: Sequence["Entry | Record"], title: str = "", listed: Sequence[str] = LISTED
) -> Table:
    """A block for each system, since each has observables of its own."""
    blocks: dict[str, list[dict[str, str]]] = {}
    units: dict[str, None] = {}
    for entry in entries:
        known = entry.ready()[0] if isinstance(entry, Record) else entry.observables
        names = listed if entry.spec.kind == "state" else list(known)[:LENGTHS]
        found = {name: known[name] for name in names if name in known}
        cells = {name: concise(x.value, x.error) for name, x in found.items()}
        blocks.setdefault(entry.spec.system, []).append({"name": short_of(entry.spec), **cells})
        units |= dict.fromkeys(with_unit(name, x.unit) for name, x in found.items())
    notes = [listing("Units: ", units)] * bool(units)
    return Table(list(blocks.values()), title if entries else "No records", notes)


def family_rows(specs: Sequence[Spec]) -> list[dict[str, Any]]:
    return [{"system": spec.system, **spec.parameters} for spec in specs]


def family_table(specs: Sequence[Spec]) -> Table:
    """A block for each system, since each has keys of its own."""
    systems = dict.fromkeys(spec.system for spec in specs)
    blocks = [family_rows([spec for spec in specs if spec.system == x]) for x in systems]
    return Table(blocks, "The ranges that are interpolated, in GeV" if specs else "No families")


def caption_with_coupling(record: Record) -> str:
    """The state's name, with the coupling and the mass that a user of its formulas needs."""
    known, symbols = record.ready()[0], {"g2": Tex("g2", "$g^2$"), "mass": Tex("M", "$M$")}
    values = [
        phrase(symbol, " = ", concise(x.value, x.error), " " * bool(x.unit), unit(x.unit))
        for name, symbol in symbols.items()
        if (x := known.get(name)) is not None
    ]
    return phrase(caption_of(record.spec), listing(", with ", values) if values else "")
