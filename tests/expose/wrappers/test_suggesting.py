"""Suggestions are judged by what they then extract."""

import json

import pytest

from expose.wrappers import parse_wrapper, run_wrapper
from expose.wrappers.builder import field_within, lists_in, preview_wrapper, record_around
from expose.wrappers.extraction import Extractor
from expose.wrappers.model import Record
from expose.wrappers.settings import settings_of, wrapper_from
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import Source
from tests.support.authoring import FACULTY, URL

CARDS = """<nav><ul><li>Home<li>News<li>Help<li>Jobs</ul></nav><div class="intro">Our staff</div>
<div class="card odd"><h3>Ann</h3><p>Logic</p><p><b>Room</b> <i>12</i></p><img src="ann.png"></div>
<div class="card"><h3>Bob</h3><p>Art</p><p><b>Room</b> <i>7</i></p><img src="bob.png"></div>
<div class="card odd"><h3>Cy</h3><p>Law</p></div>"""
LAYOUT = """<table><tr><td><table><tr><td>a<td>1<tr><td>b<td>2</table>
<table><tr><td id="x">c<td>3<tr><td>d<td>4</table></table>"""


def extractor(page):
    return Extractor(Source(URL, page.encode()), Limits())


def rows(page, selector):
    found = extractor(page)
    record = record_around(found.html.tree.css_first(selector))
    return record, [[v for values in row.values() for v in values] for row in found.rows(record)]


def test_a_cell_gives_its_table_by_columns():
    record, found = rows(FACULTY, "td a")
    assert (record.select, record.key) == ("#faculty tr", ("{name-link}", "#{name:slug}"))
    assert list(record.fields) == ["name", "name-link", "title", "courses"]
    assert found == [["Ann Lee", URL, "Prof.", "CS101, CS201"], ["Bob Ray", "Instructor"]]


@pytest.mark.parametrize(
    ("page", "selector", "expected"),
    [
        (LAYOUT, "#x", [["c", "3"], ["d", "4"]]),
        (CARDS, "i", [["Ann", "Logic", "Room", "12"], ["Bob", "Art", "Room", "7"], ["Cy", "Law"]]),
        ("<ul><li>x<li>y</ul><ul><li id=a>a<li>b</ul>", "#a", [["a"], ["b"]]),
        (
            "<ol><li><a href=a>A</a>, 1<li>B</ol>",
            "a",
            [["A", "http://example.edu/people/a", "A, 1"], ["B"]],
        ),
        ("<table><tr><th>A<td>1<tr><th>B<td>2</table>", "td", [["A", "1"], ["B", "2"]]),
        ("<div class='md:flex 1st'>a</div><div class='md:flex 1st'>b</div>", "div", [["a"], ["b"]]),
    ],
)
def test_an_element_gives_its_like_and_no_others(page, selector, expected):
    assert rows(page, selector)[1] == expected


def test_what_does_not_repeat_is_no_record():
    assert record_around(extractor("<h1>Alone</h1>").html.tree.css_first("h1")) is None


@pytest.mark.parametrize(
    ("page", "records", "selector", "expected"),
    [
        (CARDS, ".card", "i", ["12", "7"]),
        (CARDS, ".card", ".card p + p", ["Room 12", "Room 7"]),
        (CARDS, ".card", "img", [URL.replace("ann.html", f"{n}.png") for n in ("ann", "bob")]),
        (FACULTY, "tr:has(td)", "td + td", ["Prof.", "Instructor"]),
    ],
)
def test_a_part_of_one_record_gives_that_part_of_all(page, records, selector, expected):
    found = extractor(page)
    tree = found.html.tree
    name, field = field_within(tree.css_first(records), tree.css_first(selector), ())
    assert [
        v for row in found.rows(Record(records, fields={name: field})) for v in row[name]
    ] == expected


def test_menus_are_not_offered_as_data():
    assert [(run[0].tag, len(run)) for run in lists_in(extractor(CARDS).html.tree.body)] == [
        ("div", 3)
    ]


def test_an_unfinished_wrapper_shows_its_rows_and_what_it_lacks():
    settings = {"record": [{"select": "tr", "fields": {"name": {"column": "Name"}}}]}
    preview = preview_wrapper(settings, Source(URL, FACULTY.encode()), extractor(FACULTY), Limits())
    assert preview.matches[0].rows == [{"name": ["Ann Lee"]}, {"name": ["Bob Ray"]}]
    assert "has no key" in preview.error


WRAPPER = """
use = { s = "https://schema.org/", u = { id = "u", version = "1", url = "http://u.example/" } }
[[record]]
start = "<li>"
key = "#{a}"
relations = [{ name = "s:name", from = "{a}" }, { name = "u.r", args = ["me", "{a}", "1"] }]
fields = { a = { pattern = '(a|aa)+$', map = { b = "c" }, all = true } }
"""


def test_settings_give_the_wrapper_back():
    wrapper = parse_wrapper(WRAPPER)
    assert wrapper_from(json.loads(json.dumps(settings_of(wrapper)))) == wrapper


def test_a_pattern_that_would_never_end_is_stopped():
    with pytest.raises(InputError, match="takes too long"):
        run_wrapper(parse_wrapper(WRAPPER), Source(URL, b"<li>" + b"a" * 80 + b"!"))
