"""Run by Alembic, inside the transaction that `bsatlas.migrations.runner` has opened."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], transactional_ddl=True)
context.run_migrations()
