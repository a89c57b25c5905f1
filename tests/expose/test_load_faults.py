"""Loads under the same faults as crawls."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from expose.loading import load_paths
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
        loader = start_command("load", files, "--db", db_url)
        wait_until(lambda: pages(database) > before or loader.poll() is not None)  # noqa: B023
        time.sleep(rng.uniform(0, 0.1))
        loader.kill()
        loader.communicate()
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
