"""Concepts and axioms. Each prints in the manner of OWL's Manchester syntax.

A data range is a concept too: it stands as the filler of a role that has `data` set.

>>> pizza, topping = Named("http://example.org/#Pizza"), Role("http://example.org/#topping")
>>> print(SubClass(pizza, AtLeast(1, topping, Not(pizza))))
Pizza SubClassOf topping some (not Pizza)
"""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from enum import StrEnum

from ontologies.model.terms import OWL, XSD, term_for


def short(iri: str) -> str:
    """The local name of an IRI, for people to read."""
    return term_for(iri).name or iri


@dataclass(frozen=True, slots=True)
class Role:
    iri: str
    inverted: bool = False
    data: bool = False
    """Its values are literals."""

    @property
    def inverse(self) -> Role:
        return Role(self.iri, not self.inverted, self.data)

    def __str__(self) -> str:
        return f"inverse {short(self.iri)}" if self.inverted else short(self.iri)


@dataclass(frozen=True, slots=True)
class Literal:
    text: str
    datatype: str = XSD + "string"
    language: str = ""

    def __str__(self) -> str:
        quoted = json.dumps(self.text, ensure_ascii=False)
        if self.language:
            return f"{quoted}@{self.language}"
        return quoted if self.datatype == XSD + "string" else f"{quoted}^^{short(self.datatype)}"


@dataclass(frozen=True, slots=True)
class Named:
    iri: str

    def __str__(self) -> str:
        return short(self.iri)


TOP = Named(OWL + "Thing")
BOTTOM = Named(OWL + "Nothing")


@dataclass(frozen=True, slots=True)
class Not:
    operand: Concept

    def __str__(self) -> str:
        return f"not {_nested(self.operand)}"


@dataclass(frozen=True, slots=True)
class And:
    operands: tuple[Concept, ...]

    def __str__(self) -> str:
        return " and ".join(map(_nested, self.operands)) or str(TOP)


@dataclass(frozen=True, slots=True)
class Or:
    operands: tuple[Concept, ...]

    def __str__(self) -> str:
        return " or ".join(map(_nested, self.operands)) or str(BOTTOM)


@dataclass(frozen=True, slots=True)
class All:
    role: Role
    filler: Concept

    def __str__(self) -> str:
        return f"{self.role} only {_nested(self.filler)}"


@dataclass(frozen=True, slots=True)
class AtLeast:
    """With a count of 1, the existential restriction."""

    count: int
    role: Role
    filler: Concept = TOP

    def __str__(self) -> str:
        word = "some" if self.count == 1 else f"min {self.count}"
        return f"{self.role} {word} {_nested(self.filler)}"


@dataclass(frozen=True, slots=True)
class AtMost:
    count: int
    role: Role
    filler: Concept = TOP

    def __str__(self) -> str:
        return f"{self.role} max {self.count} {_nested(self.filler)}"


@dataclass(frozen=True, slots=True)
class HasSelf:
    role: Role

    def __str__(self) -> str:
        return f"{self.role} Self"


@dataclass(frozen=True, slots=True)
class OneOf:
    """Nominals. An individual is its IRI or, if it has no name, a label that starts with "_:"."""

    individuals: tuple[str, ...]

    def __str__(self) -> str:
        return f"{{{', '.join(map(short, self.individuals))}}}"


@dataclass(frozen=True, slots=True)
class Datatype:
    iri: str
    facets: tuple[tuple[str, Literal], ...] = ()
    """Each by its local name, such as "minInclusive"."""

    def __str__(self) -> str:
        facets = ", ".join(f"{name} {bound.text}" for name, bound in self.facets)
        return f"{short(self.iri)}[{facets}]" if facets else short(self.iri)


@dataclass(frozen=True, slots=True)
class Values:
    literals: tuple[Literal, ...]

    def __str__(self) -> str:
        return f"{{{_listed(self.literals)}}}"


Concept = Named | Not | And | Or | All | AtLeast | AtMost | HasSelf | OneOf | Datatype | Values


@dataclass(frozen=True, slots=True)
class SubClass:
    sub: Concept
    sup: Concept

    def __str__(self) -> str:
        return f"{self.sub} SubClassOf {self.sup}"


@dataclass(frozen=True, slots=True)
class Equivalent:
    left: Concept
    right: Concept

    def __str__(self) -> str:
        return f"{self.left} EquivalentTo {self.right}"


@dataclass(frozen=True, slots=True)
class Disjoint:
    """Pairwise."""

    concepts: tuple[Concept, ...]

    def __str__(self) -> str:
        return f"DisjointClasses: {_listed(self.concepts)}"


@dataclass(frozen=True, slots=True)
class SubRole:
    chain: tuple[Role, ...]
    """One role, or several to be followed in turn."""
    sup: Role

    def __str__(self) -> str:
        return f"{' o '.join(map(str, self.chain))} SubPropertyOf {self.sup}"


@dataclass(frozen=True, slots=True)
class EquivalentRoles:
    """With one of them inverted, owl:inverseOf."""

    left: Role
    right: Role

    def __str__(self) -> str:
        return f"{self.left} EquivalentTo {self.right}"


@dataclass(frozen=True, slots=True)
class DisjointRoles:
    roles: tuple[Role, ...]

    def __str__(self) -> str:
        return f"DisjointProperties: {_listed(self.roles)}"


@dataclass(frozen=True, slots=True)
class Domain:
    role: Role
    concept: Concept

    def __str__(self) -> str:
        return f"{self.role} Domain {self.concept}"


@dataclass(frozen=True, slots=True)
class Range:
    role: Role
    concept: Concept

    def __str__(self) -> str:
        return f"{self.role} Range {self.concept}"


class Trait(StrEnum):
    FUNCTIONAL = "Functional"
    INVERSE_FUNCTIONAL = "InverseFunctional"
    TRANSITIVE = "Transitive"
    SYMMETRIC = "Symmetric"
    ASYMMETRIC = "Asymmetric"
    REFLEXIVE = "Reflexive"
    IRREFLEXIVE = "Irreflexive"


@dataclass(frozen=True, slots=True)
class Characteristic:
    role: Role
    trait: Trait

    def __str__(self) -> str:
        return f"{self.trait}: {self.role}"


@dataclass(frozen=True, slots=True)
class Instance:
    """Also says a data value, with `Values`, and a negative assertion, with `Not`."""

    individual: str
    concept: Concept

    def __str__(self) -> str:
        return f"{short(self.individual)} Type {self.concept}"


@dataclass(frozen=True, slots=True)
class Related:
    subject: str
    role: Role
    object: str

    def __str__(self) -> str:
        return f"{short(self.subject)} {self.role} {short(self.object)}"


@dataclass(frozen=True, slots=True)
class Same:
    left: str
    right: str

    def __str__(self) -> str:
        return f"{short(self.left)} SameAs {short(self.right)}"


@dataclass(frozen=True, slots=True)
class Different:
    individuals: tuple[str, ...]

    def __str__(self) -> str:
        return f"DifferentIndividuals: {_listed(map(short, self.individuals))}"


@dataclass(frozen=True, slots=True)
class HasKey:
    concept: Concept
    roles: tuple[Role, ...]

    def __str__(self) -> str:
        return f"{self.concept} HasKey {_listed(self.roles)}"


Axiom = (
    SubClass | Equivalent | Disjoint
    | SubRole | EquivalentRoles | DisjointRoles | Domain | Range | Characteristic
    | Instance | Related | Same | Different | HasKey
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Theory:
    """What an ontology says in description logic, with all that it imports."""

    id: str
    axioms: tuple[Axiom, ...]
    classes: frozenset[str] = frozenset()
    """The named classes, declared or used, other than owl:Thing and owl:Nothing."""
    gaps: tuple[str, ...] = ()
    """What the ontology says that `axioms` does not. Conclusions stay right, but may be too few."""
    notes: tuple[str, ...] = ()
    """What went wrong in reading it that cost no axiom."""


def parts(whole: object) -> Iterator[object]:
    """An axiom or concept, and every concept, role, literal and name within it."""
    stack = [whole]
    while stack:
        part = stack.pop()
        if isinstance(part, tuple):
            stack.extend(part)
            continue
        yield part
        if is_dataclass(part) and not isinstance(part, Named | Role | Literal):
            stack.extend(getattr(part, field.name) for field in fields(part))


def distinct_names(iris: Iterable[str]) -> dict[str, str]:
    """For each IRI its local name or, where two share one, the IRI itself."""
    names = {iri: short(iri) for iri in iris}
    uses = Counter(names.values())
    return {iri: name if uses[name] == 1 else iri for iri, name in names.items()}


def union(iris: Iterable[str]) -> Concept:
    names = tuple(map(Named, iris))
    return names[0] if len(names) == 1 else Or(names)


def _nested(concept: Concept) -> str:
    return (
        str(concept) if isinstance(concept, Named | OneOf | Datatype | Values) else f"({concept})"
    )


def _listed(items: Iterable[object]) -> str:
    return ", ".join(map(str, items))
