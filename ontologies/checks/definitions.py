"""Definitions reduced to keys, which are equal when the definitions say the same.

Comparing definitions pair by pair in the rules would take quadratic time.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from ontologies.checks.reading import CheckInput
from ontologies.diff.changes import rule_shape
from ontologies.diff.contents import shape_of
from ontologies.model import Ontology, Relation, Term
from ontologies.model import axioms as dl

# A definition is of the first of these kinds that it has a part of. Parents alone make none.
_KINDS = ("rules", "properties", "restrictions", "values")


class DefinitionKey(NamedTuple):
    term: str
    kind: str
    key: Hashable
    causes: list[object]


class _Part(NamedTuple):
    term: str
    kind: str
    content: Hashable
    cause: object


def definitions(examined: CheckInput) -> Iterator[DefinitionKey]:
    parts: dict[str, list[_Part]] = defaultdict(list)
    # What is asserted of a class, or of a member of one of schema.org's enumerations, annotates it.
    annotated = {
        term.iri
        for each in examined.extended
        if each.language == "owl"
        for term in (*each.categories, *each.relations, *each.constants)
    }
    for part in (*_stated(examined.axioms), *_attached(examined.extended)):
        if part.kind != "values" or part.term not in annotated:
            parts[part.term].append(part)
    for term, own in parts.items():
        kinds = {part.kind for part in own}
        if "equivalence" in kinds:  # it settles what the class is, whatever else is said of it
            for part in own:
                if part.kind == "equivalence":
                    yield DefinitionKey(term, part.kind, part.content, [part.cause])
        elif kind := next(filter(kinds.__contains__, _KINDS), None):
            key = frozenset((part.kind, part.content) for part in own)
            yield DefinitionKey(term, kind, key, [part.cause for part in own])


def signature_of(relation: Relation) -> Hashable:
    """A relation's name and ranges: Seipel and Baumeister's (ID, Range)."""
    ranges = (frozenset({*a.categories, *a.hints, a.kind}) for a in relation.args[1:])
    return relation.term.name, tuple(ranges)


def _stated(axioms: Iterable[dl.Axiom]) -> Iterator[_Part]:
    for axiom in axioms:
        match axiom:
            case dl.SubClass(dl.Named(term), upper):
                for each in upper.operands if isinstance(upper, dl.And) else (upper,):
                    if each != dl.TOP:
                        kind = "parent" if isinstance(each, dl.Named) else "restrictions"
                        yield _Part(term, kind, shape_of(each), axiom)
            case dl.Equivalent(dl.Named(term), other) | dl.Equivalent(other, dl.Named(term)):
                if isinstance(other, dl.Named):
                    yield from _unique((term, other.iri), axiom)
                else:
                    yield _Part(term, "equivalence", shape_of(other), axiom)
            case _:
                yield from _of_individuals(axiom)


def _of_individuals(axiom: dl.Axiom) -> Iterator[_Part]:
    match axiom:
        case dl.Instance(term, concept) if concept != dl.TOP and not term.startswith("_:"):
            kind = "parent" if isinstance(concept, dl.Named) else "values"
            yield _Part(term, kind, shape_of(concept), axiom)
        case dl.Related(term, role, value) if not term.startswith("_:"):
            yield _Part(term, "values", (role, value), axiom)
        case dl.Same(one, other):
            yield from _unique((one, other), axiom)
        case dl.Different(individuals):
            yield from _unique(individuals, axiom)


def _unique(terms: Iterable[str], axiom: dl.Axiom) -> Iterator[_Part]:
    """Terms that are stated to be the same, or different, are not alike by accident."""
    return (_Part(term, "identity", term, axiom) for term in terms)


def _attached(ontologies: Iterable[Ontology]) -> Iterator[_Part]:
    """The properties that a class has, and the SHOE rules that lead to a term."""
    for ontology in ontologies:
        for term, relation in ontology.relations.items():
            for first in relation.args[:1]:
                for holder in (*first.categories, *first.hints):
                    if isinstance(holder, Term):
                        cause = f"{holder} has the property {term}"
                        yield _Part(holder.iri, "properties", signature_of(relation), cause)
        if ontology.language == "shoe":
            for rule in ontology.inferences:
                yield _Part(rule.head.term.iri, "rules", rule_shape(rule), rule)
