"""The catalogue's tables at the present schema. `bsatlas.migrations` makes them."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
)

VERSIONS = ("0001", "0002", "0003")
"""Every Alembic revision, oldest first."""
OLDEST_READABLE = "0002"
"""A store from this revision on is read as it is, without the tables that later ones add."""

metadata = MetaData()


def _part(name: str, *columns: Column[Any] | Index) -> Table:
    """A table whose rows belong to one state, in the order of `position`."""
    return Table(
        name,
        metadata,
        Column("state_id", Integer, ForeignKey("states.id"), primary_key=True),
        Column("position", Integer, primary_key=True),
        *columns,
    )


about = Table(
    "about",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

states = Table(
    "states",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("identity", Text, nullable=False, unique=True),
    Column("name", Text, nullable=False),
    Column("system", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("revision", Text, nullable=False),
    Column("settings", Text, nullable=False),
    Column("key", Text, nullable=False),
    Column("checksum", Text, nullable=False),
)

parameters = _part(
    "parameters",
    Column("name", Text, nullable=False),
    Column("type", Text, nullable=False),
    Column("number", Double),
    Column("text", Text),
    Column("unit", Text, nullable=False),
    Index("parameters_by_value", "name", "number"),
)

observables = _part(
    "observables",
    Column("name", Text, nullable=False),
    Column("value", Double, nullable=False),
    Column("error", Double),
    Column("unit", Text, nullable=False),
)

fits = _part(
    "fits",
    Column("component", Text, nullable=False),
    Column("j", Integer, nullable=False),
    Column("degree", Integer, nullable=False),
    Column("precise", Boolean, nullable=False),
    Column("b", Double, nullable=False),
    Column("peak", Double, nullable=False),
    Column("max_error", Double, nullable=False),
    Column("p_max", Double, nullable=False),
    Column("timelike_limit", Double),
    Column("pole", Double, nullable=False),
    Column("pole_order", Double, nullable=False),
)

coefficients = _part(
    "coefficients",
    Column("l", Integer, primary_key=True),
    Column("a", Double, nullable=False),
)

grids = _part(
    "grids",
    Column("section", Text, nullable=False),
    Column("name", Text),
    Column("sha256", Text),
    Column("bytes", BigInteger),
)

provenance = _part(
    "provenance",
    Column("name", Text, nullable=False),
    Column("value", Text, nullable=False),
)

nakanishi_sums = _part(
    "nakanishi_sums",
    Column("component", Text, nullable=False),
    Column("terms", Integer, nullable=False),
    Column("l", Integer, nullable=False),
    Column("odd", Boolean, nullable=False),
    Column("power", Integer, nullable=False),
    Column("mass", Double, nullable=False),
    Column("peak", Double, nullable=False),
    Column("max_error", Double, nullable=False),
    Column("p_max", Double, nullable=False),
    Column("reach", Double, nullable=False),
    Column("threshold", Double, nullable=False),
    Column("heavy", Double),
)

nakanishi_terms = _part(
    "nakanishi_terms",
    Column("n", Integer, primary_key=True),
    Column("weight", Double, nullable=False),
    Column("gamma", Double, nullable=False),
    Column("z", Double, nullable=False),
)

_PARTS_SINCE = {
    "0001": (parameters, observables, fits, coefficients, grids, provenance),
    "0003": (nakanishi_sums, nakanishi_terms),
}


def parts_at(version: str) -> tuple[Table, ...]:
    """The tables that hold a state's rows in a catalogue of this revision."""
    return tuple(t for since, tables in _PARTS_SINCE.items() if since <= version for t in tables)


PARTS = parts_at(VERSIONS[-1])
