"""The ontology wiki: pages, their history and locks, and published versions."""

from alembic import op

revision = "0006"
down_revision = "0005"

SCHEMA = """
-- Every change locks this row, so revisions become visible in the order of their numbers.
CREATE TABLE wiki_state (latest bigint NOT NULL);
INSERT INTO wiki_state VALUES (0);

-- Never changed or deleted. An author is a name, since history outlives accounts.
CREATE TABLE wiki_revision (
    id bigint PRIMARY KEY,
    package text COLLATE "C" NOT NULL,
    name text COLLATE "C" NOT NULL,
    -- 0 for a page's first revision.
    previous bigint NOT NULL,
    -- Empty where the page was deleted.
    script text NOT NULL,
    author text NOT NULL,
    summary text NOT NULL,
    -- It came or went with its whole package, whose own revision stands for it in lists.
    bulk boolean NOT NULL,
    saved timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX wiki_revision_by_page ON wiki_revision (package, name, id);

-- The pages that exist, with what a list shows of them. A package's own page is named "-".
CREATE TABLE wiki_page (
    package text COLLATE "C",
    name text COLLATE "C",
    revision bigint NOT NULL REFERENCES wiki_revision,
    sort text NOT NULL,
    visibility text NOT NULL,
    about text NOT NULL,
    PRIMARY KEY (package, name)
);
CREATE INDEX wiki_page_by_name ON wiki_page (name);

-- Names as they are written. What one means depends on other pages, and is found when it is read.
CREATE TABLE wiki_mention (
    package text COLLATE "C" NOT NULL,
    name text COLLATE "C" NOT NULL,
    written text COLLATE "C" NOT NULL,
    local_name text COLLATE "C" NOT NULL,
    as_parent boolean NOT NULL,
    FOREIGN KEY (package, name) REFERENCES wiki_page ON DELETE CASCADE
);
CREATE INDEX wiki_mention_by_page ON wiki_mention (package, name);
CREATE INDEX wiki_mention_by_name ON wiki_mention USING hash (local_name);

CREATE TABLE wiki_lock (
    package text COLLATE "C",
    name text COLLATE "C",
    holder integer NOT NULL REFERENCES account ON DELETE CASCADE,
    expires timestamptz NOT NULL,
    PRIMARY KEY (package, name)
);

-- Never changed or deleted.
CREATE TABLE wiki_publication (
    package text COLLATE "C",
    version text COLLATE "C",
    -- Of the pages, and of the versions of the packages that they import.
    digest bytea NOT NULL,
    compatible_with text[] NOT NULL,
    -- The form that search takes: 'shoe' or 'owl'.
    language text NOT NULL,
    shoe text NOT NULL,
    turtle text NOT NULL,
    script text NOT NULL,
    author text NOT NULL,
    published timestamptz NOT NULL DEFAULT clock_timestamp(),
    PRIMARY KEY (package, version)
);
"""


def upgrade() -> None:
    op.execute(SCHEMA)
