"""Backing up and restoring, with PostgreSQL's own programs."""

import os
import subprocess
import tempfile
from pathlib import Path

import psycopg
from psycopg.conninfo import conninfo_to_dict, make_conninfo

from kb.database.connections import Database, explaining_errors, scalar
from kb.database.embedded import MAJOR_VERSION, programs
from kb.database.location import located, no_database, without_password
from kb.database.migrations import SCHEMA, current_revision
from ontologies.common.problems import ShoehornError

_SIGNATURE = b"PGDMP"


def back_up(location: str, path: Path) -> None:
    """Write a consistent backup while crawls and queries go on. A failure keeps an earlier file.

    The database is not upgraded first, so the release that wrote it can restore the backup.
    """
    with located(location, create=False) as url:
        with explaining_errors(location), psycopg.connect(url, autocommit=True) as connection:
            if current_revision(connection) is None:
                raise no_database(location)
        try:
            with tempfile.TemporaryDirectory(dir=path.parent, prefix=f".{path.name}.") as folder:
                dump = Path(folder, path.name)
                dump.touch(0o600)  # it holds the accounts' password hashes
                _run("pg_dump", url, "--format=custom", f"--schema={SCHEMA}", f"--file={dump}")
                dump.replace(path)
        except OSError as error:
            raise ShoehornError(f"cannot write {path}: {error.strerror}") from None


def restore(location: str, path: Path) -> None:
    """Restore a backup, in one transaction, into a new folder or a database without Shoehorn."""
    try:
        with path.open("rb") as file:
            if file.read(len(_SIGNATURE)) != _SIGNATURE:
                raise ShoehornError(f"{path} is not a backup that `shoehorn backup` made")
    except OSError as error:
        raise ShoehornError(f"cannot read {path}: {error.strerror}") from None
    with located(location) as url:
        with explaining_errors(location), psycopg.connect(url) as connection:
            if scalar(connection, "SELECT to_regnamespace(%s)", [SCHEMA]):
                raise ShoehornError(
                    f"{without_password(location, location)} is in use by Shoehorn already, and "
                    "was left as it is: restore into a new folder or an empty database"
                )
        options = ("--single-transaction", "--no-owner", "--no-privileges")
        _run("pg_restore", url, *options, str(path.resolve()))
        with Database(url) as database, database.session() as connection:
            connection.execute("VACUUM (ANALYZE) claim, value, page, predicate, entry, posting")


def _run(program: str, url: str, *options: str) -> None:
    """Run a client program. The password goes in the environment, as command lines are public."""
    with explaining_errors(url), psycopg.connect(url) as connection:
        is_newer = connection.info.server_version // 10000 > int(MAJOR_VERSION)
    settings = {name: str(setting) for name, setting in conninfo_to_dict(url).items()}
    secret = {"PGPASSWORD": settings.pop("password")} if "password" in settings else {}
    done = subprocess.run(
        [
            programs(newest=is_newer) / program,
            f"--dbname={make_conninfo(**settings)}",
            "-w",
            *options,
        ],
        env=os.environ | secret,
        capture_output=True,
        text=True,
        errors="replace",
        check=False,
    )
    if done.returncode:
        raise ShoehornError(without_password(done.stderr.strip(), url) or f"{program} failed")
