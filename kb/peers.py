"""DRAGO's registration storage: the ontologies that we answer for, and the peers that we ask."""

from typing import NamedTuple
from urllib.parse import urlsplit

from kb.database import Connection
from ontologies.catalog import Catalog
from ontologies.common.problems import ShoehornError
from ontologies.mappings.locate import ontology_named
from ontologies.model import Ontology

_LONGEST_NAME = 500


class Registrations(NamedTuple):
    offered: tuple[str, ...]
    """Each is ID, for whichever version is the newest, or ID@VERSION."""
    peers: dict[str, str]
    """For each foreign ontology, the address of the server that answers for it."""

    def offers(self, ontology: Ontology, catalog: Catalog) -> bool:
        return any(ontology_named(name, catalog) is ontology for name in self.offered)


def registrations(connection: Connection) -> Registrations:
    offered = connection.execute("SELECT ontology FROM offered_ontology ORDER BY 1")
    peers = connection.execute("SELECT ontology, url FROM peer ORDER BY 1")
    return Registrations(tuple(name for (name,) in offered), dict(peers.fetchall()))


def offer(connection: Connection, reference: str, catalog: Catalog) -> str:
    """Answer peers' questions about a stored ontology. Returns the name that it is kept under."""
    name = _offered_name(reference, catalog.find(reference))
    connection.execute(
        "INSERT INTO offered_ontology VALUES (%s) ON CONFLICT DO NOTHING", [_checked(name)]
    )
    return name


def withdraw(connection: Connection, reference: str, catalog: Catalog) -> str:
    found = ontology_named(reference, catalog)
    name = _checked(_offered_name(reference, found) if found else reference)
    if not connection.execute("DELETE FROM offered_ontology WHERE ontology = %s", [name]).rowcount:
        raise ShoehornError(f"{name} is not offered: see `shoehorn peer list`")
    return name


def add_peer(connection: Connection, ontology: str, url: str) -> None:
    """Replaces the peer that answered for the ontology before."""
    connection.execute(
        "INSERT INTO peer VALUES (%s, %s) ON CONFLICT (ontology) DO UPDATE SET url = excluded.url",
        [_foreign_name(ontology), _address(url)],
    )


def remove_peer(connection: Connection, ontology: str) -> None:
    name = _foreign_name(ontology)
    if not connection.execute("DELETE FROM peer WHERE ontology = %s", [name]).rowcount:
        raise ShoehornError(f"no peer answers for {name}: see `shoehorn peer list`")


def _offered_name(reference: str, ontology: Ontology) -> str:
    is_pinned = reference.endswith(f"@{ontology.version}") or reference == ontology.version_iri
    return str(ontology) if is_pinned else ontology.id


def _foreign_name(name: str) -> str:
    return _checked(name.strip().rstrip("#/"))


def _checked(name: str) -> str:
    if not (0 < len(name) <= _LONGEST_NAME and name.isprintable()):
        raise ShoehornError(f"an ontology's name is 1 to {_LONGEST_NAME} printable characters")
    return name


def _address(url: str) -> str:
    try:
        parts = urlsplit(url)
        fits = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        fits = fits and not (parts.username or parts.query or parts.fragment)
    except ValueError:
        fits = False
    if not (fits and url.isprintable() and " " not in url):
        raise ShoehornError(
            f"{url[:200]!r} is not a server's address, such as https://example.org:8000"
        )
    return url.rstrip("/")
