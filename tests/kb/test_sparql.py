"""SPARQL against pyoxigraph, which is given the same data with its inferences written out."""

import io
from collections import Counter

import pyoxigraph as ox
import pytest

import shoehorn
from kb import sparql
from kb.database import Database
from kb.engine import Engine
from kb.perspective import Scope
from kb.sql.budget import OverBudget
from ontologies.common.limits import MIB, Limits

PREFIXES = """
PREFIX : <http://zoo.example/terms#>
PREFIX i: <http://zoo.example/>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
"""
ONTOLOGY = """
<http://zoo.example/terms> a owl:Ontology .
:Animal a owl:Class . :Cat a owl:Class ; rdfs:subClassOf :Animal .
:Lion a owl:Class ; rdfs:subClassOf :Cat . :Keeper a owl:Class .
:feeds a owl:ObjectProperty ; rdfs:domain :Keeper .
:parent a owl:ObjectProperty . :name a owl:DatatypeProperty . :motto a owl:DatatypeProperty .
:age a owl:DatatypeProperty . :born a owl:DatatypeProperty .
"""
DATA = """
i:leo a :Lion ; :name "Leo" ; :age 9 ; :born "2011-03-04"^^xsd:date .
i:tom a :Cat ; :name "Tom <&> \\"T\\"" ; :age 2.5 ; :parent i:leo ; :born "2018-01-01"^^xsd:date .
i:kit a :Cat ; :parent i:tom ; :age 0 . i:emu a :Animal ; :name "Emu" ; :parent i:emu .
i:ann :feeds i:leo, i:tom ; :name "Ann" . i:bob :feeds i:tom .
""" + "".join(
    f'i:k{n} :feeds i:emu ; :age {n + 20} . i:k{n // 2 * 2} :name "K" .' for n in range(40)
)
MOTTOS = 'i:leo :motto "Roar"@en, "Brüll"@de . i:tom :motto "Purr"@en .'
INFERRED = """
i:leo a :Cat, :Animal . i:tom a :Animal . i:kit a :Animal . i:ann a :Keeper . i:bob a :Keeper .
""" + "".join(f"i:k{n} a :Keeper ." for n in range(40))


@pytest.fixture(scope="module")
def zoo(new_db_url, tmp_path_factory):
    folder, url = tmp_path_factory.mktemp("zoo"), new_db_url()
    (folder / "terms.ttl").write_text(PREFIXES + ONTOLOGY)
    (folder / "data.ttl").write_text(PREFIXES + DATA + MOTTOS)
    with shoehorn.open(url) as kb:
        kb.load(folder)
    with Database(url) as database:
        yield Engine(database)


@pytest.fixture(scope="module")
def oracle():
    store = ox.Store()
    store.load(PREFIXES + ONTOLOGY + DATA + INFERRED + MOTTOS, ox.RdfFormat.TURTLE)
    return store


def run(engine, query, limits=None):
    with engine.snapshot(limits) as snapshot:
        return sparql.run(snapshot, PREFIXES + query, Scope())


def as_rows(solutions):
    names = sorted(solutions.variables, key=str)
    return [tuple(str(solution[name]) for name in names) for solution in solutions]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?x { ?x a :Animal }",
        "SELECT ?k { ?k :feeds ?x }",
        "SELECT DISTINCT ?k { ?k :feeds [ a :Cat ] }",
        "SELECT * { i:tom a ?class }",
        "SELECT * { i:kit ?p ?o }",
        "SELECT * { ?s ?p i:tom }",
        "SELECT * { ?x :parent ?x }",
        "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }",
        "SELECT ?c (COUNT(?x) AS ?n) { ?x a ?c } GROUP BY ?c HAVING (COUNT(?x) > 1)",
        "SELECT * { ?x :age ?a OPTIONAL { ?x :name ?n } }",
        "SELECT * { ?x :age ?a FILTER NOT EXISTS { ?x :name ?n } }",
        "SELECT * { ?x a :Keeper MINUS { ?x :feeds i:emu } }",
        "SELECT * { { ?x a :Lion } UNION { ?y :feeds i:tom } }",
        "SELECT * { ?x :age ?a FILTER (?a > 2 && ?a <= 21) }",
        "SELECT * { ?x :age ?a ; :name ?n FILTER (?a < 10 && REGEX(?n, '^t', 'i')) }",
        "SELECT * { ?x :age ?a FILTER (?a = 0 || ?a = 9) }",
        "SELECT * { ?x :born ?d FILTER (?d < '2015-01-01'^^xsd:date) }",
        "SELECT ?r { i:leo :name ?n BIND (REPLACE(?n, '(E)O', '$1$1', 'i') AS ?r) }",
        "SELECT * { VALUES ?x { i:leo i:nobody } ?x :name ?n }",
        "SELECT * { ?x :name 'Emu' }",
        "SELECT * { ?x :motto ?m FILTER (LANG(?m) = 'de') }",
        "SELECT * { i:kit :parent+ ?y }",
        "SELECT * { ?x :parent* i:leo }",
        "SELECT * { i:ann :feeds/^:parent* ?y }",
        "SELECT * { i:bob (:feeds/:parent?)+ ?y }",
        "SELECT * { i:tom (:parent|^:feeds) ?y }",
        "SELECT * { i:kit !(:age|a) ?y }",
        "SELECT * { ?x :noSuchThing ?y }",
        "SELECT ?x ?a { ?x :age ?a } ORDER BY DESC(?a) LIMIT 3 OFFSET 1",
        "SELECT * { { SELECT (MAX(?a) AS ?most) { ?y :age ?a } } ?x :age ?most }",
        "SELECT * { ?x :name ?n { SELECT ?x { ?x :feeds ?n } } }",
        "SELECT * { ?x :age ?a FILTER (false) }",
        "SELECT * { ?x a :Lion VALUES () { () () } }",
        "SELECT * { BIND (CONCAT() AS ?empty) BIND ('a\tb' AS ?tabbed) BIND (:a\\-b AS ?escaped) }",
        "PREFIX z: <http://zoo.example/terms#> SELECT * { ?x a :Cat, z:Lion }",
        "BASE <http://zoo.example/> PREFIX t: <terms#> SELECT * { <leo> t:age ?a }",
        f"SELECT * {{ ?x a :Cat }} LIMIT {2**64 - 1}",
        "SELECT * { ?x :name ?n FILTER (?n >= 'K' && ?n != 'Leo') }",
        *(
            f"SELECT ?o ({call} AS ?r) {{ i:leo ?p ?o FILTER (isIRI(?o) || LANG(?o) != 'fr') }}"
            for call in (
                *("STR(?o)", "LANG(?o)", "isURI(?o)", "isBlank(?o)", "isLiteral(?o)", "STRLEN(?o)"),
                *("LCASE(?o)", "UCASE(?o)", "CONTAINS(?o, 'o')", "STRSTARTS(?o, 'R'@en)"),
                *("STRENDS(STR(?o), 'l')", "REGEX(?o, 'L', 'i')", "REGEX(?o, '(')", "YEAR(?o)"),
                *("REPLACE(?o, 'o', '0')", "CONCAT(?o, '!')", "SUBSTR(?o, 2, 2)", "-?o / 2"),
                *("langMatches(LANG(?o), 'EN')", "COALESCE(?o + 1, 0)", "xsd:string(?o)"),
            )
        ),
        "SELECT * { ?x :age ?a VALUES ?x { } }",
        "SELECT * { ?x :name ?n } VALUES ?n { 'Leo' 'UNDEF' }",
        "SELECT * { ?x :name ?n FILTER (?n > 3) }",
        "SELECT * { ?x :age ?a FILTER (?unbound || ?a = 9) }",
        "SELECT * { ?x :age ?a FILTER (?a NOT IN () && ?a IN (9.0, 2.5)) }",
        "SELECT * { ?x :motto ?m FILTER (?m = 'Roar'@en) }",
        "SELECT * { ?x a :Cat OPTIONAL { ?x :age ?a FILTER (?a > 1) } FILTER (?x != i:leo) }",
        "SELECT ?x (EXISTS { ?x :parent+ i:leo } AS ?heir) { ?x a :Cat }",
        "SELECT * { ?x :age ?a FILTER NOT EXISTS { ?y a :Cat { ?y :age ?b FILTER (?b > 5) } "
        "OPTIONAL { ?x :parent ?p } FILTER (!BOUND(?p)) } }",
        "SELECT ?x (COUNT(*) AS ?n) { ?x :noSuchThing ?y } GROUP BY ?x",
        "SELECT (COUNT(*) AS ?n) (SUM(?y) AS ?sum) (MAX(?y) AS ?most) { ?x :noSuchThing ?y }",
        "SELECT (COUNT(DISTINCT ?x) AS ?fed) (COUNT(?k) AS ?meals) { ?k :feeds ?x }",
        "SELECT (MIN(?x) AS ?first) (AVG(?a) AS ?mean) { ?x a :Keeper ; :age ?a }",
        "SELECT (SUM(?n) AS ?sum) (COUNT(DISTINCT ?n) AS ?names) { ?x :name ?n }",
        "SELECT (GROUP_CONCAT(DISTINCT ?n; SEPARATOR='|') AS ?all) { ?k :feeds i:emu ; :name ?n }",
        "SELECT (COUNT(*) AS ?n) { ?x :age ?a } GROUP BY (?a > 2) (?a > 30)",
        "SELECT ?x { ?x a :Animal OPTIONAL { ?x :age ?a } } ORDER BY DESC(?a + 1) ?x",
        "SELECT ?x { ?x :age ?a } ORDER BY ?a DESC(?a)",
        "SELECT ?a ?none { ?x :age ?a } ORDER BY ?none ?a",
        "SELECT DISTINCT ?x { ?k :feeds ?x } ORDER BY DESC(?x)",
        "SELECT DISTINCT ?n { ?x :name ?n ; :age ?a } ORDER BY ?a LIMIT 2",
        "SELECT ?n { ?x :name ?n } ORDER BY ?n LIMIT 4",
        "SELECT * { ?x :name ?n { SELECT ?x { ?x :age ?a } ORDER BY ?a LIMIT 3 } } ORDER BY ?x",
    ],
)
def test_select_agrees_with_pyoxigraph(zoo, oracle, query):
    result = run(zoo, query)
    expected = as_rows(oracle.query(PREFIXES + query))
    for syntax in (
        ox.QueryResultsFormat.JSON,
        ox.QueryResultsFormat.XML,
        ox.QueryResultsFormat.TSV,
    ):
        written = sparql.writers_for(result)[syntax.media_type.partition(";")[0]](result)
        rows = as_rows(ox.parse_query_results(io.BytesIO(written.encode()), syntax))
        assert rows == expected if "ORDER BY" in query else Counter(rows) == Counter(expected)


@pytest.mark.parametrize("query", ["ASK { i:leo a :Animal }", "ASK { i:emu a :Cat }", "ASK {}"])
def test_ask(zoo, oracle, query):
    [(verdict,)] = run(zoo, query).rows
    assert verdict.to_python() == bool(oracle.query(PREFIXES + query))


@pytest.mark.parametrize(
    "query",
    [
        "CONSTRUCT { ?x :called ?n } WHERE { ?x a :Animal ; :name ?n }",
        "CONSTRUCT { ?n :of ?x . ?x ?n 1 . ?x :is 'da'@de, ?unbound } WHERE { ?x :name ?n }",
        "CONSTRUCT WHERE { ?x :parent ?y } ORDER BY ?x LIMIT 2",
        "CONSTRUCT WHERE { }",
        "CONSTRUCT { } WHERE { ?x :parent ?y }",
    ],
)
def test_construct_in_every_syntax(zoo, oracle, query):
    result = run(zoo, query)
    for media_type, write in sparql.writers_for(result).items():
        quads = ox.parse(write(result), ox.RdfFormat.from_media_type(media_type))
        assert {quad.triple for quad in quads} == set(oracle.query(PREFIXES + query))


def test_each_solution_gets_blank_nodes_of_its_own(zoo):
    rows = run(zoo, "CONSTRUCT { [] :about ?x ; :by [] } WHERE { ?x a :Cat }").rows
    blanks = {node for row in rows for node in row if node.text.startswith("_:")}
    assert (len(rows), len(blanks)) == (6, 6)


def test_a_filter_inside_exists_sees_the_tested_solution_at_any_depth(zoo):
    older = "{ ?y :age ?b FILTER (?b > ?a) } ?y a :Cat"
    [(eldest, _)] = run(
        zoo, f"SELECT * {{ ?x a :Cat ; :age ?a FILTER NOT EXISTS {{ {older} }} }}"
    ).rows
    assert eldest.text == "http://zoo.example/leo"


EVERY_TRIO = "?a ?p ?b . ?c ?q ?d . ?e ?r ?f"


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        (f"SELECT * {{ {EVERY_TRIO} }} LIMIT 5", 5),
        (f"SELECT * {{ {EVERY_TRIO} OPTIONAL {{ ?a :name ?n }} FILTER (isIRI(?e)) }} LIMIT 5", 5),
        (f"ASK {{ {EVERY_TRIO} }}", 1),
        ("SELECT ?a { ?a ?p ?b . ?c ?q ?d } ORDER BY DESC(?b) ?d LIMIT 5", 5),
        ("SELECT ?p (COUNT(*) AS ?n) { ?a ?p ?b . ?c ?q ?d } GROUP BY ?p", 9),
    ],
)
def test_limits_and_counts_need_no_memory_for_the_rows_they_pass_over(zoo, query, rows):
    assert len(run(zoo, query, Limits(query_seconds=5, query_memory_bytes=MIB)).rows) == rows


@pytest.mark.parametrize("key", ["?o", "COALESCE(?o)"], ids=["in SQL", "in Python"])
def test_blank_nodes_sort_before_iris_and_iris_before_literals(new_db_url, tmp_path, key):
    (tmp_path / "terms.ttl").write_text(PREFIXES + ONTOLOGY + ":has rdfs:subPropertyOf :any .")
    (tmp_path / "data.ttl").write_text(PREFIXES + "i:leo :has 10, <A:b>, [], 9, <z:a>, -1.5 .")
    with shoehorn.open(new_db_url()) as kb:
        kb.load(tmp_path)
        rising, falling = (
            [o for (o,) in kb.sparql(f"{PREFIXES} SELECT ?o {{ [] :has ?o }} ORDER BY {by}").rows]
            for by in (f"ASC({key})", f"DESC({key})")
        )
    assert rising[0].startswith("_:")
    assert rising[1:] == ["A:b", "z:a", -1.5, 9, 10]
    assert falling == rising[::-1]


def test_select_all_lists_the_variables_as_they_were_written(zoo):
    assert run(zoo, "# ?o first\nSELECT*{?s?p?o BIND('?z' AS ?a) ?z :age ?a}").columns == list(
        "spoaz"
    )


def test_the_taxonomy_can_be_walked(zoo):
    rows = run(zoo, "SELECT ?c { ?c rdfs:subClassOf* :Animal }").rows
    assert sorted(c.text.partition("#")[2] for (c,) in rows) == ["Animal", "Cat", "Lion"]


def test_an_unknown_term_gets_a_note(zoo):
    assert any(
        "did you mean Lion?" in note for note in run(zoo, "ASK { ?x a :Loin, :Lions }").notes
    )


@pytest.mark.parametrize(
    ("query", "complaint"),
    [
        ("SELECT * { SERVICE <http://127.0.0.1:1/> { ?s ?p ?o } }", "SERVICE is not supported"),
        ("ASK { FILTER EXISTS { SERVICE SILENT <http://127.0.0.1:1/> {} } }", "SERVICE is not"),
        ("INSERT DATA { i:a :name 'A' }", "updates are not accepted"),
        ("SELECT * { ?s ?p }", r"query:7:\d+: SPARQL cannot be read"),
        ("SELECT * { ?s ?p ?o FILTER (:near(?s)) }", "there is no function <.*#near>"),
        ("SELECT * { ?s 'ow:' ?o }", "cannot be read"),
        (
            "SELECT * { ?s :p 'ow:', ow:p }",
            r"7:25: the prefix ow: is not declared .did you mean owl",
        ),
        ("SELEC * { ?s ?p ?o }", r"7:1: .* .did you mean SELECT"),
        ("SELECT ?s ?o { ?s ?p ?o } GROUP BY ?s", r"7:11: \?o is not grouped .add it to GROUP BY"),
        ("SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }", r"7:8: \?s is not grouped"),
        ("SELECT * { ?s ?p ?o } GROUP BY ?s", "cannot be grouped"),
        ("SELECT ?s { ?s ?p ?o FILTER (COUNT(?o) > 1) }", "7:30: an aggregate may stand only"),
        ("SELECT (SUM(COUNT(?o)) AS ?n) { ?s ?p ?o }", "an aggregate may stand only"),
        ("SELECT * { ?s ?p ?o BIND (1 AS ?o) }", r"7:29: \?o is bound already"),
        pytest.param(f"ASK {{ ?x :age {'1, ' * 500}2 }}", "more than 500 triple", id="long"),
        ("SELECT * { VALUES (?a ?b) { (1) } }", "one value for each variable"),
    ],
)
def test_refusals(zoo, query, complaint):
    with pytest.raises(shoehorn.ShoehornError, match=complaint):
        run(zoo, query)


DIGITS = " ".join(f"VALUES ?v{n} {{ 0 1 2 3 4 5 6 7 8 9 }}" for n in range(12))
COPIES = " ".join(f"BIND (UCASE(?t) AS ?t{n})" for n in range(150))
DOUBLINGS = " ".join(f"BIND (CONCAT(?t{n}, ?t{n}) AS ?t{n + 1})" for n in range(40))


@pytest.mark.parametrize(
    "query",
    [
        f"SELECT (COUNT(*) AS ?n) {{ {DIGITS} }}",
        f"SELECT ?t40 {{ BIND ('ha' AS ?t0) {DOUBLINGS} }}",
        f"ASK {{ BIND ('{'a' * 9000}' AS ?t) {COPIES} }}",
        f"ASK {{ ?x :name '{'a' * 200_000}' }}",
        f"ASK {{ FILTER REGEX('{'a' * 200}!', '^(a|aa)+$') }}",
    ],
    ids=["joins", "doubling", "copying", "length", "regex"],
)
def test_what_is_evaluated_above_the_patterns_is_within_the_budget_too(zoo, query):
    with pytest.raises(OverBudget):
        run(zoo, query, Limits(query_seconds=0.5, query_memory_bytes=16 * MIB))
