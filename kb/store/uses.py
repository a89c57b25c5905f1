"""The ontologies that stored pages use."""

from collections.abc import Iterable

from kb.database import Connection
from kb.store.pages import find_pages
from kb.store.predicates import stored_predicates
from ontologies.catalog import Catalog
from ontologies.model import Use


def uses_of(connection: Connection, urls: Iterable[str]) -> set[Use]:
    rows = connection.execute(
        "SELECT DISTINCT ontology, version, url FROM page_use WHERE page = ANY(%s)",
        [list(find_pages(connection, urls).values())],
    )
    return {Use(ontology, version, url=url) for ontology, version, url in rows}


def declared_namespaces(connection: Connection, catalog: Catalog) -> set[str]:
    """Those that need no ontology of their own: stored ones declare all their terms in use."""
    used = {predicate.term for predicate in stored_predicates(connection)}
    undeclared = used.difference(*(ontology.declared for ontology in catalog))
    return {term.ontology for term in used} - {term.ontology for term in undeclared}
