"""The index of identifiers."""

from alembic import op

revision = "0010"
down_revision = "0009"

# Emptying index_state has env.py index the stored claims after the last migration.
SCHEMA = """
TRUNCATE index_state;

CREATE TABLE identifier (
    page integer NOT NULL REFERENCES page ON DELETE CASCADE,
    claimant bigint,
    p integer,
    key bigint NOT NULL,
    name text NOT NULL,
    token bigint NOT NULL
);
CREATE INDEX identifier_by_page ON identifier (page);
CREATE INDEX identifier_by_key ON identifier (key, token);
CREATE INDEX identifier_by_token ON identifier (token, key);
"""


def upgrade() -> None:
    op.execute(SCHEMA)
