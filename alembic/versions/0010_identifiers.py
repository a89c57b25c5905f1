"""The index of identifiers, built for the claims that are stored already."""

from alembic import op

from kb.store.identifiers import index_identifiers

revision = "0010"
down_revision = "0009"

SCHEMA = """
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
    connection = op.get_bind().connection.driver_connection
    assert connection
    index_identifiers(connection, [page for (page,) in connection.execute("SELECT id FROM page")])
