"""Indexes for SPARQL: which predicates have spellings, and the claims of each named graph."""

from alembic import op

revision = "0012"
down_revision = "0011"

SCHEMA = """
CREATE INDEX claim_by_claimant ON claim (claimant) WHERE claimant IS NOT NULL;
CREATE INDEX claim_spelt ON claim (p) WHERE spellings -> 1 ->> 1 <> '@id';
"""


def upgrade() -> None:
    op.execute(SCHEMA)
