import socket
from concurrent.futures import ThreadPoolExecutor

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

from kb.database import Database, DatabaseUnavailable, scalar
from kb.database.migrations import revisions, upgrade
from ontologies.common.problems import ShoehornError


@pytest.fixture
def bare_url(db_url):
    """A database that Shoehorn has never seen, with a table of its owner's."""
    with psycopg.connect(db_url) as connection:
        connection.execute("DROP SCHEMA shoehorn CASCADE; CREATE TABLE page AS SELECT 'mine' AS x")
    return db_url


def test_several_first_users_migrate_once_and_leave_other_tables_alone(bare_url):
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(lambda url: Database(url).close(), [bare_url] * 3))
    with Database(bare_url) as database, database.reading() as connection:
        assert scalar(connection, "TABLE alembic_version") == revisions()[-1]
        assert scalar(connection, "SELECT x FROM public.page") == "mine"


def test_the_oldest_schema_is_upgraded_with_its_pages(bare_url):
    upgrade(bare_url, revisions()[0])
    with psycopg.connect(bare_url) as connection:
        connection.execute(
            "INSERT INTO shoehorn.page (url, site) VALUES ('http://a.example/', 'a')"
        )
    with Database(bare_url) as database, database.reading() as connection:
        assert scalar(connection, "TABLE alembic_version") == revisions()[-1]
        assert scalar(connection, "SELECT url FROM page") == "http://a.example/"


def test_a_newer_releases_database_is_refused_untouched(db_url, run_cli):
    with psycopg.connect(db_url, autocommit=True) as connection:
        connection.execute("UPDATE shoehorn.alembic_version SET version_num = '9999'")
        code, _, err = run_cli("status", "--db", db_url)
        assert code == 1
        assert "newer release" in err
        assert scalar(connection, "TABLE shoehorn.alembic_version") == "9999"


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://ann:hunter2@127.0.0.1:{port}/kb",
        "postgresql://ann@127.0.0.1:{port}/kb?password=hunter2",
        "postgresql://ann:hunter2%zz@127.0.0.1:{port}/kb",
        "postgresql://ann:hunter2@127.0.0.1:{port}/kb?nonsense=1",
        "postgresql://ann:hunter2@[127.0.0.1:{port}/kb",
        "mysql://ann:hunter2@127.0.0.1:{port}/kb",
    ],
)
def test_a_password_is_never_printed(run_cli, url):
    with socket.create_server(("127.0.0.1", 0)) as ours:
        port = ours.getsockname()[1]
    code, out, err = run_cli("status", "--db", url.format(port=port))
    assert code == 1
    assert "127.0.0.1" in err
    assert "hunter2" not in out + err


def drop_connections(server, db_url):
    with psycopg.connect(server) as admin:
        ending = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = %s"
        admin.execute(ending, [conninfo_to_dict(db_url)["dbname"]])


def test_a_snapshot_ends_its_transaction_and_outlives_a_lost_connection(server, db_url, database):
    for _ in range(3):
        with database.snapshot("", "SELECT churn FROM state") as (_, churn):
            assert churn == b"0"
    with psycopg.connect(db_url) as other:
        other.execute("SET lock_timeout = '10s'; LOCK shoehorn.state")
    drop_connections(server, db_url)
    with database.snapshot("", "SELECT churn FROM state") as (_, churn):
        assert churn == b"0"


def test_a_lost_connection_fails_its_transaction_and_no_later_one(server, db_url, database):
    with pytest.raises(DatabaseUnavailable), database.writing() as connection:
        connection.execute("UPDATE state SET churn = 7")
        drop_connections(server, db_url)
    with database.reading(), database.reading():
        pass
    drop_connections(server, db_url)
    with database.reading() as connection:
        assert scalar(connection, "SELECT churn FROM state") == 0


def test_a_reader_keeps_its_snapshot_and_cannot_write(database):
    with pytest.raises(ShoehornError, match="read-only"), database.reading() as reader:
        assert scalar(reader, "SELECT churn FROM state") == 0
        with database.writing() as writer:
            writer.execute("UPDATE state SET churn = 7")
        assert scalar(reader, "SELECT churn FROM state") == 0
        reader.execute("CREATE TEMPORARY TABLE scratch ()")


@pytest.mark.parametrize(
    ("condition", "passes"),
    [("program_limit_exceeded", False), ("out_of_memory", False), ("deadlock_detected", True)],
)
def test_only_what_may_pass_is_worth_another_try(database, condition, passes):
    with pytest.raises(ShoehornError) as raised, database.writing() as connection:
        connection.execute(f"DO $$ BEGIN RAISE {condition}; END $$")
    assert isinstance(raised.value, DatabaseUnavailable) == passes
