"""Why something is not an answer: the rules that came nearest to giving it."""

from collections.abc import Callable, Sequence

from kb.proofs.bindings import Bindings, bind, substitute
from kb.proofs.model import NearMiss
from kb.query.safety import unsafe_variable
from ontologies.model import Atom, Premise, Rule, Term, Value, variables_of

Witness = Callable[[Sequence[Premise]], Bindings | None]
"""Gives values under which the premises all hold, if there are any."""

_MOST_TRIED = 60  # rules of several premises, each of which costs a few queries


def split(
    body: Sequence[Premise], witness: Witness
) -> tuple[tuple[Premise, ...], tuple[Premise, ...]]:
    """The premises that hold together, with values filled in, and the rest.

    It works outwards from the values that were asked about. That some department exists says
    nothing about a person who heads none, so a premise counts only once it is joined to them.
    """
    holding: list[Premise] = []
    untried = list(body)
    lacking: list[Premise] = []
    bindings: Bindings = {}
    is_about_values = any(isinstance(arg, Value) for premise in body for arg in premise.args)

    def is_ready(premise: Premise) -> bool:
        if not isinstance(premise, Atom):
            return unsafe_variable((), [*holding, premise]) is None
        joined = any(isinstance(arg, Value) or arg in bindings for arg in premise.args)
        return joined or not is_about_values or not premise.args

    while premise := next(filter(is_ready, untried), None):
        untried.remove(premise)
        if (found := witness([*holding, premise])) is None:
            lacking.append(premise)
        else:
            holding.append(premise)
            bindings = found
    return (
        tuple(substitute(premise, bindings) for premise in holding),
        tuple(substitute(premise, bindings) for premise in (*lacking, *untried)),
    )


def near_misses(
    goal: Atom, rules_for: Callable[[Term], Sequence[Rule]], witness: Witness
) -> list[NearMiss]:
    """The goal's own rules, and those below it in the taxonomy that hold in part. Nearest first."""
    misses, tried = [], 0
    wanted, seen = [goal], {goal.term}
    for atom in wanted:
        for rule in rules_for(atom.term):
            same_arity = len(rule.head.args) == len(atom.args)
            bindings = bind({}, rule.head.args, atom.args) if same_arity else None
            if bindings is None or not rule.body:
                continue
            body = tuple(substitute(premise, bindings) for premise in rule.body)
            holding: tuple[Premise, ...] = ()
            if len(body) > 1 and (tried := tried + 1) <= _MOST_TRIED:
                holding, body = split(body, witness)
            elif isinstance(body[0], Atom) and body[0].term not in seen and _is_anchored(body[0]):
                seen.add(body[0].term)
                wanted.append(body[0])
            if body and (holding or atom is goal):
                misses.append(NearMiss(substitute(rule.head, bindings), rule, holding, body))
    return sorted(
        misses, key=lambda miss: (not miss.holding, len(miss.lacking), -len(miss.holding))
    )


def _is_anchored(atom: Atom) -> bool:
    return len(variables_of([atom])) < len(atom.args)
