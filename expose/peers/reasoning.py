"""A context space in which registered peers answer for their ontologies."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from expose.peers.client import PeerClient
from ontologies.catalog import Catalog
from ontologies.mappings.locate import Located, joining
from ontologies.model import Ontology
from ontologies.reasoner.budget import TimeBudget
from ontologies.reasoner.distributed.space import Space, source_name


class ReasoningInputs(NamedTuple):
    """What reasoning needs from the store, so that no connection is held while it runs."""

    catalog: Catalog
    mappings: Sequence[Located]
    peers: Mapping[str, str]


@dataclass(frozen=True, slots=True)
class PeerSession:
    """A context space, with the clients of the peers that reasoning in it may ask."""

    space: Space
    clients: Sequence[PeerClient]
    version: str
    """A digest of all that its conclusions depend on."""

    @property
    def is_repeatable(self) -> bool:
        """Whether another session of the same version would conclude the same."""
        return not any(client.had_transient_failure for client in self.clients)


def open_session(
    inputs: ReasoningInputs, ontology: Ontology, budget: TimeBudget, trail: tuple[str, ...] = ()
) -> PeerSession:
    """Contact the peers that bear on the ontology. A peer is asked even if we hold a copy."""
    catalog, mappings, peers = inputs
    clients = {
        source_name(each): PeerClient(each.mapping.source, url, (*trail, str(ontology)))
        for each in mappings
        for name, url in peers.items()
        if each.source is not ontology and joining([each.mapping], name, "", catalog)
    }
    space = Space(catalog, mappings, clients)
    upstream = space.upstream(ontology)
    asked = [clients[name] for name in dict.fromkeys(map(source_name, upstream)) if name in clients]
    digest = hashlib.sha256(ascii([each.mapping for each in upstream]).encode())
    for local in filter(None, (ontology, *(each.source for each in upstream))):
        for part in catalog.extended(local):
            digest.update(ascii(part).encode() + hashlib.sha256(part.source.content).digest())
    for client in asked:
        client.handshake(budget)
        digest.update(ascii((client.url, client.version, client.failure)).encode())
    return PeerSession(space, asked, digest.hexdigest()[:32])
