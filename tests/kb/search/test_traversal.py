"""Paths that are followed through stored claims must lead where the engine says that they do."""

from itertools import product

import pytest

from expose.loading import load_paths
from kb.database import Database
from kb.engine import Engine
from kb.perspective import scope_of
from kb.search.form import Pattern, Step
from kb.search.query_builder import along, query_of
from kb.search.traversal import is_stated, members_among, result_set, values_along
from kb.store.values import find_values
from ontologies.model import Term

HOME = "https://v.example/"
PREFIXES = f"""
@prefix : <{HOME}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
ONTOLOGY = """
: a owl:Ontology . :Town a owl:Class . :Port a owl:Class; rdfs:subClassOf :Town .
:Seat a owl:Class; rdfs:subClassOf :Town . :size a owl:DatatypeProperty .
:near a owl:SymmetricProperty . :ferry a owl:ObjectProperty; rdfs:subPropertyOf :near .
:rules a owl:ObjectProperty; rdfs:domain :Seat . :under a owl:ObjectProperty; owl:inverseOf :rules .
:upstream a owl:TransitiveProperty .
"""
CLAIMS = """
:a a :Town; :near :b; :size 1; :rules :c; :upstream :b . :b a :Port; :ferry :c2; :upstream :c .
:c a :Town; :size 3; owl:sameAs :c2 . :c2 :size 4; :near :d . :d a :Port; :under :a; :size 1 .
"""
STEPS = [
    Step(Term(HOME, name), start, 1 - start)
    for name in ("near", "rules", "under", "upstream")
    for start in (0, 1)
]
SIZE = Step(Term(HOME, "size"))


@pytest.fixture(scope="module")
def engine(new_db_url, tmp_path_factory):
    folder = tmp_path_factory.mktemp("towns")
    (folder / "ontology.ttl").write_text(PREFIXES + ONTOLOGY)
    (folder / "towns.ttl").write_text(PREFIXES + CLAIMS)
    with Database(new_db_url()) as database:
        load_paths(database, [folder])
        yield Engine(database)


@pytest.mark.parametrize(
    ("inference", "identity"), [("none", "keys"), ("full", "keys"), ("full", "merged")]
)
def test_paths_lead_where_the_engine_says(engine, inference, identity):
    paths = [(SIZE,), *product(STEPS), *product(STEPS, [SIZE, STEPS[0]])]
    with engine.snapshot() as snapshot:
        scope = scope_of(HOME, inference=inference, identity=identity)
        under = snapshot.catalog_snapshot.perspective(scope)
        towns = query_of(Pattern(Term(HOME, "Town")), under)
        results = result_set(snapshot, under, towns)
        keys = find_values(snapshot.connection, results.ids)
        for path, ends in values_along(snapshot, under, results, paths).items():
            pairs = {(keys[id], value) for value, ids in ends.items() for id in ids}
            assert pairs == set(snapshot.fetch(along(towns, path, under), under)), path
        counts = members_among(snapshot, under, results, [Term(HOME, "Port"), Term(HOME, "Seat")])
    is_full = inference == "full"
    assert list(counts.values()) == ([2, 1] if is_full else [0, 0])
    assert [is_stated(under, step) for step in STEPS] == [True] * 6 + [not is_full] * 2
