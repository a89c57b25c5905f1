"""Definition 4, as concepts: where an axiom is applied, where it is satisfied, what defeats it."""

from collections.abc import Iterable
from itertools import permutations

from ontologies.model import axioms as dl


def inclusions(axiom: dl.Axiom) -> list[tuple[dl.Concept, dl.Concept]]:
    """An axiom in the paper's form A ⊑ B. One about roles alone has none, and is never defeated."""
    match axiom:
        case dl.SubClass(sub, sup):
            return [(sub, sup)]
        case dl.Equivalent(left, right):
            return [(left, right), (right, left)]
        case dl.Disjoint(concepts):
            return [(one, dl.Not(other)) for one, other in permutations(concepts, 2)]
        case dl.Domain(role, concept):
            return [(dl.AtLeast(1, role), concept)]
        case dl.Range(role, concept):
            return [(dl.AtLeast(1, role), dl.All(role, concept))]
        case dl.Characteristic(role, dl.Trait.FUNCTIONAL):
            return [(dl.AtLeast(1, role), dl.AtMost(1, role))]
        case dl.Characteristic(role, dl.Trait.INVERSE_FUNCTIONAL):
            return inclusions(dl.Characteristic(role.inverse, dl.Trait.FUNCTIONAL))
        case dl.Instance(individual, concept):
            return [(dl.OneOf((individual,)), concept)]
        case dl.Related(subject, role, object_):
            return [(dl.OneOf((subject,)), dl.AtLeast(1, role, dl.OneOf((object_,))))]
    return []


def applied(axiom: dl.Axiom) -> dl.Concept:
    return dl.Or(tuple(dl.And(pair) for pair in inclusions(axiom)))


def satisfied(axiom: dl.Axiom) -> dl.Concept:
    return dl.And(tuple(dl.Or((dl.Not(sub), sup)) for sub, sup in inclusions(axiom)))


def weakened(axiom: dl.Axiom, defeaters: Iterable[dl.Axiom]) -> tuple[dl.Axiom, ...]:
    """What holds in every model: wherever it is not satisfied, a stronger axiom is applied."""
    excuses = tuple(map(applied, defeaters))
    if not excuses:
        return (axiom,)
    if isinstance(axiom, dl.Instance | dl.Related):
        subject = axiom.individual if isinstance(axiom, dl.Instance) else axiom.subject
        return (dl.Instance(subject, dl.Or((inclusions(axiom)[0][1], *excuses))),)
    return tuple(dl.SubClass(sub, dl.Or((sup, *excuses))) for sub, sup in inclusions(axiom))
