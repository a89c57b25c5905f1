"""What crawls remember: visits, runs and remote JSON-LD contexts."""

from alembic import op

revision = "0002"
down_revision = "0001"

# The frontier needs no table: it is what the visits of an unfinished run lead to.
# A `key` is a hash of the URL, which may be too long for a b-tree.
SCHEMA = """
CREATE TABLE crawl_visit (
    key bytea PRIMARY KEY,
    url text COLLATE "C" NOT NULL,
    host text COLLATE "C" NOT NULL,
    visited timestamptz NOT NULL,
    failed boolean NOT NULL,
    -- Whether it counts towards the limits on pages.
    counted boolean NOT NULL,
    cost double precision NOT NULL,
    etag text NOT NULL,
    modified text NOT NULL,
    -- Digests of the settings that it was read under, and of the document.
    reading bytea NOT NULL,
    digest bytea NOT NULL,
    -- Whether it said anything worth a row in page.
    kept boolean NOT NULL,
    -- The URL that it stands in for, by rel=canonical or a temporary redirect.
    canonical text COLLATE "C",
    leads jsonb NOT NULL
) WITH (fillfactor = 90);
CREATE INDEX crawl_visit_by_host ON crawl_visit (host);
CREATE INDEX crawl_visit_by_canonical ON crawl_visit USING hash (canonical)
    WHERE canonical IS NOT NULL;

CREATE TABLE crawl_run (
    id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    start_urls text[] NOT NULL,
    started timestamptz NOT NULL DEFAULT clock_timestamp(),
    updated timestamptz NOT NULL DEFAULT clock_timestamp(),
    finished timestamptz,
    counts jsonb NOT NULL DEFAULT '{}',
    problem_counts jsonb NOT NULL DEFAULT '{}'
);

CREATE TABLE crawl_problem (
    run integer NOT NULL REFERENCES crawl_run ON DELETE CASCADE,
    severity text NOT NULL,
    code text NOT NULL,
    message text NOT NULL,
    url text NOT NULL,
    line integer,
    suggestion text NOT NULL
);
CREATE INDEX crawl_problem_by_run ON crawl_problem (run);

CREATE TABLE context (
    url text COLLATE "C" NOT NULL,
    content bytea NOT NULL,
    fetched timestamptz NOT NULL DEFAULT now()
);
CREATE INDEX context_by_url ON context USING hash (url);
"""


def upgrade() -> None:
    op.execute(SCHEMA)
