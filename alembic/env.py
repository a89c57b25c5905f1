"""Runs the migrations on the connection that kb.database.migrations provides."""

import sys
import time

from alembic import context

from kb.store.housekeeping import renew_shipped_ontologies
from kb.store.reindexing import build_index_if_missing

QUIET_SECONDS = 2
last_report = time.monotonic()


def report(done: int, total: int) -> None:
    global last_report
    if time.monotonic() - last_report > QUIET_SECONDS:
        last_report = time.monotonic()
        print(f"building the search index: {done:,} of {total:,} claims", file=sys.stderr)


connection = context.config.attributes["connection"]
context.configure(connection=connection)
with context.begin_transaction():
    context.run_migrations()
    # Today's code does the rest, so it must wait for today's tables.
    if context.get_context().get_current_revision() == context.get_head_revision():
        build_index_if_missing(connection.connection.driver_connection, report)
        renew_shipped_ontologies(connection.connection.driver_connection)
