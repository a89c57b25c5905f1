"""Removals that wait for a crawl's verdict, and the record of what each crawl changed."""

from alembic import op

revision = "0008"
down_revision = "0007"

SCHEMA = """
ALTER TABLE crawl_visit
    ADD fingerprint bytea NOT NULL DEFAULT '',
    ADD duplicate_of text COLLATE "C",
    ADD hint text NOT NULL DEFAULT '';
DROP INDEX crawl_visit_by_canonical;

CREATE TABLE crawl_removal (
    key bytea PRIMARY KEY REFERENCES crawl_visit ON DELETE CASCADE,
    reason text NOT NULL,
    media_type text NOT NULL,
    language text NOT NULL,
    content bytea
);

CREATE TABLE crawl_change (
    run integer NOT NULL REFERENCES crawl_run ON DELETE CASCADE,
    key bytea NOT NULL,
    url text COLLATE "C" NOT NULL,
    site text NOT NULL,
    change text NOT NULL,
    claims bigint NOT NULL,
    reason text NOT NULL,
    PRIMARY KEY (run, key)
);
"""


def upgrade() -> None:
    op.execute(SCHEMA)
