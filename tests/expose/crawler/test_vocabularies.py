"""Ontologies, vocabularies and remote contexts."""

import json
import socket

from expose.config import Config, Crawl
from expose.crawler import Observer, fetch_ontologies, outlinks
from expose.crawler import crawl as crawl_config
from ontologies.model import Use
from tests.support.crawling import (
    claims,
    column,
    crawl,
    names,
    person,
    shoe_instance,
    shoe_ontology,
)
from tests.support.web import Answer, Server, html, in_turn, redirect

PREFIXES = "@prefix owl: <http://www.w3.org/2002/07/owl#> .\n"
CAT = '<CATEGORY NAME="o.Cat">'


def ontologies(database):
    return sorted(column(database, "SELECT id FROM ontology"))


def owl(iri, imports=()):
    header = f"<{iri}> a owl:Ontology" + "".join(f"; owl:imports <{i}>" for i in imports)
    return f"{PREFIXES}{header} . <{iri}#Thing> a owl:Class ."


def json_ld(context, name):
    data = json.dumps({"@context": context, "@id": "#it", "called": name})
    return html(f'<script type="application/ld+json">{data}</script>')


def test_ontologies_are_fetched_recursively_once_and_cycles_end(database):
    with Server() as library, Server({"/": html(links="ab")}) as site:
        cat = '<DEF-CATEGORY NAME="Cat" ISA="animals.Animal">'
        animal = '<DEF-CATEGORY NAME="Animal">'
        library.routes = {
            "/pets": shoe_ontology("pets", cat, [("animals", library.url("/animals"))]),
            "/animals": shoe_ontology("animals", animal, [("pets", library.url("/pets"))]),
        }
        for name in "ab":
            site.routes[f"/{name}"] = shoe_instance(
                site.url(f"/{name}"), "pets", library.url("/pets"), CAT
            )
        found = crawl(database, site.url(), trusted=(library.url(),))
        crawl(database, site.url(), trusted=(library.url(),))
    assert [entry.path for entry in library.log] == ["/robots.txt", "/pets", "/animals"]
    assert (ontologies(database), found.problems) == (["animals", "pets"], [])
    assert [name for _, name, *_ in claims(database)] == ["Cat", "Cat"]


def test_what_a_known_ontology_still_lacks_is_tried_again(database):
    with Server() as library, Server() as site:
        library.routes = {
            "/a": owl(library.url("/a"), [library.url("/b")]),
            "/b": in_turn(Answer(status=403), owl(library.url("/b"))),
        }
        site.routes["/"] = f"<#it> a <{library.url('/a#Thing')}> ."
        site.routes["/"] = "@prefix : <#> .\n" + site.routes["/"]
        for _ in range(2):
            crawl(database, site.url(), trusted=(library.url(),))
    assert library.paths == ["/a", "/b", "/b"]
    assert ontologies(database) == [library.url("/a"), library.url("/b")]


def test_a_vocabulary_is_negotiated_through_redirects_and_its_home_page(database):
    with Server() as library, Server() as site:
        head = '<link rel="alternate" type="text/turtle" href="terms.ttl">'
        library.routes = {
            "/terms": redirect("/about", 303),
            "/about": person("not of the crawled site", ["/more"], head),
            "/terms.ttl": owl(library.url("/terms")),
        }
        site.routes["/"] = html(f'<p typeof="{library.url("/terms#Thing")}"></p>')
        crawl(database, site.url(), trusted=(library.url(),))
    assert library.paths == ["/terms", "/about", "/terms.ttl"]
    assert library.log[1].headers["Accept"].startswith("text/turtle")
    assert (ontologies(database), names(database)) == ([library.url("/terms")], [])


def test_ontologies_do_not_count_as_pages(database):
    with Server({"/pets": shoe_ontology("pets", '<DEF-CATEGORY NAME="Cat">')}) as site:
        site.routes["/"] = shoe_instance(site.url(), "pets", "/pets", CAT) + '<a href="/pets">'
        crawl(database, site.url(), max_pages=1)
    assert len(claims(database)) == 1


def test_schema_org_comes_from_its_release(database, monkeypatch):
    release = f"{PREFIXES}<https://schema.org/Thing> a owl:Class ."
    with Server({"/release.ttl": release}) as library, Server({"/": person("a")}) as site:
        monkeypatch.setattr(outlinks, "SCHEMA_ORG_RELEASE", library.url("/release.ttl"))
        for _ in range(2):
            crawl(database, site.url(), trusted=(library.url(),))
    assert (ontologies(database), library.paths) == (["schema.org"], ["/release.ttl"])


def test_offline_schema_org_is_not_looked_up_and_a_note_says_what_to_do(database, monkeypatch):
    asked, problems = [], []

    def look_up(name, *_, **__):
        asked.append(name)
        raise socket.gaierror

    with Server({"/": person("a")}) as site:
        monkeypatch.setattr(socket, "getaddrinfo", look_up)
        crawl_config(database, Config().overridden([site.url()]), Observer(problems.append))
    [note] = problems
    assert (note.severity, note.url) == ("note", outlinks.SCHEMA_ORG_RELEASE)
    assert "shoehorn ontology add" in note.suggestion
    assert (asked, names(database)) == ([], ["a"])


def test_no_page_supplied_url_reaches_a_private_server_or_a_file(database, tmp_path):
    (tmp_path / "o.html").write_text(shoe_ontology("local"))
    with Server(otherwise=shoe_ontology("inner")) as inner, Server() as site:
        by_name = f"http://localhost:{inner.server_port}/o"
        site.routes = {
            "/robots.txt": f"Sitemap: {inner.url('/map')}",
            "/": html(links="abcdef"),
            "/a": shoe_instance("a:a", "inner", inner.url("/o"), CAT),
            "/b": shoe_instance("a:b", "inner", by_name, CAT),
            "/c": shoe_instance("a:c", "inner", site.url("/hop"), CAT),
            "/d": shoe_instance("a:d", "local", (tmp_path / "o.html").as_uri(), CAT),
            "/e": json_ld(inner.url("/context"), "e"),
            "/f": owl("urn:f", [inner.url("/import")]),
            "/hop": redirect(inner.url("/redirected")),
        }
        found = crawl(database, site.url())
    assert (inner.log, ontologies(database)) == ([], ["urn:f"])
    assert sum("is a private address" in problem.message for problem in found.problems) == 6


def test_endless_imports_end(database):
    def chain(exchange):
        return owl(library.url(exchange.path), [library.url(exchange.path + "x")])

    problems = []
    with Server({"/robots.txt": ""}, otherwise=chain) as library:
        for start, settings in (("/deep", {}), ("/many", {"max_ontologies": 5})):
            config = Config(crawl=Crawl(trusted=(library.url(),), **settings))
            fetch_ontologies(database, [Use(library.url(start))], config, Observer(problems.append))
    assert len(ontologies(database)) == 32 + 5
    assert [problem.code for problem in problems] == ["limit-reached"] * 2


def test_remote_contexts_are_fetched_once_and_kept(database):
    link = '<inner.jsonld>; rel="alternate"; type="application/ld+json"'
    routes = {
        "/": html(links="abc"),
        "/outer.jsonld": json.dumps({"@context": ["inner"]}),
        "/inner": Answer(html(), headers={"Link": link}),
        "/inner.jsonld": json.dumps({"@context": {"called": "https://schema.org/name"}}),
    }
    with Server(routes) as site:
        site.routes |= {f"/{name}": json_ld("/outer.jsonld", name) for name in "abc"}
        found = crawl(database, site.url())
        site.routes["/a"] = json_ld("/outer.jsonld", "changed")
        crawl(database, site.url())
    assert (names(database), found.problems) == (["b", "c", "changed"], [])
    assert [p for p in site.paths if len(p) > 2] == ["/outer.jsonld", "/inner", "/inner.jsonld"]


def test_a_page_is_read_again_when_its_context_becomes_available(database):
    context = json.dumps({"@context": {"called": "https://schema.org/name"}})
    routes = {"/": json_ld("/c.jsonld", "a"), "/c.jsonld": in_turn(html("Oops"), context)}
    with Server(routes) as site:
        assert "context-unavailable" in crawl(database, site.url()).codes
        crawl(database, site.url())
    assert names(database) == ["a"]
