"""Loads under the same faults as crawls."""

import os
import random
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from expose.loading import files as loaded_files
from expose.loading import load_paths, loader, reading
from kb import store
from kb.database import Database
from tests.support.crawling import (
    claims,
    column,
    crash_and_restart,
    names,
    saved_web,
    start_command,
    wait_until,
)  # fmt: skip


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Enough triples for the load to drop its indexes, in a file large enough to be streamed."""
    folder = saved_web(tmp_path_factory.mktemp("load") / "web", 500)
    triples = (f'<urn:thing:{n}> <urn:text> "{n}" .{" " * 5000}\n' for n in range(1800))
    (folder / "m00300.nt").write_text("".join(triples))
    return folder


@pytest.fixture(scope="module")
def undisturbed(files, new_db_url):
    with Database(new_db_url()) as database:
        load_paths(database, [files])
        return claims(database), indexes(database)


def indexes(database):
    return column(
        database, "SELECT indexdef FROM pg_indexes WHERE schemaname = 'shoehorn' ORDER BY 1"
    )


def pages(database):
    return column(database, "SELECT count(*) FROM page")[0]


def test_a_killed_load_resumes(database, db_url, files, undisturbed):
    rng = random.Random(3)
    for _ in range(2):
        before = pages(database)
        process = start_command("load", files, "--db", db_url)
        wait_until(lambda: pages(database) > before or process.poll() is not None)  # noqa: B023
        time.sleep(rng.uniform(0, 0.1))
        process.kill()
        process.communicate()
        stored = [claim for claim in claims(database) if "/page" not in claim[0]]
        urls = {url for url, *_ in stored}
        assert stored == [claim for claim in undisturbed[0] if claim[0] in urls]
    summary = load_paths(database, [files])
    assert (claims(database), indexes(database)) == undisturbed
    assert summary.unchanged >= 200


def test_a_load_outlasts_a_crash_of_postgresql(tmp_path, files, undisturbed):
    with Database(tmp_path / "db") as database, ThreadPoolExecutor() as threads:
        loading = threads.submit(load_paths, database, [files])
        wait_until(lambda: pages(database))
        crash_and_restart(tmp_path / "db")
        assert loading.result(60).failed == 0
        assert (claims(database), indexes(database)) == undisturbed


def crash_on_the_second_page(path, limits):
    return os.abort() if path.name == "m00001.html" else loaded_files.url_of(path, limits)


def crash_after_a_chunk(path, url, limits):
    parts = reading.read_in_chunks(path, url, limits)
    yield from (next(parts), next(parts))
    os.abort()


def test_a_crash_while_finding_a_url_costs_only_its_page(database, tmp_path, monkeypatch):
    monkeypatch.setattr(loader, "url_of", crash_on_the_second_page)
    problems = []
    load_paths(database, [saved_web(tmp_path / "web", 3)], report=problems.append)
    assert [name for name in names(database) if name.isdigit()] == ["0", "2"]
    errors = [(p.code, p.url[-11:]) for p in problems if p.severity == "error"]
    assert errors == [("reader-failed", "m00001.html")]


def test_a_streamed_file_that_crashes_keeps_its_old_claims(database, tmp_path, monkeypatch):
    monkeypatch.setattr(loader, "_STREAMED_BYTES", 0)
    (file := tmp_path / "a.nt").write_text('<urn:a> <http://schema.org/name> "Ann" .\nbad\n')
    problems = []
    summary = load_paths(database, [file], report=problems.append)
    assert [use.id for use in summary.uses] == ["https://schema.org/"]
    file.write_text('<urn:a> <http://schema.org/name> "Bob" .\n')
    (tmp_path / "b.html").write_text('<meta property="schema:name" content="Cy">')
    monkeypatch.setattr(loader, "read_in_chunks", crash_after_a_chunk)
    assert load_paths(database, [tmp_path], report=problems.append).failed == 1
    assert sorted(names(database)) == ["Ann", "Cy"]
    assert [problem.code for problem in problems] == ["bad-line", "reader-failed"]


def test_a_file_that_breaks_the_store_costs_only_itself(database, tmp_path, monkeypatch):
    save_pages, problems = store.save_pages, []

    def save(connection, batch):
        if any(page.url.endswith("m00002.html") for page in batch):
            raise TypeError
        return save_pages(connection, batch)

    monkeypatch.setattr(store, "save_pages", save)
    load_paths(database, [saved_web(tmp_path / "web", 4)], report=problems.append)
    assert [name for name in names(database) if name.isdigit()] == ["0", "1", "3"]
    assert [p.url[-11:] for p in problems if p.severity == "error"] == ["m00002.html"]
