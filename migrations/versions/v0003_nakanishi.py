"""Hold the discrete Nakanishi sums. No state gains a row, so every checksum stays valid."""

from typing import Any

from alembic import op
from sqlalchemy import Boolean, Column, Double, ForeignKey, Integer, Text

revision = "0003"
down_revision = "0002"


def _required(kind: Any, *names: str) -> list[Column[Any]]:
    return [Column(name, kind, nullable=False) for name in names]


def _part(name: str, *columns: Column[Any]) -> None:
    op.create_table(
        name,
        Column("state_id", Integer, ForeignKey("states.id"), primary_key=True),
        Column("position", Integer, primary_key=True),
        *columns,
        sqlite_with_rowid=False,
    )


def upgrade() -> None:
    _part(
        "nakanishi_sums",
        *_required(Text, "component"),
        *_required(Integer, "terms", "l"),
        *_required(Boolean, "odd"),
        *_required(Integer, "power"),
        *_required(Double, "mass", "peak", "max_error", "p_max", "reach", "threshold"),
        Column("heavy", Double),
    )
    _part(
        "nakanishi_terms",
        Column("n", Integer, primary_key=True),
        *_required(Double, "weight", "gamma", "z"),
    )
