"""What this server answers for as a DRAGO peer, and whom it asks."""

from alembic import op

revision = "0004"
down_revision = "0003"

SCHEMA = """
-- ID, which follows the newest version, or ID@VERSION.
CREATE TABLE offered_ontology (ontology text PRIMARY KEY);

CREATE TABLE peer (
    -- As mappings name their source.
    ontology text PRIMARY KEY,
    url text NOT NULL
);
"""


def upgrade() -> None:
    op.execute(SCHEMA)
