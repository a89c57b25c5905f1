import tomllib

import pytest

from expose.wrappers import apply_wrappers, parse_wrapper, run_wrapper
from expose.wrappers.settings import wrapper_from, write_wrapper
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.model import Page, Source, Use
from ontologies.shoe import resolve_names
from tests.support.shoe import library_catalog, shown

URL = "http://cs.example.edu/people/index.html"
CATALOG = library_catalog()
USES = """
[use]
u = { id = "university-ont", version = "1.0", url = "http://example.org/university.html" }
schema = "http://schema.org"
"""
TABLE = """<h1>Faculty</h1><table id=faculty>
  <tr><th>Name <th>Title <th>Email <th>Courses <th>Doctorate
  <tr><td colspan=5>Computer Science
  <tr><td><a href="ann.html"><b>A</b>nn
          Lee</a> <td rowspan=2>Prof. <td><a href="mailto:ann@example.edu">write</a>
      <td>CS 101; CS 201 <td>PhD, 1999
  <tr><td>Zoë&nbsp;O'Neil <td colspan=2> <td>
</table>"""
FACULTY = f"""name = "Faculty"
pages = ["/people/*"]
{USES}
[[record]]
select = "#faculty tr"
key = ["{{home}}", "#{{name:slug}}"]
categories = ["u.{{rank}}"]
relations = [
  {{ name = "u.name", to = "{{name}}" }},
  {{ name = "u.g.email", to = "{{email}}" }},
  {{ name = "u.teaches", to = "/courses/{{course}}" }},
  {{ name = "u.advises", from = "../dean" }},
  {{ name = "u.degree", args = ["me", "/", "PhD", "{{year}}"] }},
]

[record.fields]
name = {{ column = "name" }}
home = {{ column = "Name", attribute = "href" }}
rank = {{ column = "Title", map = {{ "Prof." = "Professor" }} }}
email = {{ select = "a[href^=mailto]", attribute = "href", pattern = "mailto:(.*)" }}
course = {{ column = "Courses", split = ";" }}
year = {{ column = "Doctorate", pattern = '\\d{{4}}', type = "number" }}
"""


def source(text, url=URL):
    return Source(url, text.encode(), "text/html")


def values_of(record, page):
    """What the field `v` finds in each record."""
    text = f'{USES}[[record]]\nkey = "#k"\ncategories = "u.Faculty"\n{record}'
    (rows,) = run_wrapper(parse_wrapper(text), source(page)).rows
    return [[getattr(value, "text", value) for value in row["v"]] for row in rows]


def test_a_faculty_table_becomes_the_right_claims():
    run = run_wrapper(parse_wrapper(FACULTY), source(TABLE))
    claims, waiting, problems = resolve_names(run.claims, CATALOG, URL)
    site = "http://cs.example.edu"
    ann, zoe = f"<{site}/people/ann.html>", f"<{URL}#zoe-o-neil>"
    assert shown(claims) == [
        f"Professor({ann})",
        f'name({ann}, "Ann Lee")',
        f'email({ann}, "ann@example.edu")',
        f"teaches({ann}, <{site}/courses/CS%20101>)",
        f"teaches({ann}, <{site}/courses/CS%20201>)",
        f"advises(<{site}/dean>, {ann})",
        f'degree({ann}, <{site}/>, "PhD", 1999)',
        f"Professor({zoe})",
        f'name({zoe}, "Zoë O\'Neil")',
        f"advises(<{site}/dean>, {zoe})",
    ]
    assert waiting == problems == run.diagnostics == []


def test_rdf_terms_make_claims_with_values_of_the_right_kind():
    wrapper = parse_wrapper(f"""{USES}[[record]]
        select = "li"
        key = "{{link}}"
        categories = "schema:Offer"
        relations = [
          {{ name = "schema:price", to = "{{price}}" }},
          {{ name = "schema:sku", to = "{{price}}" }},
          {{ name = "http://example.org/ns#reviews", to = "{{link}}#reviews" }},
        ]
        fields = {{ link = {{ attribute = "href" }}, price = "b" }}""")
    page = '<base href="/shop/"><ul><li><a href="a">Stool</a> <b>4.50</b></ul>'
    run = run_wrapper(wrapper, source(page))
    key = "http://cs.example.edu/shop/a"
    assert shown(run.claims) == [
        f"Offer(<{key}>)",
        f"price(<{key}>, 4.5)",
        f'sku(<{key}>, "4.50")',
        f"reviews(<{key}>, <{key}#reviews>)",
    ]
    assert run.claims[0].term.iri == "https://schema.org/Offer"


@pytest.mark.parametrize(
    ("record", "page", "found"),
    [
        (
            'list_start = "<h2>Staff list"\nlist_end = "<hr>"\nstart = "<li>"\nfields.v.end = ","',
            "<li>-,<H2>Staff\r\n  list</H2><LI>Ann, 1<!-- <li>Gone, --><li><i>Bob</i>, 2<hr><li>x",
            [["Ann"], ["Bob"]],
        ),
        (
            'start = "<tr>"\nend = "</tr>"\nfields.a = { start = "<td>", end = "</td>" }\n'
            'fields.v = { start = "<td>", end = "</td>" }',
            "<tr><td>1</td><td>one &amp; only</td></tr><tr><td>2</td></tr>",
            [["one & only"], []],
        ),
        ('start = "<tr>"\nfields.v = "td + td"', "<tr><td>1<td>a<tr><td>2<td>b", [["a"], ["b"]]),
        ('end = "\\n"\nfields.v.start = ": "', "Ann: 1\r\nBob: 2\r\n", [["1"], ["2"]]),
        (
            'start = "<p>"\nfields.v = { start = \'href="\', end = \'"\', type = "link" }',
            '<p><a href="../a?b=1&amp;c=2">',
            [["http://cs.example.edu/a?b=1&c=2"]],
        ),
        ('select = "p"\nfields.v = { select = "i", all = true }', "<p><i>a</i><i>b", [["a", "b"]]),
        ('select = "p"\nfields.v = {}', "<p>a<br>b<script>c</script><a title='>'>d", [["a bd"]]),
        (
            'select = "tr"\nfields.v = { column = "B" }',
            "<table><tr><td>A<td>B:<tr><td>1<td>2<tr><th>3<td>4</table>",
            [["2"], ["4"]],
        ),
        (
            'select = "p"\nfields.v.type = "number"',
            "<p>$1,200.50<p>4,8<p>1,234<p>many",
            [["1200.5"], ["4.8"]],
        ),
        ('select = "p"\nfields.v.type = "date"', "<p>March 4th, 2020", [["2020-03-04"]]),
    ],
)
def test_fields(record, page, found):
    assert values_of(record, page) == found


def applied(text, url=URL, wrapper=FACULTY, **limits):
    page = Page(url)
    apply_wrappers([parse_wrapper(wrapper)], source(text, url), page, Limits(**limits))
    return page


def test_a_wrapper_marks_the_pages_that_it_is_meant_for():
    page, other = applied(TABLE), applied(TABLE, "http://cs.example.edu/news/")
    assert (page.wrapper, len(page.wrapped), page.unresolved) == ("Faculty", 10, [])
    assert Use("university-ont", "1.0", "u", "http://example.org/university.html") in page.uses
    assert other == Page(other.url)


@pytest.mark.parametrize(
    ("page", "code"),
    [
        (applied(TABLE.replace("id=faculty", "id=staff")), "wrapper-mismatch"),
        (applied(TABLE.replace("<th>Name", "<th>Person")), "wrapper-mismatch"),
        (
            applied(TABLE, wrapper=FACULTY + '[[record]]\nselect="li"\nkey="#"\ncategories="u.X"'),
            "wrapper-mismatch",
        ),
        (applied(TABLE, claims_per_page=9), "too-large"),
    ],
)
def test_a_wrapper_that_stops_matching_warns_and_gives_nothing_to_replace_its_claims(page, code):
    assert (page.wrapper, page.wrapped) == ("Faculty", [])
    assert ("warning", code, URL) in [(d.severity, d.code, d.url) for d in page.diagnostics]


def test_a_field_that_stops_matching_warns_unless_it_is_optional():
    changed = TABLE.replace("Courses", "Teaching")
    (problem,) = applied(changed).diagnostics
    assert "the field course matches nothing" in problem.message
    optional = FACULTY.replace('split = ";"', 'split = ";", optional = true')
    assert applied(changed, wrapper=optional).diagnostics == []


def test_a_written_wrapper_reads_back_the_same():
    settings = tomllib.loads(FACULTY)
    settings["name"] = 'A "name"\\\n\x7f😀'
    settings["record"].append(
        {"start": "<li>", "optional": True, "key": "#{a b}", "fields": {"a b": {}, "c": "i"}}
        | {"relations": [{"name": "schema:sameAs", "to": "me"}]}
    )
    wrapper = wrapper_from(settings)
    assert parse_wrapper(write_wrapper(wrapper)) == wrapper
    assert wrapper.digest != parse_wrapper(FACULTY).digest


@pytest.mark.parametrize(
    ("right", "wrong", "said"),
    [
        ('select = "#', 'selcet = "#', "did you mean select?"),
        ('"#faculty tr"', '"tr["', "not a CSS selector"),
        ('to = "{email}"', 'to = "{emial}"', "did you mean email?"),
        ('to = "{email}"', 'to = "{email"', "not a template"),
        ('"u.teaches"', '"x.teaches"', "[use]"),
        ('"u.degree"', '"schema:degree"', "two arguments"),
        ('version = "1.0"', "version = 1.0", "version must be text in quotes"),
        ('"number"', '"integer"', "there are: text, link, number"),
        ("mailto:(.*)", "mailto:(.*", "pattern is invalid"),
        ('"/people/*"', '"people"', "begin with /"),
    ],
)
def test_a_mistake_is_named_with_its_line(right, wrong, said):
    with pytest.raises(InputError) as refusal:
        parse_wrapper(FACULTY.replace(right, wrong), "staff.toml")
    line = FACULTY[: FACULTY.index(right)].count("\n") + 1
    assert str(refusal.value).startswith(f"staff.toml:{line}: ")
    assert said in str(refusal.value)


def offers(cells, field="{ select = 'td', type = 'number' }", relation="price", head="", lang=""):
    """The values of a relation, and the warnings, for a table with these cells."""
    wrapper = parse_wrapper(f"""{head}{USES}[[record]]
        select = "tr"
        key = "#{{n}}"
        relations = [{{ name = "schema:{relation}", to = "{{v}}" }}]
        fields = {{ n = "th", v = {field} }}""")
    rows = "".join(f"<tr><th>row{n}<td>{cell}" for n, cell in enumerate(cells))
    run = run_wrapper(wrapper, source(f"<html lang='{lang}'><table>{rows}</table>"))
    warnings = [each.message for each in run.diagnostics if each.code != "wrapper-mismatch"]
    return [claim.args[1].text for claim in run.claims], warnings


def test_a_price_is_read_as_the_page_shows_it():
    cells = ["<del>199</del> 149", "$12<sup>99</sup>", "<b>19</b>.<sup>95</sup>", "99¢", "<s>5</s>"]
    assert offers(cells) == (["149", "12.99", "19.95", "0.99", "5"], [])


@pytest.mark.parametrize("field", ["'td'", "{ select = 'td', type = 'number' }"])
@pytest.mark.parametrize("cell", ["10<sup>1</sup>", "<i>99</i> <b>149</b>", "1<br>250"])
def test_the_digits_of_different_elements_never_make_one_number(field, cell):
    found, warnings = offers([cell], field, lang="fr")
    assert len(warnings) == 1
    assert not any(value.isdigit() for value in found)


def test_the_words_of_different_elements_stay_apart():
    cells = ["<span>Oak</span><span>table</span>", "<b>O</b>ak", "<i>555</i> <i>123</i>"]
    found, _ = offers(cells, "{ select = 'td', type = 'text' }", "name")
    assert found == ["Oak table", "Oak", "555 123"]


@pytest.mark.parametrize("field", ["'td'", "{ select = 'td', type = 'number' }"])
def test_numbers_follow_the_language_of_the_wrapper_or_else_of_the_page(field):
    cells = ["1.299 €", "2.499"]
    assert offers(cells, field, lang="de") == (["1299", "2499"], [])
    assert offers(cells, field, head='language = "de"', lang="en") == (["1299", "2499"], [])
    assert "1299 or 1.299" in offers(cells, field)[1][0]


def test_a_number_takes_the_customary_unit_of_its_relation():
    assert offers(["12"], relation="proteinContent") == (["12 (g)"], [])
    field = "{ select = 'td', type = 'quantity' }"
    assert offers(["2092 kJ"], field, "calories") == (["500"], [])


def test_a_language_is_checked_and_written_back():
    wrapper = parse_wrapper(f'language = "de"\n{FACULTY}')
    assert parse_wrapper(write_wrapper(wrapper)).language == "de"
    with pytest.raises(InputError, match="not a language tag"):
        parse_wrapper(f'language = "German"\n{FACULTY}')


def test_different_texts_that_give_one_key_get_a_warning():
    wrapper = parse_wrapper(f"""{USES}[[record]]
        select = "li"
        key = "#{{name:slug}}"
        categories = "schema:Thing"
        fields = {{ name = {{}} }}""")
    run = run_wrapper(wrapper, source("<li>C<li>C++<li>Go<li>GO<li>Go"))
    [warning] = run.diagnostics
    assert warning.code == "wrapper-same-key" and "'C' and 'C++'" in warning.message
