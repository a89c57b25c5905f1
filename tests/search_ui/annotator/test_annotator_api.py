import base64

import pytest

from expose.loading import load_paths
from ontologies.model import Source
from tests.support.accounts import bearer, cheap_hashes  # noqa: F401
from tests.support.authoring import ANN, URL, add_university, claims_in, page_json
from tests.support.crawling import crawl, person
from tests.support.shoe import library_catalog
from tests.support.web import Server, html, redirect

UNIVERSITY = {"ontology": "university-ont", "version": "1.1"}


def relation(name, *args):
    return {**UNIVERSITY, "relation": name, "args": args}


def test_anybody_may_annotate_an_upload(database, client):
    add_university(database)
    opened = client.post("/api/annotator/open", json={"page": page_json(ANN)}).json
    assert (opened["title"], opened["instances"]) == ("Ann Lee", [])

    claims = [
        {**UNIVERSITY, "category": "Instructor"},
        relation("name", "me", "Ann"),
        relation("advises", "me", "#bob"),
        relation("tenured", "me", "no"),
        relation("degree", "me", "http://mit.example/", "PhD", "1999"),
    ]
    instances = [{"key": URL, "claims": claims}]
    checked = client.post("/api/annotator/check", json={"url": URL, "instances": instances}).json
    sentences = [claim["sentence"] for claim in checked["instances"][0]["claims"]]
    assert sentences[:3] == ["Ann is an instructor.", "Ann has name “Ann”.", "Ann advises #bob."]
    assert sentences[3] == "Ann is not tenured."
    assert sentences[4] == "Ann has degree: mit.example, “PhD” (title) and 1999 (year)."

    body = {"page": page_json(ANN), "instances": instances}
    content = base64.b64decode(client.post("/api/annotator/write", json=body).json["content"])
    assert f"advises(<{URL}>, <{URL}#bob>)" in claims_in(Source(URL, content), library_catalog())
    again = client.post("/api/annotator/open", json={"page": page_json(content)}).json
    assert [claim.get("relation") for claim in again["instances"][0]["claims"]] == [
        claim.get("relation") for claim in claims
    ]


def test_an_upload_is_where_it_says_it_is_or_else_known_by_its_name(client):
    def address(content):
        page = page_json(content, url="", name="my page.html")
        return client.post("/api/annotator/open", json={"page": page}).json["url"]

    assert address(f'<html><link rel="canonical" href="{URL}">') == URL
    assert address(ANN) == "file:///my%20page.html"


def test_bad_requests_are_told_what_is_wrong(client):
    page, claim = page_json(ANN), {"ontology": "o", "relation": "r", "args": ["me", 3]}
    for route, body, words in [
        ("open", [], "the request's JSON must be an object"),
        ("open", {"page": {"content": "é"}}, "page.content must be in base64"),
        ("open", {"page": page_json(" ")}, "page.html: it is empty"),
        ("open", {"page": page_json(b"%PDF-1.7", name="a.pdf")}, "a.pdf: it is not an HTML"),
        ("open", {"page": page_json(ANN, url="javascript:a")}, "is not an http(s) URL"),
        ("check", {}, "instances must be a list"),
        (
            "check",
            {"instances": [{"key": "", "claims": [claim]}]},
            "claims[0].args[1] must be text",
        ),
        ("check", {"instances": [{"key": "", "claims": [{}]}]}, "claims[0].ontology must be text"),
        (
            "check",
            {"instances": [{"key": "", "claims": [{"ontology": "o"}]}]},
            "either category or",
        ),
        ("open", {"page": {"content": None}}, "page.content must be text"),
        ("write", {"page": page, "instances": [], "notation": "rdfa"}, "one of shoe, json-ld"),
    ]:
        response = client.post(f"/api/annotator/{route}", json=body)
        assert response.status_code == 400
        assert words in response.json["error"]["message"]


@pytest.fixture
def site(database):
    routes = {"/": html("Nothing is claimed.", ["/ann"]), "/ann": person("Ann"), "/private": ANN}
    with Server(routes) as server:
        crawl(database, server.url("/"))
        server.log.clear()
        yield server


def test_only_crawled_pages_are_fetched_and_only_for_an_editor(database, client, site, tmp_path):
    def fetch(url, headers=None):
        return client.post("/api/annotator/fetch", json={"url": url}, headers=headers)

    assert fetch(site.url("/")).json["error"]["code"] == "read-only"
    editor = bearer(database)
    assert fetch(site.url("/")).status_code == 401
    (tmp_path / "local.html").write_text(person("Local"))
    load_paths(database, [tmp_path / "local.html"])
    assert fetch((tmp_path / "local.html").as_uri(), editor).status_code == 400
    assert fetch(site.url("/private"), editor).status_code == 404
    assert site.paths == []

    listed = client.get("/api/annotator/pages").json["values"]
    assert [each["value"] for each in listed] == [site.url("/"), site.url("/ann")]
    for path, name in (("/", "index.html"), ("/ann", "ann.html")):
        page = fetch(site.url(path), editor).json["page"]
        assert (page["name"], base64.b64decode(page["content"]).decode()) == (
            name,
            site.routes[path],
        )

    site.routes["/ann"] = redirect("/private")
    assert fetch(site.url("/ann"), editor).json["error"]["code"] == "not-crawled"


def test_a_loaded_file_cannot_choose_a_private_address_to_fetch(database, client, tmp_path):
    with Server({"/": "secret"}) as private:
        head = f'<link rel="canonical" href="{private.url("/")}">'
        (tmp_path / "saved.html").write_text(person("Saved", head=head))
        load_paths(database, [tmp_path / "saved.html"])
        body = {"url": private.url("/")}
        response = client.post("/api/annotator/fetch", json=body, headers=bearer(database))
        assert (response.status_code, private.paths) == (400, [])


def test_entities_of_the_expected_category_come_first(database, client, tmp_path):
    add_university(database)
    things = {"course": ("Course", "Logic"), "student": ("GraduateStudent", "Lois Logan")}
    (tmp_path / "things.html").write_text(
        "".join(
            f'<INSTANCE KEY="urn:x:{key}">'
            '<USE-ONTOLOGY ID="university-ont" VERSION="1.1" PREFIX="u">'
            f'<CATEGORY NAME="u.{category}"><RELATION NAME="u.name" TO="{name}"></INSTANCE>'
            for key, (category, name) in things.items()
        )
    )
    load_paths(database, [tmp_path / "things.html"])

    def offered(**narrowing):
        found = client.get("/api/annotator/entities", query_string={"q": "log", **narrowing}).json
        return [each["name"] for each in found["values"]]

    student = {"ontology": "university-ont", "category": "urn:shoe:university-ont#Student"}
    assert (offered(), offered(**student)) == (["Logic", "Lois Logan"], ["Lois Logan", "Logic"])
