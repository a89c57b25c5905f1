"""Importing SQLAlchemy takes longer than most queries, so the everyday commands do without it."""

import subprocess
import sys

import pytest


def imported_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "shoehorn", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}


@pytest.fixture
def page(tmp_path):
    path = tmp_path / "page.nt"
    path.write_text('<http://a.example/> <http://terms.example/says> "hello" .\n')
    return str(path)


def test_load_query_and_status_do_not_import_sqlalchemy(database, page):
    for command in (["load", page], ["query", "<http://terms.example/says>(?x, ?y)"], ["status"]):
        imported = imported_by(*command, "--db", database.url)
        assert "psycopg" in imported
        assert not imported & {"sqlalchemy", "alembic"}, command


def test_a_command_that_builds_statements_does_import_it(database):
    assert "sqlalchemy" in imported_by("user", "list", "--db", database.url)
