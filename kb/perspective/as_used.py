"""Stand-ins for the RDF vocabularies and terms that pages use and the catalog lacks."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType

from kb.store.predicates import StoredPredicate
from ontologies.catalog import Catalog
from ontologies.model import SCHEMA_ORG, Argument, Category, Ontology, Relation, Source, Term, Use

_Usage = tuple[Term, int]
"""A term, and the number of arguments that claims give it."""

_UNDEFINED = "Pages use this term, but no known version of its vocabulary defines it."


def vocabularies_as_used(catalog: Catalog, stored: Iterable[StoredPredicate]) -> list[Ontology]:
    """For each namespace that the catalog lacks, an ontology of just the terms in use."""
    return [
        _stand_in(namespace, usages)
        for namespace, usages in _by_namespace(stored).items()
        if catalog.used(Use(namespace)) is None
    ]


def undefined_terms(catalog: Catalog, stored: Iterable[StoredPredicate]) -> list[Ontology]:
    """The terms in use in a known ontology's namespace that no version of it defines.

    They come as a stand-in with that ontology's id. One that differs from a single defined term
    only in case is put below that term, so that its claims count for what they meant.
    """
    found = []
    for namespace, usages in _by_namespace(stored).items():
        owner = catalog.used(Use(namespace))
        if owner is None or owner.language != "owl":
            continue
        versions = catalog.versions(owner.id)
        if undefined := [u for u in usages if not any(_has(o, u[0]) for o in versions)]:
            stand_in = _stand_in(namespace, undefined, _meant(undefined, owner), _UNDEFINED)
            found.append(replace(stand_in, id=owner.id))
    return found


def is_stand_in(ontology: Ontology) -> bool:
    return not ontology.source.content


def _by_namespace(stored: Iterable[StoredPredicate]) -> dict[str, list[_Usage]]:
    found: dict[str, list[_Usage]] = defaultdict(list)
    for term, arity in sorted({(p.term, len(p.kinds)) for p in stored if p.term.is_rdf}):
        found[term.ontology].append((term, arity))
    return found


def _has(ontology: Ontology, term: Term) -> bool:
    return term in ontology.categories or term in ontology.relations or term in ontology.renames


def _meant(usages: Sequence[_Usage], ontology: Ontology) -> dict[_Usage, tuple[Term, ...]]:
    """For each usage that spells just one of the ontology's terms in another case, that term."""
    spelt: dict[tuple[str, str, int], list[Term]] = defaultdict(list)
    for arity, terms in ((1, ontology.categories), (2, ontology.relations)):
        for term in terms:
            spelt[term.ontology, term.name.lower(), arity].append(term)
    meanings = {(t, arity): spelt[t.ontology, t.name.lower(), arity] for t, arity in usages}
    return {usage: tuple(terms) for usage, terms in meanings.items() if len(terms) == 1}


def _stand_in(
    namespace: str,
    usages: Sequence[_Usage],
    parents: Mapping[_Usage, tuple[Term, ...]] = MappingProxyType({}),
    remark: str = "",
) -> Ontology:
    return Ontology(
        id="schema.org" if namespace == SCHEMA_ORG else re.sub("(?<!/)#$", "", namespace),
        version="",
        language="owl",
        source=Source(namespace, b""),
        description="The terms as pages use them. The vocabulary itself has not been added.",
        categories={
            term: Category(term, parents.get((term, 1), ()), description=remark)
            for term, arity in usages
            if arity == 1
        },
        relations={
            term: Relation(term, (Argument(),) * arity, parents.get((term, arity), ()), "", remark)
            for term, arity in usages
            if arity != 1
        },
    )
