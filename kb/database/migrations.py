"""Bringing a database's schema up to date."""

from pathlib import Path
from typing import Any

import psycopg

from ontologies.common.problems import ShoehornError

SCHEMA = "shoehorn"
WRITE_LOCK = 0x53484F45  # "SHOE"


def scripts() -> Path:
    """The Alembic folder: at the top of a checkout, and beside this file in a wheel."""
    beside = Path(__file__).parent / "alembic"
    return beside if beside.exists() else Path(__file__).parents[2] / "alembic"


def revisions() -> list[str]:
    """Oldest first. Read from the files' names, as importing Alembic would slow every command."""
    return sorted(path.name.partition("_")[0] for path in scripts().glob("versions/[0-9]*.py"))


def migrate(connection: psycopg.Connection[Any], url: str) -> None:
    """Apply the migrations that the database lacks, in one transaction."""
    current, known = current_revision(connection), revisions()
    if current == known[-1]:
        return
    if current is not None and current not in known:
        raise ShoehornError(
            f"the database was written by a newer release of Shoehorn (schema {current}; this "
            f"release knows up to {known[-1]}). It was left untouched: upgrade Shoehorn to use it."
        )
    if connection.execute("SHOW transaction_read_only").fetchone() == ("on",):
        raise ShoehornError(
            "the database is read-only, and its schema is not this release's: "
            "run any command, such as `shoehorn status`, on the primary first"
        )
    upgrade(url)


def upgrade(url: str, revision: str = "head") -> None:
    from alembic import command
    from alembic.config import Config
    from sqlalchemy import NullPool, create_engine
    from sqlalchemy.exc import DBAPIError

    engine = create_engine(
        "postgresql+psycopg://", creator=lambda: psycopg.connect(url), poolclass=NullPool
    )
    config = Config()
    config.set_main_option("script_location", str(scripts()).replace("%", "%%"))
    try:
        with engine.begin() as connection:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({WRITE_LOCK})")
            # IF NOT EXISTS would ask for a privilege that the owner of a ready schema may lack.
            if connection.exec_driver_sql(f"SELECT to_regnamespace('{SCHEMA}')").scalar() is None:
                connection.exec_driver_sql(f"CREATE SCHEMA {SCHEMA}")
            connection.exec_driver_sql(f"SET LOCAL search_path = {SCHEMA}")
            config.attributes["connection"] = connection
            command.upgrade(config, revision)
    except DBAPIError as error:
        raise ShoehornError(f"cannot set up Shoehorn's tables: {error.orig}") from None
    if revision == "head":
        # A migration may have built the search index, whose scans read no table only after this.
        with psycopg.connect(url, autocommit=True) as connection:
            connection.execute(f"VACUUM (SKIP_LOCKED) {SCHEMA}.entry, {SCHEMA}.posting")


def current_revision(connection: psycopg.Connection[Any]) -> str | None:
    """The schema's last migration, or None if the database has no Shoehorn in it."""
    try:
        row = connection.execute(f"SELECT version_num FROM {SCHEMA}.alembic_version").fetchone()
    except psycopg.errors.UndefinedTable:
        return None
    return row[0] if row else None
