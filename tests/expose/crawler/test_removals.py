"""A site's bad day costs no claims, and what a crawl does remove is recorded."""

import gzip

import pytest

from expose.config import Config, Crawl, Site
from expose.crawler import Observer
from expose.crawler import crawl as crawl_config
from kb.crawl.changes import ChangeFilter, page_changes
from kb.crawl.runs import recent_runs
from tests.support.crawling import claims, crawl, names, person, tree
from tests.support.web import Answer, Server, html, redirect, stall

OG_TITLE = '<meta property="og:title" content="Please wait">'
GONE = Answer(status=404)


def changes(database):
    with database.reading() as connection:
        found, _ = page_changes(connection, ChangeFilter(recent_runs(connection)[0].id), 100)
    return {"/" + each.url.split("/", 3)[3]: (each.change, each.reason) for each in found}


def sign_in(query):
    def route(exchange):
        if exchange.path.startswith("/login"):
            return html(head=OG_TITLE)
        return redirect("/login" + query.format(exchange.path), 302)

    return route


def copy_of(url, name="item", links=()):
    return person(name, links, f'<link rel="canonical" href="{url}">')


@pytest.mark.parametrize(
    ("outage", "cause"),
    [
        (html("Back soon"), "maintenance page"),
        (html("Back soon", head=OG_TITLE), "maintenance page"),
        (person("Back soon"), "says the same as other pages"),
        (lambda exchange: html(head=OG_TITLE.replace("wait", exchange.path)), "lost most"),
        (GONE, "answers 404"),
        (sign_in(""), "sign-in wall"),
        (sign_in("?next={}"), "sign-in wall"),
        (redirect("http://parked.invalid/"), "redirects to http://parked.invalid/"),
        (person("x", head='<meta name="robots" content="noindex">'), "says noindex"),
    ],
    ids=range(9),
)
def test_removals_from_most_of_a_site_are_held_until_it_recovers(database, outage, cause):
    with Server(tree(8)) as site:
        crawl(database, site.url("/0"))
        before = claims(database)
        site.routes, site.otherwise = {"/robots.txt": "", "/sitemap.xml": GONE}, outage
        for _ in range(2):
            found = crawl(database, site.url("/0"))
            assert claims(database) == before
            [held] = [problem for problem in found.problems if problem.code == "removals-held"]
            assert (cause in held.message, found.summary.counts["removals held"]) == (True, 8)
        site.routes = tree(8) | site.routes
        assert crawl(database, site.url("/0")).problems == []
    assert (claims(database), changes(database)) == (before, {})


@pytest.mark.parametrize(("pages", "gone", "left"), [(10, 5, 5), (9, 5, 9), (5, 4, 1)])
def test_it_takes_over_half_of_the_pages_and_at_least_five(database, pages, gone, left):
    with Server(tree(pages)) as site, Server(tree(12)) as other:
        crawl(database, site.url("/0"), other.url("/0"))
        site.routes |= {f"/{pages - 1 - n}": GONE for n in range(gone)}
        crawl(database, site.url("/0"), other.url("/0"))
    assert len(names(database)) == left + 12


@pytest.mark.parametrize("how", ["flag", "setting"])
def test_the_command_fails_until_the_removals_are_confirmed(cli, database, tmp_path, how):
    with Server(tree(6)) as site:
        assert ": 6 added" in cli("crawl", site.url("/0")).out
        site.routes, site.otherwise = {}, html(head=OG_TITLE) if how == "flag" else GONE
        code, out, err = cli("crawl", site.url("/0"))
        assert (code, ": 6 held" in out, len(names(database))) == (1, True, 6)
        assert "--confirm-removals" in err
        if how == "setting":
            (tmp_path / "shoehorn.toml").write_text("crawl.confirm_removals = true")
        code, _, _ = cli("crawl", site.url("/0"), *["--confirm-removals"] * (how == "flag"))
    assert (code, names(database)) == (0, [])


@pytest.mark.parametrize("recovers", [False, True])
def test_an_interrupted_crawl_removes_nothing_and_its_resumption_judges_afresh(database, recovers):
    observer = Observer()
    with Server(tree(12)) as site:
        crawl(database, site.url("/0"))
        before = claims(database)
        site.routes = {"/4": lambda _: observer.stop.set() or stall()}
        config = Config((Site((site.url("/0"),)),), Crawl(concurrency=1))
        assert crawl_config(database, config, observer).interrupted
        assert claims(database) == before
        site.routes = tree(12) if recovers else {}
        found = crawl(database, site.url("/0"))
    assert (claims(database), "removals-held" in found.codes) == (before, not recovers)


@pytest.mark.parametrize(("requests", "codes"), [(range(9, 99), ["removals-held"]), ([3, 4], [])])
def test_an_outage_during_a_part_of_a_crawl_costs_nothing(database, requests, codes):
    routes = tree(12)
    with Server(routes) as site:
        crawl(database, site.url("/0"))
        site.log.clear()
        site.routes = {"/robots.txt": "", "/sitemap.xml": GONE}
        site.otherwise = lambda asked: html() if len(site.paths) in requests else routes[asked.path]
        found = crawl(database, site.url("/0"), concurrency=1)
    assert (len(names(database)), found.codes) == (12, codes)


@pytest.mark.parametrize("status", [301, 302])
def test_a_site_that_moves_or_rewrites_all_its_pages_is_not_held(database, status):
    with Server(tree(8)) as site:
        crawl(database, site.url("/0"))
        site.routes = {f"/{n}": person(f"new {n}") for n in range(8)}
        assert crawl(database, site.url("/0")).problems == []
        assert names(database) == [f"new {n}" for n in range(8)]
        site.routes = {f"/en{path}": page for path, page in site.routes.items()}
        site.routes |= {f"/{n}": redirect(f"/en/{n}", status) for n in range(8)}
        assert "removals-held" not in crawl(database, site.url("/0")).codes
    assert {page for page, *_ in claims(database)} == {site.url(f"/en/{n}") for n in range(8)}


def test_one_page_behind_a_sign_in_keeps_its_claims(database):
    with Server(tree(3) | {"/login": html(head=OG_TITLE)}) as site:
        crawl(database, site.url("/0"))
        site.routes["/1"] = redirect("/login", 302)
        found = crawl(database, site.url("/0"))
    assert (names(database), "redirect-kept" in found.codes) == (["0", "1", "2"], True)


def test_each_change_is_recorded_with_its_reason(database):
    with Server(tree(10)) as site:
        crawl(database, site.url("/0"))
        site.routes |= {
            "/3": person("3", ["/new"]),
            "/4": person("four"),
            "/5": Answer(status=410),
            "/6": html(),
            "/7": redirect("/0"),
            "/new": person("new"),
        }
        [counts] = crawl(database, site.url("/0")).summary.sites
    assert (counts.added, counts.changed, counts.removed, counts.held) == (1, 1, 3, 0)
    assert changes(database) == {
        "/new": ("added", ""),
        "/4": ("changed", ""),
        "/5": ("removed", "answers 410 Gone"),
        "/6": ("removed", "has no markup"),
        "/7": ("removed", f"redirects to {site.url('/0')}"),
    }


def unframed(body):
    def route(exchange):
        exchange.begin(200, {"Content-Type": "text/html", "Connection": "close"})
        exchange.wfile.write(body.encode())

    return route


@pytest.mark.parametrize(
    "cut",
    [
        Answer(gzip.compress(person("b").encode())[:70], headers={"Content-Encoding": "gzip"}),
        unframed(person("b")[:90]),
    ],
    ids=["gzip", "no length"],
)
def test_a_cut_body_is_a_failure(database, cut):
    with Server({"/": person("a")}) as site:
        crawl(database, site.url())
        site.routes["/"] = cut
        found = crawl(database, site.url(), retries=0)
    assert (names(database), found.summary.counts["failed"]) == (["a"], 1)


def test_noindex_is_seen_to_come_and_go_though_the_file_is_unchanged(database):
    with Server() as site:
        for headers, left in [({}, ["a"]), ({"X-Robots-Tag": "noindex"}, [])] * 2:
            site.routes["/"] = Answer(person("a"), headers=headers)
            crawl(database, site.url())
            assert names(database) == left


@pytest.mark.parametrize("target", ["/shop", "/en/", "/index.html", "/"])
def test_a_page_with_other_claims_than_its_canonical_page_is_kept(database, target):
    routes = {target: person("shop", ["/a", "/b"]), "/a": copy_of(target, "a")}
    with Server(routes | {"/b": copy_of(target, "b")}) as site:
        found = crawl(database, site.url(target))
    assert (names(database), found.codes) == (["a", "b", "shop"], ["canonical-differs"] * 2)


@pytest.mark.parametrize("original", [GONE, person("other")], ids=["gone", "changed"])
def test_a_duplicate_is_stored_as_soon_as_its_original_is_not_the_same(database, original):
    routes = {"/": html(links=["/print"]), "/print": copy_of("/item"), "/item": person("item")}
    with Server(routes) as site:
        crawl(database, site.url())
        assert {page for page, *_ in claims(database)} == {site.url("/item")}
        site.routes["/item"] = original
        crawl(database, site.url())
    assert (site.url("/print"), "item") in {(page, text) for page, *_, text in claims(database)}


def test_the_same_bytes_under_other_parameters_are_one_page(database):
    links = ["/p?utm_source=a", "/p;jsessionid=1", "/p", "/p?ref=b", "/p;s=2"]
    with Server({"/": html(links=links)}, otherwise=person("p", url="/p")) as site:
        crawl(database, site.url())
        assert crawl(database, site.url()).summary.counts["read"] == 0
    assert {page for page, *_ in claims(database)} == {site.url("/p")}
    assert set(site.paths) == {"/", "/p", "/p?ref=b", "/p;s=2"}


def test_two_copies_that_name_each_other_leave_one(database):
    with Server({"/a": copy_of("/b"), "/b": copy_of("/a")}) as site:
        crawl(database, site.url("/a"))
    assert names(database) == ["item"]
