"""Kills, restarts, rivals and bad pages. The yardstick is an undisturbed crawl of the same site."""

import gzip
import random
import shutil
import signal
import ssl
import subprocess
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest

from expose import retry
from expose.config import Config
from expose.crawler import Observer, responses, storing
from expose.crawler import crawl as crawl_config
from kb.crawl.runs import recent_runs
from kb.database import Database, DatabaseUnavailable
from ontologies.common.limits import MIB
from tests.support import crashing
from tests.support.crawling import (
    claims,
    column,
    crash_and_restart,
    crawl,
    names,
    person,
    shoe_instance,
    shoe_ontology,
    start_command,
    tree,
    wait_until,
)  # fmt: skip
from tests.support.web import Answer, Server, drip, drop, in_turn, redirect, stall

PAGES = 240


@pytest.fixture(scope="module")
def served():
    """People in JSON-LD, and cats in SHOE whose ontologies have to be fetched."""
    with Server(tree(PAGES)) as server:
        cat, animal = '<DEF-CATEGORY NAME="Cat" ISA="b.Animal">', '<DEF-CATEGORY NAME="Animal">'
        server.routes["/a"] = shoe_ontology("a", cat, [("b", "/b")])
        server.routes["/b"] = shoe_ontology("b", animal)
        for n in range(PAGES // 2, PAGES, 3):
            server.routes[f"/{n}"] = shoe_instance(f"cat:{n}", "a", "/a", '<CATEGORY NAME="o.Cat">')
        yield server


@pytest.fixture(scope="module")
def undisturbed(served, new_db_url):
    with Database(new_db_url()) as database:
        crawl(database, served.url("/0"))
        return claims(database)


@pytest.fixture
def site(served, undisturbed):
    served.log.clear()
    return served


def visited(database):
    return set(column(database, "SELECT url FROM crawl_visit WHERE counted"))


def test_a_killed_crawl_resumes_without_refetching(database, db_url, site, undisturbed):
    rng = random.Random(7)
    for _ in range(3):
        done = visited(database)
        site.log.clear()
        crawler = start_command("crawl", site.url("/0"), "--db", db_url, "--delay", 0.005)
        moment = rng.randrange(40, 70)
        wait_until(lambda: len(site.log) >= moment)  # noqa: B023
        time.sleep(rng.uniform(0, 0.01))
        crawler.kill()
        crawler.communicate()
        assert done.isdisjoint(map(site.url, site.paths))
        stored = claims(database)
        pages = {page for page, *_ in stored}
        assert stored == [claim for claim in undisturbed if claim[0] in pages]
    done = visited(database)
    site.log.clear()
    found = crawl(database, site.url("/0"))
    assert done
    assert done.isdisjoint(map(site.url, site.paths))
    assert claims(database) == undisturbed
    assert found.summary.counts["resumed"] == len(done)
    with database.reading() as connection:
        [run] = recent_runs(connection)
    assert (run.counts["read"], run.counts["claims"]) == (PAGES + 2, len(undisturbed))


def test_ctrl_c_stops_at_once_and_keeps_what_was_fetched(database, db_url):
    with Server({"/": person("home", "ab"), "/a": stall(), "/b": drip()}) as site:
        crawler = start_command("crawl", site.url(), "--db", db_url)
        wait_until(lambda: len(site.paths) == 3)
        crawler.send_signal(signal.SIGINT)
        out, err = crawler.communicate(timeout=20)
        assert (crawler.returncode, names(database)) == (130, ["home"])
        assert "Crawled 1 page," in out
        assert [line.split()[0] for line in err.splitlines() if "schema.org" not in line] == [
            "Interrupted."
        ]
        site.routes |= {"/a": person("a"), "/b": person("b")}
        crawl(database, site.url())
    assert (names(database), site.paths.count("/")) == (["a", "b", "home"], 1)


def test_a_second_ctrl_c_does_not_wait_for_a_blocked_write(database, db_url):
    with Server(tree(50)) as site:
        crawler = start_command("crawl", site.url("/0"), "--db", db_url, "--delay", 0.1)
        wait_until(lambda: site.log)
        with database.writing():
            asked = len(site.log)
            wait_until(lambda: len(site.log) > asked + 4)
            for _ in range(2):
                crawler.send_signal(signal.SIGINT)
                time.sleep(0.5)
            _, err = crawler.communicate(timeout=20)
    assert (crawler.returncode, "Traceback" in err) == (130, False)


def test_the_limit_on_pages_spans_an_interruption(database):
    observer = Observer()
    with Server(tree(60)) as site:
        site.routes["/1"] = in_turn(lambda _: observer.stop.set() or stall(), site.routes["/1"])
        config = Config().overridden([site.url("/0")], max_pages=20)
        assert crawl_config(database, config, observer).interrupted
        crawl_config(database, config)
    assert len(names(database)) == 20


def test_a_crawl_outlasts_a_crash_of_postgresql(tmp_path, site, undisturbed):
    with Database(tmp_path / "db") as database, ThreadPoolExecutor() as threads:
        crawling = threads.submit(crawl, database, site.url("/0"), delay_seconds=0.003)
        wait_until(lambda: len(site.log) > 100)
        crash_and_restart(tmp_path / "db")
        crawling.result(60)
        assert claims(database) == undisturbed
    assert max(Counter(site.paths).values()) == 1


def test_a_database_that_stays_away_ends_the_crawl_with_its_error(database, monkeypatch):
    def away(*_):
        raise DatabaseUnavailable("away")

    with Server(tree(9)) as site:
        with monkeypatch.context() as patch, pytest.raises(DatabaseUnavailable):
            patch.setattr(retry, "RETRY_SECONDS", 0)
            patch.setattr(storing, "save_pages", away)
            crawl(database, site.url("/0"))
        crawl(database, site.url("/0"))
    assert len(names(database)) == 9


@pytest.mark.parametrize("second_start", ["/0", "/1"])
def test_two_crawls_and_a_reader_share_a_database(database, site, undisturbed, second_start):
    with ThreadPoolExecutor() as threads:
        crawls = [threads.submit(crawl, database, site.url(path)) for path in ("/0", second_start)]
        while not all(each.done() for each in crawls):
            assert set(claims(database)) <= set(undisturbed)
            time.sleep(0.05)
    assert [each.result().problems for each in crawls] == [[], []]
    assert claims(database) == undisturbed


def test_a_slow_database_slows_the_crawl(database):
    with Server(tree(600)) as site, ThreadPoolExecutor() as threads:
        crawling = threads.submit(crawl, database, site.url("/0"))
        wait_until(lambda: site.log)
        with database.writing():  # writers take turns
            stored, asked = len(names(database)), -1
            while asked < 300 or asked != len(site.log):
                asked = len(site.log)
                time.sleep(0.5)
        assert asked - stored < 400
        crawling.result(60)
    assert len(names(database)) == 600


def test_a_page_that_breaks_the_reader_or_the_store_costs_only_itself(database, monkeypatch):
    save_pages = storing.save_pages

    def save(connection, pages):
        saved = save_pages(connection, pages)
        if any(page.url.endswith("/12") for page in pages):
            connection.execute("SELECT 1 / 0")
        return saved

    with Server(tree(20) | {"/11": person("recurse")}) as site:
        with monkeypatch.context() as patch:
            patch.setattr(responses, "crawled_page", crashing.crawled_page)
            patch.setattr(storing, "save_pages", save)
            found = crawl(database, site.url("/0"))
        assert sorted(p.url for p in found.problems) == [site.url("/11"), site.url("/12")]
        assert len(names(database)) == 18
        crawl(database, site.url("/0"))
    assert len(names(database)) == 20


def test_a_page_that_crashes_or_hangs_the_reader_costs_only_itself(database, monkeypatch):
    monkeypatch.setattr(responses, "crawled_page", crashing.crawled_page)
    with Server(tree(20) | {"/11": person("segfault"), "/12": person("hang")}) as site:
        found = crawl(database, site.url("/0"), limits={"response_seconds": 1})
        assert {problem.url: problem.code for problem in found.problems} == {
            site.url("/11"): "reader-failed",
            site.url("/12"): "too-slow",
        }
        assert len(names(database)) == 18


def test_passing_failures_are_tried_again(database):
    routes = {
        "/robots.txt": in_turn(Answer(status=502), ""),
        "/": in_turn(drop(), Answer(status=500), person("a", ["/b"])),
        "/b": Answer(status=500),
    }
    with Server(routes) as site:
        found = crawl(database, site.url())
    assert (names(database), found.codes) == (["a"], ["http-status"])
    assert Counter(site.paths) == {"/": 3, "/b": 3}


def test_every_fetch_limit_under_a_cap_on_memory_and_time(database, db_url, tmp_path):
    bomb = gzip.compress(bytes(MIB)) * 4096

    def flood(exchange):
        exchange.begin(200, {"Connection": "close"})
        for _ in range(4096):
            exchange.wfile.write(bytes(MIB))

    refused = {
        "/bomb": (Answer(bomb, headers={"Content-Encoding": "gzip"}), "larger than"),
        "/bomb.ttl.gz": (bomb, "larger than"),
        "/flood": (flood, "larger than"),
        "/drip": (drip(), "within 3 s"),
        "/stall": (stall(), "within 3 s"),
        "/circle": (redirect("/circle"), "in a circle"),
        "/hop": (redirect("/hop/"), "more than 10 times"),
    }
    routes = {path: route for path, (route, _) in refused.items()}
    routes |= {"/": person("home", [*refused, "/film"]), "/sitemap.xml": bomb}
    routes["/film"] = lambda exchange: exchange.begin(200, {"Content-Type": "video/mp4"}) or stall()
    (tmp_path / "shoehorn.toml").write_text("limits = {response_seconds = 3, page_bytes = 4194304}")
    with Server(routes, otherwise=lambda exchange: redirect(exchange.path + "x")) as site:
        crawler = start_command(
            "crawl", site.url(), "--db", db_url, cwd=tmp_path, memory=1024 * MIB
        )
        out, err = crawler.communicate(timeout=60)
    assert (crawler.returncode, names(database)) == (0, ["home"])
    for path, (_, words) in refused.items():
        [line] = [line for line in err.splitlines() if f"{site.url(path)}: " in line]
        assert words in line
    assert "7 failed" in out
    assert "1 other media" in out


def test_certificates_are_verified(database, tmp_path, db_url, monkeypatch):
    key, certificate = self_signed(tmp_path)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    with Server({"/": person("a")}, tls=tls) as site:
        assert crawl(database, site.url()).codes == ["bad-certificate"]
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        start_command("crawl", site.url(), "--db", db_url).communicate(timeout=60)
    assert names(database) == ["a"]


def self_signed(folder):
    if not shutil.which("openssl"):
        pytest.skip("openssl is not installed")
    key, certificate = folder / "key.pem", folder / "certificate.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext".split()  # noqa: SIM905
    files = ["-keyout", key, "-out", certificate]
    subprocess.run(
        [*request, "subjectAltName=IP:127.0.0.1", *files], check=True, capture_output=True
    )
    return key, certificate
