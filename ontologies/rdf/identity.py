"""Which ontology, and which version of it, an RDF document is."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

from ontologies.model import SCHEMA_ORG, Ontology, Term, term_for
from ontologies.rdf.graph import RdfGraph, is_named
from ontologies.rdf.namespaces import BUILT_IN, OWL, SCHEMA

SCHEMA_ORG_ID = "schema.org"

_LANGUAGES = BUILT_IN | {"http://www.geneontology.org/formats/oboInOwl#"}
_NUMBER = r"\d+(?:[._-]\d+)*(?:[-+.]?(?:alpha|beta|rc|dev)[.\d]*)?"
_VERSION_INFO = re.compile(rf"(?:v|ver\.?|version:?|release)?\s*({_NUMBER})\.?", re.IGNORECASE)
_VERSION_IN_IRI = re.compile(
    rf"[/:#_=-]v?({_NUMBER}(?:/\d\d/\d\d)?)(?=$|[/#]|\.[a-z])", re.IGNORECASE
)


def header_of(graph: RdfGraph, url: str) -> str:
    """The node that describes the ontology itself, or "". Others may be only mentioned."""
    references = ("imports", "priorVersion", "backwardCompatibleWith", "incompatibleWith")
    mentioned = {other for name in references for _, other in graph.pairs(OWL + name)}
    headers = graph.instances(OWL + "Ontology")
    return max(
        headers,
        key=lambda node: (node not in mentioned, node == url, len(graph.about[node])),
        default="",
    )


def id_of(header: str, defined: list[Term], default_namespace: str, url: str) -> str:
    namespace = _commonest_namespace(defined, default_namespace)
    if is_named(header) and header:
        iri = header.removesuffix("#")
    elif namespace == SCHEMA_ORG and Term(SCHEMA_ORG, "Thing") not in defined:
        iri = url  # a few remarks on schema.org's terms are not a release of it
    else:
        iri = namespace.removesuffix("#") or url
    return SCHEMA_ORG_ID if iri == SCHEMA_ORG else iri


def version_of(graph: RdfGraph, header: str) -> tuple[str, str]:
    """The version, and its IRI."""
    stated = _VERSION_INFO.fullmatch(graph.text(header, OWL + "versionInfo", SCHEMA + "version"))
    iri = next(iter(graph.resources(header, OWL + "versionIRI")), "")
    return version_in(iri, header) or (stated[1] if stated else _beyond(iri, header)), iri


def version_in(version_iri: str, ontology_iri: str) -> str:
    """
    >>> version_in("http://purl.obolibrary.org/obo/go/releases/2024-01-17/go.owl", "")
    '2024-01-17'
    >>> version_in("http://example.org/2005/zoo/v1.10", "http://example.org/2005/zoo")
    '1.10'
    """
    path = re.sub(r"^\w+://[^/]*", "", version_iri)
    shared = set(_VERSION_IN_IRI.findall(ontology_iri))
    numbers = [number for number in _VERSION_IN_IRI.findall(path) if number not in shared]
    return str(numbers[-1]).replace("/", "-") if numbers else ""


def _beyond(version_iri: str, ontology_iri: str) -> str:
    """A name for a version whose IRI holds no number."""
    rest = version_iri.removeprefix(ontology_iri.rstrip("/#")).strip("/#:-_")
    return re.sub(r"[^\w.]+", "-", rest.rpartition("://")[2])


@lru_cache(maxsize=256)
def home_namespace(ontology: Ontology) -> str:
    """The `Term.ontology` of the terms that are an ontology's own, and not only mentioned by it."""
    if ontology.language == "shoe":
        return ontology.id
    terms = [*ontology.categories, *ontology.relations]
    namespaces = {term.ontology for term in terms}
    named = SCHEMA_ORG if ontology.id == SCHEMA_ORG_ID else ontology.id
    for namespace in (named + "#", named + "/", named, ontology.prefixes.get("", "")):
        if namespace in namespaces:
            return namespace
    imported = {use.id.rstrip("/#") for use in ontology.uses}
    own = [term for term in terms if term.ontology.rstrip("/#") not in imported]
    return _commonest_namespace(own) or term_for(named + "#").ontology


def _commonest_namespace(terms: Iterable[Term], preferred: str = "") -> str:
    counts = Counter(term.ontology for term in terms if term.ontology not in _LANGUAGES)
    return max(
        counts,
        key=lambda namespace: (counts[namespace], namespace == preferred, namespace),
        default="",
    )
