"""The vectors for search by meaning. They need no extension."""

from alembic import op

revision = "0014"
down_revision = "0013"

SCHEMA = """
CREATE TABLE embedding_model (
    name text PRIMARY KEY,
    probe real[] NOT NULL
);

CREATE TABLE embedding (
    entry integer NOT NULL REFERENCES entry (id) ON DELETE CASCADE,
    number smallint NOT NULL,
    thing bigint NOT NULL,
    fields integer[] NOT NULL,
    signs bit varying,
    vector bytea,
    PRIMARY KEY (entry, number)
);
"""


def upgrade() -> None:
    op.execute(SCHEMA)
