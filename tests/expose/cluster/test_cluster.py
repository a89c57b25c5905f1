"""On a real Dask cluster. The yardstick is the same work done by one process."""

import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import pairwise

import pytest
from distributed import Client

from expose.cluster import scheduler
from expose.cluster.crawling import crawl_host
from expose.cluster.scheduler import DatabaseAddress, connected
from expose.config import Config, Site
from expose.crawler.job import Job
from expose.loading import load_paths
from kb.database import Database
from ontologies.common.problems import ShoehornError
from tests.support.crawling import (
    claims,
    column,
    crawl,
    names,
    person,
    saved_web,
    shoe_instance,
    shoe_ontology,
    start_command,
    tree,
    wait_until,
)  # fmt: skip
from tests.support.web import Answer, Server, html

DELAY = 0.01


@pytest.fixture
def web():
    """Three sites. The last is reached only by a link, and links back to a hidden page."""
    with ExitStack() as stack:
        one, two, three = sites = [stack.enter_context(Server(tree(60))) for _ in range(3)]
        library = stack.enter_context(
            Server({"/o": shoe_ontology("o", '<DEF-CATEGORY NAME="Cat">')})
        )
        one.routes["/50"] = person("bridge", [three.url("/0"), "/missing"])
        three.routes["/50"] = person("bridge back", [two.url("/hidden")])
        two.routes["/hidden"] = shoe_instance(
            "a:cat", "o", library.url("/o"), '<CATEGORY NAME="o.Cat">'
        )
        settings = [one.url("/0"), two.url("/0"), Site(allow=(three.url(),))]
        yield (
            sites,
            lambda database, **more: crawl(database, *settings, trusted=(library.url(),), **more),
        )


def test_a_crawl_survives_a_killed_worker_and_stays_polite(dask, database, new_db_url, web):
    sites, crawl_web = web
    with Database(new_db_url()) as alone:
        expected = crawl_web(alone)
        expected_claims = claims(alone)
    for site in sites:
        site.log.clear()
    with ThreadPoolExecutor() as threads:
        crawling = threads.submit(crawl_web, database, cluster=dask.address, delay_seconds=DELAY)
        wait_until(lambda: len(dask.busy()) == 2 and len(names(database)) > 10)
        done = column(database, "SELECT url FROM crawl_visit WHERE counted")
        dask.kill_a_busy_worker()
        found = crawling.result(120)
    assert claims(database) == expected_claims
    assert "Cat" in {name for _, name, *_ in expected_claims}
    assert (found.summary.pages, found.summary.claims) == (181, expected.summary.claims)
    assert found.problems == expected.problems
    asked = [site.url(path) for site in sites for path in site.paths]
    assert all(asked.count(url) == 1 for url in done)
    assert min(b.at - a.at for site in sites for a, b in pairwise(site.log)) >= DELAY


def test_the_limit_on_pages_is_shared_between_hosts(dask, database):
    with Server(tree(3)) as small, Server(tree(50)) as large:
        found = crawl(
            database, small.url("/0"), large.url("/0"), cluster=dask.address, max_pages=20
        )
    assert (len(small.paths), len(large.paths), found.codes) == (3, 17, ["limit-reached"])


def test_removals_are_held_across_the_tasks_of_a_cluster(dask, database):
    with Server(tree(8)) as ailing, Server(tree(8)) as well:
        starts = ailing.url("/0"), well.url("/0")
        crawl(database, *starts, cluster=dask.address)
        ailing.routes = dict.fromkeys(ailing.routes, html("Back soon"))
        del well.routes["/7"]
        found = crawl(database, *starts, cluster=dask.address)
    assert (len(names(database)), found.codes) == (15, ["gone", "removals-held"])


def test_a_host_that_asks_for_a_long_wait_is_left_by_its_later_tasks_too(dask, database):
    with Server({"/": Answer(status=429, headers={"Retry-After": "3600"})}) as busy:

        def home(_):
            wait_until(lambda: busy.paths)
            return person("home", [busy.url("/more")])

        with Server({"/": home}) as other:
            found = crawl(database, busy.url(), other.url(), cluster=dask.address, concurrency=1)
    assert [entry.path for entry in busy.log] == ["/robots.txt", "/"]
    assert set(found.codes) == {"host-left"}


def test_workers_stop_when_the_command_is_interrupted(dask, db_url):
    with Server(tree(2000)) as site:
        command = ("crawl", site.url("/0"), "--delay", 0.02, "--db", db_url)
        crawler = start_command(*command, "--cluster", dask.address)
        wait_until(lambda: len(site.log) > 5)
        crawler.send_signal(signal.SIGINT)
        _, err = crawler.communicate(timeout=30)
        asked = -1
        while asked != len(site.log):
            asked = len(site.log)
            time.sleep(0.5)
    assert (crawler.returncode, "Traceback" in err) == (130, False)
    assert asked < 500


def test_a_load_survives_a_killed_worker(dask, database, db_url, new_db_url, tmp_path):
    folder = saved_web(tmp_path / "web", 300)
    with Database(new_db_url()) as alone:
        load_paths(alone, [folder])
        expected = claims(alone)
    loader = start_command("load", "web", "--db", db_url, "--cluster", dask.address, cwd=tmp_path)
    wait_until(lambda: column(database, "SELECT 1 FROM page LIMIT 1"))
    with database.writing():  # holds the workers midway
        wait_until(dask.busy)
        dask.kill_a_busy_worker()
    _, err = loader.communicate(timeout=120)
    assert (loader.returncode, claims(database)) == (0, expected)
    assert {"first file", "last file", "last capture"} <= set(names(database))
    assert "first capture" not in names(database)
    assert "another file has the URL" in err


def test_a_database_that_a_worker_cannot_reach_is_named_without_its_password(dask, tmp_path):
    location = DatabaseAddress(f"postgresql://ann:hunter2@/kb?host={tmp_path}")
    with connected(dask.address) as cluster, pytest.raises(ShoehornError) as caught:
        running = {"a host": cluster.submit(crawl_host, location, Job(Config()))}
        wait_until(lambda: list(cluster.finished(running)))
    assert "every worker can reach" in str(caught.value)
    assert "Compute Failed" in dask.logs()
    assert "hunter2" not in str(caught.value) + dask.logs()


@pytest.mark.parametrize(
    ("address", "words"),
    [("tcp://scheduler.invalid:8786", "SHOEHORN_OFFLINE"), ("pigeon://loft", "no Dask scheduler")],
)
def test_a_wrong_address_is_an_error(address, words, monkeypatch):
    monkeypatch.setattr(scheduler, "Client", lambda *_, **__: pytest.fail("it was contacted"))
    with pytest.raises(ShoehornError, match=words), connected(address):
        pass


def test_the_port_of_the_dashboard_is_an_error(dask, monkeypatch):
    monkeypatch.setattr(scheduler, "_CONNECT_SECONDS", 1)
    with pytest.raises(ShoehornError, match="not its dashboard's"), connected(dask.dashboard):
        pass


def test_a_machine_without_shoehorn_is_named(dask, monkeypatch):
    with Client(dask.address, set_as_default=False) as client:
        hide = "import sys; sys.modules['expose.cluster.scheduler'] = None"
        client.run(exec, hide, {})
    try:
        with (
            pytest.raises(ShoehornError, match=r"worker at tcp:.* Shoehorn"),
            connected(dask.address),
        ):
            pass
    finally:
        for worker in dask.workers.values():
            worker.kill()
            worker.wait()
    monkeypatch.setitem(sys.modules, "expose.cluster.scheduler", None)
    with pytest.raises(ShoehornError, match=r"scheduler at .* Shoehorn"), connected(dask.address):
        pass
