"""The ontology repository and the crawl report, on one small store that has a bit of everything."""

from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect
from selectolax.lexbor import LexborHTMLParser

from expose.loading import load_paths
from expose.readers import read_document
from kb.database import Database
from kb.store import record_failure, save_pages
from kb.store.mappings import save_mappings
from ontologies import library
from ontologies.common.problems import Diagnostic
from ontologies.mappings import Bridge, BridgeRule, Mapping
from ontologies.model import Source, Term
from search_ui import create_app
from search_ui.ontologies import findings
from search_ui.ontologies.taxonomy import tree
from tests.support.browser import assert_accessible
from tests.support.checks import shoe_text
from tests.support.crawling import crawl, person
from tests.support.web import Answer, Server

PRINTER = "http://example.org/printer#"
HOSTILE = "&lt;img src=x onerror=alert(1)&gt;"


def instance(ontology, version, claims):
    use = f'<USE-ONTOLOGY ID="{ontology}" VERSION="{version}" PREFIX="o" URL="javascript:alert(1)">'
    return f'<title>{HOSTILE}</title><INSTANCE KEY="http://a.test/x">{use}\n{claims}</INSTANCE>'


def zoo(parent):
    definitions = f"""<DEF-CATEGORY NAME="Animal" DESCRIPTION="{HOSTILE}"><DEF-CATEGORY NAME="Toy">
        <DEF-CATEGORY NAME="Bear" ISA="{parent}" SHORT="{HOSTILE}">"""
    return shoe_text(definitions + "<script>alert(1)</script>")


PAGES = [
    (
        "http://a.test/ta",
        instance("university-ont", "0.9", '<CATEGORY NAME="o.TeachingAssistant">'),
    ),
    ("http://a.test/typo", instance("university-ont", "1.0", '<CATEGORY NAME="o.Profesor">')),
    ("http://b.test/waits", instance("unheard-of", "2", '<CATEGORY NAME="o.Unicorn">')),
    ("http://b.test/zoo", zoo("Animal")),
    ("http://b.test/zoo", zoo("Toy")),
]


@pytest.fixture(scope="module")
def store(new_db_url):
    versions = [library.path_of("university-ont", version) for version in ("0.9", "1.0", "1.1")]
    printer = Path(__file__).parents[1] / "ontologies/checks/printer.ttl"
    lasers = (Term(PRINTER, "appleLaserWriter"), Term(PRINTER, "hpLaserJetPrinter"))
    rules = (
        BridgeRule(Bridge.ONTO, (Term("zoo", "Bear"),), (Term(PRINTER, "ibmLaserPrinter"),)),
        *(BridgeRule(Bridge.INTO, (Term("zoo", "Toy"),), (laser,)) for laser in lasers),
    )
    with Database(new_db_url()) as database:
        load_paths(database, [library.path_of("general-ont", "1.0"), *versions, printer])
        with database.writing() as connection:
            for url, text in PAGES:
                save_pages(
                    connection, [read_document(Source(url, text.encode(), "text/html")).page]
                )
            record_failure(connection, Diagnostic("error", "timeout", "slow", "http://a.test/ta"))
            save_mappings(connection, [Mapping("zoo", PRINTER[:-1], rules, "http://b.test/map")])
        with Server({"/": person("Ann", ["/broken"]), "/broken": Answer(status=403)}) as web:
            crawl(database, web.url("/"))
        yield database


@pytest.fixture(scope="module")
def client(store):
    app = create_app(store)
    app.testing = True
    return app.test_client()


@pytest.fixture
def api(client):
    def get(path, **parameters):
        response = client.get(f"/api{path}", query_string=parameters)
        assert response.status_code == 200, response.text
        return response.json

    return get


def names(refs):
    return [ref["name"] for ref in refs]


def test_links_lead_to_pages_with_twins_in_which_text_stays_text(client):
    queue, per_route = ["/ontologies", "/report"], {}
    for url in queue:
        response = client.get(url)
        assert response.status_code == 200, url
        if urlsplit(url).path == "/ontologies/text":
            assert response.mimetype == "text/plain"
            continue
        assert client.get(f"/api{url}").json, url
        main = LexborHTMLParser(response.text).css_first("main")
        assert not main.css("img, script, a[href^=javascript]"), url
        for href in (link.attributes["href"] for link in main.css("a")):
            seen = per_route.setdefault(urlsplit(href).path, set())
            is_wanted = len(seen) < 4 or "zoo" in href or "a.test" in href
            if href.startswith(("/ontologies", "/report")) and is_wanted and href not in seen:
                seen.add(href)
                queue.append(href)
    routes = {rule.rule for rule in client.application.url_map.iter_rules()}
    assert {r for r in routes if r.startswith(("/ontologies", "/report"))} <= per_route.keys()


def test_terms_are_found_by_name_before_description(api):
    found = api("/ontologies", q="head of")["terms"]
    assert names(each["term"] for each in found)[:2] == ["headOf", "Chair"]
    assert [each["id"] for each in api("/ontologies", q="UNIVERSITY")["ontologies"]] == [
        "university-ont"
    ]


def test_a_version_tells_what_it_extends_and_its_taxonomy(api):
    shown = api("/ontologies/show", id="university-ont@0.9", q="teaching")
    assert shown["extends"] == ["general-ont@1.0", "base-ontology@1.0"]
    assert names(each["term"] for each in shown["categories"])[:2] == [
        "TeachingAssistant",
        "Faculty",
    ]
    assert shown["categories"][0]["claims"] == 1
    assert api("/ontologies/show", id="printer")["unsupported"]


def test_a_term_has_its_inherited_relations_and_its_rules(api):
    chair = api("/ontologies/term", iri="urn:shoe:university-ont#Chair")
    assert names(chair["lineage"])[-2:] == ["Person", "Faculty"]
    groups = {
        group["of"]["name"]: names(r["term"] for r in group["relations"])
        for group in chair["relations"]
    }
    assert "advises" in groups["Faculty"]
    assert "headOf" in groups["Person"]
    assert [rule["words"] for rule in chair["rules"]] == [
        "If X is head of Y and Y is a department, then X is a chair."
    ]


def test_an_alias_leads_to_its_term(api):
    lecturer = api("/ontologies/term", iri="urn:shoe:university-ont#Lecturer")
    assert (lecturer["term"]["name"], names(lecturer["aliases"])) == ("Instructor", ["Lecturer"])


def test_a_diff_has_a_verdict_and_the_affected_pages(api):
    diff = api("/ontologies/diff", old="university-ont@0.9", new="university-ont@1.0")
    assert diff["verdict"] == "not backward-compatible"
    assert "Every teaching assistant is a faculty." in diff["lost_rules_in_words"]
    assert [page["url"] for page in diff["affected_pages"]] == ["http://a.test/ta"]


def test_a_text_that_was_changed_in_place_can_be_read_and_compared(api, client):
    [version] = api("/ontologies/versions", id="zoo")["versions"]
    assert [bool(text["replaced"]) for text in version["texts"]] == [True, False]
    assert client.get("/ontologies/text?id=zoo&text=1").text == zoo("Animal")
    [change] = api("/ontologies/diff", old="zoo", old_text=1, new="zoo")["changes"]
    assert (change["name"], change["details"]) == ("Bear", ["parents +Toy -Animal"])


def test_mappings_and_classification_agree_on_what_a_mapping_breaks(api):
    mappings = api("/ontologies/mappings", id="printer")
    assert ([m["direction"] for m in mappings["mappings"]], mappings["total"]) == (["in"], 3)
    [broken] = [each for each in mappings["findings"] if each["check"] == "unsatisfiable"]
    assert broken["terms"] == [PRINTER + "ibmLaserPrinter"]
    assert api("/ontologies/classification", id="printer")["unsatisfiable"] == [
        *(PRINTER + "hpApplePrinter", PRINTER + "ibmLaserPrinter")
    ]
    assert [m["direction"] for m in api("/ontologies/mappings", id="zoo")["mappings"]] == ["out"]


def test_a_fault_and_a_subsumption_are_explained_across_the_mapping(api):
    explained = api("/ontologies/classification", id="printer")["explanations"]
    [axioms] = [each["axioms"] for each in explained if each["sub"] == PRINTER + "ibmLaserPrinter"]
    assert len(axioms) == 5 and "Bear SubClassOf Toy  (in zoo@1)" in axioms
    found = api("/ontologies/why", id="zoo", sub="Bear", super="Toy")
    assert (found["follows"], found["axioms"]) == (True, ["Bear SubClassOf Toy"])
    assert api("/ontologies/why", id="zoo", sub="Toy", super="Bear")["follows"] is False


def test_findings_are_filtered_by_check_and_term(api):
    def checks(**parameters):
        found = api("/ontologies/checks", id="printer", **parameters)["findings"]
        return [finding["check"] for finding in found]

    assert checks(severity="error") == ["cycle", "class-partition"]
    assert checks(term=PRINTER + "hpApplePrinter", severity="error") == ["class-partition"]
    assert checks(check="closed-world", closed="component") == ["closed-world"]


def test_checks_past_their_budget_say_so(api, client, monkeypatch):
    monkeypatch.setattr(findings, "_SECONDS", 0)
    assert api("/ontologies/checks", id="zoo", closed="Toy")["complete"] is False
    assert "did not finish" in client.get("/ontologies/checks?id=zoo&closed=Toy").text


def test_a_tree_stays_bounded_with_diamonds_and_long_chains():
    levels = [[Term("o", f"{n}{side}") for side in "ab"] for n in range(3000)]
    parents = {term: levels[n - 1] if n else [] for n, level in enumerate(levels) for term in level}
    nodes, whole = tree(parents, str, 100)
    for node in nodes:
        nodes += node.children
    assert (len(nodes), whole) == (100, False)


def test_the_overview_counts_what_is_stored(api):
    overview = api("/report")
    assert [overview[name] for name in ("pages", "sites", "waiting", "failed")] == [10, 4, 1, 1]
    first = overview["missing"][0]
    assert (first["id"], first["remedy"]) == ("unheard-of", "shoehorn ontology add FILE")


@pytest.mark.parametrize(
    ("parameters", "paths"),
    [
        ({"host": "A.test"}, ["/ta", "/typo"]),
        ({"state": "failed"}, ["/ta"]),
        ({"state": "waiting"}, ["/waits"]),
        ({"state": "problems", "host": "b.test"}, ["/zoo"]),
        ({"code": "unknown-term"}, ["/typo"]),
        ({"uses": "unheard-of"}, ["/waits"]),
        ({"q": "ONERROR", "order": "waiting", "size": 2}, ["/waits", "/ta"]),
        ({"q": "onerror", "order": "problems", "size": 2, "page": 2}, ["/waits"]),
        ({"q": "%"}, []),
        ({"q": "\0", "host": "\0", "uses": "\0"}, []),
    ],
)
def test_pages_are_filtered_ordered_and_paged(api, parameters, paths):
    pages = api("/report/pages", **parameters)["pages"]
    assert [urlsplit(page["url"]).path for page in pages] == paths


def test_sites_and_problems(api):
    [site] = api("/report/sites", q="a.test")["sites"]
    assert [site[name] for name in ("pages", "claims", "problems")] == [2, 1, 2]
    error, warning = api("/report/problems", host="a.test")["problems"]
    assert (error["code"], warning["line"]) == ("timeout", 2)
    assert warning["suggestion"] == "did you mean Professor?"


def test_a_page_shows_its_claims_or_what_they_wait_for(api):
    failed = api("/report/page", url="http://a.test/ta")
    assert failed["about"]["failed"]
    [claim] = failed["claims"]
    assert (claim["args"], claim["commits_to"]) == (["http://a.test/x"], ["0.9"])
    waits = api("/report/page", url="http://b.test/waits")
    assert (names(waits["waiting"]), waits["uses"][0]["known_as"]) == (["Unicorn"], None)


def test_a_crawl_keeps_the_urls_that_it_could_not_store(api):
    [run] = api("/report/runs")["runs"]
    problems = api("/report/run", id=run["id"])["problems"]
    assert "/broken" in [urlsplit(problem["url"]).path for problem in problems]


@pytest.mark.parametrize(
    ("url", "status"),
    [
        ("/ontologies/show", 400),
        ("/ontologies/show?id=nope%00", 404),
        ("/ontologies/term?iri=", 404),
        ("/ontologies/text?id=zoo&text=3", 404),
        ("/ontologies/checks?id=schema.org", 404),
        ("/ontologies/checks?id=zoo&closed=Nope", 400),
        ("/ontologies/why?id=zoo&sub=Toy", 400),
        ("/ontologies/why?id=zoo&sub=Toy&super=Nope", 404),
        ("/report/pages?order=id;", 400),
        ("/report/pages?page=0", 400),
        ("/report/pages?page=1000000000&size=1000", 200),
        ("/report/page?url=%00", 404),
        ("/report/run?id=99", 404),
    ],
)
def test_bad_parameters(client, url, status):
    assert [client.get(start + url).status_code for start in ("", "/api")] == [status] * 2


def test_browsing_from_a_search_to_a_diff(page, serving, store):
    page.goto(serving(store).rstrip("/") + "/ontologies")
    assert_accessible(page)
    page.get_by_label("Find an ontology or a term").last.fill("chair")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Chair", exact=True).click()
    expect(page.get_by_text("then X is a chair")).to_be_visible()
    assert_accessible(page)

    page.get_by_role("link", name="university-ont 1.1").first.click()
    page.get_by_label("Below Faculty").press("Enter")
    expect(page.get_by_role("link", name="Professor")).to_be_hidden()
    page.get_by_role("searchbox", name="Find a category").fill("prof")
    expect(page.get_by_role("link", name="Professor")).to_be_visible()
    expect(page.get_by_role("link", name="Course")).to_be_hidden()
    assert_accessible(page)

    page.get_by_role("link", name="Versions").click()
    page.get_by_role("link", name="since 0.9").click()
    expect(page.get_by_role("heading", name="not backward-compatible")).to_be_visible()
    assert_accessible(page)


def test_from_a_finding_and_from_a_problem_to_the_details(page, serving, store):
    url = serving(store).rstrip("/")
    page.goto(url + "/ontologies/checks?id=printer")
    page.get_by_label("Closed terms").fill("component")
    page.keyboard.press("Enter")
    expect(page.get_by_text("office is in hpPrinter", exact=True)).to_be_visible()
    assert_accessible(page)

    page.get_by_text("Tools").click()
    page.get_by_role("link", name="Crawl report").click()
    assert_accessible(page)
    page.get_by_role("link", name="Pages", exact=True).click()
    page.wait_for_load_state()
    page.get_by_label("Show").select_option("waiting")
    expect(page.locator("tbody tr")).to_have_count(1)
    assert_accessible(page)
    page.locator("tbody a").click()
    expect(page.get_by_text("Unicorn")).to_be_visible()
    assert_accessible(page)
