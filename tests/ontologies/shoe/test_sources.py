"""The paper's figures, two real pages of 1996, and our own manual."""

import re
from pathlib import Path

import pytest

from ontologies.model import Term
from ontologies.shoe import mentions_shoe, resolve_names
from tests.support.shoe import catalog_of, def_relation, library_catalog, ontology, read, shown

GENERAL = ontology(
    "general-ont",
    '<DEF-CATEGORY NAME="Person"><DEF-CATEGORY NAME="Organization">'
    + def_relation("name", "Person", ".STRING")
    + def_relation("headOf", "Person", "Organization"),
)
JANE, JOHN = "<http://univ.edu/jane/>", "<http://univ.edu/john/>"
PLUS = "http://www.cs.umd.edu/projects/plus/"


@pytest.fixture(scope="module")
def figures(shared):
    paper = (shared / "papers/shoe.txt").read_text()
    return re.findall(r"```\n(\n<(?:!--|INSTANCE).*?)```", paper, re.DOTALL)


@pytest.mark.parametrize("others", [[], [GENERAL]])
def test_figure_1_has_the_axioms_of_section_3_3(figures, others):
    catalog = catalog_of(figures[0], *others)
    university = catalog.find("university-ont")
    assert read(figures[0]).diagnostics == catalog.problems(university) == []
    assert set(map(str, university.rules())) == {
        "Person(?x) :- Faculty(?x).",
        "Person(?x) :- Student(?x).",
        "Faculty(?x) :- Chair(?x).",
        "Organization(?x) :- Department(?x).",
        "Faculty(?x) :- advises(?x, ?y).",
        "Student(?y) :- advises(?x, ?y).",
        "Student(?x) :- hasGPA(?x, ?y).",
        "Chair(?x) :- headOf(?x, ?y), Department(?y).",
    }
    assert university.inferences[0].body[0].term == Term("general-ont", "headOf")
    assert [use.id for use in catalog.missing(university)] == ([] if others else ["general-ont"])


def test_figure_2_makes_the_claims_of_section_3_2(figures):
    page = read(figures[1])
    claims, waiting, problems = resolve_names(
        page.unresolved, catalog_of(figures[0], GENERAL), page.url
    )
    assert shown(claims) == [
        f"Chair({JANE})",
        f"Student({JOHN})",
        f'name({JANE}, "Jane Smith")',
        f"advises({JANE}, {JOHN})",
    ]
    assert {claim.claimant for claim in claims} == {"http://univ.edu/jane/"}
    assert waiting == problems == page.diagnostics == []


def test_figure_2_waits_only_for_what_general_ont_defines(figures):
    page = read(figures[1])
    claims, waiting, problems = resolve_names(page.unresolved, catalog_of(figures[0]), page.url)
    assert [claim.term.name for claim in claims] == ["Chair", "Student", "advises"]
    assert ([draft.name for draft in waiting], problems) == (["name"], [])


def test_figure_2_also_fits_our_own_university_ontology(figures):
    page = read(figures[1])
    assert len(resolve_names(page.unresolved, library_catalog(), page.url).claims) == 4


@pytest.mark.parametrize(
    ("name", "categories", "relations"), [("hendler", 1, 4), ("plus-group", 7, 21)]
)
def test_the_pages_of_1996_make_their_claims(shared, name, categories, relations):
    text = (shared / f"data/shoe-1996/{name}-1996.html").read_text("latin-1")
    page = read(text)
    assert mentions_shoe(text)
    assert [draft.is_category for draft in page.unresolved].count(True) == categories
    assert (len(page.unresolved), page.diagnostics) == (categories + relations, [])


def test_the_pages_of_1996_settle_against_our_ontology(shared):
    paths = sorted((shared / "data/shoe-1996").glob("*.html"))
    drafts = [draft for path in paths for draft in read(path.read_text("latin-1")).unresolved]
    claims, waiting, (misspelt,) = resolve_names(drafts, library_catalog(), "http://example.org/")
    assert (len(claims), waiting) == (32, [])
    assert (misspelt.line, misspelt.suggestion) == (7, "did you mean doctoralDegreeFrom?")
    assert f"member(<{PLUS}>, <{PLUS}#leliane>)" in shown(claims)
    assert f"subOrganization(<{PLUS}>, <http://www.cs.umd.edu/>)" in shown(claims)


def test_the_example_in_the_manual_works(cli):
    manual = (Path(__file__).parents[3] / "docs/shoe.md").read_text()
    pages = re.findall(r"```html\n(.*?)```", manual, re.DOTALL)
    for name, text in zip(("garden", "sunflower", "of-1996"), pages, strict=True):
        Path(f"{name}.html").write_text(text)
    assert "warning" not in cli("load", ".", "--base", "https://example.org/").err
    assert sorted(cli("query", "Giant(?x)", "--format", "csv").out.split()[1:]) == [
        "https://example.org/sunflower.html",
        "https://example.org/sunflower.html#sunflower",
    ]
