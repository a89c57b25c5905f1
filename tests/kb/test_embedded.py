"""The embedded server's life: shared, private, and never left running."""

import os
import pwd
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psycopg
import pytest

from kb.database import Database, scalar
from kb.database.embedded import embedded_server, programs
from kb.database.watchdog import postmaster
from ontologies.common.problems import ShoehornError

HOLDER = """
import sys, pathlib
from kb.database.embedded import embedded_server
with embedded_server(pathlib.Path(sys.argv[1])):
    print("up", flush=True)
    sys.stdin.read()
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Too long a path for a socket, in a private parent, and with characters that need quoting."""
    parent = tmp_path_factory.mktemp("private")
    parent.chmod(0o700)
    return parent / f"my 100% 'own' é{'-long' * 16}"


def holder(folder):
    command = [sys.executable, "-c", HOLDER, folder]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def test_processes_that_start_together_share_one_server_and_the_last_stops_it(folder):
    holders = [holder(folder) for _ in range(3)]
    assert [each.stdout.readline() for each in holders] == ["up\n"] * 3
    server = postmaster(folder)[0]
    for each in holders:
        assert postmaster(folder)[0] == server
        each.communicate()
    assert not postmaster(folder)
    assert folder.parent.stat().st_mode & 0o777 == 0o700


def test_the_server_stops_when_its_only_user_is_killed(folder):
    with holder(folder) as process:
        assert process.stdout.readline() == "up\n"
        process.kill()
    assert eventually(lambda: not postmaster(folder))


def test_a_killed_server_recovers_what_was_committed(folder):
    with embedded_server(folder) as url, psycopg.connect(url, autocommit=True) as connection:
        connection.execute("CREATE TABLE kept AS SELECT 42 AS answer")
        os.kill(int(postmaster(folder)[0]), signal.SIGKILL)
    with Database(folder) as database, database.reading() as connection:
        assert scalar(connection, "SELECT answer FROM public.kept") == 42


def test_a_copy_of_a_running_servers_folder_is_a_database_of_its_own(folder, tmp_path):
    with embedded_server(folder):
        shutil.copytree(folder, tmp_path / "copy", ignore=shutil.ignore_patterns(".s.PGSQL.*"))
        with embedded_server(tmp_path / "copy"):
            assert postmaster(tmp_path / "copy")[0] != postmaster(folder)[0]
        assert postmaster(folder)


def test_it_listens_only_on_a_socket_in_a_private_folder(folder):
    with Database(folder) as database, database.reading() as connection:
        assert scalar(connection, "SHOW listen_addresses") == ""
        assert Path(connection.info.host).stat().st_mode & 0o777 == 0o700


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")
def test_another_local_user_cannot_connect(folder):
    with Database(folder) as database, database.reading() as connection:
        socket = f"{connection.info.host}/.s.PGSQL.5432"
        assert Path(socket).exists()
        assert subprocess.run(["test", "-e", socket], user="nobody", check=False).returncode == 1


def test_unusable_folders_are_named(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(ShoehornError, match=r"cannot keep a database in .*file"):
        Database(tmp_path / "file")
    (tmp_path / "postgres").mkdir()
    (tmp_path / "postgres" / "PG_VERSION").write_text("99\n")
    with pytest.raises(ShoehornError, match="is PostgreSQL 99's"):
        Database(tmp_path)


def test_a_server_that_dies_while_in_use_is_restarted_and_logged(folder, caplog):
    with Database(folder) as database:
        killed = postmaster(folder)[0]
        os.kill(int(killed), signal.SIGKILL)
        assert eventually(lambda: "was restarted" in caplog.text)
        with database.reading() as connection:
            assert scalar(connection, "SELECT count(*) FROM page") == 0
        assert postmaster(folder)[0] != killed


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as another user")
def test_root_leaves_a_database_to_its_owner(folder):
    nobody = pwd.getpwnam("nobody")
    with embedded_server(folder), tempfile.TemporaryDirectory() as home:
        theirs = Path(home, "db")
        shutil.copytree(folder, theirs, ignore=shutil.ignore_patterns(".s.*", "*.lock", "*.log"))
        for path in (home, theirs, *theirs.rglob("*")):
            os.chown(path, nobody.pw_uid, nobody.pw_gid)
        if subprocess.run(["test", "-x", programs()], user="nobody", check=False).returncode:
            with pytest.raises(ShoehornError, match="Run the command as that user"):
                Database(theirs)
        else:
            Database(theirs).close()
        assert {path.stat().st_uid for path in theirs.rglob("*")} == {nobody.pw_uid}
