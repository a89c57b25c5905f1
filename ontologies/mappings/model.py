"""Mappings, as C-OWL defines them: sets of bridge rules from one ontology to another."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from ontologies.model import Term

Sort = Literal["category", "relation", "individual", ""]


class Bridge(StrEnum):
    """How the image of a rule's source end relates to its target end."""

    INTO = "into"
    ONTO = "onto"
    EQUIVALENT = "equivalent"
    COMPATIBLE = "compatible"
    INCOMPATIBLE = "incompatible"


@dataclass(frozen=True, slots=True)
class BridgeRule:
    """Each end is the union of its terms. An individual is the term whose IRI is its key."""

    bridge: Bridge
    source: tuple[Term, ...]
    target: tuple[Term, ...]
    sort: Sort = field(default="", compare=False)
    """What the ends are. Empty where only the ontologies can tell."""

    @property
    def is_into(self) -> bool:
        return self.bridge in (Bridge.INTO, Bridge.EQUIVALENT)

    @property
    def is_onto(self) -> bool:
        return self.bridge in (Bridge.ONTO, Bridge.EQUIVALENT)

    def __str__(self) -> str:
        source, target = (" or ".join(map(str, end)) for end in (self.source, self.target))
        return f"{source} {self.bridge} {target}"


@dataclass(frozen=True, slots=True)
class Mapping:
    """`source` and `target` name ontologies as `Catalog.find` takes them: ID[@VERSION], or an IRI.

    A mapping is directional: it tells the target about the source, and the source nothing.
    """

    source: str
    target: str
    rules: tuple[BridgeRule, ...]
    url: str = ""
    """The document that states it."""
    description: str = ""

    def __str__(self) -> str:
        return f"{self.source} -> {self.target}"
