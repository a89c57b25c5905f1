from itertools import count

import pytest

from kb.crawl.runs import recent_runs, run_problems
from kb.store import forget_page
from tests.support.crawling import claims, column, crawl, names, person, sitemap, tree
from tests.support.web import Answer, Server, drop, html, redirect, stall


def test_a_recrawl_asks_conditionally_and_reaches_behind_unchanged_pages(database):
    routes = {"/": html(links=["/a"]), "/a": html(links=["/b"]), "/b": html()}
    with Server(routes) as site:
        crawl(database, site.url())
        site.log.clear()
        site.routes |= {"/b": person("b", ["/c"]), "/c": person("c")}
        found = crawl(database, site.url())
    statuses = {entry.path: entry.status for entry in site.log if entry.path in site.routes}
    assert statuses == {"/": 304, "/a": 304, "/b": 200, "/c": 200}
    assert names(database) == ["b", "c"]
    assert (found.summary.counts["unchanged"], found.summary.counts["read"]) == (2, 2)


def test_pages_behind_an_unchanged_sitemap_are_reached(database):
    with Server({"/": html(), "/a": html()}) as site:
        site.routes["/sitemap.xml"] = sitemap([site.url("/a")])
        crawl(database, site.url())
        site.routes["/a"] = person("a")
        crawl(database, site.url())
    assert [entry.status for entry in site.log if entry.path == "/sitemap.xml"] == [200, 304]
    assert names(database) == ["a"]


def test_last_modified_is_sent_back_and_an_equal_body_is_not_stored_again(database):
    date = "Sat, 01 Jan 2000 00:00:00 GMT"
    with Server({"/": Answer(person("a"), headers={"Last-Modified": date}, etag=False)}) as site:
        crawl(database, site.url())
        [first] = column(database, "SELECT fetched FROM page")
        found = crawl(database, site.url())
    assert [e.headers["If-Modified-Since"] for e in site.log if e.path == "/"] == [None, date]
    assert (found.summary.counts["unchanged"], found.summary.claims) == (1, 0)
    assert column(database, "SELECT fetched FROM page")[0] > first


@pytest.mark.parametrize(
    ("now", "left"),
    [
        (person("new"), ["new"]),
        (html("no markup"), []),
        (Answer(status=404), []),
        (Answer(status=410), []),
        (person("old", head='<meta name="robots" content="noindex">'), []),
        (redirect("/elsewhere"), ["moved"]),
        (redirect("/elsewhere", 302), ["moved"]),
        (redirect("/maintenance", 302), ["old"]),
        (Answer(status=500), ["old"]),
        (Answer(status=403), ["old"]),
        (Answer(html("Checking your browser"), 202), ["old"]),
        (Answer(b"\x89PNG", headers={"Content-Type": "image/png"}), ["old"]),
        (drop(person("torn").encode()), ["old"]),
        (stall(), ["old"]),
        ("x" * 5000, ["old"]),
    ],
    ids=lambda value: str(value)[:30],
)
def test_what_becomes_of_the_claims_of_a_page_that_is_no_longer_linked(database, now, left):
    routes = {"/": html(links=["/a"]), "/a": person("old")}
    limits = {"response_seconds": 1, "page_bytes": 4000}
    with Server(routes | {"/elsewhere": person("moved"), "/maintenance": html()}) as site:
        crawl(database, site.url())
        site.routes |= {"/": html(), "/a": now}
        crawl(database, site.url(), retries=0, limits=limits)
    assert names(database) == left


def test_a_page_that_failed_for_now_still_leads_on_and_recovers(database):
    with Server({"/": person("home", ["/a"]), "/a": html()}) as site:
        crawl(database, site.url())
        site.routes |= {"/": Answer(status=503), "/a": person("a")}
        crawl(database, site.url(), retries=0)
        assert names(database) == ["a", "home"]
        assert column(database, "SELECT code FROM diagnostic") == ["http-status"]
        site.routes["/"] = person("home", ["/a"])
        crawl(database, site.url())
    assert column(database, "SELECT code FROM diagnostic") == []


def test_a_site_that_is_down_keeps_its_claims_and_is_reported_once(database):
    with Server(tree(10)) as site:
        crawl(database, site.url("/0"))
        before = claims(database)
        site.routes["/robots.txt"] = Answer(status=503)
        found = crawl(database, site.url("/0"), retries=0)
    assert (claims(database), found.codes) == (before, ["robots-unavailable"])


def test_a_forgotten_page_comes_back_although_it_has_not_changed(database):
    with Server({"/": person("a")}) as site:
        crawl(database, site.url())
        with database.writing() as connection:
            forget_page(connection, site.url())
        crawl(database, site.url())
    assert names(database) == ["a"]


def test_recrawls_of_a_changing_site_do_not_grow_the_store(database):
    serial = count()

    def page(exchange):
        if exchange.path.startswith("/session"):
            return html()
        links = [f"/session{next(serial)}", *(f"/{n}" for n in range(30))]
        return person(f"{next(serial):0200}", links)

    tables = "claim value page page_use diagnostic predicate crawl_visit".split()  # noqa: SIM905
    rows, sizes = [], []
    with Server({"/robots.txt": "", "/sitemap.xml": sitemap([])}, otherwise=page) as site:
        for _ in range(8):
            crawl(database, site.url("/0"))
            rows.append([column(database, f"SELECT count(*) FROM {t}") for t in tables])
            sizes.append(sum(column(database, f"SELECT pg_table_size('{t}')")[0] for t in tables))
    assert rows[-1] == rows[0]
    assert sizes[-1] <= sizes[3] + 8192  # one block, which depends on the order of the responses


def test_each_crawl_leaves_a_report(database):
    with Server({"/": person("a", ["/missing"])}) as site:
        crawl(database, site.url())
        crawl(database, site.url())
    with database.reading() as connection:
        second, first = recent_runs(connection)
        problem, _ = run_problems(connection, first.id)
    assert (first.counts["read"], first.counts["claims"], second.counts["unchanged"]) == (1, 2, 1)
    assert first.start_urls == [site.url()]
    assert first.started < first.finished < second.started
    assert (problem.code, problem.url) == ("broken-link", site.url("/missing"))
    assert site.url() in problem.message


def test_a_crawl_leaves_the_statistics_fresh(database):
    with Server(tree(20)) as site:
        crawl(database, site.url("/0"))
    assert column(database, "SELECT DISTINCT measured_at FROM predicate") == [20]
    assert column(database, "SELECT reltuples FROM pg_class WHERE oid = 'claim'::regclass") == [40]
