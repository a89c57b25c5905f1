"""Each site's audit findings before its last crawl, which show what is new or mended."""

from alembic import op

revision = "0013"
down_revision = "0012"

SCHEMA = """
CREATE TABLE audit_baseline (
    site text PRIMARY KEY,
    taken timestamptz NOT NULL DEFAULT now(),
    digest text NOT NULL,
    faults jsonb NOT NULL
);
"""


def upgrade() -> None:
    op.execute(SCHEMA)
