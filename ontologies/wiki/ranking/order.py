"""The order on axioms that ranks give, and how a stronger axiom defeats a weaker (definition 4)."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import permutations

from ontologies.model import axioms as dl
from ontologies.wiki.model import WikiDiagnostic
from ontologies.wiki.modules import RankTarget, StatedAxiom
from ontologies.wiki.packages import RankedTheory


class AxiomOrder:
    """A strict partial order that says which axioms are stronger than which."""

    def __init__(self) -> None:
        self.above: dict[StatedAxiom, dict[StatedAxiom, None]] = {}
        """For each defeasible axiom, all that are stronger."""

    def copy(self) -> "AxiomOrder":
        other = AxiomOrder()
        other.above = {weak: dict(stronger) for weak, stronger in self.above.items()}
        return other

    def outranks(self, strong: StatedAxiom, weak: StatedAxiom) -> bool:
        return strong in self.above.get(weak, ())

    def add(self, strong: StatedAxiom, weak: StatedAxiom) -> bool:
        """Rank `strong` over `weak` and return True, unless that would close a cycle."""
        if strong == weak or self.outranks(weak, strong):
            return False
        stronger = {strong: None, **self.above.get(strong, {})}
        self.above.setdefault(weak, {})
        for axiom, above in self.above.items():
            if axiom == weak or weak in above:
                above.update(stronger)
        return True

    def weakened(self, stated: StatedAxiom) -> tuple[dl.Axiom, ...]:
        return weakened(stated.axiom, (strong.axiom for strong in self.above.get(stated, ())))


def explicit_order(base: RankedTheory) -> tuple[AxiomOrder, list[WikiDiagnostic]]:
    """The order that `rank` statements give, and what is wrong with them."""
    order, problems = AxiomOrder(), []
    named = _by_reference(base) if base.ranks else {}
    for rank in base.ranks:
        strong, weak = named.get(rank.stronger, []), named.get(rank.weaker, [])
        page, line = rank.place.page, rank.place.line
        if not (strong and weak):
            message = f"“{rank.place.text}” ranks nothing: a side has no axiom about individuals"
            problems.append(WikiDiagnostic("warning", "idle-rank", message, line=line, page=page))
        # A page may be ranked over one of its own statements, which is then not over itself.
        added = [order.add(a, b) for a in strong for b in weak if a != b]
        if not all(added):
            message = f"“{rank.place.text}” closes a circle of ranks"
            problems.append(WikiDiagnostic("error", "rank-cycle", message, line=line, page=page))
    return order, problems


def rank_problems(base: RankedTheory) -> list[WikiDiagnostic]:
    return explicit_order(base)[1]


def _by_reference(base: RankedTheory) -> dict[RankTarget, list[StatedAxiom]]:
    found = defaultdict(list)
    for stated in base.axioms:
        if inclusions(stated.axiom):
            for tag in {"", stated.place.tag}:
                found[RankTarget(stated.place.page, tag)].append(stated)
    return found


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
    """The axiom with its exceptions: it holds except where a stronger axiom applies."""
    excuses = tuple(map(applied, defeaters))
    if not excuses:
        return (axiom,)
    if isinstance(axiom, dl.Instance | dl.Related):
        subject = axiom.individual if isinstance(axiom, dl.Instance) else axiom.subject
        return (dl.Instance(subject, dl.Or((inclusions(axiom)[0][1], *excuses))),)
    return tuple(dl.SubClass(sub, dl.Or((sup, *excuses))) for sub, sup in inclusions(axiom))
