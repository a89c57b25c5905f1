"""Stand-ins for RDF vocabularies that pages use and the catalog lacks."""

from collections import defaultdict
from collections.abc import Iterable

from kb.store.predicates import StoredPredicate
from ontologies.catalog import Catalog
from ontologies.model import SCHEMA_ORG, Argument, Category, Ontology, Relation, Source, Term, Use


def vocabularies_as_used(catalog: Catalog, stored: Iterable[StoredPredicate]) -> list[Ontology]:
    """For each namespace that the catalog lacks, an ontology of just the terms in use."""
    by_namespace: dict[str, set[tuple[Term, int]]] = defaultdict(set)
    for predicate in stored:
        if predicate.term.is_rdf:
            by_namespace[predicate.term.ontology].add((predicate.term, len(predicate.kinds)))
    return [
        _stand_in(namespace, sorted(terms))
        for namespace, terms in sorted(by_namespace.items())
        if catalog.used(Use(namespace)) is None
    ]


def is_stand_in(ontology: Ontology) -> bool:
    return not ontology.source.content


def _stand_in(namespace: str, terms: list[tuple[Term, int]]) -> Ontology:
    return Ontology(
        id="schema.org" if namespace == SCHEMA_ORG else namespace.rstrip("#"),
        version="",
        language="owl",
        source=Source(namespace, b""),
        description="The terms as pages use them. The vocabulary itself has not been added.",
        categories={term: Category(term) for term, arity in terms if arity == 1},
        relations={
            term: Relation(term, (Argument(),) * arity) for term, arity in terms if arity != 1
        },
    )
