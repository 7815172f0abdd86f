"""Serve plain SQL: a view of the observables by state, and an index of the parameters."""

from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_index("parameters_by_value", "parameters", ["name", "number"])
    op.execute(
        "CREATE VIEW results AS "
        "SELECT s.id AS state_id, s.name AS state, s.system, "
        "o.name AS observable, o.value, o.error, o.unit "
        "FROM states s JOIN observables o ON o.state_id = s.id WHERE s.kind = 'state'"
    )
