import pytest

from ontologies import library
from ontologies.catalog import Catalog
from ontologies.model import Source
from ontologies.reading import read_ontologies
from ontologies.wiki.formats.exporting import PackageExporter
from ontologies.wiki.model import PageId
from ontologies.wiki.modules import read_module
from ontologies.wiki.names import WikiResolver
from ontologies.wiki.pages import PageLoader
from tests.support.wiki import wiki_of

ZOO = """
package zoo
category Open
category Unlisted
protected category Family
private category Secret
view Door
  exposes Open, Family
package farm
category Open
package tour
  import zoo
view Best
  exposes zoo:Open
"""


def problems(package, header, statement, *ontologies):
    script = f"{ZOO}package {package}\n  {header}\ncategory X\n  {statement}\n"
    return [problem.code for problem in wiki_of(script, *ontologies).module(package).problems]


@pytest.mark.parametrize(
    ("package", "header", "name", "expected"),
    [
        ("other", "import zoo", "Open", []),
        ("other", "import zoo as z", "z:Open", []),
        ("other", "import zoo", "Family", ["hidden"]),
        ("other", "import zoo", "zoo:Secret", ["hidden"]),
        ("zoology", "import zoo", "Family", ["hidden"]),
        ("zoo.birds", "import zoo", "Family", []),
        ("zoo.birds", "import zoo", "Secret", ["hidden"]),
        ("other", "", "zoo:Open", ["not-imported"]),
        ("other", "import tour", "zoo:Open", ["not-imported"]),
        ("other", "import zoo\n  import farm", "Open", ["ambiguous"]),
        ("other", "import zoo\n  import farm", "farm:Open", []),
        ("other", "import zoo:Door", "Open", []),
        ("other", "import zoo:Door", "Family", []),
        ("other", "import zoo:Door", "Unlisted", ["hidden"]),
        ("other", "import zoo:Door", "zoo:Unlisted", ["hidden"]),
        ("other", "import tour:Best", "Open", []),
        ("other", "import zoo\n  import tour:Best", "Open", []),
        ("other", "import zoo", "<urn:shoe:zoo#Open>", []),
        ("other", "import zoo", "<urn:shoe:zoo#Secret>", ["hidden"]),
        ("other", "import zoo:Door", "<urn:shoe:zoo#Unlisted>", ["hidden"]),
        ("other", "", "<urn:shoe:zoo#Secret>", ["hidden"]),
    ],
)
def test_who_may_name_what(package, header, name, expected):
    assert problems(package, header, f"is {name}") == expected


@pytest.mark.parametrize(
    "statement",
    [
        "rule X(?x) :- Secret(?x)",
        "rank X over Secret",
        "note rdfs:seeAlso Secret",
        "iri <urn:shoe:zoo#Secret>",
        "is Thing\nalias Leak\n  means Secret",
        "is Thing\nrelation leak(Thing, Secret)",
        "is Thing\nview Leak\n  exposes Secret",
    ],
)
def test_there_is_no_other_way_to_a_private_term(statement):
    assert set(problems("other", "import zoo", statement)) == {"hidden"}


def test_nor_through_a_published_version():
    published = PackageExporter(wiki_of(ZOO)).ontology("zoo", "shoe")
    assert problems("other", "use zoo as z", "is z:Open", published) == []
    assert problems("other", "use zoo as z", "is z:Secret", published) == ["hidden"]


def test_aliases_and_views_do_not_pass_on_what_was_entrusted():
    assert problems("zoo.birds", "import zoo", "is Thing\nalias A\n  means Family") == ["hidden"]
    assert problems("zoo.birds", "import zoo", "is Thing\nprotected alias A\n  means Family") == []
    script = f"{ZOO}package zoo.birds\n  import zoo\nview V\n  exposes Family\n"
    wiki = wiki_of(f"{script}package other\n  import zoo.birds:V\ncategory X\n  is Family\n")
    assert [problem.code for problem in wiki.module("other").problems] == ["hidden"]
    own = wiki_of("package p\nprivate category A\nview V\n  exposes A\n").module("p")
    assert "no view may expose it" in str(own.problems[0])


def test_a_private_term_still_carries_inferences():
    wiki = wiki_of(
        "package a\ncategory Top\nprivate category Mid\n  is Top\ncategory Low\n  is Mid\n"
        "package b\n  import a\ncategory X\n  is Low\n"
    )
    assert "Mid SubClassOf Top" in map(str, wiki.ranked_theory("b").theory().axioms)


def test_an_outside_ontology_is_checked_once_it_is_known():
    source = Source("file:///g", library.path_of("general-ont", "1.0").read_bytes())
    use = "use general-ont@1.0 as g"
    assert problems("other", use, "is g:Persno") == ["unknown-ontology"]
    assert problems("other", use, "is g:Persno", *read_ontologies(source)) == ["unknown-term"]
    assert problems("other", use, "is Person", *read_ontologies(source)) == []


def test_reading_a_page_loads_only_what_it_names():
    scripts = {PageId("p"): "package p\n", PageId("p", "A"): "category A\n  is C7\n"}
    scripts |= {PageId("p", f"C{n}"): f"category C{n}\n" for n in range(50)}
    fetched = []

    def fetch(package, name):
        found = {id: s for id, s in scripts.items() if name in (None, id.name)}
        fetched.extend(id.name for id in found)
        return found

    module = read_module(WikiResolver(PageLoader(fetch), Catalog()), "p", only=PageId("p", "A"))
    assert [str(stated.axiom) for stated in module.axioms] == ["A SubClassOf C7"]
    assert sorted(fetched) == ["-", "A", "C7"]


TRADE = """
package shop
category Dog
private relation sold
protected category Seller
private category Secret
view Trade
  query {query}
package town
  import shop:Trade
category X
  is {name}
"""


@pytest.mark.parametrize(
    ("query", "name", "in_shop", "in_town"),
    [
        ("Seller(?p) :- sold(?p, ?d), Dog(?d)", "Seller", [], []),
        ("Seller(?p) :- sold(?p, ?d), Dog(?d)", "Dog", [], ["hidden"]),
        ("Seller(?p) :- sold(?p, _)", "sold some Thing", [], ["hidden"]),
        ("Secret(?p) :- sold(?p, _)", "Secret", ["hidden"], ["hidden"]),
        ("owl:Thing(?p) :- sold(?p, _)", "Thing", ["wrong-sort"], []),
    ],
)
def test_a_view_exposes_what_its_queries_conclude_and_no_more(query, name, in_shop, in_town):
    wiki = wiki_of(TRADE.format(query=query, name=name))
    found = [[problem.code for problem in wiki.module(p).problems] for p in ("shop", "town")]
    assert found == [in_shop, in_town]


@pytest.mark.parametrize("language", ["shoe", "owl"])
def test_a_views_query_is_published_as_a_rule(language):
    wiki = wiki_of(TRADE.format(query="Seller(?x) :- sold(?x, ?y), Dog(?y)", name="Seller"))
    [rule] = PackageExporter(wiki).ontology("shop", language).inferences
    assert str(rule) == "Seller(?x) :- sold(?x, ?y), Dog(?y)."
