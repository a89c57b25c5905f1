"""Each claim's places in its list, an index and a flag for times, and each page's readers."""

from alembic import op

revision = "0007"
down_revision = "0006"

# No claim is rewritten. Pages are marked as read by the first readers, and so are read again.
SCHEMA = """
ALTER TABLE claim ADD COLUMN places integer[];
ALTER TABLE page ADD COLUMN readers integer NOT NULL DEFAULT 1;
ALTER TABLE predicate ADD COLUMN has_moments boolean NOT NULL DEFAULT false;
CREATE INDEX value_by_magnitude ON value (kind, magnitude)
    WHERE kind IN ('date', 'interval', 'mass', 'energy', 'volume', 'length');

UPDATE predicate SET has_moments = true WHERE 'date' = ANY (kinds) AND EXISTS (
    SELECT FROM claim, unnest(ARRAY[a, b] || rest) arg
    WHERE p = predicate.id
      AND (SELECT kind = 'date' AND strpos(text, 'T') > 0 FROM value WHERE id = arg)
);
"""


def upgrade() -> None:
    op.execute(SCHEMA)
