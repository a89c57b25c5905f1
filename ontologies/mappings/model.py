"""Mappings, as C-OWL defines them: sets of bridge rules from one ontology to another."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from ontologies.model import SCHEMA_ORG, Term, canonical_iri, term_for
from ontologies.rdf.identity import SCHEMA_ORG_ID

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
    """A rule between two unions of terms. An individual is the term whose IRI is its key."""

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

    def converse(self) -> "BridgeRule":
        """What the rule says when read from the target's side."""
        turned = {Bridge.INTO: Bridge.ONTO, Bridge.ONTO: Bridge.INTO}
        return BridgeRule(turned.get(self.bridge, self.bridge), self.target, self.source, self.sort)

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


def between(
    source: str, target: str, rules: Iterable[BridgeRule], url: str, description: str = ""
) -> Mapping:
    """A mapping without repeated rules, whose ontologies are named as their ids would be."""
    return Mapping(_as_id(source), _as_id(target), tuple(dict.fromkeys(rules)), url, description)


def home_of(ends: Iterable[tuple[Term, ...]]) -> str:
    """The namespace or SHOE ontology of most of these terms, for a mapping that names none."""
    counts = Counter(term.ontology for end in ends for term in end)
    return max(counts, key=counts.__getitem__, default="")


def is_ruled_out(confidence: str) -> bool:
    """Matchers list the pairs that they rejected with a confidence of zero."""
    return re.fullmatch(r"0+(?:[.,]0*)?|\.0+", confidence) is not None


def _as_id(name: str) -> str:
    if name.startswith("urn:shoe:"):
        return term_for(name.removesuffix("#") + "#").ontology
    return SCHEMA_ORG_ID if canonical_iri(name) == SCHEMA_ORG else name.removesuffix("#")
