"""The ontologies that this server answers for, and the peers that it asks, as in DRAGO."""

from typing import NamedTuple
from urllib.parse import urlsplit

from sqlalchemy.dialects.postgresql import insert

from kb.database import Connection
from kb.database.statements import execute
from kb.schema import offered_ontology, peer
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
    offered = execute(connection, offered_ontology.select().order_by("ontology"))
    peers = execute(connection, peer.select().order_by("ontology"))
    return Registrations(tuple(name for (name,) in offered), dict(peers.fetchall()))


def offer(connection: Connection, reference: str, catalog: Catalog) -> str:
    """Answer peers' questions about a stored ontology. Returns the name that it is kept under."""
    name = _checked(_offered_name(reference, catalog.find(reference)))
    execute(connection, insert(offered_ontology).values(ontology=name).on_conflict_do_nothing())
    return name


def withdraw(connection: Connection, reference: str, catalog: Catalog) -> str:
    found = ontology_named(reference, catalog)
    name = _checked(_offered_name(reference, found) if found else reference)
    if not execute(connection, offered_ontology.delete().filter_by(ontology=name)).rowcount:
        raise ShoehornError(f"{name} is not offered: see `shoehorn peer list`")
    return name


def add_peer(connection: Connection, ontology: str, url: str) -> None:
    """Register the server that answers for an ontology, in place of any earlier one."""
    row = {"ontology": _foreign_name(ontology), "url": _address(url)}
    execute(connection, insert(peer).values(row).on_conflict_do_update(peer.primary_key, set_=row))


def remove_peer(connection: Connection, ontology: str) -> None:
    name = _foreign_name(ontology)
    if not execute(connection, peer.delete().filter_by(ontology=name)).rowcount:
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
