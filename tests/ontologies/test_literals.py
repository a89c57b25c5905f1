from importlib.resources import files

import pytest

from ontologies.literals import XSD, read_object, read_typed, spelling_of
from ontologies.model import Spelling, term_for
from ontologies.model.values import date, duration, key, number, text, truth
from tests.support.schema_org_facts import derive

BASE = "https://shop.example/a/page.html"
IN_STOCK = key("https://schema.org/InStock")


def read(name, written, datatype="", language=""):
    iri = name if "://" in name else f"http://schema.org/{name}"
    return read_object(term_for(iri), Spelling(written, datatype), BASE, language)


@pytest.mark.parametrize(
    ("name", "written", "expected"),
    [
        ("ratingValue", "4.8", number("4.8")),
        ("ratingValue", " 4,8\n", number("4.8")),
        ("ratingValue", "4.667", number("4.667")),
        ("ratingCount", "1,234,567", number(1234567)),
        ("ratingCount", "1\u00a0234", number(1234)),
        ("price", "$1,234.50", number("1234.5")),
        ("price", "1.234,50 €", number("1234.5")),
        ("price", "USD 0.99", number("0.99")),
        ("price", "0,125", number("0.125")),
        ("price", "09.90", number("9.9")),
        ("latitude", "−33.86", number("-33.86")),
        ("calories", "240 kcal", number(240)),
        ("recipeYield", "4", number(4)),
        ("http://ogp.me/ns/product#price:amount", "19.90", number("19.9")),
        ("datePublished", "2020-03-04", date("2020-03-04")),
        ("datePublished", "2020-03-04T10:00:00+0200", date("2020-03-04T10:00:00+02:00")),
        ("datePublished", "2020-03-04 10:00:00 UTC", date("2020-03-04T10:00:00Z")),
        ("datePublished", "Wed, 04 Mar 2020 10:00:00 GMT", date("2020-03-04T10:00:00Z")),
        ("datePublished", "4 March 2020, 12:30 a.m.", date("2020-03-04T00:30:00")),
        ("datePublished", "Sept. 4, 2020", date("2020-09-04")),
        ("datePublished", "2020/3/4", date("2020-03-04")),
        ("datePublished", "25/03/2020", date("2020-03-25")),
        ("datePublished", "03/25/2020", date("2020-03-25")),
        ("datePublished", "04/04/2020", date("2020-04-04")),
        ("foundingDate", "1998", date("1998-01-01")),
        ("totalTime", "PT1H30M", duration("PT5400S")),
        ("totalTime", "P0Y0M0DT0H90M0.000S", duration("PT5400S")),
        ("totalTime", "1 hr 30 mins", duration("PT5400S")),
        ("totalTime", "PT1.5 hours", duration("PT5400S")),
        ("isFamilyFriendly", "True", truth(True)),
        ("isFamilyFriendly", "http://schema.org/False", truth(False)),
        ("url", "/b", key("https://shop.example/b")),
        ("gender", "female", key("https://schema.org/Female")),
        ("dayOfWeek", "http://purl.org/goodrelations/v1#Monday", key("https://schema.org/Monday")),
        ("name", "\n   Mac &amp; cheese\n    bake ", text("Mac & cheese bake")),
    ],
)
def test_text_is_read_as_what_its_property_takes(name, written, expected):
    value, spelling, warning = read(name, written)
    assert (value, warning) == (expected, "")
    assert spelling == Spelling(written)


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("name", "1984"),
        ("name", "2020-03-04"),
        ("name", "True"),
        ("name", "InStock"),
        ("name", "AT&T &copy"),
        ("postalCode", "02134"),
        ("sku", "12345"),
        ("gtin13", "4006381333931"),
        ("telephone", "+15551234"),
        ("version", "1.10"),
        ("value", "007"),
        ("value", "no"),
        ("category", "Balance"),
        ("price", "Free"),
        ("recipeYield", "4 to 6"),
        ("startTime", "19:30"),
        ("description", "one\ntwo\n\nthree"),
        ("https://other.example/ns#ratingValue", " 4.8"),
    ],
)
def test_text_stays_text(name, written):
    assert read(name, written) == (text(written), None, "")


@pytest.mark.parametrize(
    ("name", "written", "reason"),
    [
        ("price", "1,234", "1234 or 1.234"),
        ("ratingCount", "1,234", "ambiguous"),
        ("ratingCount", "1.234", "ambiguous"),
        ("datePublished", "03/04/2020", "4 March or 3 April"),
        ("totalTime", "1:30", "ambiguous"),
        ("totalTime", "30", "not a duration"),
        ("totalTime", "20-30 minutes", "not a duration"),
        ("datePublished", "2020-02-30", "not a date"),
        ("datePublished", "0000-00-00T00:00:00", "not a date"),
        ("ratingCount", "1e999999", "not a number"),
    ],
)
def test_what_cannot_be_read_stays_text_with_a_warning(name, written, reason):
    value, _, warning = read(name, written)
    assert value == text(written)
    assert name in warning and written in warning and reason in warning


@pytest.mark.parametrize(
    ("written", "datatype"),
    [
        *((spelt, "") for spelt in ("InStock", "in stock", "IN_STOCK", "schema:InStock")),
        ("http://schema.org/InStock", ""),
        ("https://www.schema.org/instock", ""),
        ("http://schema.org/InStock", "@id"),
        ("https://shop.example/a/InStock", "@id"),
    ],
)
def test_an_enumeration_member_is_one_key(written, datatype):
    assert read("availability", written, datatype).value == IN_STOCK


@pytest.mark.parametrize(
    ("written", "datatype", "expected"),
    [
        ("01", "integer", number(1)),
        ("1.5E1", "double", number(15)),
        ("1", "boolean", truth(True)),
        ("2020-03-04T24:00:00Z", "dateTime", date("2020-03-05T00:00Z")),
        ("2020-03-04+02:00", "date", date("2020-03-04")),
        ("-P1D", "duration", duration("-PT24H")),
        ("12", "token", text("12")),
        ("INF", "double", text("INF")),
    ],
)
def test_a_datatype_decides_in_any_vocabulary(written, datatype, expected):
    assert read("https://other.example/p", written, XSD + datatype).value == expected


@pytest.mark.parametrize(
    "value",
    [
        number("-0.5"),
        number(7),
        date("2020-03-04T10:00Z"),
        duration("P1DT2S"),
        truth(False),
        IN_STOCK,
    ],
)
def test_a_value_reads_back_from_its_own_spelling(value):
    assert read_object(term_for("urn:x:p"), spelling_of(value)) == (value, None, "")


def test_the_table_holds_what_schema_org_says(shared):
    shipped = files("ontologies.literals").joinpath("schema_org.toml").read_text()
    assert shipped == derive(shared / "data/schemaorg/30.0")


@pytest.mark.parametrize("digits", [20, 30, 90])
@pytest.mark.parametrize("unit", ["years", "h", "min"])
def test_an_absurdly_long_duration_stays_text(digits, unit):
    written = f"{'9' * digits} {unit}"
    assert read_typed(written) is None
    cook_time = term_for("https://schema.org/cookTime")
    assert read_object(cook_time, Spelling(written)).value == text(written)
