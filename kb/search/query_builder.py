"""From a form to a query, and to that query's text."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain, count

from kb.perspective import Perspective
from kb.query import Query, query_rule
from kb.query.called import CALLED, define_called
from kb.query.constants import as_expected
from kb.search.form import ANYTHING, Condition, Path, Pattern, Step, groups_of
from kb.search.statistics import statistics_of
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
from ontologies.model.formulas import AggregateFunction, aggregate

END = Variable("·end")
"""The variable at the end of a path. No variable of a form has such a name."""
_VARYING = {Kind.DATE, *values.QUANTITIES}
"""The kinds whose equal values may differ, in their zone or their unit."""
_THINGS = Query((), (), (Variable("·thing"),))


def query_of(form: Pattern, perspective: Perspective) -> Query:
    """The query for a form. Its one column has the things that match."""
    return query_through(form, (), perspective)[0]


def query_through(
    form: Pattern, path: Path, perspective: Perspective
) -> tuple[Query, Operand | None]:
    """The form's query, and its operand for the end of `path` if the form asks about that."""
    assert form.category
    builder = _Builder(perspective)
    thing = builder.variable(form.category.name)
    goal = tuple(builder.matching(form, thing, ()))
    return builder.query(goal, thing), builder.ends.get(path)


def matches_along(form: Pattern, path: Path, perspective: Perspective) -> Query | None:
    """Pairs things with the values at the end of `path` that the form's conditions ask for.

    None if they ask for none in particular. Only the conditions on the way are checked.
    """
    link = path[0][:2]
    required = (group[0] for group in groups_of(form.conditions) if len(group) == 1)
    on_the_way = tuple(c for c in required if (c.relation, c.position) == link)
    builder = _Builder(perspective)
    thing = builder.variable("thing")
    goal = tuple(builder.matching(Pattern(conditions=on_the_way), thing, ()))
    if (end := builder.ends.get(path)) is None:
        return None
    return builder.query((*goal, Comparison(END, Operator.EQUAL, end)), thing, END)


def among(things: Iterable[Value], query: Query = _THINGS) -> Query:
    """The query with its first column limited to these things. By default, just the things."""
    given = Term("", "·given")
    facts = (query_rule(Atom(given, (each,))) for each in things)
    return Query(
        (Atom(given, query.columns[:1]), *query.goal), (*query.rules, *facts), query.columns
    )


def along(query: Query, path: Path, perspective: Perspective) -> Query:
    """Each answer to a query of one column, paired with every value that `path` leads to."""
    [thing] = query.columns
    stops = [thing, *(Variable(f"·{n}") for n in range(1, len(path))), END]
    atoms = []
    for n, step in enumerate(path):
        ends = {step.start: stops[n], step.end: stops[n + 1]}
        positions = range(statistics_of(perspective).arity(step.relation))
        args = tuple(ends.get(at) or Variable(f"_{n}·{at}") for at in positions)
        atoms.append(Atom(step.relation, args))
    return Query((*query.goal, *atoms), query.rules, (thing, END))


def text_of(query: Query, perspective: Perspective, *, projected: bool = True) -> str:
    """The query as a user would write it. Unless `projected`, every named variable is a column."""
    name = cache(lambda term: perspective.vocabulary.name_of(term) if term.ontology else term.name)

    def written(premise: Premise) -> str:
        if isinstance(premise, Negation):
            return f"not {written(premise.atom)}"
        if isinstance(premise, Comparison):
            return str(premise)
        args = ("_" if isinstance(a, Variable) and a.anonymous else str(a) for a in premise.args)
        return f"{name(premise.term)}({', '.join(args)})"

    own = (rule for rule in query.rules if rule.head.term != CALLED)
    rules = [f"{written(r.head)} :- {', '.join(map(written, r.body))}." for r in own]
    goal = ", ".join(map(written, query.goal))
    if projected and query.columns != Query(query.goal).columns:
        taken = {rule.head.term.name for rule in query.rules}
        goal = written(Atom(_unused_term("found", taken, perspective), query.columns))
        rules.append(f"{goal} :-\n  " + ",\n  ".join(map(written, query.goal)) + ".")
    return "\n".join([*rules, f"?- {goal}"]) if rules else goal


class _Builder:
    def __init__(self, perspective: Perspective) -> None:
        self._perspective = perspective
        self._statistics = statistics_of(perspective)
        self._names: set[str] = set()
        self._blanks = count(1)
        self._called = _unused_term(CALLED.name, set(), perspective)
        self.rules: list[Rule] = []
        self.ends: dict[Path, Operand] = {}
        """What stands at the end of each path that must lead to something in particular."""

    def query(self, goal: tuple[Premise, ...], *columns: Variable) -> Query:
        query = Query(goal, tuple(self.rules), columns)
        return define_called(query, self._perspective, self._called)

    def variable(self, hint: str) -> Variable:
        stem = re.sub(r"\W", "", hint).lstrip("_") or "x"
        name = next(n for n in _numbered(stem[0].lower() + stem[1:]) if n not in self._names)
        self._names.add(name)
        return Variable(name)

    def matching(self, pattern: Pattern, thing: Operand, path: Path) -> Iterator[Premise]:
        """The premises under which `thing`, which `path` leads to, matches the pattern."""
        if pattern.category:
            yield Atom(pattern.category, (thing,))
        if pattern.text:
            yield from self._mentioning(pattern, thing, path[-1] if path else None)
        for operator, bound in (
            (Operator.GREATER_OR_EQUAL, pattern.least),
            (Operator.LESS_OR_EQUAL, pattern.most),
            (Operator.GREATER, pattern.above),
            (Operator.LESS, pattern.below),
        ):
            if bound:
                yield Comparison(thing, operator, self._as_expected(bound, path))
        if pattern.value and isinstance(thing, Variable):
            value = self._as_expected(pattern.value, path)
            operator = Operator.OVERLAPS if value.kind in _VARYING else Operator.EQUAL
            yield Comparison(thing, operator, value)
        for first, *others in groups_of(pattern.conditions):
            if others:
                yield self._either([first, *others], thing, path)
            else:
                yield from self._condition(first, thing, path)

    def _either(self, group: list[Condition], thing: Operand, path: Path) -> Premise:
        """The premise that one of the conditions holds.

        An absence alone would make an unsafe rule, so "A or not B" becomes "not (B and not A)".
        """
        ends = dict(self.ends)
        bodies = [(c.absent, self._condition(replace(c, absent=False), thing, path)) for c in group]
        self.ends = ends
        either = Atom(self._helper("either"), (thing,))
        ways = [query_rule(either, *body) for absent, body in bodies if not absent]
        self.rules += ways
        if len(ways) == len(group):
            return either
        unwanted = [premise for absent, body in bodies if absent for premise in body]
        return self._excluding(thing, [*unwanted, *[Negation(either)] * bool(ways)])

    def _condition(self, condition: Condition, thing: Operand, path: Path) -> list[Premise]:
        ends = dict(self.ends)
        args = [thing] * len(condition.args)
        inner: list[Premise] = []
        for step, pattern in condition.others():
            args[step.end] = self._operand(step, pattern)
            if pattern != ANYTHING:
                self.ends.setdefault((*path, step), args[step.end])
            inner += self.matching(pattern, args[step.end], (*path, step))
        atom = Atom(condition.relation, tuple(args))
        if condition.times != ANYTHING and len(args) > 1:
            self.ends = ends
            atom, inner = self._counting(condition, atom, inner)
        if not condition.absent:
            return [atom, *inner]
        self.ends = ends  # nothing stands where there is an absence
        return [self._excluding(thing, [atom, *inner]) if inner else Negation(atom)]

    def _counting(
        self, condition: Condition, atom: Atom, inner: list[Premise]
    ) -> tuple[Atom, list[Premise]]:
        """An atom that gives the number of a condition's matches, and the tests of that number."""
        thing, number = atom.args[condition.position], self.variable("number")
        end = next(step.end for step, _ in condition.others())
        match = self.variable("match")
        args = (*atom.args[:end], match, *atom.args[end + 1 :])
        asked = atom.args[end]
        is_blank = isinstance(asked, Variable) and asked.anonymous
        same = [] if is_blank else [Comparison(match, Operator.EQUAL, asked)]
        head = Atom(self._helper("counted"), (thing, aggregate(AggregateFunction.COUNT, match)))
        self.rules.append(query_rule(head, Atom(atom.term, args), *same, *inner))
        return Atom(head.term, (thing, number)), list(self.matching(condition.times, number, ()))

    def _excluding(self, thing: Operand, body: list[Premise]) -> Negation:
        head = Atom(self._helper("excluded"), (thing,))
        self.rules.append(query_rule(head, *body))
        return Negation(head)

    def _operand(self, step: Step, pattern: Pattern) -> Operand:
        value = pattern.value and self._as_expected(pattern.value, (step,))
        if value and value.kind not in _VARYING:
            return value
        if pattern == ANYTHING:
            return self._blank()
        argument = self._perspective.vocabulary.relations[step.relation].args[step.end]
        categories = [pattern.category] if pattern.category else argument.categories
        hints = (*(category.name for category in categories), argument.label, step.relation.name)
        return self.variable(next(filter(None, hints), ""))

    def _mentioning(self, pattern: Pattern, thing: Operand, step: Step | None) -> list[Premise]:
        """The premises that seek the pattern's text in a thing's name, or in a plain text value."""
        operator = Operator.MATCHES if pattern.by_words else Operator.CONTAINS
        sought = values.text(pattern.text)
        kinds = self._statistics.kinds(step.relation, step.end) if step else {Kind.KEY: 1}
        if Kind.KEY not in kinds or not self._statistics.naming:
            return [Comparison(thing, operator, sought)]
        name = self.variable("name")
        return [Atom(self._called, (thing, name)), Comparison(name, operator, sought)]

    def _as_expected(self, value: Value, path: Path) -> Value:
        """An amount in the units of what `path` leads to."""
        if not path or value.kind is Kind.TEXT:
            return value
        return as_expected(value, self._statistics.domain(path[-1].relation, path[-1].end))

    def _blank(self) -> Variable:
        return Variable(f"_{next(self._blanks)}")

    def _helper(self, stem: str) -> Term:
        return _unused_term(stem, {rule.head.term.name for rule in self.rules}, self._perspective)


def _unused_term(stem: str, taken: set[str], perspective: Perspective) -> Term:
    names = (name for name in _numbered(stem) if name not in taken)
    return Term("", next(name for name in names if not perspective.vocabulary.meanings(name)))


def _numbered(stem: str) -> Iterator[str]:
    return chain([stem], (f"{stem}{n}" for n in count(2)))
