"""The analyzer's page, export and JSON, without a browser."""

from urllib.parse import parse_qs, urlsplit
from xml.etree import ElementTree

import pytest
from selectolax.lexbor import LexborHTMLParser

from tests.support.perspectives import KEY
from tests.support.supply import chain, claims, ladder, tse_web

FARM = "http://farm.example/"
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture
def web(database):
    web = tse_web(database)
    steps = chain("cow p1 offal p2 feed p3 cow", "cow p4 steak")
    kinds = [("cow", "Cattle"), ("steak", "Meat"), ("p2", "Rendering")]
    names = [("cow", "Cow"), ("feed", "Cow cake"), ("offal", "Offal"), ("steak", "Steak")]
    web.publish(claims(steps, kinds, names), url=FARM)
    return web


def page_of(client, status=200, **parameters):
    response = client.get("/paths", query_string=parameters)
    assert response.status_code == status, response.text
    return LexborHTMLParser(response.text)


def texts(page, selector):
    return [" ".join(node.text().split()) for node in page.css(selector)]


def test_the_json_twin_has_the_paths_the_steps_and_the_loops(web, client):
    found = client.get("/api/paths?from=Animal&to=HumanFood").json
    assert found["paths"] == [[KEY + node for node in ("cow", "p4", "steak")]]
    assert (found["truncated"], found["perspective"]) == (False, "tse-ont@1.0")
    graph = found["graph"]
    assert [len(loop) for loop in graph["loops"]] == [7]
    assert {n["name"]: n["matches"] for n in graph["nodes"] if n["matches"]} == {
        "Cow": ["from"],
        "Steak": ["to"],
    }
    [back] = (step for step in graph["steps"] if step["to"] == KEY + "cow")
    assert (back["pages"], back["in_loop"], back["on_path"]) == ([FARM], True, False)
    assert client.get("/api" + back["why"]).json["holds"]


def test_the_pickers_offer_what_the_taxonomies_hold_of_each_role(web, client):
    page = page_of(client)
    materials = ["Material", "Animal", "Ruminant", "Cattle", "Product", "Human food", "Meat"]
    assert texts(page, "[name=from] option") == ["Any material", *materials]
    assert texts(page, "[name=via] option") == ["Any process", "Process", "Refining", "Rendering"]


def test_completion_offers_only_what_can_take_the_role(web, client):
    def offered(role, typed):
        found = client.get("/api/paths/complete", query_string={"for": role, "q": typed}).json
        return [value["name"] for value in found["values"]]

    assert offered("from", "cow") == ["Cow", "Cow cake"]
    assert (offered("from", "steak"), offered("to", "steak")) == ([], ["Steak"])
    assert offered("via", "cow") == []


def test_a_typed_name_leads_to_its_individual_or_asks_which(web, client):
    for typed, key in (("cow", "cow"), ("cake", "feed"), (KEY + "cow", "cow")):
        location = client.get("/paths", query_string={"from.text": typed, "to": "Meat"}).location
        asked = parse_qs(urlsplit(location).query)
        assert (asked.pop("from")[0].strip("<>"), asked) == (KEY + key, {"to": ["Meat"]})
    assert texts(page_of(client, **{"from.text": "co"}), ".picker .chip") == ["Cow", "Cow cake"]
    assert "None has that" in page_of(client, **{"from.text": "yak\0"}).text()


def test_the_export_stands_alone_and_keeps_names_as_text(web, client):
    name = "&lt;script&gt;&amp;\x01 ]]&gt;"
    web.publish(claims(chain("steak p5 pie"), names=[("pie", name)]))
    response = client.get("/paths.svg", query_string={"from": "Cattle", "to": KEY + "pie"})
    assert response.mimetype == "image/svg+xml"
    svg = ElementTree.fromstring(response.data)
    assert "<script>& ]]>" in [text.text for text in svg.iter(f"{SVG}text")]
    assert "var(" not in svg.find(f"{SVG}style").text
    steps = [link for link in svg.iter(f"{SVG}a") if "step" in link.get("class")]
    assert (len(steps), sum("lit" in step.get("class") for step in steps)) == (10, 4)
    assert sum(step.get("href") == FARM for step in steps) == 8


def test_a_key_that_is_no_web_address_is_no_link(web, client):
    web.rdf("a", "<javascript:mix> :uses <javascript:alert(1)> ; :gives 3 .")
    asked = {"input": "uses", "output": "gives"}
    assert "javascript:" in page_of(client, **asked).text()
    for route in ("/paths", "/paths.svg"):
        assert 'href="javascript' not in client.get(route, query_string=asked).text


def test_a_large_graph_and_a_long_list_are_cut_and_say_so(web, client):
    web.publish(claims(ladder(100)))
    asked = {"from": KEY + "m0", "to": KEY + "m100", "limit": 30}
    page = page_of(client, **asked, path=25)
    assert "400 steps, too many to draw" in texts(page, "#cut")[0]
    assert texts(page, "#paths-heading") == ["The first 30 paths"]
    assert len(page.css(".picture .step.lit")) == 200
    assert page.css_first(".trace[open]").attributes["data-path"] == "25"
    assert len(page.css(".picture .step")) <= 240
    assert texts(page, ".picture .more")
    assert "Cut: " in client.get("/paths.svg", query_string=asked).text
    table = client.get("/api/paths.csv", query_string=asked)
    assert "truncated" in table.headers["Content-Disposition"]
    assert len(table.text.splitlines()) == 31


def test_no_path_is_explained(web, client):
    page = page_of(client, **{"from": "Meat", "to": "Cattle"})
    assert "no process uses any Meat" in page.text()
    assert texts(page, ".empty .chip") == ["Try without Meat", "Try without Cattle"]
    circular = page_of(client, **{"from": "Cattle", "to": "Cattle"})
    assert "a path repeats nothing" in circular.text()
    assert len(circular.css(".picture .step.loop.detour")) == 6
    assert client.get("/paths.svg?from=Meat").status_code == 200


def test_a_perspective_without_the_relations_leads_to_one_with_them(web, client):
    [start] = page_of(client, perspective="general-ont").css("main a.primary")
    assert "<svg" in client.get(start.attributes["href"]).text


def test_bad_requests_are_refused_and_stale_links_still_work(web, client):
    assert "did you mean Cattle?" in page_of(client, 400, **{"from": "Catle"}).text()
    for query in ("input=Cattle", "limit=-1", "perspective=none", "path=x", "output=^", "to=%00"):
        for route in ("/paths", "/api/paths", "/paths.svg"):
            assert client.get(f"{route}?{query}").status_code == 400, (route, query)
    assert client.get("/api/paths/complete?for=x").status_code == 400
    assert not page_of(client, path=999, page=999).css(".lit")


def test_an_empty_store_says_how_to_start(client):
    assert "shoehorn demo" in page_of(client).text()
