import codecs
import threading
from itertools import pairwise

import pytest

from expose.config import Config, Site
from expose.crawler.downloader import Throttles, retry_after
from expose.fetching.client import HttpReply
from tests.support.crawling import crawl, names, person, tree
from tests.support.web import Answer, Server, drop, html, in_turn, redirect

RULES = "User-agent: *\nDisallow: /no\n"


def gaps(log):
    return [later.at - earlier.at for earlier, later in pairwise(log)]


@pytest.mark.parametrize(
    ("robots", "fetched"),
    [
        # RFC 9309, sections 2.2 to 2.5
        (RULES, ["/", "/yes"]),
        (codecs.BOM_UTF8 + RULES.encode(), ["/", "/yes"]),
        (RULES.encode("utf-16"), ["/", "/yes"]),
        (RULES + "User-agent: SHOEHORN\nDisallow: /y*s$\n", ["/", "/no"]),
        ("User-agent: *\nDisallow: /\nAllow: /$\nAllow: /no\n", ["/", "/no"]),
        ("#" * 499_000 + "\n" + RULES + "#" * 100_000, ["/", "/yes"]),
        (redirect("/rules.txt"), ["/", "/rules.txt", "/yes"]),
        (redirect("/robots.txt"), ["/", "/no", "/yes"]),
        (Answer(RULES, 404), ["/", "/no", "/yes"]),
        (Answer(RULES, 403), ["/", "/no", "/yes"]),
        (Answer("", 500), []),
        (Answer("", 429), []),
        (drop(), []),
    ],
    ids=lambda value: str(value)[:30],
)
def test_robots_txt(database, robots, fetched):
    routes = {"/robots.txt": robots, "/rules.txt": RULES, "/": html(links=["/yes", "/no"])}
    with Server(routes, otherwise=html()) as site:
        found = crawl(database, site.url(), retries=0)
    assert sorted(site.paths) == fetched
    assert len(found.problems) == (0 if fetched else 1)
    assert [entry.path for entry in site.log].count("/robots.txt") == 1


def test_a_forbidden_start_url_is_reported(database):
    with Server({"/robots.txt": "User-agent: *\nDisallow: /"}) as site:
        assert crawl(database, site.url()).codes == ["forbidden"]
    assert len(site.log) == 1


@pytest.mark.parametrize(("ours", "theirs"), [(0.1, 0), (0, 0.1), (0.01, 0.1)])
def test_the_longer_of_delay_and_crawl_delay_separates_all_requests(database, ours, theirs):
    with Server({**tree(4), "/robots.txt": f"User-agent: *\nCrawl-delay: {theirs}"}) as site:
        crawl(database, site.url("/0"), delay_seconds=ours)
    assert len(site.log) == 6
    assert min(gaps(site.log)) >= 0.1


def test_a_slow_host_does_not_hold_up_another(database):
    with Server(tree(3)) as slow, Server(tree(30)) as quick:
        reached = threading.Event()
        quick.routes["/29"] = lambda _: reached.set() or person("last")
        slow.routes["/0"] = lambda _: person("waited") if reached.wait(20) else None
        crawl(database, slow.url("/0"), quick.url("/0"))
    assert "waited" in names(database)


def test_only_other_machines_get_a_delay_by_default():
    throttles = Throttles(Config((Site(("http://slow.example/",), delay_seconds=3),)))
    hosts = ("slow.example", "other.example", "127.0.0.1:80", "[::1]:80")
    assert [throttles[host].delay for host in hosts] == [3, 0.5, 0, 0]


def test_retry_after_holds_the_whole_host(database):
    busy = Answer(status=429, headers={"Retry-After": "1"})
    routes = {"/": html(links="ab"), "/a": in_turn(busy, person("a")), "/b": person("b")}
    with Server(routes) as site:
        found = crawl(database, site.url(), concurrency=1)
    refused = [entry.status for entry in site.log].index(429)
    assert gaps(site.log)[refused] >= 1
    assert (names(database), found.problems) == (["a", "b"], [])


@pytest.mark.parametrize(
    "routes",
    [
        {"/robots.txt": "User-agent: *\nCrawl-delay: 86400"},
        {"/0": Answer(status=429, headers={"Retry-After": "86400"})},
    ],
)
def test_a_host_that_asks_for_too_long_a_wait_is_left(database, routes):
    with Server(tree(5) | routes) as site:
        [problem] = crawl(database, site.url("/0")).problems
    assert len(site.paths) <= 1
    assert "86,400 s" in problem.message


def test_a_host_that_keeps_failing_is_left(database):
    routes = {"/": html(links=range(200)), "/robots.txt": ""}
    with Server(routes, otherwise=Answer(status=503)) as site:
        found = crawl(database, site.url(), retries=0)
    assert len(site.paths) < 50
    assert "host-left" in found.codes


@pytest.mark.parametrize(
    ("headers", "seconds"),
    [
        # RFC 9110, section 10.2.3
        ({"retry-after": "120"}, 120),
        (
            {
                "retry-after": "Fri, 31 Dec 1999 23:59:59 GMT",
                "date": "Fri, 31 Dec 1999 23:59:00 GMT",
            },
            59,
        ),
        ({"retry-after": "soon"}, None),
        ({"retry-after": "²"}, None),
        ({}, None),
    ],
)
def test_retry_after_is_seconds_or_a_date(headers, seconds):
    assert retry_after(HttpReply("http://a/", 429, headers)) == seconds


def test_every_request_names_the_contact(database):
    with Server(tree(2)) as site:
        crawl(database, site.url("/0"), contact="https://example.org/bot")
    [agent] = {entry.headers["User-Agent"] for entry in site.log}
    assert agent.startswith("Shoehorn/")
    assert agent.endswith("(+https://example.org/bot)")
