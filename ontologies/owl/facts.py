"""The facts in a document that also defines terms: what it says beyond its axioms."""

from collections import defaultdict
from collections.abc import Iterable

from ontologies.common.closure import closure
from ontologies.model import SCHEMA_ORG, Claim, Kind, Ontology, Term, term_for
from ontologies.rdf.identity import home_namespace
from ontologies.rdf.namespaces import (
    BUILT_IN,
    DC,
    DCTERMS,
    DEFINING,
    OWL,
    RDF,
    RDFS,
    SCHEMA,
    SKOS,
    STRUCTURAL,
    TYPE,
    names,
)


def _terms(iris: Iterable[str]) -> frozenset[Term]:
    return frozenset(map(term_for, iris))


# Data uses these too, as when a data set says what its variables hold.
_HINTS = _terms(names(SCHEMA, "domainIncludes rangeIncludes"))
DEFINING_TERMS = _terms(DEFINING) - _HINTS
"""A document that uses none of these is only data."""

_CELL = _terms(names(RDF, "first rest"))
_STRUCTURAL = _terms(STRUCTURAL) - _HINTS - _CELL
_REMARKS = _terms(names(RDFS, "label comment seeAlso") | {OWL + "sameAs", OWL + "NamedIndividual"})
_DOCUMENTATION = (
    DC,
    DCTERMS,
    SKOS,
    "http://creativecommons.org/ns#",
    "http://purl.org/vocab/vann/",
    "http://www.w3.org/2003/06/sw-vocab-status/ns#",
)
_ABOUT_TERMS = _HINTS | _terms(names(SCHEMA, "supersededBy inverseOf"))
_TYPE = term_for(TYPE)


def only_declares(ontology: Ontology, claims: list[Claim]) -> bool:
    """Whether a document is data that declares terms, with no header and no axiom about them."""
    has_axioms = ontology.unsupported or any(ontology.rules())
    has_hints = any(arg.hints for relation in ontology.relations.values() for arg in relation.args)
    if ontology.iri or ontology.version or has_axioms or has_hints:
        return False
    return _has_individuals(claims, _defined(ontology) | _structure(claims))


class FactFilter:
    """Picks the facts from the claims of a document that defines `ontology`, a batch at a time."""

    def __init__(self, ontology: Ontology) -> None:
        self._ontology = ontology
        self._home = home_namespace(ontology)
        self._defined = _defined(ontology)
        """The keys of its terms, its header and the nodes of its axioms."""
        self._individuals: set[str] = set()
        """The keys that are members of a category, as a class may be in OWL's puns."""
        self._is_data = False
        self._cells: defaultdict[str, list[Claim]] = defaultdict(list)
        self._in_axioms: set[str] = set()

    def among(self, claims: list[Claim]) -> list[Claim]:
        """Lists are held back, since what a list belongs to may come much later."""
        self._defined |= _structure(claims)
        self._individuals.update(
            claim.args[0].text
            for claim in claims
            if len(claim.args) == 1
            and (claim.term.ontology not in BUILT_IN or claim.term in _REMARKS)
        )
        if not (self._ontology.iri or self._is_data):
            self._is_data = _has_individuals(claims, self._defined)
        cells = {claim.args[0].text for claim in claims if claim.term in _CELL}
        facts = []
        for claim in claims:
            subject, value = claim.args[0].text, claim.args[-1]
            if subject in cells and subject not in self._defined:
                self._cells[subject].append(claim)
            elif claim.term != _TYPE and (subject not in self._defined or self._is_fact(claim)):
                facts.append(claim)  # rdf:type is a relation only to a class expression
            elif value.kind is Kind.KEY:
                self._in_axioms.add(value.text)
        return facts

    def lists(self) -> list[Claim]:
        """After the last batch, the lists that are part of no axiom."""
        cells = self._cells

        def linked(cell: str) -> list[str]:
            return [claim.args[-1].text for claim in cells.get(cell, ())]

        taken = set(closure(self._in_axioms & cells.keys(), linked))
        return [claim for cell, claims in cells.items() if cell not in taken for claim in claims]

    def _is_fact(self, claim: Claim) -> bool:
        """Whether a claim about a term or the header neither defines nor documents it."""
        term, subject = claim.term, claim.args[0].text
        if self._home == SCHEMA_ORG or self._home in BUILT_IN:
            return self._is_data and term.ontology not in (*BUILT_IN, SCHEMA_ORG)
        if term.ontology == self._home:
            return True
        if self._is_data or subject in self._individuals:
            is_remark = term in _REMARKS and not subject.startswith("_:")
            return term.ontology not in BUILT_IN or is_remark
        is_documentation = (
            term.ontology in (*BUILT_IN, *_DOCUMENTATION)
            or term in _ABOUT_TERMS
            or subject == self._ontology.iri
            or (
                term in self._ontology.declared
                and self._ontology.declarations.properties.get(term.iri) == "annotation"
            )
        )
        return not (is_documentation or subject.startswith("_:"))


def _defined(ontology: Ontology) -> set[str]:
    return {term.iri for term in (*ontology.categories, *ontology.relations, *ontology.constants)}


def _structure(claims: list[Claim]) -> set[str]:
    return {claim.args[0].text for claim in claims if claim.term in _STRUCTURAL}


def _has_individuals(claims: list[Claim], defined: set[str]) -> bool:
    return any(c.args[0].text not in defined and c.term.ontology not in BUILT_IN for c in claims)
