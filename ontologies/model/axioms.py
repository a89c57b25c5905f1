"""Concepts and axioms. Each prints in the manner of OWL's Manchester syntax.

A data range is a concept too: it stands as the filler of a role that has `data` set.

>>> pizza, topping = Named("http://example.org/#Pizza"), Role("http://example.org/#topping")
>>> print(SubClass(pizza, AtLeast(1, topping, Not(pizza))))
Pizza SubClassOf topping some (not Pizza)
"""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from enum import StrEnum
from typing import Any, TypeVar

from ontologies.model.terms import OWL, XSD, term_for

Part = TypeVar("Part")


def short(iri: str) -> str:
    """The local name of an IRI, for people to read."""
    return term_for(iri).name or iri


class _Printed:
    __slots__ = ()

    def __str__(self) -> str:
        return manchester(self)


@dataclass(frozen=True, slots=True)
class Role(_Printed):
    iri: str
    inverted: bool = False
    data: bool = False
    """Its values are literals."""

    @property
    def inverse(self) -> Role:
        return Role(self.iri, not self.inverted, self.data)


@dataclass(frozen=True, slots=True)
class Literal(_Printed):
    text: str
    datatype: str = XSD + "string"
    language: str = ""


@dataclass(frozen=True, slots=True)
class Named(_Printed):
    iri: str


TOP = Named(OWL + "Thing")
BOTTOM = Named(OWL + "Nothing")


@dataclass(frozen=True, slots=True)
class Not(_Printed):
    operand: Concept


@dataclass(frozen=True, slots=True)
class And(_Printed):
    operands: tuple[Concept, ...]


@dataclass(frozen=True, slots=True)
class Or(_Printed):
    operands: tuple[Concept, ...]


@dataclass(frozen=True, slots=True)
class All(_Printed):
    role: Role
    filler: Concept


@dataclass(frozen=True, slots=True)
class AtLeast(_Printed):
    """With a count of 1, the existential restriction."""

    count: int
    role: Role
    filler: Concept = TOP


@dataclass(frozen=True, slots=True)
class AtMost(_Printed):
    count: int
    role: Role
    filler: Concept = TOP


@dataclass(frozen=True, slots=True)
class HasSelf(_Printed):
    role: Role


@dataclass(frozen=True, slots=True)
class OneOf(_Printed):
    """Nominals. An individual is its IRI or, if it has no name, a label that starts with "_:"."""

    individuals: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Datatype(_Printed):
    iri: str
    facets: tuple[tuple[str, Literal], ...] = ()
    """Each by its local name, such as "minInclusive"."""


@dataclass(frozen=True, slots=True)
class Values(_Printed):
    literals: tuple[Literal, ...]


Concept = Named | Not | And | Or | All | AtLeast | AtMost | HasSelf | OneOf | Datatype | Values


@dataclass(frozen=True, slots=True)
class SubClass(_Printed):
    sub: Concept
    sup: Concept


@dataclass(frozen=True, slots=True)
class Equivalent(_Printed):
    left: Concept
    right: Concept


@dataclass(frozen=True, slots=True)
class Disjoint(_Printed):
    """Pairwise."""

    concepts: tuple[Concept, ...]


@dataclass(frozen=True, slots=True)
class SubRole(_Printed):
    chain: tuple[Role, ...]
    """One role, or several to be followed in turn."""
    sup: Role


@dataclass(frozen=True, slots=True)
class EquivalentRoles(_Printed):
    """With one of them inverted, owl:inverseOf."""

    left: Role
    right: Role


@dataclass(frozen=True, slots=True)
class DisjointRoles(_Printed):
    roles: tuple[Role, ...]


@dataclass(frozen=True, slots=True)
class Domain(_Printed):
    role: Role
    concept: Concept


@dataclass(frozen=True, slots=True)
class Range(_Printed):
    role: Role
    concept: Concept


class Trait(StrEnum):
    FUNCTIONAL = "Functional"
    INVERSE_FUNCTIONAL = "InverseFunctional"
    TRANSITIVE = "Transitive"
    SYMMETRIC = "Symmetric"
    ASYMMETRIC = "Asymmetric"
    REFLEXIVE = "Reflexive"
    IRREFLEXIVE = "Irreflexive"


@dataclass(frozen=True, slots=True)
class Characteristic(_Printed):
    role: Role
    trait: Trait


@dataclass(frozen=True, slots=True)
class Instance(_Printed):
    """Also says a data value, with `Values`, and a negative assertion, with `Not`."""

    individual: str
    concept: Concept


@dataclass(frozen=True, slots=True)
class Related(_Printed):
    subject: str
    role: Role
    object: str


@dataclass(frozen=True, slots=True)
class Same(_Printed):
    left: str
    right: str


@dataclass(frozen=True, slots=True)
class Different(_Printed):
    individuals: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class HasKey(_Printed):
    concept: Concept
    roles: tuple[Role, ...]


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


def union(iris: Iterable[str]) -> Concept:
    names = tuple(map(Named, iris))
    return names[0] if len(names) == 1 else Or(names)


def individuals_of(whole: object) -> set[str]:
    found: set[str] = set()
    for part in parts(whole):
        match part:
            case OneOf(several) | Different(several):
                found.update(several)
            case Instance(one, _):
                found.add(one)
            case Related(one, _, other) | Same(one, other):
                found.update((one, other))
    return found


def symbols_of(whole: object) -> set[str]:
    """The IRIs of the classes, roles and individuals in it."""
    named = {part.iri for part in parts(whole) if isinstance(part, Named | Role)}
    return named | individuals_of(whole)


def renamed(whole: Part, rename: Callable[[str], str]) -> Part:
    """An axiom or concept with other IRIs for its classes, roles and individuals."""

    def rebuilt(part: Any) -> Any:
        if isinstance(part, tuple):
            return tuple(map(rebuilt, part))
        if isinstance(part, Literal | Datatype | Trait | int):
            return part
        if isinstance(part, str):
            return rename(part)
        return type(part)(*(rebuilt(getattr(part, field.name)) for field in fields(part)))

    result: Part = rebuilt(whole)
    return result


def manchester(whole: object, name: Callable[[str], str] = short) -> str:
    """An axiom or any part of one as text. `name` gives the text for an IRI."""

    def text(part: object) -> str:
        return name(part) if isinstance(part, str) else manchester(part, name)

    def nested(concept: Concept) -> str:
        is_plain = isinstance(concept, Named | OneOf | Datatype | Values)
        return text(concept) if is_plain else f"({text(concept)})"

    match whole:
        case Named(iri) | Role(iri, False):
            return name(iri)
        case Role(iri):
            return f"inverse {name(iri)}"
        case Literal() | Datatype():
            return _data_text(whole)
        case Not(operand):
            return f"not {nested(operand)}"
        case And(operands):
            return " and ".join(map(nested, operands)) or str(TOP)
        case Or(operands):
            return " or ".join(map(nested, operands)) or str(BOTTOM)
        case All(role, filler) | AtLeast(_, role, filler) | AtMost(_, role, filler):
            return f"{text(role)} {_quantifier(whole)} {nested(filler)}"
        case HasSelf(role):
            return f"{text(role)} Self"
        case OneOf(members) | Values(members):
            return f"{{{', '.join(map(text, members))}}}"
    return _axiom_text(whole, text)


def _quantifier(restriction: All | AtLeast | AtMost) -> str:
    if isinstance(restriction, All):
        return "only"
    if isinstance(restriction, AtMost):
        return f"max {restriction.count}"
    return "some" if restriction.count == 1 else f"min {restriction.count}"


def _data_text(data: Literal | Datatype) -> str:
    if isinstance(data, Datatype):
        facets = ", ".join(f"{facet} {bound.text}" for facet, bound in data.facets)
        return f"{short(data.iri)}[{facets}]" if facets else short(data.iri)
    quoted = json.dumps(data.text, ensure_ascii=False)
    if data.language:
        return f"{quoted}@{data.language}"
    return quoted if data.datatype == XSD + "string" else f"{quoted}^^{short(data.datatype)}"


_TEMPLATES: dict[type, str] = {
    SubClass: "{} SubClassOf {}",
    Equivalent: "{} EquivalentTo {}",
    Disjoint: "DisjointClasses: {}",
    SubRole: "{} SubPropertyOf {}",
    EquivalentRoles: "{} EquivalentTo {}",
    DisjointRoles: "DisjointProperties: {}",
    Domain: "{} Domain {}",
    Range: "{} Range {}",
    Instance: "{} Type {}",
    Related: "{} {} {}",
    Same: "{} SameAs {}",
    Different: "DifferentIndividuals: {}",
    HasKey: "{} HasKey {}",
}


def _axiom_text(axiom: Any, text: Callable[[object], str]) -> str:
    match axiom:
        case Characteristic(role, trait):
            return f"{trait}: {text(role)}"
        case Instance(individual, AtLeast(1, role, Values((value,)))):
            return f"{text(individual)} {text(role)} {value}"
    between = " o " if isinstance(axiom, SubRole) else ", "
    members = (getattr(axiom, field.name) for field in fields(axiom))
    texts = (between.join(map(text, m)) if isinstance(m, tuple) else text(m) for m in members)
    return _TEMPLATES[type(axiom)].format(*texts)
