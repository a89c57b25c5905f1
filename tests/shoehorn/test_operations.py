"""Backups, replicas and other versions of PostgreSQL, all real."""

import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psycopg
import pytest

import shoehorn
from kb.database import Database, embedded, scalar
from search_ui.app import create_app

TERMS = """
@prefix : <http://terms.example/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:Cat rdfs:subClassOf :Animal . :within a <http://www.w3.org/2002/07/owl#TransitiveProperty> .
"""
LOOPING = """odd(?x, ?y) :- within(?x, ?y). odd(?x, ?w) :- odd(?x, ?y), odd(?y, ?z), odd(?z, ?w).
    ?- Animal(?x), odd(?x, ?y), name(?x, ?n), ?n matches "cats" order by ?y"""
FOUND = [("urn:tom", place, "Tom the cat") for place in ("urn:box", "urn:house")]


@pytest.fixture
def files(tmp_path):
    (folder := tmp_path / "files").mkdir()
    (folder / "terms.ttl").write_text(TERMS + ":name rdfs:domain :Animal .")
    (folder / "tom.ttl").write_text(
        '@prefix : <http://terms.example/> . <urn:tom> a :Cat ; :name "Tom the cat" ; '
        ":within <urn:box> . <urn:box> :within <urn:house> ."
    )
    return folder


def test_a_restored_backup_is_the_same_database(cli, files, tmp_path):
    cli("load", files)
    assert cli("backup", "kb.dump").code == 0
    assert (tmp_path / "kb.dump").stat().st_mode & 0o077 == 0
    exported = cli("export").out

    refusal = cli("restore", "kb.dump")
    assert (refusal.code, "restore into a new folder" in refusal.err) == (1, True)
    assert "is not a backup" in cli("restore", files / "tom.ttl", "--db", "copy").err
    (tmp_path / "cut.dump").write_bytes((tmp_path / "kb.dump").read_bytes()[:-300])
    assert cli("restore", "cut.dump", "--db", "copy").code == 1

    assert cli("restore", "kb.dump", "--db", "copy").code == 0
    with shoehorn.open("copy") as kb:
        assert sorted(cli("export", "--db", "copy").out.splitlines()) == sorted(
            exported.splitlines()
        )
        assert kb.query(LOOPING).rows == FOUND
        (files / "more.nt").write_text('<urn:rex> <http://terms.example/name> "Rex" .')
        assert kb.load(files).pages == 1
        assert len(kb.query("Animal(?x)").rows) == 2


def test_search_is_served_from_a_streaming_replica(files, tmp_path):
    with shoehorn.open(tmp_path / "primary") as primary, Database(tmp_path / "primary") as source:
        primary.load(files / "terms.ttl")
        (tmp_path / "replica").mkdir()
        copying = [
            "--write-recovery-conf",
            "--checkpoint=fast",
            "--no-sync",
            "--dbname",
            source.url,
        ]
        target = tmp_path / "replica" / "postgres"
        subprocess.run([embedded.programs() / "pg_basebackup", *copying, "-D", target], check=True)

        with Database(tmp_path / "replica") as replica:
            client = create_app(replica).test_client()
            primary.load(files / "tom.ttl")
            deadline = time.monotonic() + 30
            while not client.get("/api/query?q=Animal(?x)").json["rows"]:
                assert time.monotonic() < deadline
                time.sleep(0.05)
            with replica.reading() as connection:
                assert scalar(connection, "SELECT pg_is_in_recovery()")
            rows = client.get("/api/query", query_string={"q": LOOPING}).json["rows"]
            assert list(map(tuple, rows)) == FOUND
            pages = ["/", "/health", "/search?category=Animal", "/entity?key=urn:tom"]
            pages += ["/why?q=Animal(<urn:tom>)", "/sparql?query=ASK{}", "/ontologies", "/wiki"]
            statuses = {page: client.get(page, follow_redirects=True).status_code for page in pages}
            assert statuses == dict.fromkeys(pages, 200)

            (files / "more.nt").write_text('<urn:rex> <http://terms.example/name> "Rex" .')
            with (
                shoehorn.open(replica.url) as kb,
                pytest.raises(shoehorn.ShoehornError, match="read-only"),
            ):
                kb.load(files)


@pytest.mark.parametrize("version", ["15", "18"])
def test_the_users_own_server_with_a_password_and_few_privileges(
    version, files, tmp_path, monkeypatch, run_cli
):
    programs = (
        embedded.programs(newest=True) if version == "18" else Path("/usr/lib/postgresql/15/bin")
    )
    if not (programs / "initdb").exists():
        pytest.skip(f"PostgreSQL {version} is not installed")
    monkeypatch.setattr(embedded, "MAJOR_VERSION", version)
    monkeypatch.setattr(embedded, "programs", lambda: programs)
    with embedded.embedded_server(tmp_path / "own") as url:
        with psycopg.connect(url, autocommit=True) as admin:
            admin.execute("CREATE USER ann PASSWORD 'hunter2'")
            admin.execute("CREATE DATABASE kb OWNER ann")
            admin.execute("CREATE DATABASE copy OWNER ann")
            rules = "local all ann scram-sha-256\nlocal all all trust\n"
            (tmp_path / "own/postgres/pg_hba.conf").write_text(rules)
            admin.execute("SELECT pg_reload_conf()")
        own, copy = (
            url.replace("postgres@/postgres", f"ann:hunter2@/{db}") for db in ("kb", "copy")
        )
        runs = [
            run_cli("load", files, "--db", own),
            run_cli("status", "--db", own),
            run_cli("backup", "kb.dump", "--db", own),
            run_cli("restore", "kb.dump", "--db", copy),
        ]
        assert [run.code for run in runs] == [0] * 4, runs
        assert "hunter2" not in str(runs)
        with shoehorn.open(copy) as kb:
            assert kb.query(LOOPING).rows == FOUND


@pytest.mark.parametrize("command", [["backup", "kb.dump"], ["export"], ["forget", "urn:a"]])
def test_a_mistyped_database_is_not_created(run_cli, server, tmp_path, command):
    (tmp_path / "kb.dump").write_text("the good backup")
    (tmp_path / "other").mkdir()
    for location in ("typo", "other", server):
        run = run_cli(*command, "--db", location)
        assert (run.code, "there is no Shoehorn database" in run.err) == (1, True)
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["kb.dump", "other"]
    assert (tmp_path / "kb.dump").read_text() == "the good backup"
    with psycopg.connect(server) as connection:
        assert scalar(connection, "SELECT to_regnamespace('shoehorn')") is None


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("command", [["export"], ["query", "Animal(?x)"]])
def test_a_full_disk_under_the_output_is_named(cli, files, command):
    cli("load", files)
    with Path("/dev/full").open("w") as full:
        arguments = [sys.executable, "-m", "shoehorn", *command]
        done = subprocess.run(arguments, stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 1
    assert done.stderr.endswith("error: cannot write the output: No space left on device\n")


def test_a_full_disk_under_the_database_is_named_and_loses_nothing(run_cli, files, tmp_path):
    (disk := tmp_path / "disk").mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=120M", "tmpfs", disk]
    if subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("needs the right to mount a small disk")
    try:
        assert run_cli("load", files, "--db", disk / "db").code == 0
        (tmp_path / "big.nt").write_text(
            "".join(f'<urn:{n}> <urn:says> "{n} {n * 7919}" .\n' for n in range(100_000))
        )
        with suppress(OSError), (disk / "filler").open("wb") as filler:
            filler.write(bytes(shutil.disk_usage(disk).free - 2**20))
        run = run_cli("load", "big.nt", "--db", disk / "db")
        assert (run.code, "No space left" in run.err) == (1, True)
        (disk / "filler").unlink()
        assert "urn:tom" in run_cli("query", "Animal(?x)", "--db", disk / "db").out
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)
