"""What a name can stand for, and the names that come from outside the wiki."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

from ontologies.catalog import Catalog
from ontologies.model import Kind, Ontology, Term
from ontologies.model import axioms as dl
from ontologies.owl import theory_of
from ontologies.rdf import home_namespace
from ontologies.rdf.namespaces import DC, DCTERMS, OWL, RDF, RDFS, SKOS, XSD
from ontologies.wiki.model import PageId, Sort

LITERAL = RDFS + "Literal"
ANY = RDFS + "Resource"
BASE_PREFIX = "base"
NAMESPACES = {
    "owl": OWL, "rdf": RDF, "rdfs": RDFS, "xsd": XSD, "skos": SKOS, "dc": DC, "dcterms": DCTERMS,
}  # fmt: skip
BUILT_IN = {
    "Thing": dl.TOP.iri,
    "Nothing": dl.BOTTOM.iri,
    "Literal": LITERAL,
    "Any": ANY,
    "STRING": XSD + "string",
    "NUMBER": XSD + "decimal",
    "DATE": XSD + "dateTime",
    "TRUTH": XSD + "boolean",
}

_KINDS = {
    Kind.NUMBER: re.compile(r"decimal|double|float|\w*(int(eger)?|long|short|byte)", re.IGNORECASE),
    Kind.DATE: re.compile(r"date\w*|gYear\w*"),
    Kind.TRUTH: re.compile("boolean"),
    Kind.DURATION: re.compile(r"\w*[dD]uration"),
}
_OTHER_DATATYPES = {
    *(RDF + name for name in ("PlainLiteral", "langString", "XMLLiteral", "HTML", "JSON")),
    *(OWL + "real", OWL + "rational", LITERAL, ANY),
}


@dataclass(frozen=True, slots=True)
class Entity:
    iri: str
    sort: Sort | None = None
    """None if nothing defines the entity, which then fits any place in a statement."""
    page: PageId | None = None
    """The page that defines it. If there is no sort, the page is wanted: not written yet."""
    kinds: tuple[Kind | None, ...] | None = None
    """What each argument of a relation takes, if that is known."""
    data: bool | None = None
    """Whether a relation leads to literals, if that is known."""

    @property
    def wanted(self) -> bool:
        return self.page is not None and self.sort is None

    @property
    def kind(self) -> Kind | None:
        """The kind of the values that a category or a type has."""
        if self.sort is not Sort.TYPE:
            return Kind.KEY
        if self.iri in (LITERAL, ANY):
            return None
        name = self.iri.removeprefix(XSD)
        return next((kind for kind, names in _KINDS.items() if names.fullmatch(name)), Kind.TEXT)


def standard(iri: str) -> Entity:
    """The entity that an IRI stands for by the OWL and XSD standards alone."""
    if iri in (dl.TOP.iri, dl.BOTTOM.iri):
        return Entity(iri, Sort.CATEGORY)
    return Entity(iri, Sort.TYPE if iri.startswith(XSD) or iri in _OTHER_DATATYPES else None)


@lru_cache(maxsize=32)
def entities_of(ontology: Ontology, catalog: Catalog) -> dict[str, Entity]:
    """By name: the terms of a known ontology, and of those that it extends."""
    extended = catalog.extended(ontology)
    axioms = external_theory(ontology, catalog).axioms
    data = {part.iri: part.data for part in dl.parts(axioms) if isinstance(part, dl.Role)}
    defined = {term: entity for other in reversed(extended) for term, entity in _defined(other)}
    found: dict[str, Entity] = {}
    for other in extended:
        home = home_namespace(other)
        for term in (*(term for term, _ in _defined(other)), *other.renames):
            if term.ontology == home:
                final = other.renames.get(term, term)
                entity = defined.get(final, Entity(final.iri))
                found.setdefault(term.name, replace(entity, data=data.get(entity.iri, entity.data)))
    return found


@lru_cache(maxsize=32)
def external_theory(ontology: Ontology, catalog: Catalog) -> dl.Theory:
    return theory_of(ontology, catalog)


def _defined(ontology: Ontology) -> Iterator[tuple[Term, Entity]]:
    for sort, terms in (
        (Sort.CATEGORY, ontology.categories),
        (Sort.INDIVIDUAL, ontology.constants),
        (Sort.TYPE, ontology.types),
    ):
        yield from ((term, Entity(term.iri, sort)) for term in terms)
    for term, relation in ontology.relations.items():
        kinds = tuple(argument.kind for argument in relation.args)
        data = kinds[1] is not Kind.KEY if len(kinds) == 2 and kinds[1] else None
        yield term, Entity(term.iri, Sort.RELATION, None, kinds, data)
