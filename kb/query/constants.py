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
_MOST_CALCULATIONS = 50  # that are followed, as each may rest on the next and take stack
_Slot = tuple[Term, int]
"""A term, and the position of one of its arguments."""


class _Calculation(NamedTuple):
    """Arithmetic whose result may be of another kind than its inputs, in a rule's body."""

    formula: Arithmetic
    body: tuple[Premise, ...]


_Source = _Slot | _Calculation | Kind
"""Where the values of an operand come from."""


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
        self._calculations: dict[_Calculation, ValueDomain] = {}
        for rule in rules:
            if rule.body:
                self._own.setdefault(rule.head.term, []).append(rule)

    def of_argument(self, term: Term, position: int) -> ValueDomain:
        return self._of([(term, position)])

    def of_variables(self, operands: Sequence[Operand], body: Sequence[Premise]) -> ValueDomain:
        return self._of([each for operand in operands for each in _sources(operand, body)])

    def _of(self, starts: list[_Source]) -> ValueDomain:
        sources = closure(starts, self._feeding)
        slots = [each for each in sources if not isinstance(each, _Calculation | Kind)]
        results = [self._result(each) for each in sources if isinstance(each, _Calculation)]
        kinds = {kind for slot in slots for kind in self._perspective.kinds_at(*slot)}
        kinds.update(*(each.kinds for each in results), set(Kind).intersection(sources))
        units = {customary_unit(term) for term, position in slots if position == 1}
        units = units.union(each.unit for each in results) - {""}
        dated = [term for term, _ in slots if Kind.DATE in kinds]
        has_moments = any(each.has_moments for each in self._perspective.claims_behind(dated))
        return ValueDomain(
            kinds, units.pop() if len(units) == 1 else "", has_moments or bool(kinds & QUANTITIES)
        )

    def _result(self, calculation: _Calculation) -> ValueDomain:
        if calculation not in self._calculations and len(self._calculations) < _MOST_CALCULATIONS:
            self._calculations[calculation] = _UNKNOWN  # to any rule that it rests on in turn
            formula, body = calculation
            left, right = (
                ValueDomain({x.kind}) if isinstance(x, Value) else self.of_variables([x], body)
                for x in (formula.left, formula.right)
            )
            kinds = _result_kinds(set(left.kinds), formula.sign, set(right.kinds))
            unit = (left.unit or right.unit) if kinds & QUANTITIES else ""
            self._calculations[calculation] = ValueDomain(kinds, unit)
        return self._calculations.get(calculation, _UNKNOWN)

    def _feeding(self, source: _Source) -> Iterator[_Source]:
        if isinstance(source, _Calculation | Kind):
            return
        term, position = source
        for rule in self._own.get(term, ()):
            for arg in rule.head.args[position : position + 1]:
                yield from _sources(arg, rule.body)


def _sources(operand: Operand, body: Sequence[Premise]) -> list[_Source]:
    """Where an operand gets its kinds. Some formulas keep the kind of their inputs."""
    equalities = [
        p.args for p in body if isinstance(p, Comparison) and p.operator is Operator.EQUAL
    ]

    def own(each: Operand) -> list[_Source]:
        match each:
            case Aggregate(function=AggregateFunction.COUNT):
                return [Kind.NUMBER]
            case Arithmetic() if not _kept_operands(each):
                return [_Calculation(each, tuple(body))]
        atoms = (atom for atom in body if isinstance(atom, Atom) and isinstance(each, Variable))
        return [
            (atom.term, at) for atom in atoms for at, arg in enumerate(atom.args) if arg == each
        ]

    def alike(each: Operand) -> Sequence[Operand]:
        if own(each) or isinstance(each, Value):
            return ()
        equals = [side for sides in equalities if each in sides for side in sides]
        return _kept_operands(each) or equals

    return [source for each in closure([operand], alike) for source in own(each)]


def _kept_operands(operand: Operand) -> Sequence[Operand]:
    """The operands of a formula whose kinds include its result's."""
    match operand:
        case Aggregate(over=over):
            return [over]
        case Arithmetic(sign="+"):
            return [operand.left, operand.right]
        case Arithmetic(sign="*" | "/", left=scaled, right=Value(Kind.NUMBER)):
            return [scaled]
        case Arithmetic(sign="*", left=Value(Kind.NUMBER), right=scaled):
            return [scaled]
    return ()


def _result_kinds(left: set[Kind], sign: str, right: set[Kind]) -> set[Kind]:
    """The kinds of a difference, a product or a quotient. If an operand's are unknown, none.

    >>> _result_kinds({Kind.DATE}, "-", {Kind.DATE}) == {Kind.DURATION}
    True
    """
    amounts = {Kind.NUMBER, Kind.DURATION, *QUANTITIES}
    alike = left & right & amounts
    if sign == "-":
        from_date = {Kind.DATE: Kind.DURATION, Kind.DURATION: Kind.DATE}
        return alike | {from_date[k] for k in right & from_date.keys() if Kind.DATE in left}
    scaled = left & amounts if Kind.NUMBER in right else set()
    if sign == "/":
        return scaled | {Kind.NUMBER for _ in alike}
    return scaled | (right & amounts if Kind.NUMBER in left else set())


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
