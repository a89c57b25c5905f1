"""The search index, and each page's language."""

from alembic import op

revision = "0009"
down_revision = "0008"

# index_state is left empty, which has env.py index the stored claims after the last migration.
SCHEMA = """
ALTER TABLE page ADD COLUMN language text NOT NULL DEFAULT '';

-- The planner has no use for statistics on a partial index, and these take the most time to gather.
ALTER INDEX IF EXISTS value_by_word ALTER 1 SET STATISTICS 0;

CREATE TABLE index_state (
    entries bigint NOT NULL DEFAULT 0,
    languages text[] NOT NULL DEFAULT '{}'
);

CREATE TABLE entry (
    id integer PRIMARY KEY,
    page integer NOT NULL,
    thing bigint NOT NULL,
    claimant bigint,
    prominence real NOT NULL,
    drafted boolean NOT NULL,
    wrapped boolean NOT NULL,
    language text NOT NULL,
    twins bigint[] NOT NULL,
    fields integer[] NOT NULL,
    texts bigint[] NOT NULL,
    text_fields integer[] NOT NULL,
    text_links integer[] NOT NULL
);
ALTER TABLE entry
    ALTER twins SET STATISTICS 0, ALTER fields SET STATISTICS 0, ALTER texts SET STATISTICS 0,
    ALTER text_fields SET STATISTICS 0, ALTER text_links SET STATISTICS 0;
CREATE INDEX entry_by_page ON entry (page);
CREATE INDEX entry_by_thing ON entry (thing);

CREATE TABLE posting (
    thing bigint NOT NULL,
    entry integer NOT NULL,
    fields integer NOT NULL,
    weight smallint NOT NULL,
    stem text COLLATE "C" NOT NULL
);
CREATE INDEX posting_by_stem ON posting (stem) INCLUDE (weight, entry, fields, thing);
CREATE INDEX posting_by_entry ON posting (entry);
"""


def upgrade() -> None:
    op.execute(SCHEMA)
