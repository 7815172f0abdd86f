"""Make the catalogue."""

from typing import Any

from alembic import op
from sqlalchemy import BigInteger, Boolean, Column, Double, ForeignKey, Integer, Text

revision = "0001"
down_revision = None


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _part(name: str, *columns: Column[Any]) -> None:
    # Without row ids, SQLite stores the primary key once instead of twice.
    op.create_table(
        name,
        Column("state_id", Integer, ForeignKey("states.id"), primary_key=True),
        Column("position", Integer, primary_key=True),
        *columns,
        sqlite_with_rowid=False,
    )


def upgrade() -> None:
    op.create_table("about", Column("name", Text, primary_key=True), *_required(Text, "value"))
    op.create_table(
        "states",
        Column("id", Integer, primary_key=True),
        Column("identity", Text, nullable=False, unique=True),
        *_required(Text, "name", "system", "kind", "revision", "settings", "key", "checksum"),
    )
    _part(
        "parameters",
        *_required(Text, "name", "type"),
        Column("number", Double),
        Column("text", Text),
        *_required(Text, "unit"),
    )
    _part(
        "observables",
        *_required(Text, "name"),
        *_required(Double, "value"),
        Column("error", Double),
        *_required(Text, "unit"),
    )
    _part(
        "fits",
        *_required(Text, "component"),
        *_required(Integer, "j", "degree"),
        *_required(Boolean, "precise"),
        *_required(Double, "b", "peak", "max_error", "p_max"),
        Column("timelike_limit", Double),
        *_required(Double, "pole", "pole_order"),
    )
    _part("coefficients", Column("l", Integer, primary_key=True), *_required(Double, "a"))
    _part(
        "grids",
        *_required(Text, "section"),
        Column("name", Text),
        Column("sha256", Text),
        Column("bytes", BigInteger),
    )
    _part("provenance", *_required(Text, "name", "value"))
