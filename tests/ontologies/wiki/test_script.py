from random import Random

import pytest

from ontologies.common.problems import ShoehornError
from ontologies.wiki.formats.exporting import PackageExporter
from ontologies.wiki.merging import merge
from ontologies.wiki.model import PageId
from ontologies.wiki.page_form import form_of
from ontologies.wiki.script import parse_page, tidied
from tests.support.wiki import imported, wiki_of

ZOO = """package zoo
category Animal
category Keeper
category value
relation eats(Animal, Thing)
relation age(Animal, NUMBER)
relation feeds(Keeper, Animal, DATE)
individual leo
"""


def read(script):
    id = PageId("zoo", parse_page(script).title or "X")
    return wiki_of(ZOO).edited({id: tidied(script)}).module("zoo"), id


@pytest.mark.parametrize(
    ("statement", "axioms"),
    [
        ("is Animal, :value", ["X SubClassOf Animal", "X SubClassOf value"]),
        ("is Animal or Keeper and not X", ["X SubClassOf Animal or (Keeper and (not X))"]),
        ("is eats some Animal and Keeper", ["X SubClassOf (eats some Animal) and Keeper"]),
        ("is inverse eats max 2", ["X SubClassOf inverse eats max 2 Thing"]),
        ("is eats exactly 2 X", ["X SubClassOf (eats min 2 X) and (eats max 2 X)"]),
        ("equals eats value leo", ["X EquivalentTo eats some {leo}"]),
        ("is age some NUMBER[<3]", ["X SubClassOf age some decimal[maxExclusive 3]"]),
        ("disjoint Animal, Keeper", ["DisjointClasses: X, Animal", "DisjointClasses: X, Keeper"]),
        ("all disjoint Animal, Keeper", ["DisjointClasses: X, Animal, Keeper"]),
        ("axiom eats min 2 is X", ["eats min 2 Thing SubClassOf X"]),
        ("is Animal and  # so far\n  Keeper", ["X SubClassOf Animal and Keeper"]),
        ("is Animal  # or", ["X SubClassOf Animal"]),
    ],
)  # fmt: skip
def test_statements_mean_what_manchester_syntax_does(statement, axioms):
    module, id = read(f'category X\n  {statement}\n  label "x"')
    assert not module.problems
    assert [str(each.axiom) for each in module.axioms if each.place.page == id] == axioms


@pytest.mark.parametrize(
    ("script", "line", "column", "told"),
    [
        ("categroy X", 1, None, "did you mean category?"),
        ("category 3D", 1, None, "“3D” cannot be a name"),
        ("private", 1, None, "a page begins with its sort"),
        ("category X\n  iss Animal", 2, None, "did you mean is?"),
        ("category X\n  is eats som Animal", 2, 11, "did you mean some?"),
        ("category X\n  is Animal and\n    (Keeper", 3, 12, "but the line ends"),
        ("category X\n  is zoo.Animal", 2, 9, "write prefix:Name"),
        ("category X\n  label “X”", 2, 9, "straight"),
        ('category X\n  label "a\\b \\q"', 2, 9, "stray"),
        ("category X\ncategory Y", 2, None, "a page holds one term"),
        ("category X\n<<<<<<< theirs", 2, None, "a conflict is not resolved"),
        ("category X\n  is " + "not " * 3000 + "X", 2, None, "nested more than"),
        ("category X\n  is eats", 2, None, "eats is a relation, where a category is needed"),
        ("category X\n  is age some Animal", 2, None, "where a type is needed"),
        ("category X\n  is feeds some X", 2, None, "only rules can speak"),
        ("category X\n  is Anmial", 2, None, "Anmial has no page (did you mean Animal?)"),
        ("category X\n  is <http://a b>", 2, None, "is not an IRI"),
        ("category X\n  rule X(?y) :- Animal(?x)", 2, None, "?y is in no category or relation"),
        ("category X\n  rule X(?x) :- feeds(?x, _)", 2, None, "takes 3 arguments, not 2"),
        ("category X\n  rule X(?n) :- age(_, ?n)", 2, None, "where ?n is a number"),
        ("category X\n  rule X(?x) :- feeds(_, ?x, 2021-02-30)", 2, None, "no such date"),
        ("category X\n  [a] is Animal\n  rank .b over Animal", 3, None, "has the tag [b]"),
        ("relation X(Animal, STRING)\n  transitive", 2, None, "cannot say “transitive”"),
        ("alias X", 1, None, "does not say what it means"),
        ("alias X\n  means X", 1, None, "in a circle"),
    ],
)
def test_a_mistake_is_told_with_its_place(script, line, column, told):
    problem = read(script)[0].problems[0]
    assert told in str(problem)
    assert (problem.line, problem.column) == (line, column)


def test_a_form_keeps_comments_tags_and_spelling():
    script = (
        'private relation feeds(Keeper, Animal "whom") # head\n'
        '  label "füttert \\"x\\""\n  description "Two\\nlines."\n  # why\n'
        '  [t] domain (Keeper or\n    Vet)  # both\n  transitive\n  label "nourrit"@fr\n'
    )
    form = form_of(parse_page(script))
    assert (form.label, form.description) == ('füttert "x"', "Two\nlines.")
    assert form.script() == script


def test_damaged_scripts_are_refused_or_exported_but_never_crash():
    whole = ZOO + (
        "category Lion\n  [a] is Animal and eats some (not Keeper)\n  rank .a over Animal\n"
        '  rule "Old." Lion(?x) :- age(?x, ?n), ?n > 3, feeds(_, ?x, 2020-01-01)\n'
        "alias Cat\n  means Lion\ntype Code\nview V\n  exposes Lion, eats\n"
        "individual tom\n  has age 3\n  has eats leo\n  note rdfs:seeAlso <http://example.org/>\n"
        "package park\n  import zoo:V as z\n  use <http://example.org/o> as o\n"
        "relation hunts(z:Lion, o:Prey)\n  is eats\n  inverse o:fears\n"
    )
    random, words = Random(7), whole.split(" ")
    spare = [*words, "", "(", "{}", "_", "Thing", "Any", "inverse", '"', "\0", "<urn:x>", "STRING"]
    exported = 0
    for _ in range(250):
        damaged = list(words)
        damaged[random.randrange(len(words))] = random.choice(spare)
        try:
            wiki, found = imported(" ".join(damaged))
        except ShoehornError:
            continue
        problems = [p for package in found.packages for p in wiki.module(package).problems]
        if all(problem.severity != "error" for problem in problems):
            for package in found.packages:
                wiki.ranked_theory(package)
                exported += bool(
                    PackageExporter(wiki).shoe(package) and PackageExporter(wiki).owl(package)
                )
    assert exported > 20


@pytest.mark.parametrize(
    ("base", "theirs", "yours", "merged", "clean"),
    [
        ("abc", "Abc", "abC", "AbC", True),
        ("ab", "aXb", "aYb", "aXYb", True),
        ("abc", "ac", "ac", "ac", True),
        ("abc", "ac", "abcd", "acd", True),
        ("abc", "aXc", "aYc", "a<X=Y>c", False),
        ("abc", "ac", "aYc", "a<=Y>c", False),
        ("", "aX", "aY", "aXY", True),
        ("", "aX", "bY", "<aX=bY>", False),
        ("ab", "", "abc", "abc", False),
    ],
)
def test_merging(base, theirs, yours, merged, clean):
    found = merge(*("".join(f"{c}\n" for c in text) for text in (base, theirs, yours)))
    assert ("".join(line[0] for line in found.script.splitlines()), found.clean) == (merged, clean)


def test_a_merge_keeps_every_line_that_either_side_wrote():
    random = Random(1)
    for _ in range(500):
        base = [f"base{n}\n" for n in range(random.randint(1, 6))]
        sides = [list(base), list(base)]
        for number, side in enumerate(sides):
            for edit in range(random.randint(1, 3)):
                at = random.randint(1, len(side))
                side[at : at + random.randint(0, 2)] = [f"new{number}{edit}\n"] * random.randint(
                    0, 1
                )
        found = merge("".join(base), *map("".join, sides))
        kept, (theirs, yours) = set(found.script.splitlines(True)), map(set, sides)
        expected = (theirs & yours) | (theirs | yours) - set(base)
        assert kept == expected if found.clean else kept > expected
