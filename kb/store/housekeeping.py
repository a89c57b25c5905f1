"""Removing a stored ontology, and replacing the texts that an earlier release shipped."""

from dataclasses import dataclass

from kb.database import Connection, scalar
from kb.peers import registrations
from kb.store import unresolved
from kb.store.claims import ClaimWriter
from kb.store.mappings import load_mappings
from kb.store.ontologies import load_catalog, retire_ontology
from kb.store.saving import save_ontology
from ontologies import library
from ontologies.catalog import Catalog
from ontologies.common.problems import ShoehornError
from ontologies.mappings import Mapping
from ontologies.mappings.locate import located
from ontologies.model import Ontology, Source, Use
from ontologies.reading import read_ontologies


@dataclass(frozen=True, slots=True)
class Dependents:
    """What rests on one version of an ontology."""

    ontologies: list[Ontology]
    """Those that extend it, directly or not."""
    mappings: list[Mapping]
    pages: list[str]
    """The URLs of the pages that use it or an ontology that extends it."""
    is_offered: bool
    """Whether this server answers its peers' questions about it."""


def dependents_of(connection: Connection, ontology: Ontology) -> Dependents:
    catalog = load_catalog(connection)
    users = [other for other in catalog if ontology in catalog.extended(other)]
    mappings = (located(mapping, catalog) for mapping in load_mappings(connection))
    return Dependents(
        [other for other in users if other is not ontology],
        [each.mapping for each in mappings if ontology in (each.source, each.target)],
        _pages_using(connection, catalog, users),
        registrations(connection).offers(ontology, catalog),
    )


def remove_ontology(connection: Connection, ontology: Ontology) -> int:
    """Take an ontology out of the catalog. Returns how many SHOE claims now wait for it."""
    pages = unresolved.pages_depending_on(connection, load_catalog(connection), [ontology])
    if not retire_ontology(connection, ontology):
        raise ShoehornError(f"{ontology} is built in, and cannot be removed")
    # Otherwise a load would pass over the unchanged file, and not bring the ontology back.
    connection.execute("UPDATE page SET digest = '' WHERE url = %s", [ontology.source.url])
    waiting = "SELECT coalesce(sum(waiting), 0) FROM page WHERE id = ANY(%s)"
    before = scalar(connection, waiting, [pages])
    unresolved.resolve_again(connection, ClaimWriter(connection), load_catalog(connection), pages)
    return int(scalar(connection, waiting, [pages]) - before)


def renew_shipped_ontologies(connection: Connection) -> None:
    """Replace each text from an earlier release's library, and count the claims that it refused."""
    rows = connection.execute(
        """
        SELECT id, version, url, media_type FROM ontology
        WHERE replaced IS NULL AND encode(digest, 'hex') = ANY(%s)
        """,
        [list(library.SUPERSEDED_DIGESTS)],
    )
    for id, version, url, media_type in rows.fetchall():
        source = Source(url, library.path_of(id, version).read_bytes(), media_type)
        for ontology in read_ontologies(source):
            retire_ontology(connection, ontology)
            save_ontology(connection, ontology)


def _pages_using(connection: Connection, catalog: Catalog, ontologies: list[Ontology]) -> list[str]:
    uses = connection.execute("SELECT DISTINCT ontology, version FROM page_use").fetchall()
    used = [use for use in uses if catalog.used(Use(*use)) in ontologies]
    rows = connection.execute(
        """
        SELECT DISTINCT page.url FROM page JOIN page_use ON page = id
        JOIN unnest(%s::text[], %s::text[]) used (name, number)
          ON ontology = name AND version IS NOT DISTINCT FROM number
        WHERE page.url <> ALL(%s) ORDER BY page.url
        """,
        [[id for id, _ in used], [v for _, v in used], [o.source.url for o in ontologies]],
    )
    return [url for (url,) in rows]
