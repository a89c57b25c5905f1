"""Sites as they really are: odd URLs and headers, feeds, filters, and markup that is hidden."""

from urllib.parse import parse_qsl, urlencode

import pytest

from tests.support.crawling import crawl, names, person, sitemap
from tests.support.web import Answer, Server, html, redirect


def test_escapes_of_reserved_characters_are_sent_as_written(database):
    paths = [f"/a%{code}b" for code in ("26", "27", "28", "2C", "3A", "40", "2F", "2526")]
    paths.append("/search?q=a%2Cb%3Ac")
    routes = {path: person(path) for path in paths}
    with Server(
        routes | {"/": html(links=["/old", *paths[1:]]), "/old": redirect("a%26b")}
    ) as site:
        found = crawl(database, site.url())
    assert (names(database), found.problems) == (sorted(paths), [])


@pytest.mark.parametrize("gate", ["/", "/gate"])
def test_cookies_are_kept_for_their_own_site(database, gate):
    def home(exchange):
        if exchange.headers["Cookie"] == "seen=a/b=":
            return person("home", [other.url("/linked")])
        return set_cookie if gate == "/" else redirect(gate, 302)

    set_cookie = Answer(status=302, headers={"Location": "/", "Set-Cookie": "seen=a/b=; Path=/"})
    with Server(otherwise=html()) as other, Server({"/": home, "/gate": set_cookie}) as site:
        found = crawl(database, site.url(), other.url())
    assert (names(database), found.problems) == (["home"], [])
    assert "/linked" in other.paths
    assert {entry.headers["Cookie"] for entry in other.log} == {None}


def test_a_circle_that_sets_cookies_still_ends(database):
    def circle(to):
        return Answer(status=302, headers={"Location": to, "Set-Cookie": "a=b"})

    with Server({"/": circle("/a"), "/a": circle("/")}) as site:
        assert crawl(database, site.url()).codes == ["redirect-loop"]


@pytest.mark.parametrize(("broken", "retries"), [(10, 2), (60, 0)])
def test_a_run_of_failing_links_does_not_cost_the_rest_of_the_site(database, broken, retries):
    good = {f"/good{n}": person(str(n)) for n in range(10)}
    home = html(links=[*range(broken), *good])
    routes = good | {"/": home, "/robots.txt": "", "/sitemap.xml": sitemap([])}
    with Server(routes, otherwise=Answer(status=503)) as site:
        crawl(database, site.url(), delay_seconds=0.001, retries=retries, max_wait_seconds=0.01)
    assert len(names(database)) == 10


@pytest.mark.parametrize(
    "listing",
    [
        "<rss version='2.0'><channel><item><link>{}</link></item></channel></rss>",
        '<?xml version="1.0"?><feed xmlns="urn:a"><entry><link href="a"/></entry></feed>',
        "{}\n",
        f"<?xml version='1.0'?><!-- <html> {'x' * 2000} -->" + sitemap(["{}"]),
        sitemap(["a"]),
    ],
    ids=["RSS", "Atom", "text", "comment", "relative"],
)
def test_a_start_url_may_be_any_list_of_pages(database, listing):
    with Server({"/a": person("a")}) as site:
        site.routes["/list.txt"] = listing.format(site.url("/a"))
        found = crawl(database, site.url("/list.txt"))
    assert (names(database), found.problems) == (["a"], [])


@pytest.mark.parametrize(
    ("route", "code"),
    [
        ("<sitemapindex><sitemap>/map.xml</sitemap></sitemapindex>", "bad-sitemap"),
        (Answer(status=500), "sitemap-unavailable"),
    ],
)
def test_a_faulty_sitemap_is_reported(database, route, code):
    with Server({"/": person("a"), "/sitemap.xml": route}) as site:
        assert crawl(database, site.url(), retries=0).codes == [code]


@pytest.mark.parametrize("head", ['<link rel="canonical" href="/shop">', ""])
def test_filters_do_not_eat_the_budget(database, head):
    def shop(exchange):
        chosen = dict(parse_qsl(exchange.path.partition("?")[2]))
        filters = [sorted((chosen | {name: n}).items()) for name in "abcd" for n in range(6)]
        return person("shop", [f"/shop?{urlencode(each)}" for each in filters], head)

    products = {f"/product{n}": person(f"product {n}") for n in range(50)}
    with Server(products | {"/sitemap.xml": sitemap(products)}, otherwise=shop) as site:
        crawl(database, site.url("/shop"), max_pages=80)
    assert sum(name.startswith("product") for name in names(database)) == 50


def test_known_duplicates_go_last(database):
    copy = person("item", head='<link rel="canonical" href="/item">')
    with Server({"/": html(links="abc")}, otherwise=copy) as site:
        crawl(database, site.url())
        site.routes |= {"/": html(links=[*"abc", "/new"]), "/new": person("new")}
        crawl(database, site.url(), max_pages=3, concurrency=1)
    assert names(database) == ["item", "new"]


@pytest.mark.parametrize("later", ["2021-06-01", "2999-01-01T00:00:00Z"])
def test_a_recrawl_begins_with_what_the_sitemap_says_has_changed(database, later):
    def dated(dates):
        entries = (
            f"<url><loc>/{n}</loc><lastmod>{day}</lastmod></url>" for n, day in dates.items()
        )
        return f"<urlset>{''.join(entries)}</urlset>"

    dates = dict.fromkeys(range(20), "2020-01-01")
    routes = {f"/{n}": person(str(n)) for n in range(21)} | {"/": person("home", range(20))}
    with Server(routes | {"/sitemap.xml": dated(dates)}) as site:
        crawl(database, site.url())
        site.log.clear()
        site.routes["/sitemap.xml"] = dated(dates | {7: "2020-02-02", 18: later, 20: "2020-01-05"})
        crawl(database, site.url(), max_pages=3, concurrency=1)
    assert site.paths == ["/18", "/7", "/20"]


def test_link_headers_translations_and_odd_names_in_sitemaps_are_followed(database):
    link = '</a.css>; rel=preload, </data>; title="a, b"; rel=alternate; type="application/ld+json"'
    data = '{"@context": "https://schema.org", "name": "data"}'
    routes = {
        "/": Answer(
            html(head='<link rel=alternate hreflang=de href="de">'), headers={"Link": link}
        ),
        "/data": Answer(data, headers={"Content-Type": "application/ld+json"}),
        "/de": person("de"),
        "/sitemap.xml": sitemap(["/wiki/Kiln.js"]),
        "/wiki/Kiln.js": Answer(person("Kiln"), headers={"Content-Type": "text/html"}),
    }
    with Server(routes) as site:
        crawl(database, site.url())
    assert names(database) == ["Kiln", "data", "de"]


def test_unusual_headers_are_read(database):
    def lengths(name, more):
        page = person(name)
        return Answer(page, headers={"content-length": len(page) + more})

    routes = {
        "/": html(links=["/many", "/twice", "/unequal", "/latin"]),
        "/many": Answer(person("many"), headers={f"X-{n}": "x" for n in range(140)}),
        "/twice": lengths("twice", 0),
        "/unequal": lengths("unequal", -1),
        "/latin": redirect("/café"),
        "/caf%E9": person("latin"),
    }
    with Server(routes) as site:
        found = crawl(database, site.url(), retries=0)
    assert (names(database), found.codes) == (["latin", "many", "twice"], ["broken-response"])


@pytest.mark.parametrize(
    ("agent", "binds"), [("Shoe", False), ("Shoehorn-News", False), ("Shoehorn/0.1.0", True)]
)
def test_a_robots_group_binds_us_by_its_whole_product_token(database, agent, binds):
    with Server({"/robots.txt": f"User-agent: {agent}\r\nDisallow: /", "/": person("a")}) as site:
        crawl(database, site.url())
    assert names(database) == ([] if binds else ["a"])


SIGN_IN = html("<input type=password>", head='<meta property="og:title" content="Sign in">')


@pytest.mark.parametrize(
    ("routes", "words"),
    [
        ({"/": redirect("/login", 302), "/login": SIGN_IN}, "auth or headers under [[site]]"),
        ({"/": Answer(status=401)}, "auth or headers under [[site]]"),
        ({"/": html('<div id="app"></div><script src="/app.js"></script>')}, "render = true"),
        ({"/": html(links=[f"http://live.invalid/{n}" for n in range(3)])}, "live.invalid/ to"),
        ({"/": person("a", head='<meta name="robots" content="noindex">')}, "say noindex"),
        ({"/": html("Only words")}, "wrappers"),
    ],
    ids=["sign-in", "401", "scripts", "staging", "noindex", "no markup"],
)
def test_a_crawl_that_finds_nothing_says_why(cli, routes, words):
    with Server(routes) as site:
        _, out, err = cli("crawl", site.url())
    assert words in out + err


def test_a_redirect_to_another_private_port_is_named(database):
    with Server() as other, Server() as site:
        site.otherwise = lambda exchange: redirect(other.url(exchange.path))
        [problem] = crawl(database, site.url()).problems
    assert (problem.code, other.log) == ("private-address", [])
    assert f"redirects to {other.url()}" in problem.message
