import shoehorn
from expose.config import Config, Crawl, Site
from expose.crawler import crawl
from kb.database import Database
from kb.store import load_catalog
from ontologies import library
from ontologies.model import Source
from ontologies.reading import read_ontologies
from tests.support import web

SHOP = """package things
category Item
package shop
  import things
category Mug
  is Item
category Cheap
  rule Cheap(?i) :- offer(?i, ?p, _), ?p < 10
relation offer(Item, NUMBER, STRING)
"""


def publish(agent, package="shop", **body):
    response = agent.send("POST", f"{package}/-/publish", **body)
    assert response.status_code == 200, response.json
    return [(p["package"], p["version"], p["compatible_with"]) for p in response.json["published"]]


def test_versions_are_numbered_by_what_they_keep(ada):
    ada.load(SHOP)
    assert publish(ada) == [("shop", "1.0", []), ("things", "1.0", [])]
    frozen = [
        ada.client.get(f"/published/shop/1.0.{e}").data for e in ("html", "ttl", "owl", "txt")
    ]
    assert ada.send("POST", "shop/-/publish").json["error"]["code"] == "unchanged"

    ada.put("shop/Cup", "category Cup\n  is Mug")
    assert ada.send("POST", "shop/-/publish", version="0.9").json["error"]["code"] == "bad-version"
    assert ada.send("POST", "shop/-/publish", digest="00").json["error"]["code"] == "changed"
    assert publish(ada) == [("shop", "1.1", ["1.0"])]

    refused = ada.put("shop/Cup", "category Cup").json["review"]["breaks"]
    assert refused[0]["message"] == "shop 1.1 has this, which no longer follows: Every cup is a mug"
    ada.put("shop/Cup", "category Cup", accept=True)
    assert publish(ada) == [("shop", "2.0", ["1.0"])]

    ada.put("shop/Cup", "category Cup\n  is Vessel")
    assert "Vessel has no page" in ada.send("POST", "shop/-/publish").json["error"]["message"]
    assert ada.send("DELETE", "shop").status_code == 200
    assert frozen == [
        ada.client.get(f"/published/shop/1.0.{e}").data for e in ("html", "ttl", "owl", "txt")
    ]
    assert ada.client.get("/published/shop/1.1").location == "/published/shop/1.1.html"
    assert ada.client.get("/published/shop/1.2.html").status_code == 404


def test_another_installation_crawls_what_is_published(ada, database, serving, new_db_url):
    ada.load(SHOP)
    publish(ada)
    ada.put("things/Good", "category Good")
    ada.put("things/Item", "category Item\n  is Good")
    assert publish(ada) == [("shop", "1.1", ["1.0"]), ("things", "1.1", ["1.0"])]
    root, elsewhere = f"{serving(database).rstrip('/')}/published/", new_db_url()
    claims = f"""<INSTANCE KEY="urn:x:mug">
        <USE-ONTOLOGY ID="shop" VERSION="1.0" PREFIX="s" URL="{root}shop/1.0.html">
        <RELATION NAME="s.offer"><ARG POS=1 VALUE=me><ARG POS=2 VALUE=4><ARG POS=3 VALUE=new>
        </RELATION></INSTANCE>"""
    with web.Server({"/": web.html(claims)}) as site, Database(elsewhere) as other:
        assert not crawl(other, Config((Site((site.url(),)),), Crawl(trusted=(root,)))).problems
        with shoehorn.open(elsewhere) as kb:
            assert list(kb.query("Cheap(?x), Item(?x)", perspective="shop@1.0").rows) == [
                ("urn:x:mug",)
            ]
        summary = crawl(other, Config((Site((root,)),)))
        assert not summary.problems
        with shoehorn.open(elsewhere) as kb:
            assert list(kb.query("Good(?x)", perspective="shop@1.1").rows) == [("urn:x:mug",)]
        for each in (other, database):
            with each.reading() as connection:
                known = list(map(str, load_catalog(connection)))
            assert known[1:] == ["shop@1.0", "shop@1.1", "things@1.0", "things@1.1"]


def test_packages_that_import_one_another_are_published_together(ada, database):
    ada.load(
        "package a\nimport b\ncategory A\nis B\npackage b\nimport a\ncategory B\nrelation r(A, B)"
    )
    assert publish(ada, "a") == [("a", "1.0", []), ("b", "1.0", [])]
    with database.reading() as connection:
        catalog = load_catalog(connection)
    assert not any(catalog.missing(o) or catalog.problems(o) for o in catalog)


def test_owl_is_published_with_its_own_iris(ada, database):
    turtle = """@prefix : <http://example.org/zoo#> .
        @prefix owl: <http://www.w3.org/2002/07/owl#> .
        :Cat a owl:Class ;
            <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Animal ."""
    assert ada.load(turtle).json["packages"] == ["zoo"]
    ada.load("package pets\n  import zoo\ncategory Kitten\n  is Cat")
    publish(ada, "pets")
    ada.put("zoo/Dog", "category Dog\n  is Animal")
    assert publish(ada, "zoo") == [("zoo", "1.1", ["1.0"])]
    ada.load(turtle.replace(":Cat", ":Lynx"), package="rival")
    assert "belongs to" in ada.send("POST", "rival/-/publish").json["notes"][0]
    served = ada.client.get("/published/zoo/1.1.owl")
    (read,) = read_ontologies(Source(served.request.url, served.data, served.mimetype))
    assert str(read) == "http://example.org/zoo@1.1"
    assert read.compatible_with == ("http://localhost/published/zoo/1.0.ttl",)
    with database.reading() as connection:
        catalog = load_catalog(connection)
    (kitten,) = catalog.find("pets").categories.values()
    assert [parent.iri for parent in kitten.parents] == ["http://example.org/zoo#Cat"]
    assert not catalog.missing(catalog.find("pets"))


def test_an_imported_ontology_goes_on_from_its_known_versions(ada, db_url):
    with shoehorn.open(db_url) as kb:
        kb.load([library.path_of("general-ont", "1.0")])
    assert ada.load("", ontology="general-ont").json["omitted"] == []
    assert publish(ada, "general-ont") == [("general-ont", "1.1", ["1.0"])]
