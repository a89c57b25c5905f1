"""The axioms that each verb states about its subject."""

from collections.abc import Iterator, Sequence

from ontologies.model import axioms as dl
from ontologies.wiki.entities import ANY, Entity
from ontologies.wiki.expressions import Reader, is_binary, role_of
from ontologies.wiki.model import Fault, Sort
from ontologies.wiki.script import TRAITS, Node


def about_category(
    reader: Reader, subject: dl.Concept, verb: str, parts: Sequence[Node]
) -> list[dl.Axiom]:
    if verb == "key":
        return [dl.HasKey(subject, tuple(map(reader.role, parts)))]
    others = [reader.concept(part) for part in parts]
    match verb:
        case "is":
            return [dl.SubClass(subject, other) for other in others]
        case "equals":
            return [dl.Equivalent(subject, other) for other in others]
        case "disjoint":
            return [dl.Disjoint((subject, other)) for other in others]
    return [dl.Disjoint((subject, *others))]


def about_relation(
    reader: Reader, entity: Entity, verb: str, parts: Sequence[Node]
) -> list[dl.Axiom]:
    subject = role_of(entity, verb == "range" and reader.is_data(parts[0]))
    if subject.data and verb != "functional" and verb in (*TRAITS, "inverse", "chain"):
        raise Fault("wrong-sort", f"a relation that leads to values cannot say “{verb}”")
    if verb in TRAITS:
        return [dl.Characteristic(subject, TRAITS[verb])]
    if verb == "domain":
        return [dl.Domain(subject, reader.concept(part)) for part in parts]
    if verb == "range":
        return [dl.Range(subject, reader.concept(part, subject.data)) for part in parts]
    others = [reader.role(part, subject.data) for part in parts]
    if entity.data is None:
        subject = role_of(entity, others[0].data)
    if any(other.data != subject.data for other in others):
        message = "one of these relations leads to individuals, and another to values"
        raise Fault("wrong-sort", message)
    return _between_roles(subject, verb, others)


def about_individual(
    reader: Reader, subject: str, verb: str, parts: Sequence[Node]
) -> list[dl.Axiom]:
    if verb == "is":
        return [dl.Instance(subject, reader.concept(part)) for part in parts]
    if verb == "has":
        role = reader.role(parts[0], reader.is_data(parts[1]))
        if role.data:
            return [dl.Instance(subject, dl.AtLeast(1, role, reader.enumeration(parts[1:], True)))]
        return [dl.Related(subject, role, reader.individual(parts[1]))]
    others = [reader.individual(part) for part in parts]
    match verb:
        case "same":
            return [dl.Same(subject, other) for other in others]
        case "different":
            return [dl.Different((subject, other)) for other in others]
    return [dl.Different((subject, *others))]


def signature(reader: Reader, relation: Entity, arguments: Sequence[Node]) -> Iterator[dl.Axiom]:
    types = [reader.entity(each.children[0], Sort.CATEGORY, Sort.TYPE) for each in arguments]
    if types and is_binary(relation):
        role, (first, second) = role_of(relation), types
        if first.iri not in (ANY, dl.TOP.iri) and first.sort is not Sort.TYPE:
            yield dl.Domain(role, dl.Named(first.iri))
        if second.iri != ANY and (range_ := reader.named(second, role.data)) != dl.TOP:
            yield dl.Range(role, range_)


def _between_roles(subject: dl.Role, verb: str, others: list[dl.Role]) -> list[dl.Axiom]:
    match verb:
        case "is":
            return [dl.SubRole((subject,), other) for other in others]
        case "equals":
            return [dl.EquivalentRoles(subject, other) for other in others]
        case "inverse":
            return [dl.EquivalentRoles(subject, other.inverse) for other in others]
        case "disjoint":
            return [dl.DisjointRoles((subject, other)) for other in others]
        case "chain":
            return [dl.SubRole(tuple(others), subject)]
    return [dl.DisjointRoles((subject, *others))]
