"""The ontologies that stored pages use."""

from collections.abc import Iterable

from kb.database import Connection
from kb.store.pages import find_pages
from ontologies.model import Use


def uses_of(connection: Connection, urls: Iterable[str]) -> set[Use]:
    rows = connection.execute(
        "SELECT DISTINCT ontology, version, url FROM page_use WHERE page = ANY(%s)",
        [list(find_pages(connection, urls).values())],
    )
    return {Use(ontology, version, url=url) for ontology, version, url in rows}
