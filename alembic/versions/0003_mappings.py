"""Mappings between ontologies."""

from alembic import op

revision = "0003"
down_revision = "0002"

SCHEMA = """
CREATE TABLE mapping (
    id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    url text NOT NULL,
    -- ID[@VERSION] or an IRI, looked up whenever a perspective is formed.
    source text NOT NULL,
    target text NOT NULL,
    description text NOT NULL,
    -- Each is [bridge, source terms, target terms, sort].
    rules jsonb NOT NULL,
    added timestamptz NOT NULL DEFAULT now()
);

CREATE INDEX page_with_waiting_claims ON page (id) WHERE waiting > 0;
"""


def upgrade() -> None:
    op.execute(SCHEMA)
