"""What people call an ontology: `foaf`, where its id is http://xmlns.com/foaf/0.1/."""

import re

from ontologies.model import SCHEMA_ORG, Ontology

CUSTOMARY_PREFIXES = {
    "schema": SCHEMA_ORG,
    "og": "http://ogp.me/ns#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcterms": "http://purl.org/dc/terms/",
    "foaf": "http://xmlns.com/foaf/0.1/",
    "owl": "http://www.w3.org/2002/07/owl#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
}

_PREFIX_OF = {iri.rstrip("#/"): prefix for prefix, iri in CUSTOMARY_PREFIXES.items()}
_FILE_ENDING = re.compile(r"\.(?:owl|rdfs?|ttl|xml|n3|nt|jsonld|html?)$", re.IGNORECASE)
_SAYS_NOTHING = re.compile(r"v?[\d._-]*|ns\d*|onto(?:logy)?|vocab(?:ulary)?|terms|core", re.I)


def short_name(id: str) -> str:
    """
    >>> short_name("http://example.org/onto/univ-bench.owl#")
    'univ-bench'
    """
    return _FILE_ENDING.sub("", re.split("[/:]", id.rstrip("#/"))[-1])


def name_from_id(id: str) -> str:
    """The customary prefix, or else the last step of the id that is no version or filler.

    >>> name_from_id("http://xmlns.com/foaf/0.1/"), name_from_id("http://example.org/pets/v2/ns#")
    ('foaf', 'pets')
    """
    if ":" not in id:
        return id
    path = re.sub(r"^\w+:(?://[^/]*)?", "", id)
    steps = map(short_name, reversed(re.split("[/:]", path)))
    telling = next((step for step in steps if not _SAYS_NOTHING.fullmatch(step)), "")
    return _PREFIX_OF.get(id.rstrip("#/")) or telling or short_name(id)


def customary_name(ontology: Ontology) -> str:
    """The name to list an ontology under. `Catalog.find` accepts it, unless two share it."""
    if ontology.language == "shoe" or ":" not in ontology.id:
        return ontology.id
    namespace = ontology.id.rstrip("#/")
    own = (prefix for prefix, iri in ontology.prefixes.items() if iri.rstrip("#/") == namespace)
    names = (ontology.preferred_prefix, _PREFIX_OF.get(namespace, ""))
    guesses = (*own, name_from_id(ontology.id), ontology.label)
    telling = (name for name in guesses if not _SAYS_NOTHING.fullmatch(name))
    return next(filter(None, (*names, *telling)), short_name(ontology.id))
