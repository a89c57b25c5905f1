"""The parts of each thing in the search index."""

from alembic import op

revision = "0011"
down_revision = "0010"

SCHEMA = """
TRUNCATE entry, posting, index_state;
ALTER TABLE entry ADD COLUMN parts bigint[] NOT NULL, ALTER parts SET STATISTICS 0;
"""


def upgrade() -> None:
    op.execute(SCHEMA)
