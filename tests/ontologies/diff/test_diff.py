import pytest
import rdflib
from rdflib import RDF, RDFS

from ontologies.catalog import Catalog
from ontologies.diff import Compatibility, diff
from ontologies.model import Source
from ontologies.reading import read_ontologies
from tests.support.perspectives import category, rename, revision
from tests.support.shoe import catalog_of, clause, def_relation, ontology, rule

SAME, MORE, BROKEN = Compatibility
A, B, C, B_A = category("A"), category("B"), category("C"), category("B", "A")
SIZE = def_relation("size", "A", "NUMBER")


def big(operator, bound, x="?x"):
    body = [clause("size", x, "?n"), clause(f"op:{operator}", "?n", bound)]
    return A + B + SIZE + rule(body, [clause("B", x)])


def implies(premise, conclusion):
    return rule([clause(premise, "?x")], [clause(conclusion, "?x")])


def compared(old, new):
    catalog = catalog_of(ontology("o", old, "1"), ontology("o", new, "2"))
    found = diff(*catalog.versions("o"), catalog)
    return found.verdict, [
        f"{c.action} {c.name if c.sort != 'rule' else c.sort}" for c in found.changes
    ]


@pytest.mark.parametrize(
    ("old", "new", "verdict", "changes"),
    [
        (A + B_A, B_A + A, SAME, []),
        (big("greaterThan", "5"), big("greaterThan", "5", "?thing"), SAME, []),
        (A, A + B_A + SIZE, SAME, ["added B", "added size"]),
        (A, A + B + implies("B", "A"), SAME, ["added B", "added rule"]),
        (A + B_A, A + B + implies("B", "A"), SAME, ["changed B", "added rule"]),
        (A, B + rename("B", "A"), SAME, ["changed A", "added B"]),
        (A, B + category("A", "B"), MORE, ["changed A", "added B"]),
        (A + B, A + B + implies("A", "B"), MORE, ["added rule"]),
        (A + B, A + rename("A", "B"), MORE, ["changed B"]),
        (A, A + '<DEF-CONSTANT NAME="k" CATEGORY="A">', MORE, ["added k"]),
        (A + B_A, A + category("C", "A") + category("B", "C"), MORE, ["changed B", "added C"]),
        (big("greaterThan", "5"), big("greaterThan", "3"), MORE, ["removed rule", "added rule"]),
        (
            big("greaterThan", "5"),
            big("greaterThanOrEqual", "5"),
            MORE,
            ["removed rule", "added rule"],
        ),
        (big("lessThanOrEqual", "5"), big("lessThan", "5"), BROKEN, ["removed rule", "added rule"]),
        (big("greaterThan", "5"), big("greaterThan", "7"), BROKEN, ["removed rule", "added rule"]),
        (A + B, A, BROKEN, ["removed B"]),
        (A + B_A, A + B, BROKEN, ["changed B"]),
        (A + B + implies("A", "B"), A + B, BROKEN, ["removed rule"]),
        (A + SIZE, A + def_relation("size", "A", "STRING"), BROKEN, ["changed size"]),
        (A + SIZE, A + def_relation("size", "A", "NUMBER", "DATE"), BROKEN, ["changed size"]),
        (A + rename("A", "Z"), A, BROKEN, ["removed Z"]),
        (A + B + rename("A", "Z"), A + B + rename("B", "Z"), BROKEN, ["changed Z"]),
    ],
)
def test_verdict(old, new, verdict, changes):
    assert compared(old, new) == (verdict, changes)


def test_what_is_extended_counts_and_a_false_promise_is_flagged_through_a_chain():
    catalog = catalog_of(
        ontology("g", A + B, "1"),
        ontology("g", A, "2"),
        ontology("o", C, "1", uses=["g=g@1"]),
        revision(ontology("o", C, "2", uses=["g=g@1"]), "1"),
        revision(ontology("o", C, "3", uses=["g=g@2"]), "2"),
    )
    first, second, third = catalog.versions("o")
    found = diff(first, third, catalog)
    assert [(c.action, c.name) for c in found.changes] == [("changed", "g"), ("removed", "B")]
    assert found.false_promise
    assert not diff(first, second, catalog).false_promise
    assert not diff(*catalog.versions("g"), catalog).false_promise


def test_schema_org_diffs_agree_with_rdflib(shared):
    names = ("7.0/all-layers.ttl", "15.0/schemaorg-current-http.ttl", "30.0/schemaorg-all-http.ttl")
    paths = [shared / "data/schemaorg" / name for name in names]
    ours = [read_ontologies(Source(path.as_uri(), path.read_bytes()))[0] for path in paths]
    theirs = [rdflib.Graph().parse(path) for path in paths]
    schema = rdflib.Namespace("http://schema.org/")
    links = (RDFS.subClassOf, RDFS.subPropertyOf, schema.domainIncludes, schema.rangeIncludes)

    # Datatypes whose values are of one kind are one to us.
    alike = {
        schema.DateTime: schema.Date,
        schema.Integer: schema.Number,
        schema.Float: schema.Number,
    }

    def definitions(graph, kind):
        terms = (term for term in graph.subjects(RDF.type, kind) if term in schema)
        return {
            term.removeprefix(schema): {
                (p, alike.get(o, o)) for p in links for o in graph.objects(term, p)
            }
            for term in terms
        }

    for old, new in ((0, 1), (1, 2)):
        found = diff(ours[old], ours[new], Catalog())
        for sort, kind in (("category", RDFS.Class), ("relation", RDF.Property)):
            before, after = definitions(theirs[old], kind), definitions(theirs[new], kind)
            expected = {
                *(("added", name) for name in after.keys() - before.keys()),
                *(("removed", name) for name in before.keys() - after.keys()),
                *(("changed", n) for n in before.keys() & after.keys() if before[n] != after[n]),
            }
            changes = (c for c in found.changes if c.sort == sort and c.name[0] != "<")
            assert {(change.action, change.name) for change in changes} == expected
        assert found.verdict is BROKEN
