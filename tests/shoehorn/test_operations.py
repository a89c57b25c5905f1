"""Backups, replicas and other versions of PostgreSQL, all real."""

import subprocess
import time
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
