"""Mappings, as C-OWL defines them: sets of bridge rules from one ontology to another."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Literal

from ontologies.model import SCHEMA_ORG, Term, canonical_iri, term_for
from ontologies.model import axioms as dl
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
    expressions: tuple[dl.Concept | None, dl.Concept | None] = (None, None)
    """What each end stands for, where that is more than a union. It is then one `term_of` it."""

    @property
    def is_into(self) -> bool:
        return self.bridge in (Bridge.INTO, Bridge.EQUIVALENT)

    @property
    def is_onto(self) -> bool:
        return self.bridge in (Bridge.ONTO, Bridge.EQUIVALENT)

    def converse(self) -> "BridgeRule":
        """What the rule says when read from the target's side."""
        turned = {Bridge.INTO: Bridge.ONTO, Bridge.ONTO: Bridge.INTO}
        ends = replace(self, source=self.target, target=self.source)
        bridge, (start, end) = turned.get(self.bridge, self.bridge), self.expressions
        return replace(ends, bridge=bridge, expressions=(end, start))

    def mentioned(self, side: int) -> tuple[Term, ...]:
        """The terms that the source end (0) or the target end (1) is made of."""
        if expression := self.expressions[side]:
            return tuple(map(term_for, sorted(dl.symbols_of(expression))))
        return (self.source, self.target)[side]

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
    skipped: tuple[str, ...] = ()
    """Why each rule that could not be read was left out. With any, reasoning is incomplete."""

    def __str__(self) -> str:
        return f"{self.source} -> {self.target}"


def between(
    source: str,
    target: str,
    rules: Iterable[BridgeRule],
    url: str,
    description: str = "",
    skipped: Iterable[str] = (),
) -> Mapping:
    """A mapping without repeated rules, whose ontologies are named as their ids would be."""
    distinct = tuple(dict.fromkeys(rules))
    return Mapping(_as_id(source), _as_id(target), distinct, url, description, tuple(skipped))


def term_of(expression: dl.Concept) -> Term:
    """A fresh term that stands for a class expression, and prints as it."""
    digest = hashlib.sha256(ascii(expression).encode()).hexdigest()[:16]
    return Term(f"urn:shoehorn:expression:{digest}#", f"({expression})".replace("#", "%23"))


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
