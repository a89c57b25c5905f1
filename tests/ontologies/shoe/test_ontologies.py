import pytest

from ontologies.catalog import Catalog
from ontologies.model import Kind, Term
from ontologies.shoe import resolve_names
from tests.support.shoe import URL, catalog_of, clause, def_relation, ontology, read, rule, use

TERMS = (
    '<DEF-CATEGORY NAME="A"><DEF-CATEGORY NAME="B"><DEF-CONSTANT NAME="K">'
    + def_relation("r", "A", "A")
    + def_relation("n", "A", ".NUMBER")
    + def_relation("s", "A", ".STRING")
    + def_relation("d", "A", ".DATE")
)
A, B = clause("A", "?x"), clause("B", "?x")


def linked(body, *others, uses=()):
    text = ontology("o", f"{TERMS}\n{body}", uses=uses)
    catalog = catalog_of(text, *others)
    found = catalog.find("o")
    return found, read(text).diagnostics + catalog.problems(found)


def test_every_attribute_is_read():
    text = """<ONTOLOGY ID="o" VERSION="2" DESCRIPTION="Some
        things" DECLARATORS="http://a/ http://b/" BACKWARD-COMPATIBLE-WITH="1.0 1.1">
      <USE-ONTOLOGY ID="base-ontology" VERSION="1.0" PREFIX="b">
      <DEF-CATEGORY NAME="A" ISA="b.SHOEEntity .Entity" SHORT="an A" DESCRIPTION="First">
      <DEF-TYPE NAME="Code" DESCRIPTION="Digits">
      <DEF-CONSTANT NAME="K" CATEGORY="A">
      <DEF-RELATION NAME="r" SHORT="has"><DEF-ARG POS="3" TYPE="Code">
        <DEF-ARG POS="TO" TYPE="b.TRUTH" SHORT="whether"><DEF-ARG POS="FROM" TYPE="A">
      </DEF-RELATION></ONTOLOGY>"""
    catalog = catalog_of(text)
    o = catalog.find("o@2")
    category, relation = o.categories[Term("o", "A")], o.relations[Term("o", "r")]
    assert (o.description, o.compatible_with) == ("Some things", ("1.0", "1.1"))
    assert (o.declarators, o.types) == (("http://a/", "http://b/"), {Term("o", "Code"): "Digits"})
    assert (category.label, category.description, category.line) == ("an A", "First", 4)
    assert [(arg.kind, arg.label) for arg in relation.args] == [
        (Kind.KEY, ""),
        (Kind.TRUTH, "whether"),
        (Kind.TEXT, ""),
    ]
    assert list(map(str, o.rules())) == [
        "SHOEEntity(?x) :- A(?x).",
        "Entity(?x) :- A(?x).",
        "A(?x) :- r(?x, ?y, ?z).",
        "A(<urn:shoe:o#K>).",
    ]
    assert read(text).diagnostics == catalog.problems(o) == []


@pytest.mark.parametrize(
    ("body", "head", "expected"),
    [
        ([A], [B, clause("r", "?X", "!K")], ["B(?x) :- A(?x).", "r(?x, <urn:shoe:o#K>) :- A(?x)."]),
        (['<CATEGORY NAME="A" FOR="x" VAR>'], [B], ["B(?x) :- A(?x)."]),
        ([clause("s", "?x", "5")], [clause("n", "?x", "5.0")], ['n(?x, 5) :- s(?x, "5").']),
        ([clause("r", "?x", "/k")], [B], ["B(?x) :- r(?x, <http://example.edu/k>)."]),
        (
            [clause("op:greaterThanOrEqual", "?v", "3.50"), clause("n", "?x", "?v")],
            [B],
            ["B(?x) :- ?v >= 3.5, n(?x, ?v)."],
        ),
        (
            [clause("s", "?x", "?v"), clause("op:notEqual", "10", "?v")],
            [B],
            ['B(?x) :- s(?x, ?v), "10" != ?v.'],
        ),
        (
            [clause("d", "?x", "?v"), clause("op:lessThan", "?v", "1 Jan 2000 00:00:00 GMT")],
            [B],
            ["B(?x) :- d(?x, ?v), ?v < 2000-01-01T00:00:00Z."],
        ),
    ],
)
def test_rules(body, head, expected):
    o, problems = linked(rule(body, head))
    assert (list(map(str, o.inferences)), problems) == (expected, [])


@pytest.mark.parametrize(
    ("bad", "code"),
    [
        (rule([A], [clause("r", "?x", "?y")]), "unsafe-rule"),
        (rule([A, clause("op:equal", "?y", "1")], [B]), "unsafe-rule"),
        (rule([A, clause("A", "?y")], [clause("r", "?x", "?y")]), "disconnected-rule"),
        (rule([A, clause("A", "?y"), clause("op:equal", "?x", "?y")], [B]), "disconnected-rule"),
        (rule([], [clause("B", "k")]), "incomplete-rule"),
        (rule([A, clause("op:about", "?x", "1")], [B]), "unknown-operator"),
        (rule([A, clause("Nope", "?x")], [B]), "unknown-term"),
        (rule([clause("r", "?x", "?y", "?z")], [B]), "wrong-arity"),
        (rule([clause("n", "?x", "many")], [B]), "bad-value"),
        (rule([clause("n", "?y", "?x")], [B]), "wrong-type"),
        (rule([A, '<CATEGORY NAME="A">'], [B]), "missing-attribute"),
        (rule([A, '<CATEGROY NAME="A" FOR="x" VAR>'], [B]), "broken-element"),
        (rule([A], [B, clause("op:equal", "?x", "?x")]), "broken-element"),
    ],
)
def test_a_bad_rule_is_reported_and_left_out(bad, code):
    o, problems = linked(bad + "\n" + rule([B], [A]))
    assert list(map(str, o.inferences)) == ["A(?x) :- B(?x)."]
    assert (code, 2) in [(problem.code, problem.line) for problem in problems]


@pytest.mark.parametrize(
    ("bad", "code"),
    [
        ('<DEF-CATEGORY NAME="A">', "duplicate-definition"),
        ('<DEF-RENAME FROM="A" TO="r">', "duplicate-definition"),
        ('<DEF-CATEGORY NAME="a.b">', "bad-name"),
        ('<DEF-CATEGORY NAME="C" ISA="A Nope">', "unknown-term"),
        ('<DEF-CATEGORY NAME="C" ISA="r">', "wrong-sort"),
        ('<DEF-CONSTANT NAME="C" CATEGORY="x.A">', "unknown-prefix"),
        ('<DEF-RENAME FROM="C" TO="C">', "rename-cycle"),
        ('<DEF-RELATION NAME="q"><DEF-ARG POS="2" TYPE="A"></DEF-RELATION>', "missing-argument"),
        (def_relation("q", "A", ".NUMBR"), "unknown-term"),
    ],
)
def test_a_bad_definition_costs_only_itself(bad, code):
    o, problems = linked(bad + '\n<DEF-CATEGORY NAME="Z" ISA="A">')
    assert [(problem.code, problem.line) for problem in problems] == [(code, 2)]
    assert o.categories[Term("o", "Z")].parents == (Term("o", "A"),)


def test_renames_chain_across_ontologies_that_use_each_other():
    first = ontology("first", '<DEF-CATEGORY NAME="Chair" ISA="o.A">', uses=["o=o"])
    second = ontology("second", '<DEF-RENAME FROM="f.Chair" TO="Head">', uses=["f=first"])
    body = '<DEF-RENAME FROM="x.Head" TO="Boss"><DEF-CATEGORY NAME="C" ISA="Boss x.f.o.B">'
    o, problems = linked(body, first, second, uses=["x=second"])
    assert (o.renames, problems) == ({Term("o", "Boss"): Term("first", "Chair")}, [])
    assert o.categories[Term("o", "C")].parents == (Term("first", "Chair"), Term("o", "B"))


def test_a_version_may_take_a_term_from_an_earlier_one():
    later = ontology("o", '<DEF-RENAME FROM="old.A" TO="A">', "2", uses=["old=o"])
    catalog = catalog_of(ontology("o", TERMS), later)
    drafts = read(f'<INSTANCE KEY="k">{use("o=o@2")}<CATEGORY NAME="o.A"></INSTANCE>').unresolved
    (claim,) = resolve_names(drafts, catalog, URL).claims
    assert (claim.term, claim.commits_to) == (Term("o", "A"), ("2",))
    assert catalog.find("o").renames == {}


def test_linking_again_changes_nothing():
    general = ontology("g", '<DEF-CATEGORY NAME="P">' + def_relation("age", "P", ".NUMBER"))
    body = '<DEF-RENAME FROM="g.age" TO="age">' + rule([clause("age", "?x", "7")], [A])
    once = catalog_of(ontology("o", TERMS + body, uses=["g=g"]), general)
    twice = Catalog(once)
    assert list(twice.find("o").rules()) == list(once.find("o").rules())
    assert twice.find("o").renames == {Term("o", "age"): Term("g", "age")}
    assert twice.problems(twice.find("o")) == []
