"""Numbers, dates and quantities in the page's language. The expected values are model-labelled,
except where Babel or the standard library writes the text that is read back."""

import datetime as dt
import email.utils
import json
import random
import subprocess
import sys
from decimal import Decimal

import pytest
from babel.dates import format_date
from babel.numbers import format_currency
from babel.units import format_unit

from expose.readers import read_document
from ontologies.literals import read_object, read_typed
from ontologies.literals.typed import read_amount, read_period
from ontologies.model import SCHEMA_ORG, Kind, Source, Spelling, term_for
from ontologies.model.values import IMPLIED, date, duration, interval, number, quantity, text

LANGUAGES = "en-US en-GB en-IN de de-CH fr es it pt-BR nl sv da fi pl cs hu ru tr ja ko zh hi"


def read(name, written, language=""):
    return read_object(term_for(SCHEMA_ORG + name), Spelling(written), "", language)


@pytest.mark.parametrize(
    ("name", "language", "written", "expected"),
    [
        ("price", "de", "1.299 €", number(1299)),
        ("price", "de", "1.299,-", number(1299)),
        ("price", "de", "24.990", number("24.99")),
        ("price", "fr", "1.299 €", number(1299)),
        ("price", "fr", "199 149 €", number(199149)),
        ("price", "fr", "12€99", number("12.99")),
        ("price", "en-US", "$3,999", number(3999)),
        ("price", "en", "$.99", number("0.99")),
        ("price", "en", "Rs.499", number(499)),
        ("price", "", "99¢", number("0.99")),
        ("price", "ja", "１，９８０円", number(1980)),
        ("ratingValue", "en", "4,667", number("4.667")),
        ("ratingValue", "en", "4.5/5", number("4.5")),
        ("ratingCount", "en", "(1,039 Reviews)", number(1039)),
        ("ratingCount", "de", "1.234", number(1234)),
        ("recipeYield", "en", "Serves 4", number(4)),
        ("recipeYield", "ja", "2人分", number(2)),
        ("recipeYield", "en", "2 quarts", quantity(2, "qt")),
        ("width", "", "512px", number(512)),
        ("calories", "en", "Calories: 230", number(230)),
        ("calories", "en", "2092 kJ", number(500)),
        ("calories", "en", "962kJ (230kcal)", number(230)),
        ("calories", "de", "1.250 kcal", number(1250)),
        ("proteinContent", "en", "57 grams protein", quantity(57, "g")),
        ("proteinContent", "de", "12.345 g", quantity("12.345", "g")),
        ("proteinContent", "", "12", quantity(12, "(g)")),
        ("sodiumContent", "", "480", quantity(480, "(mg)")),
        ("sodiumContent", "en", "1,200 mg", quantity(1200, "mg")),
        ("weight", "en", "1 lb 4 oz", quantity(20, "oz")),
        ("weight", "ru", "1,5 кг", quantity("1.5", "kg")),
        ("height", "en", "5'10\"", quantity(70, "in")),
        ("totalTime", "", "1 1/2 hours", duration("PT90M")),
        ("totalTime", "", "1½ hours", duration("PT90M")),
        ("totalTime", "", "P1H", duration("PT1H")),
        ("totalTime", "", "PTH30M", duration("PT30M")),
        ("totalTime", "en", "1 Std. 30 Min.", duration("PT90M")),
        ("totalTime", "da", "1 t 30 min", duration("PT90M")),
        ("totalTime", "fr", "1 h 30", duration("PT90M")),
        ("timeRequired", "", "P3M", duration("P90D")),
        ("datePublished", "en", "5 marzo 2021", date("2021-03-05")),
        ("datePublished", "fr", "mar. 2 mars 2021 à 10h30", date("2021-03-02T10:30")),
        ("datePublished", "en-US", "03/04/2021", date("2021-03-04")),
        ("datePublished", "en-GB", "03/04/2021", date("2021-04-03")),
        ("datePublished", "pl", "5 listopada 2021", date("2021-11-05")),
        ("datePublished", "hr", "5. listopada 2021.", date("2021-10-05")),
        ("datePublished", "", "2021-03-05T10:00:00ZZ", date("2021-03-05T10:00Z")),
        ("datePublished", "", "2021-03-05T10-00-00", date("2021-03-05T10:00")),
        ("datePublished", "", "2021-3-5T10:00", date("2021-03-05T10:00")),
        ("datePublished", "", "2021-03-05CET10:00:00", date("2021-03-05T10:00+01:00")),
        ("datePublished", "", "Fri Mar 05 02:00:00 UTC 2021", date("2021-03-05T02:00Z")),
        ("datePublished", "", "March 5, 2021, 07:47 PM EST", date("2021-03-05T19:47-05:00")),
        ("datePublished", "", "July 5, 2021 at 7 p.m. ET", date("2021-07-05T19:00-04:00")),
        ("datePublished", "en-IN", "1:38 PM IST Nov 20, 2019", date("2019-11-20T13:38+05:30")),
        ("datePublished", "ja", "2021年3月5日 午後3時30分", date("2021-03-05T15:30")),
        ("birthDate", "", "1970-01-01", date("1970-01-01")),
        ("temporalCoverage", "", "2001-08-06/2002-09-09", interval("2001-08-06/2002-09-09")),
        ("temporalCoverage", "", "2001", interval("2001/2001")),
        ("temporalCoverage", "", "March 2001 to present", interval("2001-03/..")),
    ],
)
def test_a_value_is_read_by_its_language(name, language, written, expected):
    value, _, warning = read(name, written, language)
    assert (value, warning) == (expected, "")


@pytest.mark.parametrize(
    ("name", "language", "written", "reason"),
    [
        ("price", "", "1.299 €", "state the page's language"),
        ("price", "en", "1.299 €", "1299 or 1.299"),
        ("price", "en", "199 149", "one number or two"),
        ("price", "en", "19 99", "write it like 1299.50"),
        ("price", "en", "From $10", "not a number"),
        ("price", "en", "$1.2M", "not a number"),
        ("price", "en", "10/20", "not a number"),
        ("ratingValue", "en", "8/10", "give 10 as the bestRating"),
        ("ratingCount", "en", "1k reviews", "not a number"),
        ("ratingCount", "pl", "2 tys", "not a number"),
        ("calories", "en", "1.250 kcal", "1250 or 1.250"),
        ("calories", "en", "less than 200 calories", "not one amount"),
        ("fatContent", "en", "<1 g", "write it like 12 g"),
        ("weight", "en", "3 m", "not a mass"),
        ("fuelCapacity", "en-GB", "12 gallons", "imperial"),
        ("totalTime", "", "P30M", "write PT30M"),
        ("totalTime", "", "10 mins, 20 mins", "not a duration"),
        ("datePublished", "en", "03/04/2020", "with its region"),
        ("datePublished", "en", "5 listopada 2021", "not a date"),
        ("datePublished", "en", "1:38 PM IST Nov 20, 2019", "IST"),
        ("datePublished", "fa", "1399/12/15", "calendar"),
        ("datePublished", "", "before 2020", "not a date"),
        ("startDate", "", "March 5, 2021 10:00-11:00", "not a date"),
        ("datePublished", "", "0001-01-01T00:00:00", "placeholder"),
        ("datePublished", "", "1969-12-31T19:00:00-05:00", "placeholder"),
        ("temporalCoverage", "", "2004/2001", "interval"),
    ],
)
def test_a_doubtful_value_stays_text_with_a_warning(name, language, written, reason):
    value, _, warning = read(name, written, language)
    assert value == text(written)
    assert reason in warning


@pytest.mark.parametrize(
    ("name", "written"),
    [
        *(("recipeYield", each) for each in ("2 dozen cookies", "9 inch pie", "4 or more")),
        *(("value", each) for each in ("5G", "1080p", "100 ct", "24/7", "Pro 5 m")),
        *(("size", each) for each in ("10 M", "32/34")),
    ],
)
def test_a_number_that_is_not_the_amount_stays_text(name, written):
    assert read(name, written, "en").value == text(written)


@pytest.mark.parametrize("language", LANGUAGES.split())
def test_what_a_locale_writes_is_read_back(language):
    locale, chance = language.replace("-", "_"), random.Random(language)
    for month in range(1, 13):
        day = dt.date(2021, month, chance.randint(1, 28))
        for length in ("full", "long", "medium"):
            assert read("dateCreated", format_date(day, length, locale), language).value == date(
                day
            )
        amount = Decimal(chance.randrange(10 ** chance.randint(2, 9))) / 100
        price = format_currency(amount, "EUR", locale=locale)
        assert read("price", price, language).value == number(amount)
        minutes = format_unit(month * 5, "duration-minute", locale=locale)
        assert read("cookTime", minutes, language).value == duration(f"PT{month * 5}M")


@pytest.mark.parametrize("zone", ["GMT", "UT", "EST", "EDT", "CST", "MDT", "PST", "-0130", "+0530"])
def test_rfc_2822_is_read_as_the_standard_library_does(zone):
    written = f"Wed, 03 Mar 2021 10:00:00 {zone}"
    assert read("dateCreated", written).value == date(email.utils.parsedate_to_datetime(written))


def test_no_text_raises():
    chance = random.Random(1)
    signs = "0 1 12 2021 9999 000 , . : / - + ½ ٣ ² T Z P H M h g kg $ € ¢ pm March EST ( ) a e"
    pieces = [*signs.split(), " ", " ", "9" * 40, "E99", "24:00", "9999-12-31", "kJ", "A/B", "0/0"]
    names = (
        "price ratingValue ratingCount calories fatContent weight cookTime endDate temporal value"
    )
    for _ in range(600):
        written = "".join(chance.choices(pieces, k=chance.randint(1, 6)))
        read_typed(written)
        for name in names.split():
            value = read(name, written, chance.choice(["", "de", "x-nonsense"])).value
            assert value.kind is not Kind.TEXT or value.text.split() == written.split()


def test_standard_notations_and_plain_english_need_no_locale_data():
    program = """
import sys
from ontologies.literals import read_object
from ontologies.model import SCHEMA_ORG, Spelling, term_for
for name, text in [("price", "19.99"), ("price", "$1,299"), ("totalTime", "1 hour"),
        ("fatContent", "4 g"), ("recipeYield", "4 servings"), ("endDate", "May 4, 2020")]:
    value = read_object(term_for(SCHEMA_ORG + name), Spelling(text), "", "en-us").value
    assert value.kind != "text"
assert "babel" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def implied_by(name, node, language="en"):
    markup = json.dumps({"@context": "https://schema.org", "@id": "#it", name: node})
    page = f'<html lang="{language}"><script type="application/ld+json">{markup}</script>'
    found = read_document(Source("https://shop.example/", page.encode(), "text/html")).page
    claims = [claim for claim in found.claims if IMPLIED in claim.spellings]
    assert all((c.term.name, c.args[0].text) == (name, "https://shop.example/#it") for c in claims)
    return [claim.args[1] for claim in claims], [each.message for each in found.diagnostics]


@pytest.mark.parametrize(
    ("name", "node", "expected"),
    [
        ("weight", {"value": 40, "unitCode": "KGM"}, [quantity(40, "kg")]),
        ("weight", {"value": 0, "unitCode": "KGM"}, [quantity(0, "kg")]),
        ("weight", {"unitText": "lbs", "value": "1/2"}, [quantity("0.5", "lb")]),
        ("weight", {"value": "2 kg"}, [quantity(2, "kg")]),
        ("weight", {"value": 2}, []),
        ("depth", {"value": 3, "unitCode": "https://qudt.org/vocab/unit/M"}, [quantity(3, "m")]),
        ("width", {"value": 800, "unitText": "px"}, []),
        ("proteinContent", {"value": 12}, [quantity(12, "(g)")]),
        ("calories", {"value": 2092, "unitCode": "KJO"}, [number(500)]),
        (
            "totalTime",
            {"@type": "Duration", "minValue": "PT15M", "maxValue": "PT25M"},
            [duration("PT15M"), duration("PT25M")],
        ),
        ("transitTime", {"maxValue": 3, "unitCode": "DAY"}, [duration("P3D")]),
        ("additionalProperty", {"value": 40, "unitCode": "KGM"}, []),
    ],
)
def test_a_node_implies_its_amount(name, node, expected):
    assert implied_by(name, node) == (expected, [])


@pytest.mark.parametrize(("name", "unit"), [("weight", "stone"), ("cookTime", "m")])
def test_a_node_with_an_unknown_or_unfit_unit_gets_a_warning(name, unit):
    found, [warning] = implied_by(name, {"value": 3, "unitText": unit})
    assert not found and f"3 {unit}" in warning


def test_what_a_user_types():
    assert read_amount("an hour and a half") == (duration("PT90M"), "")
    assert read_amount("60 euros") == (number(60), "EUR")
    assert read_typed("20g") == quantity(20, "g")
    assert read_typed("March 2021") == interval("2021-03/2021-03")
    assert read_period("2001 to 2004") == (dt.date(2001, 1, 1), dt.date(2004, 12, 31))
    assert read_period("3 March 2021") == (dt.date(2021, 3, 3),) * 2
    assert not any(map(read_typed, ("", "a", "may", "under 20 g", "5 stars", "chicken")))
