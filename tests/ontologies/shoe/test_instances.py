import pytest

from ontologies.model import Spelling, Term, Use
from ontologies.shoe import mentions_shoe, resolve_names
from tests.support.shoe import (
    URL,
    catalog_of,
    clause,
    def_relation,
    ontology,
    read,
    settled,
    shown,
    use,
)

GENERAL = ontology(
    "general", '<DEF-CATEGORY NAME="Person"><DEF-CONSTANT NAME="Nobody" CATEGORY="Person">', "2"
)
STAFF = ontology(
    "staff",
    '<DEF-CATEGORY NAME="Faculty" ISA="g.Person"><DEF-RENAME FROM="g.Person" TO="Human">'
    '<DEF-CONSTANT NAME="Dean" CATEGORY="Faculty"><DEF-TYPE NAME="Code">'
    + def_relation("knows", "Human", "Human")
    + def_relation("says", "Human", ".STRING")
    + def_relation("earns", "Human", ".NUMBER")
    + def_relation("born", "Human", ".DATE")
    + def_relation("tenured", "Human", ".TRUTH")
    + def_relation("room", "Human", "Code")
    + def_relation("pays", "Human", "Human", ".NUMBER"),
    uses=["g=general@2"],
)
CATALOG = catalog_of(GENERAL, STAFF)
ANN, BOB = "<http://a.org/>", "<http://b.org/>"
FACULTY = '<CATEGORY NAME="s.Faculty">'


def instance(body):
    return f'<INSTANCE KEY="http://a.org/">{use("s=staff")}\n{body}\n</INSTANCE>'


SPELLINGS = {
    "html": instance(FACULTY + clause("s.knows", None, "http://b.org/")),
    "any case, no quotes": """<Instance key=http://a.org/>
        <use-ontology id=staff version=1.0 prefix=s>
        <category name=s.Faculty/><RELATION Name = 's.knows'><arg pos=to value=http://b.org/>
        </relation></INSTANCE>""",
    "in a table, with no end tags for relations": f"""<table><INSTANCE KEY="http://a.org/"><tr>
        {FACULTY}<td><p><RELATION NAME="s.knows"><b><ARG POS="02" VALUE=" http://b.org/ "></table>
        {use("s=staff")}</INSTANCE>""",
    "xml": """<?xml version="1.0"?>
        <!DOCTYPE shoe [<!ENTITY b "http://&tld;/"><!ENTITY tld 'b.org'>]>
        <shoe version="1.0"><instance key="http://a.org/">
        <use-ontology id="staff" version="1.0" prefix="s"/><category name="s.Faculty"/>
        <relation name="s.knows"><arg pos="2" value="&b;"/></relation></instance></shoe>""",
    "xhtml": """<html xmlns="http://www.w3.org/1999/xhtml" xmlns:k="urn:any"><script src="a.js"/>
        <category name="foreign"/><k:shoe version="1.0"><k:instance key="http://a.org/">
        <k:use-ontology id="staff" version="1.0" prefix="s"/><k:category k:name="s.Faculty"/>
        <k:relation name="s.knows"><k:arg pos="TO" value="http://b.org/"/></k:relation>
        </k:instance></k:shoe></html>""",
    "0.9x": """<meta http-equiv="Instance-Key" content="http://a.org/"><category "s.Faculty">
        <relation "s.knows" to="http://b.org/"><use-ontology "staff" version=1.0 prefix=s>""",
    "a word processor's quotes": instance(
        "<CATEGORY NAME=“s.Faculty”><RELATION NAME=“s.knows” TO=“http://b.org/”>"
    ),
    "a forgotten >": instance('<CATEGORY NAME="s.Faculty"\n<relation "s.knows" to=//b.org/>'),
}


@pytest.mark.parametrize("text", SPELLINGS.values(), ids=SPELLINGS)
def test_every_syntax_makes_the_same_claims(text):
    assert mentions_shoe(text)
    assert settled(text, CATALOG) == ([f"Faculty({ANN})", f"knows({ANN}, {BOB})"], [])


@pytest.mark.parametrize(
    "hidden",
    [
        "<!-- {} -->",
        "<script>document.write('{}')</script>",
        "<STYLE>{}</STYLE>",
        "<textarea>{}</textarea>",
        "<![CDATA[{}]]>",
        "<a title='{}'>",
    ],
)
def test_what_is_not_markup_claims_nothing(hidden):
    text = instance(hidden.format('<CATEGORY NAME="s.Human">') + FACULTY)
    assert settled(text, CATALOG) == ([f"Faculty({ANN})"], [])


@pytest.mark.parametrize(
    "text",
    [
        '<rss><item><category domain="x">Shoes</category></item></rss>',
        '<rdf:RDF><owl:Ontology rdf:about=""/></rdf:RDF>',
        '<Ontology xmlns="http://www.w3.org/2002/07/owl#" ontologyIRI="x"/>',
        '<xf:instance id="form"/><relation id="1"/><shoe><category>Boots</category></shoe>',
    ],
)
def test_other_languages_are_left_alone(text):
    page = read(text)
    assert (page.unresolved, page.ontologies, page.diagnostics) == ([], [], [])


@pytest.mark.parametrize(
    ("relation", "written", "value"),
    [
        ("knows", "bob.html#me", "<http://example.edu/people/bob.html#me>"),
        ("knows", "../", "<http://example.edu/>"),
        ("knows", "HTTP://B.org/x/../#", "<HTTP://B.org/x/../#>"),
        ("knows", "/?a=1&copy=2&amp;b", "<http://example.edu/?a=1&copy=2&b>"),
        ("knows", "me", ANN),
        ("knows", "!Dean", "<urn:shoe:staff#Dean>"),
        ("knows", "!s.Dean", "<urn:shoe:staff#Dean>"),
        ("knows", "!s.g.Nobody", "<urn:shoe:general#Nobody>"),
        ("says", "me", '"me"'),
        ("says", "!Dean", '"!Dean"'),
        ("says", "12", '"12"'),
        ("says", "", '""'),
        ("says", "<b>caf&eacute;</b> &#8364;", '"<b>café</b> €"'),
        ("room", "007", '"007"'),
        ("earns", ".5", "0.5"),
        ("earns", " -1.50E3 ", "-1500"),
        ("born", "Sun, 06 Nov 1994 08:49:37 GMT", "1994-11-06T08:49:37Z"),
        ("born", "6 Nov 1994 20:00 PST", "1994-11-06T20:00:00-08:00"),
        ("born", "Sun, 06 Nov 1994 08:49:37 -0130", "1994-11-06T08:49:37-01:30"),
        ("born", "1994-11-06", "1994-11-06"),
        ("born", "November 6, 1994", "1994-11-06"),
        ("tenured", "yEs", "true"),
        ("tenured", "NO", "false"),
    ],
)
def test_a_value_is_read_by_its_type(relation, written, value):
    text = instance(clause(f"s.{relation}", None, written))
    assert settled(text, CATALOG) == ([f"{relation}({ANN}, {value})"], [])


@pytest.mark.parametrize(
    ("bad", "code", "hint"),
    [
        (clause("s.earns", None, "1,200"), "bad-value", "3.5"),
        (clause("s.earns", None, "NaN"), "bad-value", ""),
        (clause("s.born", None, "03/04/2020"), "ambiguous-value", "2001-03-04"),
        (clause("s.born", None, "30 Feb 2020"), "bad-value", ""),
        (clause("s.tenured", None, "maybe"), "bad-value", "YES or NO"),
        (clause("s.knows", None, ""), "bad-key", ""),
        (clause("s.knows", None, "//[oops"), "bad-key", ""),
        (clause("s.knows", None, "!Deen"), "unknown-term", "Dean"),
        (clause("s.knows", None, "!x.Dean"), "unknown-prefix", ""),
        (clause("s.knows", None, "?x"), "variable-in-claim", ""),
        (clause("s.knows", None, None), "missing-argument", ""),
        (clause("s.earns", "me", None), "missing-argument", 'POS="2"'),
        (clause("s.pays", None, "b", "1"), "missing-argument", 'POS="1"'),
        (clause("s.knows", "a", "b", "c"), "wrong-arity", ""),
        (clause("s.Faculty", "a", "b"), "wrong-sort", ""),
        (clause("s.knows", "a"), "wrong-sort", ""),
        (clause("s.faculty", "a"), "unknown-term", "did you mean Faculty?"),
        (clause("s.Person", "a"), "unknown-term", "did you mean g.Person?"),
        (clause("S.Faculty", "a"), "unknown-prefix", "did you mean s?"),
        (clause("s.x.Person", "a"), "unknown-prefix", ""),
        ('<RELATION NAME="s.knows"><ARG POS="0" VALUE="b"></RELATION>', "bad-position", "FROM"),
        ('<RELATION NAME="s.knows" TO="a"><ARG POS="2" VALUE="b"></RELATION>', "bad-position", ""),
        ('<RELATION NAME="s.knows"><ARG POS="2"></RELATION>', "missing-attribute", "VALUE"),
        ('<RELATION NAME="s.says"><ARG POS=2 VALUE=Ann Lee></RELATION>', "broken-element", ""),
        ("<CATEGORY>", "missing-attribute", "NAME"),
        ('<CATEGORY NAME="s.Human>', "broken-element", ""),
        ('<CATEGROY NAME="s.Human">', "unknown-element", "CATEGORY"),
        ('<DEF-CATEGORY NAME="Mine">', "misplaced-element", "ONTOLOGY"),
        (f"<INSTANCE>{FACULTY}</INSTANCE>", "missing-attribute", "KEY"),
        (use("s=general@2"), "duplicate-prefix", ""),
    ],
)
def test_one_bad_claim_costs_only_itself(bad, code, hint):
    claims, (problem,) = settled(instance(f"{FACULTY}\r\n{bad}\r{FACULTY}"), CATALOG)
    assert claims == [f"Faculty({ANN})"] * 2
    assert (problem.severity, problem.code, problem.url, problem.line) == ("warning", code, URL, 3)
    assert hint in problem.suggestion


def test_a_misspelt_attribute_does_not_turn_into_a_claim_about_the_claimant():
    claims, problems = settled(instance('<CATEGORY NAME="s.Faculty" FRO="http://b.org/">'), CATALOG)
    assert claims == []
    assert "FRO" in problems[0].message


def test_a_claim_commits_to_the_ontology_at_the_end_of_its_chain():
    names = ("s.Human", "s.g.Person", ".Entity")
    page = read(instance("".join(clause(name, "me") for name in names)))
    assert [
        (c.term, c.commits_to) for c in resolve_names(page.unresolved, CATALOG, URL).claims
    ] == [
        (Term("staff", "Human"), ("1.0",)),
        (Term("general", "Person"), ("2",)),
        (Term("base-ontology", "Entity"), ("1.0",)),
    ]


def test_the_spelling_of_a_number_is_kept():
    (claim,) = resolve_names(
        read(instance(clause("s.pays", "me", "b", "3.50"))).unresolved, CATALOG, URL
    )[0]
    decimal = "http://www.w3.org/2001/XMLSchema#decimal"
    assert claim.spellings == (None, None, Spelling("3.50", decimal))


def test_a_nested_instance_claims_for_itself_with_the_prefixes_around_it():
    inner = f'<INSTANCE KEY="#b">{FACULTY}{clause("s.knows", "me", "#c")}</INSTANCE>'
    shadowing = f'<INSTANCE KEY="#c">{use("s=general@2")}<CATEGORY NAME="s.Person"></INSTANCE>'
    page = read(instance(inner + shadowing + FACULTY) + f'<INSTANCE KEY="#d">{FACULTY}</INSTANCE>')
    claims = resolve_names(page.unresolved, CATALOG, URL).claims
    assert [(claim.claimant, said) for claim, said in zip(claims, shown(claims), strict=True)] == [
        (f"{URL}#b", f"Faculty(<{URL}#b>)"),
        (f"{URL}#b", f"knows(<{URL}#b>, <{URL}#c>)"),
        (f"{URL}#c", f"Person(<{URL}#c>)"),
        ("http://a.org/", f"Faculty({ANN})"),
    ]
    assert [problem.code for problem in page.diagnostics] == ["unknown-prefix"]


def test_delegations_uses_and_the_title_are_read():
    page = read(
        '<title>Ann &amp;\n Bob</title><INSTANCE KEY="" DELEGATE-TO="http://b.org/ cv.html">'
        '<USE-ONTOLOGY ID="staff" VERSION="1.0" PREFIX="s" URL="/staff.html"></INSTANCE>'
    )
    assert page.title == "Ann & Bob"
    assert page.delegations == [(URL, "http://b.org/"), (URL, "http://example.edu/people/cv.html")]
    assert page.uses == [Use("staff", "1.0", "s", "http://example.edu/staff.html")]


def test_a_claim_waits_for_the_ontology_of_its_term_or_of_its_constant():
    claims = clause("s.g.Person", "me") + clause("s.knows", None, "!o.X") + FACULTY
    found = resolve_names(
        read(instance(use("o=other") + claims)).unresolved, catalog_of(STAFF), URL
    )
    assert [draft.name for draft in found.waiting] == ["g.Person", "knows"]
    assert (shown(found.claims), found.diagnostics) == ([f"Faculty({ANN})"], [])


@pytest.mark.parametrize(
    ("text", "subject", "code"),
    [
        (use("s=staff") + FACULTY, f"<{URL}>", "no-instance"),
        (instance('<CATEGORY NAME="Faculty">'), ANN, "missing-prefix"),
        (instance(FACULTY).removesuffix("</INSTANCE>"), ANN, "unclosed-element"),
        (instance(FACULTY) + "<!-- " + instance(FACULTY), ANN, "unclosed-element"),
    ],
)
def test_a_repair_is_reported(text, subject, code):
    claims, problems = settled(text, CATALOG)
    assert (claims, [problem.code for problem in problems]) == ([f"Faculty({subject})"], [code])
