"""A context space in which registered peers answer for their ontologies."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ontologies.catalog import Catalog
from ontologies.mappings.locate import Located, joining
from ontologies.model import Ontology
from ontologies.reasoner.budget import Budget
from ontologies.reasoner.distributed.space import Space, source_name
from search_ui.peers.remote import Remote


class Knowledge(NamedTuple):
    """What reasoning needs from the store, so that no connection is held while it runs."""

    catalog: Catalog
    mappings: Sequence[Located]
    peers: Mapping[str, str]


@dataclass(frozen=True, slots=True)
class Consultation:
    space: Space
    remotes: Sequence[Remote]
    version: str
    """A digest of all that its conclusions depend on."""

    @property
    def is_repeatable(self) -> bool:
        """Whether another of the same version would conclude the same."""
        return not any(remote.has_faltered for remote in self.remotes)


def consult(
    knowledge: Knowledge, ontology: Ontology, budget: Budget, trail: tuple[str, ...] = ()
) -> Consultation:
    """Greets the peers that bear on the ontology. A peer counts even where we hold a copy."""
    catalog, mappings, peers = knowledge
    remotes = {
        source_name(each): Remote(each.mapping.source, url, (*trail, str(ontology)))
        for each in mappings
        for name, url in peers.items()
        if each.source is not ontology and joining([each.mapping], name, "", catalog)
    }
    space = Space(catalog, mappings, remotes)
    upstream = space.upstream(ontology)
    asked = [remotes[name] for name in dict.fromkeys(map(source_name, upstream)) if name in remotes]
    digest = hashlib.sha256(ascii([each.mapping for each in upstream]).encode())
    for local in filter(None, (ontology, *(each.source for each in upstream))):
        for part in catalog.extended(local):
            digest.update(ascii(part).encode() + hashlib.sha256(part.source.content).digest())
    for remote in asked:
        remote.greet(budget)
        digest.update(ascii((remote.url, remote.version, remote.failure)).encode())
    return Consultation(space, asked, digest.hexdigest()[:32])
