"""The strict partial order on axioms."""

from collections import defaultdict
from dataclasses import replace

from ontologies.model import axioms as dl
from ontologies.wiki.model import Problem
from ontologies.wiki.modules import Rank, Reference, Stated
from ontologies.wiki.packages import KnowledgeBase
from ontologies.wiki.ranking.defeat import inclusions, weakened


class Order:
    """Transitive and without cycles."""

    def __init__(self) -> None:
        self.above: dict[Stated, dict[Stated, None]] = {}
        """For each defeasible axiom, all that are stronger."""

    def copy(self) -> "Order":
        other = Order()
        other.above = {weak: dict(stronger) for weak, stronger in self.above.items()}
        return other

    def outranks(self, strong: Stated, weak: Stated) -> bool:
        return strong in self.above.get(weak, ())

    def add(self, strong: Stated, weak: Stated) -> bool:
        """Tells whether it could: what is ranked one way is not ranked the other way too."""
        if strong == weak or self.outranks(weak, strong):
            return False
        stronger = {strong: None, **self.above.get(strong, {})}
        self.above.setdefault(weak, {})
        for axiom, above in self.above.items():
            if axiom == weak or weak in above:
                above.update(stronger)
        return True

    def weakened(self, stated: Stated) -> tuple[dl.Axiom, ...]:
        return weakened(stated.axiom, (strong.axiom for strong in self.above.get(stated, ())))


def explicit_order(base: KnowledgeBase) -> tuple[Order, list[Problem]]:
    """The order that `rank` statements give, and what is wrong with them."""
    order, problems = Order(), []
    named = _by_reference(base) if base.ranks else {}
    for rank in base.ranks:
        strong, weak = named.get(rank.stronger, []), named.get(rank.weaker, [])
        if not (strong and weak):
            message = f"“{rank.place.text}” ranks nothing: a side has no axiom about individuals"
            problems.append(_problem(rank, Problem("warning", "idle-rank", message)))
        # A page may be ranked over one of its own statements, which is then not over itself.
        added = [order.add(a, b) for a in strong for b in weak if a != b]
        if not all(added):
            message = f"“{rank.place.text}” closes a circle of ranks"
            problems.append(_problem(rank, Problem("error", "rank-cycle", message)))
    return order, problems


def rank_problems(base: KnowledgeBase) -> list[Problem]:
    return explicit_order(base)[1]


def _by_reference(base: KnowledgeBase) -> dict[Reference, list[Stated]]:
    found = defaultdict(list)
    for stated in base.axioms:
        if inclusions(stated.axiom):
            for tag in {"", stated.place.tag}:
                found[Reference(stated.place.page, tag)].append(stated)
    return found


def _problem(rank: Rank, problem: Problem) -> Problem:
    return replace(problem, page=rank.place.page, line=rank.place.line)
