import os
import signal
import sys
import uuid
from pathlib import Path
from typing import NamedTuple

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

import shoehorn
from kb.database import Database
from kb.database.embedded import embedded_server
from kb.database.migrations import upgrade
from shoehorn.cli import main

os.environ["SHOEHORN_OFFLINE"] = "1"
os.environ.pop("SHOEHORN_DB", None)
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    # A background job ignores Ctrl-C, and so would the commands that tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_make_parametrize_id(val, argname):
    """Workers must agree on ids, and bytes such as gzip's hold the time."""
    is_unwieldy = isinstance(val, bytes) or (isinstance(val, str) and len(val) > 120)
    return argname if is_unwieldy else None


@pytest.fixture(scope="session", autouse=True)
def cache_folder(tmp_path_factory):
    """Keeps the tests out of the user's own cache."""
    os.environ["SHOEHORN_CACHE"] = str(tmp_path_factory.mktemp("cache"))


@pytest.fixture(scope="session")
def shared():
    """The folder of public test sets and papers that may lie beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("the public test sets are not in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One embedded PostgreSQL for the whole run, with a migrated database to copy."""
    with embedded_server(tmp_path_factory.mktemp("server")) as url:
        with psycopg.connect(url, autocommit=True) as admin:
            admin.execute("ALTER SYSTEM SET fsync = off")
            admin.execute("SELECT pg_reload_conf()")
            admin.execute("CREATE DATABASE blank")
        upgrade(url.replace("/postgres?", "/blank?"))
        yield url


@pytest.fixture(scope="session")
def new_db_url(server):
    """Makes an empty database and gives its URL: for fixtures that outlive one test."""

    def make():
        name = f"kb_{uuid.uuid4().hex}"
        with psycopg.connect(server, autocommit=True) as admin:
            admin.execute(f"CREATE DATABASE {name} TEMPLATE blank")
        return server.replace("/postgres?", f"/{name}?")

    return make


@pytest.fixture
def db_url(server, new_db_url):
    url = new_db_url()
    yield url
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"DROP DATABASE {conninfo_to_dict(url)['dbname']} (FORCE)")


@pytest.fixture
def database(db_url):
    with Database(db_url) as opened:
        yield opened


class Run(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def run_cli(monkeypatch, capsys, tmp_path):
    """Runs the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*args):
        capsys.readouterr()
        monkeypatch.setattr(sys, "argv", ["shoehorn", *map(str, args)])
        with pytest.raises(SystemExit) as ending:
            main()
        return Run(ending.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def cli(run_cli, db_url, monkeypatch):
    """`run_cli`, on the same database as the `database` fixture."""
    monkeypatch.setenv("SHOEHORN_DB", db_url)
    return run_cli


@pytest.fixture(scope="session")
def lubm_url(shared, new_db_url):
    """A database with LUBM(1,0). The data comes first, so it has to wait for its ontology."""
    url, folder = new_db_url(), shared / "data" / "lubm"
    with shoehorn.open(url) as kb:
        kb.load([folder / "data", folder / "univ-bench.owl"])
    return url
