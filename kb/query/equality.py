"""Making a query's equal dates and quantities match, whatever their zones and units.

The engine joins values by id, and one instant has an id for each zone that pages give it in. So
where there are moments or quantities, a match becomes a comparison:

    startDate(?e, 2027-01-31)      becomes      startDate(?e, ?_t), ?_t overlaps 2027-01-31
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from kb.perspective import Perspective
from kb.query.constants import ValueDomains
from kb.query.model import Query, limited_variables, query_rule
from ontologies.model import (
    Atom,
    Comparison,
    Kind,
    Negation,
    Operand,
    Operator,
    Premise,
    Rule,
    Term,
    Value,
    Variable,
    variables_of,
)
from ontologies.model.values import QUANTITIES

_BY_VALUE = {Operator.EQUAL: Operator.OVERLAPS, Operator.NOT_EQUAL: Operator.OUTSIDE}


def match_by_value(query: Query, perspective: Perspective) -> Query:
    rewriter = _Rewriter(ValueDomains(perspective, query.rules))
    rules = [replace(rule, body=rewriter.body(rule.body)) for rule in query.rules]
    goal = rewriter.body(query.goal)
    return replace(query, goal=goal, rules=(*rules, *rewriter.helpers))


class _Rewriter:
    def __init__(self, domains: ValueDomains) -> None:
        self._domains = domains
        self._numbers = count(1)
        self.helpers: list[Rule] = []

    def body(self, body: Sequence[Premise]) -> tuple[Premise, ...]:
        binders: dict[Operand, Atom] = {}
        for atom in body:
            if isinstance(atom, Atom):
                binders = dict.fromkeys(variables_of([atom]), atom) | binders
        return tuple(new for premise in body for new in self._premise(premise, body, binders))

    def _premise(
        self, premise: Premise, body: Sequence[Premise], binders: dict[Operand, Atom]
    ) -> Iterator[Premise]:
        """`binders` has the first atom that each variable is in."""
        if isinstance(premise, Comparison):
            is_test = all(arg in binders or type(arg) is not Variable for arg in premise.args)
            if premise.operator in _BY_VALUE and is_test and self._varies(premise, body):
                premise = replace(premise, operator=_BY_VALUE[premise.operator])
            yield premise
        elif isinstance(premise, Atom):
            yield from self._loosened(premise, body, binders)
        else:
            atom, *tests = self._loosened(premise.atom, body, binders)
            if tests:
                shared = tuple(v for v in variables_of([premise]) if v in limited_variables(body))
                sources = dict.fromkeys(binders[v] for v in variables_of(tests) if v in binders)
                head = Atom(Term("", f"{premise.atom.term.name}·{next(self._numbers)}"), shared)
                self.helpers.append(query_rule(head, atom, *sources, *tests))
                premise = Negation(head)
            yield premise

    def _loosened(
        self, atom: Atom, body: Sequence[Premise], binders: dict[Operand, Atom]
    ) -> list[Premise]:
        """The atom with a new variable for each such value that it must match, then their tests."""
        args, tests = list(atom.args), []
        for at, arg in enumerate(atom.args):
            if isinstance(arg, Value):
                varies = arg.kind in QUANTITIES or (
                    arg.kind is Kind.DATE
                    and (arg.is_moment or self._domains.of_argument(atom.term, at).varies)
                )
            else:
                is_join = at > 0 and binders.get(arg, atom) is not atom
                varies = is_join and self._domains.of_variables([arg], [*body, atom]).varies
            if varies:
                args[at] = Variable(f"_equal·{next(self._numbers)}")
                tests.append(Comparison(args[at], Operator.OVERLAPS, arg))
        return [Atom(atom.term, tuple(args)), *tests]

    def _varies(self, comparison: Comparison, body: Sequence[Premise]) -> bool:
        constants = [arg for arg in comparison.args if isinstance(arg, Value)]
        return any(each.kind in QUANTITIES for each in constants) or (
            all(each.kind is Kind.DATE for each in constants)
            and (
                any(each.is_moment for each in constants)
                or self._domains.of_variables(comparison.args, body).varies
            )
        )
