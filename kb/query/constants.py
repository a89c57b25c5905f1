"""Reading a query's constants as the kinds of value that they will meet.

proteinContent(?n, ?p), ?p > 20      becomes      proteinContent(?n, ?p), ?p > "20 g"
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from kb.perspective import Perspective
from kb.query.model import Query
from ontologies.common.closure import closure
from ontologies.literals import customary_unit, read_typed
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
    values,
)
from ontologies.model.formulas import Aggregate, AggregateFunction, Arithmetic
from ontologies.model.units import BASE, UNITS
from ontologies.model.values import QUANTITIES, TIMES
from ontologies.shoe.basic_types import read_value
from ontologies.shoe.report import Flaw

_TEXT_OPERATORS = (Operator.CONTAINS, Operator.MATCHES)
_Slot = tuple[Term, int]
"""A term, and the position of one of its arguments."""


class ValueDomain(NamedTuple):
    """What an argument or a variable can hold."""

    kinds: Collection[Kind] = ()
    """Empty if they are not known."""
    unit: str = ""
    """The unit that goes without saying, if there is one."""
    varies: bool = False
    """Whether equal values may have different ids, as moments and quantities do."""


_UNKNOWN = ValueDomain()


class ValueDomains:
    """The domains under a perspective, followed through a query's own rules."""

    def __init__(self, perspective: Perspective, rules: Iterable[Rule]) -> None:
        self._perspective = perspective
        self._own: dict[Term, list[Rule]] = {}
        for rule in rules:
            if rule.body:
                self._own.setdefault(rule.head.term, []).append(rule)

    def of_argument(self, term: Term, position: int) -> ValueDomain:
        return self._of([(term, position)])

    def of_variables(self, operands: Sequence[Operand], body: Sequence[Premise]) -> ValueDomain:
        return self._of([slot for operand in operands for slot in _slots(operand, body)])

    def _of(self, starts: list[_Slot]) -> ValueDomain:
        slots = closure(starts, self._feeding)
        kinds = {kind for slot in slots for kind in self._perspective.kinds_at(*slot)}
        units = {customary_unit(term) for term, position in slots if position == 1} - {""}
        dated = [term for term, _ in slots if Kind.DATE in kinds]
        has_moments = any(each.has_moments for each in self._perspective.claims_behind(dated))
        return ValueDomain(
            kinds, units.pop() if len(units) == 1 else "", has_moments or bool(kinds & QUANTITIES)
        )

    def _feeding(self, slot: _Slot) -> Iterator[_Slot]:
        term, position = slot
        for rule in self._own.get(term, ()):
            for arg in rule.head.args[position : position + 1]:
                yield from _slots(arg, rule.body)


def _slots(operand: Operand, body: Sequence[Premise]) -> list[_Slot]:
    """The arguments whose kinds an operand has. Some formulas keep the kind of their inputs."""
    match operand:
        case Aggregate(function=function, over=over) if function is not AggregateFunction.COUNT:
            return _slots(over, body)
        case Arithmetic(sign="+"):
            return [*_slots(operand.left, body), *_slots(operand.right, body)]
        case Arithmetic(sign="*" | "/", left=scaled, right=Value(Kind.NUMBER)):
            return _slots(scaled, body)
        case Arithmetic(sign="*", left=Value(Kind.NUMBER), right=scaled):
            return _slots(scaled, body)
    atoms = (atom for atom in body if isinstance(atom, Atom) and isinstance(operand, Variable))
    return [(atom.term, at) for atom in atoms for at, arg in enumerate(atom.args) if arg == operand]


def as_expected(value: Value, domain: ValueDomain = _UNKNOWN) -> Value:
    """What a constant means beside the values of a domain.

    >>> print(as_expected(values.number(20), ValueDomain({Kind.MASS}, "g")))
    "20 g"
    >>> print(as_expected(values.text("418.4 kJ"), ValueDomain({Kind.NUMBER}, "kcal")))
    100
    """
    kinds, unit = set(domain.kinds), domain.unit
    if value.kind in (Kind.TEXT, Kind.NUMBER) and Kind.INTERVAL in kinds:
        with suppress(ValueError):
            if value.text.count("-") < 2:  # a year or a month is the whole of it
                return values.interval(f"{value.text}/{value.text}")
    if value.kind is Kind.TEXT and kinds != {Kind.TEXT}:
        value = _unquoted(value, domain)
    if unit and UNITS[unit].dimension in kinds:
        return values.quantity(value.text, unit) if value.kind is Kind.NUMBER else value
    if unit and value.kind == UNITS[unit].dimension and Kind.NUMBER in kinds:
        return values.number(values.amount_in(value, unit))
    return value


def _unquoted(text: Value, domain: ValueDomain) -> Value:
    kinds = set(domain.kinds)
    for read in (values.date, values.duration):
        with suppress(ValueError):
            return read(text.text)
    if kinds == {Kind.DATE}:
        with suppress(Flaw):  # as a page may spell it
            return read_value(text.text, Kind.DATE, "")
    if typed := read_typed(text.text):
        if typed.kind in QUANTITIES and (domain.unit or not kinds or kinds & QUANTITIES):
            return typed
        if typed.kind in TIMES and (kinds & TIMES or (not kinds and "/" in text.text)):
            return typed
    return text


def read_constants(query: Query, perspective: Perspective) -> tuple[Query, list[str]]:
    """The query with each constant as expected, and notes on those that cannot match as meant."""
    domains, notes = ValueDomains(perspective, query.rules), list[str]()

    def constant(
        operand: Operand, domain: ValueDomain, where: str, *, is_bound: bool = False
    ) -> Operand:
        if not isinstance(operand, Value):
            return operand
        value = as_expected(operand, domain)
        notes.extend(_doubts(value, set(domain.kinds), where, is_bound=is_bound))
        return value

    def atom(given: Atom) -> Atom:
        name = (
            perspective.vocabulary.name_of(given.term) if given.term.ontology else given.term.name
        )
        args = (
            constant(arg, domains.of_argument(given.term, at), f"argument {at + 1} of {name}")
            if isinstance(arg, Value)
            else arg
            for at, arg in enumerate(given.args)
        )
        return Atom(given.term, tuple(args))

    def premise(given: Premise, body: Sequence[Premise]) -> Premise:
        if isinstance(given, Atom):
            return atom(given)
        if isinstance(given, Negation):
            return Negation(atom(given.atom))
        if given.operator in _TEXT_OPERATORS:
            return given
        domain, where = domains.of_variables(given.args, body), f"the other side of `{given}`"
        if given.operator in (Operator.OVERLAPS, Operator.OUTSIDE) and Kind.DATE in domain.kinds:
            domain = domain._replace(kinds={*domain.kinds, Kind.INTERVAL})
        is_bound = given.operator not in (Operator.EQUAL, Operator.NOT_EQUAL)
        left, right = (constant(arg, domain, where, is_bound=is_bound) for arg in given.args)
        return Comparison(left, given.operator, right)

    def premises(body: Sequence[Premise]) -> tuple[Premise, ...]:
        return tuple(premise(each, body) for each in body)

    rules = tuple(replace(r, head=atom(r.head), body=premises(r.body)) for r in query.rules)
    return replace(query, rules=rules, goal=premises(query.goal)), notes


def _doubts(value: Value, kinds: set[Kind], where: str, *, is_bound: bool) -> Iterator[str]:
    comparable = TIMES if value.kind in TIMES and is_bound else {value.kind}
    if kinds and kinds.isdisjoint(comparable):
        expected = " or ".join(sorted(kinds))
        yield f"{value} is of kind {value.kind}, but {where} is of kind {expected}"
    if value.kind is Kind.NUMBER and (measured := kinds & QUANTITIES):
        example = f'"{value} {BASE[min(measured)]}"'
        yield f"{value} has no unit, so it is compared with no quantity: write one, as in {example}"
    elif value.kind in QUANTITIES and is_bound and Kind.NUMBER in kinds:
        yield f"{value} is not compared with the numbers that pages give without a unit"
    elif value.kind is Kind.TEXT and is_bound and Kind.TEXT in kinds and value.text[:1].isdigit():
        yield f"{value} is text, so it is compared letter by letter, not by amount"
