"""Paths that are followed through stored claims must lead where the engine says that they do."""

from itertools import product

import pytest

from expose.loading import load_paths
from kb.database import Database
from kb.engine import Engine
from kb.identity import resolver
from kb.perspective import scope_of
from kb.search.categories import count_categories
from kb.search.form import Pattern, Step
from kb.search.query_builder import along, query_of
from kb.search.traversal import is_stated, members_among, result_set, values_along
from kb.store.values import find_values
from ontologies.model import Term
from ontologies.model.values import key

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
:upstream a owl:TransitiveProperty . :Firm a owl:Class .
:Farm a owl:Class; rdfs:subClassOf :Firm . :Mill a owl:Class; rdfs:subClassOf :Firm .
:old a owl:NamedIndividual, :Mill . :unused a owl:NamedIndividual, :Mill .
"""
CLAIMS = """
:a a :Town; :near :b; :size 1; :rules :c; :upstream :b . :b a :Port; :ferry :c2; :upstream :c .
:c a :Town; :size 3; owl:sameAs :c2 . :c2 :size 4; :near :d . :d a :Port; :under :a; :size 1 .
:e a :Farm, :Mill; owl:sameAs :e2 . :e2 a :Mill . :f a :Farm .
:old a :Farm; owl:sameAs :older . :older a :Mill .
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


@pytest.mark.parametrize(("identity", "firms", "mills"), [("keys", 6, 5), ("merged", 4, 3)])
def test_a_thing_counts_once_in_each_of_its_categories(engine, identity, firms, mills):
    with engine.snapshot() as snapshot:
        under = snapshot.catalog_snapshot.perspective(scope_of(HOME, identity=identity))
        counts = count_categories(snapshot, under)
    named = [counts[Term(HOME, name)] for name in ("Firm", "Mill", "Farm", "Seat")]
    assert named == [(firms, True), (mills, True), (3, True), (1, True)]


def test_the_identity_of_a_few_keys_is_taken_from_that_of_the_store(engine, monkeypatch):
    monkeypatch.delattr(resolver, "evidence_along")
    with engine.snapshot() as snapshot:
        under = snapshot.catalog_snapshot.perspective(scope_of(HOME, identity="merged"))
        assert len(snapshot.same_things(under).things) == 3
        [thing] = (some := snapshot.same_as(under, [key(HOME + "e2"), key(HOME + "f")])).things
        assert some.keys_of(key(HOME + "e2")) == [key(HOME + "e"), key(HOME + "e2")]
        assert snapshot.same_things(under, thing[1:]).things == [thing]
