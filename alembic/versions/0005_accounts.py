"""Accounts, the secrets that stand for them, and attempts to log in."""

from alembic import op

revision = "0005"
down_revision = "0004"

SCHEMA = """
CREATE TABLE account (
    id integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY,
    name text NOT NULL,
    role text NOT NULL,
    password_hash text NOT NULL,
    created timestamptz NOT NULL DEFAULT now()
);
CREATE UNIQUE INDEX account_by_name ON account (lower(name));

-- Of a session or a token only a digest is kept, so a copy of the database opens nothing.
CREATE TABLE account_session (
    digest bytea PRIMARY KEY,
    account integer NOT NULL REFERENCES account ON DELETE CASCADE,
    expires timestamptz NOT NULL
);

CREATE TABLE account_token (
    digest bytea PRIMARY KEY,
    account integer NOT NULL REFERENCES account ON DELETE CASCADE,
    label text NOT NULL,
    created timestamptz NOT NULL DEFAULT now(),
    UNIQUE (account, label)
);

-- The name is a digest too: people do type their password there.
CREATE TABLE login_attempt (
    name bytea NOT NULL,
    address text NOT NULL,
    made timestamptz NOT NULL DEFAULT now()
);
"""


def upgrade() -> None:
    op.execute(SCHEMA)
