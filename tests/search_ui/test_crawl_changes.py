"""The report's account of what each crawl changed."""

from tests.support.browser import assert_accessible
from tests.support.crawling import crawl, person, tree
from tests.support.web import Server


def crawl_twice(database):
    """The second crawl edits one site, and finds nothing left of the other."""
    with Server(tree(6)) as site, Server(tree(5)) as ailing:
        crawl(database, site.url("/0"), ailing.url("/0"))
        site.routes |= {"/4": person("four", ["/<new>"]), "/%3Cnew%3E": person("new")}
        del site.routes["/5"]
        ailing.routes = {}
        crawl(database, site.url("/0"), ailing.url("/0"))
    return site, ailing


def test_changes_are_counted_by_site_and_listed_with_their_reasons(client, database):
    site, ailing = crawl_twice(database)
    host, other = (f"127.0.0.1:{each.server_port}" for each in (site, ailing))
    assert client.get("/api/report/run?id=2").json["sites"] == [
        {"site": other, "added": 0, "changed": 0, "removed": 0, "held": 5},
        {"site": host, "added": 1, "changed": 1, "removed": 1, "held": 0},
    ]
    assert client.get(f"/api/report/changes?id=2&host={host}&change=removed").json["changes"] == [
        {"url": site.url("/5"), "change": "removed", "claims": 2, "reason": "answers 404 Not Found"}
    ]
    assert client.get("/api/report/changes?id=1").json["total"] == 11
    assert client.get("/api/report/changes?id=3").status_code == 404


def test_the_page_of_a_crawl_leads_to_its_changes(page, serving, database):
    site, _ = crawl_twice(database)
    page.goto(serving(database).rstrip("/") + "/report/run?id=2")
    assert "--confirm-removals" in page.inner_text("main")
    page.get_by_role("link", name=f"127.0.0.1:{site.server_port}", exact=True).click()
    assert "It answers 404 Not Found" in page.inner_text("main")
    assert_accessible(page)
