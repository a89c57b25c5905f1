"""Quantities, moments, intervals and names, from pages to answers, proofs and the form."""

import datetime as dt
import itertools
import operator
import random
from decimal import Decimal

import pytest

import shoehorn
from expose.loading import load_paths
from kb.database import Database
from kb.sql.values import Constants, comparison_test
from ontologies.model import Comparison, Operator, values
from ontologies.model.units import UNITS
from search_ui import create_app
from search_ui.shell.values import read_value, spelling
from tests.support.markup import script


def node(category, name, **said):
    return {"@type": category, "@id": f"https://s.example/{name}", "name": name, **said}


def recipe(name, protein, calories):
    return node("Recipe", name, proteinContent=protein, calories=calories)


THINGS = [
    recipe("broth", "4 g", "90 kcal"),
    recipe("stew", "120 g", "2100 kJ"),
    recipe("roast", "0.12 kg", 700),
    recipe("salad", 25, "230 calories"),
    node(
        "Recipe", "range", totalTime={"@type": "Duration", "minValue": "PT15M", "maxValue": "PT25M"}
    ),
    node("Product", "anvil", weight={"@type": "QuantitativeValue", "value": 2, "unitCode": "KGM"}),
    node("Product", "cup", weight="8 oz", brand="Velmor"),
    node("Product", "pot", weight="3 lb", brand={"@type": "Brand", "name": "Velmor"}),
    node("Event", "chicago", startDate="2027-01-31T20:00:00-06:00"),
    node("Event", "tokyo", startDate="2027-02-01T11:00:00+09:00"),  # the same instant
    node("Event", "dusk", startDate="2027-01-31T18:00:00-06:00"),  # midnight in UTC
    node("Event", "fair", startDate="2027-02-02"),
    node("Dataset", "ponds", temporalCoverage="2001/2004"),
    node("Dataset", "lakes", temporalCoverage="2004-12-31/.."),
    node("Dataset", "wells", temporalCoverage="../2000-06"),
    node("Dataset", "flood", temporalCoverage="2003-05-06"),
]


@pytest.fixture(scope="module")
def url(new_db_url, tmp_path_factory):
    page = tmp_path_factory.mktemp("values") / "page.html"
    page.write_text(script({"@context": "https://schema.org", "@graph": THINGS}))
    with Database(url := new_db_url()) as database:
        load_paths(database, [page])
    return url


@pytest.fixture(scope="module")
def kb(url):
    with shoehorn.open(url) as opened:
        yield opened


@pytest.fixture(scope="module")
def web(url):
    with Database(url) as database:
        yield create_app(database).test_client()


@pytest.mark.parametrize(
    ("conditions", "expected"),
    [
        ('proteinContent(?x, ?v), ?v > "20 g"', "roast salad stew"),
        ("proteinContent(?x, ?v), ?v > 25", "roast stew"),
        ('proteinContent(?x, "120000 mg")', "roast stew"),
        ("proteinContent(<https://s.example/stew>, ?v), proteinContent(?x, ?v)", "roast stew"),
        ("proteinContent(?x, 25)", "salad"),
        ('proteinContent(?x, ?v), ?v > "1 m"', ""),
        ("p(?a, ?b) :- proteinContent(?a, ?b). ?- p(?x, ?v), ?v < 5", "broth"),
        ('calories(?x, ?v), ?v > "2000 kJ"', "roast stew"),
        ('weight(?x, ?v), ?v > "1 kg"', "anvil pot"),
        ("totalTime(?x, ?v), ?v <= PT30M", "range"),
        ("startDate(?x, ?v), ?v < 2027-02-01", "chicago dusk"),
        ("startDate(?x, ?v), ?v <= 2027-02-01", "chicago dusk tokyo"),
        ("startDate(?x, ?v), ?v > 2027-02-01T00:00Z", "chicago fair tokyo"),
        ("startDate(?x, 2027-01-31)", "chicago dusk"),
        ("startDate(?x, ?v), ?v = 2027-02-01T02:00Z", "chicago tokyo"),
        ("startDate(?x, ?v), ?v != 2027-01-31", "fair tokyo"),
        ("Event(?x), not startDate(?x, 2027-01-31)", "fair tokyo"),
        ("startDate(<https://s.example/tokyo>, ?v), startDate(?x, ?v)", "chicago tokyo"),
        ("startDate(<https://s.example/tokyo>, ?v), Event(?x), not startDate(?x, ?v)", "dusk fair"),
        ("startDate(<https://s.example/tokyo>, ?u), startDate(?x, ?v), ?u != ?v", "dusk fair"),
        ('startDate(?x, ?v), ?v overlaps "2027-01"', "chicago dusk"),
        ('temporalCoverage(?x, ?v), ?v overlaps "2003/2004"', "flood lakes ponds"),
        ("temporalCoverage(?x, ?v), ?v overlaps 2000", "wells"),
        ('temporalCoverage(?x, ?v), ?v outside "2005/.."', "flood ponds wells"),
        ("temporalCoverage(?x, ?v), ?v >= 2000-06-30, ?v <= 2001-01-01", "ponds wells"),
        ('brand(?x, ?b), called(?b, "Velmor")', "cup pot"),
        ('Product(?x), brand(?x, ?b), called(?b, ?n), ?n contains "velm"', "cup pot"),
        ('brand(?x, ?b), not called(?b, "Other")', "cup pot"),
    ],
)
def test_answers_and_their_proofs(web, conditions, expected):
    query = f"{conditions}, name(?x, ?name)"
    rows = web.get("/api/query", query_string={"q": query}).json["rows"]
    assert sorted({row[-1] for row in rows}) == expected.split()
    for name in expected.split():
        asked = {"q": query, "var.name": f'"{name}"'}
        assert web.get("/api/why", query_string=asked).json["holds"]


@pytest.mark.parametrize(
    ("asked", "expected"),
    [
        ("category=Recipe&c1=proteinContent&c1.min=20&c1.max=1 oz", "salad"),
        ("category=Recipe&c1=proteinContent&c1.is=120 g", "roast stew"),
        ("category=Recipe&c1=calories&c1.max=1000 kJ", "broth salad"),
        ("category=Product&sort=weight", "cup pot anvil"),
        ("category=Product&c1=brand&c1.text=velmor", "cup pot"),
        ("category=Event&c1=startDate&c1.min=2027-01-01&c1.max=2027-01-31", "chicago dusk"),
        ("category=Event&c1=startDate&c1.is=2027-02-01", "tokyo"),
        ("category=Dataset&c1=temporalCoverage&c1.min=2004&c1.max=2004", "lakes ponds"),
    ],
)
def test_the_form_and_the_query_that_it_shows(web, asked, expected):
    found = web.get(f"/api/search?{asked}").json
    names = [row["thing"]["name"] for row in found["rows"]]
    assert (names if "sort" in asked else sorted(names)) == expected.split()
    assert len(web.get("/api/query", query_string={"q": found["query"]}).json["rows"]) == len(names)
    assert web.get(f"/search?{asked}").status_code == 200


def test_a_facet_counts_equal_amounts_together(web):
    [facet] = web.get("/api/search?category=Recipe&facet=proteinContent").json["facets"]
    assert {v["value"]: v["count"] for v in facet["values"]} == {"120 g": 2, "4 g": 1, 25: 1}


def test_answers_keep_their_released_types(kb, web):
    query = 'name(?_e, "chicago"), startDate(?_e, ?t), name(?_p, "cup"), weight(?_p, ?w)'
    assert list(kb.query(query).rows) == [(dt.datetime(2027, 2, 1, 2, tzinfo=dt.UTC), "8 oz")]
    rows = web.get("/api/query", query_string={"q": query}).json["rows"]
    assert rows == [["2027-02-01T02:00:00Z", "8 oz"]]
    assert {v for (v,) in kb.query("proteinContent(_, ?v)").rows} == {"4 g", "120 g", "0.12 kg", 25}


def test_a_moment_is_shown_as_its_page_gave_it(web):
    for path in ("/entity?key=https://s.example/chicago", "/search?category=Event"):
        assert "2027-01-31 20:00 UTC-06:00" in web.get(path).text


def test_a_bound_that_cannot_mean_an_amount_is_noted(web):
    def notes(query):
        return " ".join(web.get("/api/query", query_string={"q": query}).json["notes"])

    assert "has no unit" in notes("weight(?x, ?v), ?v > 1")
    assert "letter by letter" in notes('name(?x, ?v), ?v > "20 g"')
    assert "unit" not in notes("proteinContent(?x, ?v), ?v > 1")


def test_sparql_compares_moments_as_instants(kb):
    found = kb.sparql(
        "PREFIX s: <https://schema.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> "
        "SELECT ?n { ?e s:name ?n; s:startDate ?t "
        'FILTER(?t = "2027-02-01T02:00:00Z"^^xsd:dateTime) } ORDER BY ?n'
    )
    assert list(found.rows) == [("chicago",), ("tokyo",)]


def test_units_have_their_defined_ratios():
    """The exact ratios of NIST Handbook 44, appendix C."""
    for one, other in [
        ((1, "lb"), (16, "oz")),
        ((1, "lb"), ("0.45359237", "kg")),
        ((1, "mi"), (5280, "ft")),
        ((1, "yd"), ("91.44", "cm")),
        ((1, "gal"), (128, "fl oz")),
        ((1, "gal"), (231 * Decimal("2.54") ** 3, "ml")),
        ((1, "cup"), (48, "tsp")),
        ((1, "kWh"), (3600, "kJ")),
    ]:
        assert Operator.OVERLAPS.decide(values.quantity(*one), values.quantity(*other))


def test_a_quantity_keeps_its_amount_and_survives_a_url():
    chooser = random.Random(1)
    for unit in UNITS:
        amount = Decimal(chooser.randrange(-999, 99_999)).scaleb(-chooser.randrange(4))
        value = values.quantity(amount, unit)
        assert values.amount_in(value, unit) == amount
        assert read_value(spelling(value)) == value


def test_python_and_sql_order_times_as_their_sets_of_days_do(database):
    day = dt.date.fromisoformat
    spans = {  # each time, with its first and last local day
        "2004/2004": ("2004-01-01", "2004-12-31"),
        "2004-02/2004-02": ("2004-02-01", "2004-02-29"),
        "../2003": ("0001-01-01", "2003-12-31"),
        "2004-03/..": ("2004-03-01", "9999-12-31"),
        "2003-12-31T23:00:00-05:00/2004-02-29T23:00:00": ("2003-12-31", "2004-02-29"),
        "2004-02-29": ("2004-02-29", "2004-02-29"),
        "2004-02-29T23:30:00-06:00": ("2004-02-29", "2004-02-29"),
        "2004-03-01T00:30:00+02:00": ("2004-03-01", "2004-03-01"),
    }

    def is_before(one, other):
        end, start = one.split("/")[-1], other.split("/")[0]
        if "T" in end and "T" in start:
            moments = map(dt.datetime.fromisoformat, (end, start))
            return operator.lt(*(m.replace(tzinfo=m.tzinfo or dt.UTC) for m in moments))
        return day(spans[one][1]) < day(spans[other][0])

    with database.reading() as connection:
        constants = Constants(connection, ())
        for one, other in itertools.product(spans, repeat=2):
            before, after = is_before(one, other), is_before(other, one)
            left, right = (values.interval(t) if "/" in t else values.date(t) for t in (one, other))
            expected = {"<": before, ">": after, "<=": not after, ">=": not before}
            expected |= {"outside": before or after, "overlaps": not (before or after)}
            for sign, holds in expected.items():
                comparison = Comparison(left, Operator(sign), right)
                sql = comparison_test(comparison, constants, {}, probe=True)
                assert connection.execute(f"SELECT {sql}").fetchone() == (holds,), str(comparison)
                assert Operator(sign).decide(left, right) == holds, str(comparison)


@pytest.mark.parametrize("spelt", ["2004/2001", "../..", "2001", "2001-13/2002", "1/2", "a/b/c"])
def test_what_is_no_interval_is_refused(spelt):
    with pytest.raises(ValueError, match=r"interval|date|before"):
        values.interval(spelt)
