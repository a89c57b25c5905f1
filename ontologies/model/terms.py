"""Terms: the names of categories, relations and constants."""

import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote, unquote

OWL = "http://www.w3.org/2002/07/owl#"
XSD = "http://www.w3.org/2001/XMLSchema#"
SCHEMA_ORG = "https://schema.org/"
BASE_ONTOLOGY = "base-ontology"

_SCHEMA_ORG_SPELLING = re.compile(r"https?://(?:www\.)?schema\.org(?:/|$)", re.IGNORECASE)
_SHOE_IRI = "urn:shoe:"
_NAMESPACE = re.compile(r"[A-Za-z][\w+.-]*:(?:.*[#/:])?", re.DOTALL)


class Term(NamedTuple):
    """A name within an ontology, whatever the version.

    `ontology` is a SHOE ontology's id or, for an RDF term, the namespace of its IRI, so that a
    term can be recognised before its ontology is known. It is empty for a query's own predicates.

    `context` is empty except inside the engine, where a mapped ontology reasons on its own copy
    of each term.
    """

    ontology: str
    name: str
    context: str = ""

    @property
    def is_rdf(self) -> bool:
        return _NAMESPACE.fullmatch(self.ontology) is not None

    @property
    def iri(self) -> str:
        """The term's name in RDF. `term_for` is the inverse.

        >>> Term("university-ont", "Chair").iri
        'urn:shoe:university-ont#Chair'
        """
        if self.is_rdf:
            return self.ontology + self.name
        return f"{_SHOE_IRI}{quote(self.ontology, safe='')}#{quote(self.name, safe='')}"

    def __str__(self) -> str:
        return self.name or f"<{self.iri}>"


def canonical_iri(iri: str) -> str:
    """One spelling for the http, https and www forms of schema.org; other IRIs are unchanged."""
    spelling = _SCHEMA_ORG_SPELLING.match(iri)
    return SCHEMA_ORG + iri[spelling.end() :] if spelling else iri


@lru_cache(maxsize=65536)
def term_for(iri: str) -> Term:
    """The term that an absolute IRI names.

    >>> term_for("http://www.schema.org/Recipe")[:2]
    ('https://schema.org/', 'Recipe')
    >>> term_for("urn:shoe:university-ont#Chair")[:2]
    ('university-ont', 'Chair')
    """
    if iri.startswith(_SHOE_IRI) and "#" in iri:
        ontology, _, name = iri.removeprefix(_SHOE_IRI).partition("#")
        return Term(unquote(ontology), unquote(name))
    iri = canonical_iri(iri)
    split = iri.rfind("#") + 1 or iri.rfind("/") + 1 or iri.rfind(":") + 1
    return Term(iri[:split], iri[split:])
