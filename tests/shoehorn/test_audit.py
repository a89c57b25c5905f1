"""`shoehorn audit`, and `extract` beside it, on pages with one known fault each."""

import csv
import io
import json
from pathlib import Path

import pytest

import shoehorn
from tests.support import shoe
from tests.support.markup import script

# The part of schema.org that these pages use, in its own manner.
VOCABULARY = """
@prefix : <https://schema.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:Thing a rdfs:Class . :Intangible rdfs:subClassOf :Thing . :CreativeWork rdfs:subClassOf :Thing .
:Person rdfs:subClassOf :Thing . :Organization rdfs:subClassOf :Thing .
:Product rdfs:subClassOf :Thing . :Event rdfs:subClassOf :Thing .
:Recipe rdfs:subClassOf :CreativeWork . :Book rdfs:subClassOf :CreativeWork .
:Offer rdfs:subClassOf :Intangible . :Rating rdfs:subClassOf :Intangible .
:Role rdfs:subClassOf :Intangible . :PropertyValue rdfs:subClassOf :Intangible .
:SearchAction rdfs:subClassOf :Thing . :Enumeration rdfs:subClassOf :Intangible .
:ItemAvailability rdfs:subClassOf :Enumeration . :InStock a :ItemAvailability .
:name :domainIncludes :Thing ; :rangeIncludes :Text .
:url :domainIncludes :Thing ; :rangeIncludes :URL .
:identifier :domainIncludes :Thing ; :rangeIncludes :Text, :URL, :PropertyValue .
:propertyID :domainIncludes :PropertyValue . :value :domainIncludes :PropertyValue .
:query :domainIncludes :SearchAction ; :rangeIncludes :Text .
:author :domainIncludes :CreativeWork ; :rangeIncludes :Person, :Organization .
:isbn :domainIncludes :Book ; :rangeIncludes :Text .
:numberOfPages :domainIncludes :Book ; :rangeIncludes :Integer .
:gtin13 :domainIncludes :Product ; :rangeIncludes :Text .
:price :domainIncludes :Offer ; :rangeIncludes :Number, :Text .
:availability :domainIncludes :Offer ; :rangeIncludes :ItemAvailability .
:recipeIngredient :domainIncludes :Recipe ; :rangeIncludes :Text .
:ingredients :domainIncludes :Recipe ; :rangeIncludes :Text ; :supersededBy :recipeIngredient .
:ratingValue :domainIncludes :Rating . :bestRating :domainIncludes :Rating .
:worstRating :domainIncludes :Rating .
:startDate :domainIncludes :Event ; :rangeIncludes :Date .
:endDate :domainIncludes :Event ; :rangeIncludes :Date .
"""
GTIN, ISBN = "4006381333931", "9780306406157"


def thing(type, id=None, **properties):
    return {"@type": type, **({"@id": id} if id else {}), **properties}


def labelled(label, code):
    return thing("PropertyValue", propertyID=label, value=code)


# Each page, with its findings as (check, severity, term, a part of the message or suggestion).
FAULTY = {
    "type": (thing("Persno"), "unknown-type", "error", "Persno", "did you mean Person?"),
    "name": (thing("Person", nmae="A"), "unknown-property", "error", "nmae", "mean name?"),
    "domain": (thing("Product", price=3), "wrong-type", "warning", "price", "belongs on Offer"),
    "range": (thing("Book", author=thing("Offer")), "wrong-value", "warning", "author", "a Person"),
    "kind": (thing("Book", author=7), "wrong-value", "warning", "author", "is a number"),
    "truth": (thing("Book", name=False), "wrong-value", "warning", "name", "give it text"),
    "member": (
        thing("Offer", availability="https://schema.org/InStok"),
        *("wrong-value", "warning", "availability", "did you mean InStock?"),
    ),
    "text": (
        thing("Offer", availability="stock"),
        "wrong-value",
        "note",
        "availability",
        "InStock",
    ),
    "old": (thing("Recipe", ingredients="egg"), "superseded", "warning", "ingredients", "recipeIn"),
    "case": (thing("Person", Name="A"), "wrong-case", "warning", "Name", "as schema.org's name"),
    "date": (thing("Event", endDate="soon"), "unreadable-value", "warning", "endDate", "2001-03"),
    "rating": (
        thing("Rating", ratingValue="9", bestRating=5),
        *("implausible-value", "error", "ratingValue", "9 is off the scale of 1 to 5"),
    ),
    "scale": (thing("Rating", ratingValue=9), "implausible-value", "error", "ratingValue", "best"),
    "end": (
        thing("Event", startDate="2024-05-02", endDate="2024-05-01T23:00-05:00"),
        *("implausible-value", "error", "endDate", "is before startDate 2024-05-02"),
    ),
    "price": (thing("Offer", price="-3"), "implausible-value", "error", "price", "negative"),
    "gtin": (
        thing("Product", gtin13="4006381333932"),
        *("invalid-identifier", "error", "gtin13", "check digit"),
    ),
    "isbn": (thing("Book", isbn="N/A"), "invalid-identifier", "error", "isbn", "placeholder"),
    "orcid": (
        thing("Person", identifier=labelled("ORCID", "0000-0002-1825-0098")),
        *("invalid-identifier", "error", "value", "not a valid ORCID"),
    ),
    "names": (
        {"@graph": [thing("Product", "/p", name="Desk"), thing("Product", "/p", name="Pen")]},
        *("conflicting-id", "warning", "name", 'both "Desk" and "Pen"'),
    ),
    "orcid-as-id": (
        thing("Person", "https://orcid.org/0000-0002-1825-0098"),
        *("invalid-identifier", "error", "", "not a valid ORCID"),
    ),
}
CLEAN = [
    thing("Recipe", name=1984, author="Ann", url="https://s.example/clean"),
    thing("Book", "/clean", isbn="0-306-40615-2", author=thing("Role", author=thing("Person"))),
    thing(["Product", "Offer"], price="Free", availability="in stock", gtin13="2001234567893"),
    thing("Rating", ratingValue=87, bestRating="100"),
    thing("Rating", ratingValue=0, worstRating=0),
    thing("Rating", ratingValue=7, bestRating="A+"),
    thing("Event", startDate="2024-05-02T19:00Z", endDate="2024-05-02"),
    thing("Event", startDate="2024-05-02", endDate="2024"),
    thing("Person", "https://orcid.org/0000-0002-1825-0097#me", identifier="https://ror.org/about"),
    thing("Book", "/b", name=[{"@value": "Dune", "@language": "en"}, "Der Wüstenplanet"]),
    thing("SearchAction", **{"query-input": "required name=q"}),
    thing("Person", identifier=[labelled("SKU", "4006381333932"), "4006381333932"]),
    thing(["Person", "https://other.example/Shop"], price=3),
]


def store(kb, folder, pages):
    """Load JSON-LD or markup by URL, through the pages' canonical links."""
    for number, (url, content) in enumerate(pages.items()):
        markup = content if isinstance(content, str) else script(content)
        (folder / f"{number}.html").write_text(f'<link rel="canonical" href="{url}">{markup}')
    kb.load([folder / f"{number}.html" for number in range(len(pages))])


@pytest.fixture(scope="module")
def faulty_url(new_db_url, tmp_path_factory):
    url, folder = new_db_url(), tmp_path_factory.mktemp("pages")
    (folder / "schema.ttl").write_text(VOCABULARY)
    pages = {f"https://s.example/{name}": page for name, (page, *_) in FAULTY.items()}
    with shoehorn.open(url) as kb:
        kb.load([folder / "schema.ttl"])
        store(kb, folder, pages | {"https://clean.example/clean": {"@graph": CLEAN}})
    return url


def findings(run):
    assert run.code == 0, run.err
    return json.loads(run.out)["findings"]


@pytest.fixture
def audit(cli, db_url, tmp_path):
    """Stores pages and the vocabulary. Gives each finding as (check, severity, page, term)."""

    def run(pages, *options):
        (tmp_path / "schema.ttl").write_text(VOCABULARY)
        with shoehorn.open(db_url) as kb:
            kb.load([tmp_path / "schema.ttl"])
            store(kb, tmp_path, {f"https://{url}": page for url, page in pages.items()})
        found = findings(cli("audit", "--format", "json", *options))
        return sorted((f["check"], f["severity"], f["page"][8:], f["term"]) for f in found)

    return run


@pytest.mark.parametrize("name", FAULTY)
def test_each_fault_is_found_alike_by_audit_and_extract(run_cli, faulty_url, name):
    page, *expected, words = FAULTY[name]
    url, options = f"https://s.example/{name}", ["--db", faulty_url, "--format", "json"]
    [found] = [f for f in findings(run_cli("audit", *options)) if f["page"] == url]
    assert [found["check"], found["severity"], found["term"]] == expected
    assert words in f"{found['message']} {found['suggestion']}"
    Path("page.html").write_text(script(page))
    assert findings(run_cli("extract", "page.html", "--base", url, *options)) == [found]


def test_a_clean_page_has_no_findings_and_passes_ci(run_cli, faulty_url):
    run = run_cli("audit", "--db", faulty_url, "--site", "clean.example", "--fail-on", "warning")
    assert (run.code, run.out) == (0, "")
    assert run.err.endswith("Audited 1 page: no findings.\n")


@pytest.mark.parametrize(
    ("page", "fail_on", "code"),
    [("old", "error", 0), ("old", "warning", 1), ("end", "error", 1), ("end", "warning", 1)],
)
def test_the_exit_status(run_cli, faulty_url, page, fail_on, code):
    site = f"https://s.example/{page}"
    assert run_cli("audit", "--db", faulty_url, "--site", site, "--fail-on", fail_on).code == code


def test_a_misspelt_site_does_not_pass(run_cli, faulty_url):
    code, _, err = run_cli("audit", "--db", faulty_url, "--site", "claen.example")
    assert (code, "did you mean clean.example" in err) == (1, True)


def test_csv_holds_the_findings_of_json(run_cli, faulty_url):
    rows = csv.DictReader(io.StringIO(run_cli("audit", "--db", faulty_url, "--format", "csv").out))
    assert list(rows) == findings(run_cli("audit", "--db", faulty_url, "--format", "json"))


def test_extract_knows_schema_orgs_names_without_a_database(run_cli):
    Path("page.html").write_text(script(thing("Persno", nmae="Ann", ratingValue=9)))
    code, _, err = run_cli("extract", "page.html")
    assert code == 0
    for part in ("did you mean Person?", "did you mean name?", "off the scale", "not at hand"):
        assert part in err
    assert [path.name for path in Path().iterdir()] == ["page.html"]


def test_a_context_that_was_not_read_may_define_an_unknown_term(audit, cli):
    page = {"@context": ["https://schema.org", "https://c.example/v1"], "proof": "x"}
    found = audit({"s.example/": page})
    assert [each[:2] for each in found] == [
        ("missing-context", "note"),
        ("unknown-property", "note"),
    ]
    assert "error" not in cli("extract", "0.html").err


def test_one_broken_template_is_one_group(audit, cli):
    audit({f"s.example/{n}": thing("Rating", ratingValue=6 + n) for n in range(5)})
    out = cli("audit").out
    assert out.count("[implausible-value]") == 1
    assert "5 findings on 5 pages" in out
    assert "and 2 more" in out


def test_one_id_for_different_things(audit):
    key = "https://s.example/#it"
    pages = {
        "s.example/1": thing("Product", key, name="Red kettle"),
        "s.example/2": thing("Product", key, name="Blue kettle"),
        "a.example/": thing("Person", "https://a.example/x"),
        "b.example/": thing("Recipe", "https://a.example/x"),
        "g.example/1": thing("Product", name="Desk", gtin13=GTIN),
        "g.example/2": thing("Product", name="Pen", gtin13=GTIN),
        "one.example/": {
            "@graph": [thing("Person", "/x", name="A"), thing("Event", "/x", name="B")]
        },
    }
    assert audit(pages) == [
        ("conflicting-id", "error", page, "" if page[0] in "ab" else "name")
        for page in sorted(pages)
    ]


def test_one_thing_in_other_words_is_no_conflict(audit):
    key = "https://s.example/#it"
    assert not audit(
        {
            "s.example/1": thing("Book", key, name="The Art of War", numberOfPages="90"),
            "s.example/2": thing("Recipe", key, name="art of war", numberOfPages=90.0)
            | {"@type": ["Recipe", "Book"]},
            "s.example/de": '<html lang="de">' + script(thing("Thing", key, name="Kriegskunst")),
            "s.example/3": thing(["Person", "Organization"], "/#me", name=["Ann Lee", "Lee, A."]),
            "a.example/": thing("Product", name="Kettle", gtin13=GTIN),
            "b.example/": thing("Product", name="Wasserkocher", gtin13=GTIN),
        }
    )


def test_sources_that_disagree_are_compared_beyond_the_audited_site(audit):
    pages = {
        "a.example/": thing("Book", isbn=ISBN, numberOfPages=300),
        "b.example/": thing("Book", isbn="0-306-40615-2", numberOfPages=30),
        "c.example/": thing("Event", "https://e.example/", startDate="2024-05-02"),
        "d.example/": thing("Event", "https://e.example/", startDate="2024-05-03"),
    }
    assert audit(pages, "--site", "a.example", "--site", "d.example") == [
        ("disagreement", "warning", "a.example/", "numberOfPages"),
        ("disagreement", "warning", "d.example/", "startDate"),
    ]


def test_references_to_things_that_no_page_describes(audit):
    pages = {
        "s.example/1": thing("Book", author={"@id": "https://s.example/3#anne"}),
        "s.example/2": thing("Book", author={"@id": "https://far.example/bo"}),
        "s.example/3": thing("Person", "#ann", url="https://s.example/3#top"),
        "s.example/4": thing("Book", author={"@id": "https://s.example/3#ann"}),
    }
    assert audit(pages) == [
        ("dangling-reference", "note", "s.example/2", "author"),
        ("dangling-reference", "warning", "s.example/1", "author"),
    ]


def test_a_property_that_nearly_all_of_a_site_has(audit):
    pages = {f"s.example/{n}": thing("Offer", price=n, name="x") for n in range(9)}
    pages |= {"s.example/8": thing("Offer", price=8), "s.example/9": thing("Offer")}
    pages |= {"other.example/": thing("Offer")}
    assert audit(pages) == [("missing-property", "note", "s.example/9", "price")]


def test_shoe_is_held_against_its_own_version_or_the_perspective(audit):
    def version(number, more):
        categories = "".join(f'<DEF-CATEGORY NAME="{name}">' for name in ("Cow", "Barn", *more))
        relations = shoe.def_relation("in", "Cow", "Barn") + shoe.def_relation("tag", "Cow", "Tag")
        return shoe.ontology("farm", f'{categories}<DEF-TYPE NAME="Tag">{relations}', number)

    def instance(key, *claims):
        return f'<INSTANCE KEY="{key}">{shoe.use("f=farm@1.0")}{"".join(claims)}</INSTANCE>'

    cow, hen = "https://f.example/cow", "https://f.example/hen"
    pages = {
        "f.example/1.0": version("1.0", ["Hen"]),
        "f.example/2.0": version("2.0", []),
        "f.example/cow": instance(cow, shoe.clause("f.Cow", cow), shoe.clause("f.in", cow, hen)),
        "f.example/tag": instance(cow, shoe.clause("f.tag", cow, "A7")),
        "f.example/hen": instance(hen, shoe.clause("f.Hen", hen), shoe.clause("f.Cwo", hen)),
    }
    misspelt = ("unknown-term", "warning", "f.example/hen", "Cwo")
    assert audit(pages) == [misspelt, ("wrong-value", "warning", "f.example/cow", "in")]
    dropped = ("unknown-type", "error", "f.example/hen", "Hen")
    assert audit(pages, "--perspective", "farm@2.0") == [misspelt, dropped]
