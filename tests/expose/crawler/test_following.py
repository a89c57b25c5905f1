"""Which URLs a crawl fetches, and in what order."""

import gzip

import pytest

from expose.config import Site
from tests.support.crawling import claims, crawl, names, person, shoe_instance, sitemap, tree
from tests.support.web import Answer, Server, html, redirect, stall


def test_every_page_is_fetched_once_and_stored(database):
    with Server(tree(40)) as site:
        found = crawl(database, site.url("/0"))
    assert sorted(site.paths) == sorted(site.routes)
    assert names(database) == sorted(map(str, range(40)))
    assert (found.summary.pages, found.summary.claims, found.problems) == (40, 80, [])


def test_spellings_of_one_url_are_one_fetch(database):
    links = ["/~a", "/%7Ea#x", "b/../~a", "mailto:a@example.org", "/photo.JPG?size=2"]
    with Server({"/": html(links=links), "/~a": person("a")}) as site:
        crawl(database, site.url())
    assert site.paths == ["/", "/~a"]


def test_a_crawl_stays_on_its_site(database):
    with Server(otherwise=person("other")) as other, Server() as site:
        site.routes["/"] = person("home", [other.url(), "/away"], url=other.url("/claimed"))
        site.routes["/away"] = redirect(other.url("/moved"))
        found = crawl(database, site.url())
    assert other.log == []
    assert found.summary.counts["skipped: off-site"] == 3


def test_prefixes_allow_and_deny(database):
    links = ["/docs/a", "/docs/old/b", "/docs/%6Fld/c", "/docs/x/../old/d", "/shop", "/docs/hop"]
    routes = {"/": html(links=links), "/docs/hop": redirect("/docs/old/e")}
    with Server(routes, otherwise=html()) as site:
        crawl(database, Site((site.url(),), (site.url("/docs/"),), (site.url("/docs/old/"),)))
    assert sorted(site.paths) == ["/", "/docs/a", "/docs/hop"]


def test_a_start_url_that_leaves_the_site_is_explained(database):
    with Server() as other, Server({"/": redirect(other.url("/new"))}) as site:
        [problem] = crawl(database, site.url()).problems
    assert f"redirects to {other.url('/new')}, which is off-site" in problem.message


def test_urls_in_claims_and_delegations_are_followed(database):
    with Server(otherwise=html()) as site:
        friend = f'<RELATION NAME="o.knows"><ARG POS=2 VALUE="{site.url("/friend")}"></RELATION>'
        delegate = f'DELEGATE-TO="{site.url("/agent")}"'
        site.routes["/"] = shoe_instance(site.url(), "o", "", friend, delegate)
        site.routes["/friend"] = person("friend", knows={"@id": "/third#me"})
        crawl(database, site.url())
    assert sorted(site.paths) == ["/", "/agent", "/friend", "/third"]


def test_base_and_linked_data_are_followed(database):
    head = '<base href="/sub/"><link rel="alternate" type="text/turtle" href="me.ttl">'
    routes = {
        "/": html(links=["a"], head=head),
        "/sub/a": person("a"),
        "/sub/me.ttl": '<#me> <https://schema.org/name> "me" .',
    }
    with Server(routes) as site:
        crawl(database, site.url())
    assert names(database) == ["a", "me"]


def test_the_neighbourhood_of_annotated_pages_comes_first(database):
    routes = {
        "/": html(links=["/plain", "/rich"]),
        "/plain": html(links=["/plain/1"]),
        "/rich": person("rich", ["/rich/1"]),
        "/rich/1": person("richer", ["/rich/2"]),
    }
    with Server(routes, otherwise=html()) as site:
        found = crawl(database, site.url(), concurrency=1, max_pages=5)
    assert site.paths == ["/", "/plain", "/rich", "/rich/1", "/rich/2"]
    assert found.codes == ["limit-reached"]


def test_redirects_and_forbidden_pages_do_not_count_towards_the_limit(database):
    routes = {
        "/robots.txt": "User-agent: *\nDisallow: /no",
        "/": redirect("/home"),
        "/home": person("home", ["/no", "/a"]),
        "/a": person("a"),
    }
    with Server(routes) as site:
        found = crawl(database, site.url(), max_pages=2)
    assert (names(database), found.problems) == (["a", "home"], [])


def test_each_site_has_its_own_limit(database):
    with Server(tree(30)) as small, Server(tree(30)) as whole:
        crawl(database, Site((small.url("/0"),), max_pages=7), whole.url("/0"))
    assert (len(small.paths), len(whole.paths)) == (7, 30)


def test_the_cost_limit_does_not_depend_on_which_response_comes_first(database):
    routes = {
        "/": html(links=["/slow", "/quick"]),
        "/slow": stall(0.4, then=html(links=["/join"])),
        "/quick": html(links=["/detour"]),
        "/detour": html(links=["/join"]),
        "/join": html(links=["/third"]),
        "/third": html(links=["/fourth"]),
    }
    with Server(routes) as site:
        crawl(database, site.url(), site={"max_cost": 3})
    assert sorted(site.paths) == sorted(routes)


@pytest.mark.parametrize(
    ("page", "settings", "fetched", "words"),
    [
        (lambda n: html(links=[f"/{n + 1}"]), {"max_cost": 20}, 21, "cost more than 20"),
        (lambda n: person("x", [f"/{n + 1}"]), {"max_cost": 2}, 21, "cost more than 2"),
        (lambda n: person("x", [f"/{2 * n + 1}", f"/{2 * n + 2}"]), {"max_pages": 25}, 25, "25"),
        (lambda n: html(links=[f"/{n + 1}"]), {"max_pages_without_claims": 9}, 9, "in a row"),
    ],
)
def test_an_endless_site_ends(database, page, settings, fetched, words):
    with Server({"/robots.txt": "", "/sitemap.xml": sitemap([])}) as site:
        site.otherwise = lambda exchange: page(int(exchange.path[1:]))
        [problem] = crawl(database, site.url("/0"), site=settings).problems
    assert len(site.paths) == fetched
    assert words in problem.message


@pytest.mark.parametrize("link", [lambda _: "more/", lambda path: path + "x" * 300])
def test_urls_that_only_grow_end_without_settings(database, link):
    with Server(otherwise=lambda exchange: html(links=[link(exchange.path)])) as site:
        found = crawl(database, site.url())
    assert len(site.paths) < 10
    assert found.codes == ["limit-reached"]


def test_robots_meta_tags_and_headers(database):
    def tagged(name, header):
        return Answer(person(name, [f"/behind-{name}"]), headers={"X-Robots-Tag": header})

    routes = {
        "/": html(links="abcde"),
        "/a": person("a", ["/behind-a"], '<meta name="robots" content="noindex">'),
        "/b": person("b", ["/behind-b"], '<meta name="robots" content="nofollow">'),
        "/c": tagged("c", "max-snippet: 5, NONE"),
        "/d": tagged("d", "otherbot: noindex, nofollow"),
        "/e": tagged("e", "shoehorn: noindex"),
    }
    with Server(routes, otherwise=html()) as site:
        crawl(database, site.url())
    assert names(database) == ["b", "d"]
    assert sorted(p for p in site.paths if "behind" in p) == ["/behind-a", "/behind-d", "/behind-e"]


def test_sitemaps_and_their_indexes_reach_unlinked_pages(database):
    with Server() as other, Server({"/": html(), "/a": person("a"), "/b": person("b")}) as site:
        maps = [site.url("/one.xml.gz"), site.url("/two.txt"), site.url("/index.xml"), other.url()]
        site.routes |= {
            "/robots.txt": "Sitemap: /index.xml",
            "/index.xml": sitemap(maps, "sitemapindex"),
            "/one.xml.gz": gzip.compress(sitemap([site.url("/a"), other.url("/x")]).encode()),
            "/two.txt": site.url("/b"),
        }
        found = crawl(database, site.url())
    assert names(database) == ["a", "b"]
    assert (other.log, found.codes) == ([], ["private-address"])


def test_a_sitemap_is_tried_at_the_usual_place(database):
    with Server({"/": html(), "/a": person("a")}) as site:
        site.routes["/sitemap.xml"] = sitemap([site.url("/a")])
        crawl(database, site.url())
    assert names(database) == ["a"]


def test_a_start_url_may_be_a_sitemap(database):
    with Server({"/a": person("a")}) as site:
        site.routes["/map"] = sitemap([site.url("/a")])
        crawl(database, site.url("/map"))
    assert names(database) == ["a"]


def test_endless_sitemap_indexes_end(database):
    def index(exchange):
        return sitemap([site.url(exchange.path + side) for side in "lr"], "sitemapindex")

    with Server({"/": html(), "/robots.txt": "Sitemap: /m"}, otherwise=index) as site:
        found = crawl(database, site.url(), max_sitemaps=12)
    assert (len(site.paths), found.codes) == (13, ["limit-reached"])


def canonical(name, url):
    return person(name, head=f'<link rel="canonical" href="{url}">')


@pytest.mark.parametrize("links", [["/item?a", "/item?b"], ["/item", "/item?a"]])
def test_copies_give_way_to_their_canonical_page(database, links):
    with Server({"/": html(links=links)}, otherwise=canonical("item", "/item")) as site:
        crawl(database, site.url(), delay_seconds=0.01)
        again = crawl(database, site.url())
    assert {page for page, *_ in claims(database)} == {site.url("/item")}
    assert again.summary.counts["read"] == 0


def test_a_wrong_canonical_url_costs_no_claims(database):
    with Server({"/page": person("other")}) as other, Server() as site:
        site.routes = {
            "/": person("home", "abcde"),
            "/a": canonical("a", "/b"),
            "/b": canonical("b", "/a"),
            "/c": canonical("c", "/missing"),
            "/d": canonical("d", "/"),
            "/e": canonical("e", other.url("/page")),
        }
        crawl(database, site.url(), other.url("/page"))
    assert names(database) == [*"abcde", "home", "other"]
