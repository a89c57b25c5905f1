"""Evaluating a planned query. PostgreSQL does the largest parts that it can, and Python the rest.

In Python, solutions travel in chunks. A join solves its right side once for each chunk of its left,
hinting which terms can match, and then hashes it.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, TypeVar

from kb.sparql import algebra
from kb.sparql.algebra import ExistsTest, Expression, GraphPattern, Hints, Solution
from kb.sparql.closures import walks
from kb.sparql.expressions import ExpressionCompiler, Function, aggregate, truth
from kb.sparql.sql import SOLUTION_ROWS, NeedsPython, PatternMatcher, SqlCompiler
from kb.sparql.sql.operators import sees_outer_solution
from kb.sparql.terms import FALSE, TRUE, RdfTerm, sort_key

T = TypeVar("T")
Chunks = Iterator[list[Solution]]

_CLOSED = (algebra.Bgp, algebra.InlineData, algebra.PathClosure, algebra.Projected, algebra.Sliced)
"""Inside EXISTS, these are solved by themselves, and then joined with the tested solution."""
_LAZY_CHUNK = 1024
_LONG_TEXT = 200  # a shorter one is counted with its solution


@dataclass(frozen=True, slots=True)
class Demand:
    """Which solutions an operator's caller needs."""

    hints: Hints = field(default_factory=dict)
    lazy: bool = False
    """Whether the caller may stop reading early."""
    outer: Solution = field(default_factory=dict)
    """Inside EXISTS, the solution that is being tested."""

    def narrowed(self, names: Iterable[str]) -> "Demand":
        """The demand on a subquery or a group, which shares only these variables."""
        return Demand({name: self.hints[name] for name in names if name in self.hints}, self.lazy)


class _JoinIndex:
    """A hash index of the solutions on the right side of a join."""

    def __init__(self, solutions: Iterable[Solution]) -> None:
        self._by_domain: dict[tuple[str, ...], list[Solution]] = defaultdict(list)
        for solution in solutions:
            self._by_domain[tuple(solution)].append(solution)
        self._tables: dict[object, dict[tuple[RdfTerm, ...], list[Solution]]] = {}

    def compatible(self, solution: Solution, *, overlapping: bool = False) -> Iterator[Solution]:
        """The solutions that agree on all shared variables. If `overlapping`, one must exist."""
        for domain, members in self._by_domain.items():
            shared = tuple(filter(solution.__contains__, domain))
            if overlapping and not shared:
                continue
            if (table := self._tables.get((domain, shared))) is None:
                table = self._tables[domain, shared] = defaultdict(list)
                for member in members:
                    table[tuple(map(member.__getitem__, shared))].append(member)
            yield from table.get(tuple(map(solution.__getitem__, shared)), ())


class Evaluator:
    def __init__(self, matcher: PatternMatcher, base: str) -> None:
        self._session = matcher.session
        self._budget = matcher.session.budget
        self._compiler = ExpressionCompiler(base, self._budget)
        self._sql = SqlCompiler(matcher, self._compiler)
        self._characters = 0
        """The total length of the long texts that expressions have made."""
        self._functions: dict[int, tuple[Function, list[ExistsTest]]] = {}

    def solve(self, pattern: GraphPattern, demand: Demand) -> Chunks:
        """The solutions of a pattern, in chunks of which none is empty."""
        self._budget.check_time()
        if (outer := demand.outer) and isinstance(pattern, _CLOSED):
            chunks = self.solve(pattern, replace(demand, outer={}))
            return filter(
                None, ([outer | s for s in _JoinIndex(c).compatible(outer)] for c in chunks)
            )
        return filter(None, self._in_sql(pattern, demand) or self._in_python(pattern, demand))

    def gather(self, items: Iterable[T]) -> list[T]:
        """The items as a list, within the budget."""
        gathered: list[T] = []
        for item in items:
            gathered.append(item)
            if not len(gathered) % 256:
                self._budget.check_time()
                self._budget.hold(len(gathered) * SOLUTION_ROWS)
        self._budget.check_time()
        return gathered

    def whole(self, pattern: GraphPattern, demand: Demand) -> list[Solution]:
        chunks = self.solve(pattern, replace(demand, lazy=False))
        return self.gather(solution for chunk in chunks for solution in chunk)

    def _in_sql(self, pattern: GraphPattern, demand: Demand) -> Chunks | None:
        if demand.outer or not _reads_claims(pattern):
            return None
        is_sorted = isinstance(pattern, algebra.Sliced) or (
            isinstance(pattern, algebra.Projected) and isinstance(pattern.inner, algebra.Ordered)
        )
        with suppress(NeedsPython):
            if demand.lazy and not is_sorted:
                return self._session.chunks(self._sql.lazy_table(pattern, demand.hints))
            return iter([self._session.solutions(self._sql.table(pattern, demand.hints))])
        return None

    def _in_python(self, pattern: GraphPattern, demand: Demand) -> Chunks:
        operators: dict[type, Callable[[Any, Demand], Chunks]] = {
            algebra.Bgp: lambda *_: iter([[Solution()]]),  # any other runs in SQL
            algebra.InlineData: lambda data, _: iter([list(map(dict, data.within(demand.hints)))]),
            algebra.JoinOf: self._join,
            algebra.LeftJoin: self._optional,
            algebra.Minus: self._minus,
            algebra.UnionOfPatterns: self._union,
            algebra.Filtered: self._filter,
            algebra.Extended: self._extend,
            algebra.PathClosure: self._closure,
            algebra.Grouped: self._group,
            algebra.Ordered: self._order,
            algebra.Projected: self._project,
            algebra.Sliced: self._slice,
        }
        return operators[type(pattern)](pattern, demand)

    def _join(self, pattern: algebra.JoinOf, demand: Demand) -> Chunks:
        for chunk in self.solve(pattern.left, demand):
            index = self._beside(chunk, pattern.right, demand)
            joined = (one | other for one in chunk for other in index.compatible(one))
            while some := self.gather(islice(joined, _LAZY_CHUNK if demand.lazy else None)):
                yield some

    def _optional(self, pattern: algebra.LeftJoin, demand: Demand) -> Chunks:
        for chunk in self.solve(pattern.left, demand):
            matches = self._matches(chunk, pattern.right, pattern.condition, demand.outer)
            yield [each for n, alone in enumerate(chunk) for each in matches.get(n, [alone])]

    def _minus(self, pattern: algebra.Minus, demand: Demand) -> Chunks:
        for chunk in self.solve(pattern.left, demand):
            index = self._beside(chunk, pattern.right, Demand(outer=demand.outer))
            yield [each for each in chunk if not any(index.compatible(each, overlapping=True))]

    def _union(self, pattern: algebra.UnionOfPatterns, demand: Demand) -> Chunks:
        for branch in pattern.branches:
            yield from self.solve(branch, demand)

    def _filter(self, pattern: algebra.Filtered, demand: Demand) -> Chunks:
        for chunk in self.solve(pattern.inner, demand):
            verdicts = map(truth, self._terms(pattern.condition, chunk))
            yield [each for each, verdict in zip(chunk, verdicts, strict=True) if verdict]

    def _extend(self, pattern: algebra.Extended, demand: Demand) -> Chunks:
        return (self._extended(pattern, chunk) for chunk in self.solve(pattern.inner, demand))

    def _beside(self, chunk: list[Solution], right: GraphPattern, demand: Demand) -> _JoinIndex:
        """The solutions of `right` that may be compatible with some in the chunk."""
        hints = {**demand.hints, **_hints_from(chunk)}
        return _JoinIndex(self.whole(right, replace(demand, hints=hints)))

    def _matches(
        self,
        chunk: list[Solution],
        right: GraphPattern,
        condition: Expression | None,
        outer: Solution,
    ) -> dict[int, list[Solution]]:
        """By position in the chunk, its joins with `right` that meet the condition."""
        index = self._beside(chunk, right, Demand(outer=outer))
        pairs = self.gather(
            (n, one | other) for n, one in enumerate(chunk) for other in index.compatible(one)
        )
        if condition is not None:
            verdicts = map(truth, self._terms(condition, [joined for _, joined in pairs]))
            pairs = [pair for pair, verdict in zip(pairs, verdicts, strict=True) if verdict]
        matches = defaultdict(list)
        for n, joined in pairs:
            matches[n].append(joined)
        return matches

    def _extended(self, pattern: algebra.Extended, solutions: list[Solution]) -> list[Solution]:
        extended = list(map(dict, solutions))
        for solution, term in zip(extended, self._terms(pattern.expression, extended), strict=True):
            if term is not None:
                solution[pattern.name] = term
        return extended

    def _closure(self, path: algebra.PathClosure, demand: Demand) -> Chunks:
        def solve(pattern: GraphPattern, hints: Hints) -> list[Solution]:
            return self.whole(pattern, Demand(hints))

        yield self.gather(walks(path, solve, demand.hints))

    def _group(self, group: algebra.Grouped, demand: Demand) -> Chunks:
        yield self._groups(group, demand.narrowed(group.keys))

    def _groups(self, group: algebra.Grouped, demand: Demand) -> list[Solution]:
        with suppress(NeedsPython):
            return self._sql.counted(group, demand.hints)
        tally = self._tally(group, demand)
        solutions = [solution for solution, _ in tally]
        members: dict[tuple[RdfTerm | None, ...], list[int]] = {} if group.keys else {(): []}
        for n, solution in enumerate(solutions):
            members.setdefault(tuple(map(solution.get, group.keys)), []).append(n)
        results = [{n: t for n, t in zip(group.keys, key, strict=True) if t} for key in members]
        for name, function in group.aggregates:
            if function.argument is None:
                terms: Sequence[RdfTerm | None] = list(map(_as_a_whole, solutions))
            else:
                terms = self._terms(function.argument, solutions)
            for result, places in zip(results, members.values(), strict=True):
                if term := aggregate(
                    function, [(terms[n], tally[n][1]) for n in places], self._budget
                ):
                    result[name] = term
        return results

    def _tally(self, group: algebra.Grouped, demand: Demand) -> list[tuple[Solution, int]]:
        """What a grouping reads of its solutions, with how many solutions each stands for."""
        inner, extensions = group.inner, list[algebra.Extended]()
        while isinstance(inner, algebra.Extended):
            extensions.insert(0, inner)
            inner = inner.inner
        expressions = [each.expression for each in extensions]
        expressions += (f.argument for _, f in group.aggregates if f.argument is not None)
        names = [*group.keys, *algebra.mentioned(tuple(expressions))]
        if any(function.argument is None and function.distinct for _, function in group.aggregates):
            names += algebra.in_scope(inner)
        if all(map(algebra.is_pure, expressions)) and _reads_claims(inner):
            with suppress(NeedsPython):
                tally = self._sql.tallied(inner, names, demand.hints)
                solutions = [solution for solution, _ in tally]
                for extension in extensions:
                    solutions = self._extended(extension, solutions)
                return [(each, times) for each, (_, times) in zip(solutions, tally, strict=True)]
        return [(solution, 1) for solution in self.whole(group.inner, demand)]

    def _order(self, pattern: algebra.Ordered, demand: Demand) -> Chunks:
        solutions = self.whole(pattern.inner, demand)
        for expression, descending in reversed(pattern.conditions):
            keys = self.gather(map(sort_key, self._terms(expression, solutions)))
            order = sorted(range(len(keys)), key=keys.__getitem__, reverse=descending)
            solutions = [solutions[n] for n in order]
        yield solutions

    def _project(self, pattern: algebra.Projected, demand: Demand) -> Chunks:
        seen: set[object] = set()
        for chunk in self.solve(pattern.inner, demand.narrowed(pattern.names)):
            shown = [{name: each[name] for name in pattern.names if name in each} for each in chunk]
            if pattern.distinct:
                new = {key: each for each in shown if (key := tuple(each.items())) not in seen}
                seen.update(new)
                self._budget.hold(len(seen) * SOLUTION_ROWS)
                shown = list(new.values())
            yield shown

    def _slice(self, pattern: algebra.Sliced, _: Demand) -> Chunks:
        start = pattern.offset
        end = None if pattern.limit is None else start + pattern.limit
        for chunk in self.solve(pattern.inner, Demand(lazy=True)) if pattern.limit != 0 else ():
            yield chunk[start:end]
            start = max(start - len(chunk), 0)
            if end is not None and (end := end - len(chunk)) <= 0:
                return

    def _terms(self, expression: Expression, solutions: list[Solution]) -> list[RdfTerm | None]:
        """What the expression gives in each solution."""
        if isinstance(expression, str):
            return [solution.get(expression) for solution in solutions]
        if id(expression) not in self._functions:
            self._functions[id(expression)] = (
                self._compiler.compile(expression),
                _tests_in(expression),
            )
        function, tests = self._functions[id(expression)]
        for test in tests if solutions else ():
            found, name = self._having(test.pattern, solutions), self._compiler.outcome_of(test)
            solutions = [s | {name: TRUE if n in found else FALSE} for n, s in enumerate(solutions)]
        terms = []
        for solution in solutions:
            terms.append(term := function(solution))
            self._budget.check_time()
            if term and len(term.text) > _LONG_TEXT:
                self._characters += len(term.text)
                self._budget.hold_text(self._characters)
        return terms

    def _having(self, pattern: GraphPattern, solutions: list[Solution]) -> set[int]:
        """The positions of the solutions under which the pattern has one of its own."""
        if isinstance(pattern, algebra.UnionOfPatterns):
            return set().union(*(self._having(branch, solutions) for branch in pattern.branches))
        inner, condition = algebra.unfiltered(pattern)
        if sees_outer_solution(inner):
            demands = (Demand(_hints_from([each]), False, each) for each in solutions)
            return {n for n, demand in enumerate(demands) if any(self.solve(pattern, demand))}
        if condition is not None:
            return set(self._matches(solutions, inner, condition, {}))
        index = self._beside(solutions, inner, Demand())
        return {
            n for n, each in enumerate(solutions) if next(index.compatible(each), None) is not None
        }


def _reads_claims(pattern: GraphPattern) -> bool:
    return any(isinstance(part, algebra.Bgp) and part.triples for part in algebra.parts_of(pattern))


def _hints_from(solutions: Sequence[Solution]) -> dict[str, set[RdfTerm]]:
    """The terms that can join with these solutions, of which there is at least one."""
    always = [name for name in solutions[0] if all(name in each for each in solutions)]
    return {name: {each[name] for each in solutions} for name in always}


def _tests_in(expression: Expression) -> list[ExistsTest]:
    if isinstance(expression, algebra.FunctionCall):
        return [test for argument in expression.args for test in _tests_in(argument)]
    return [expression] if isinstance(expression, ExistsTest) else []


def _as_a_whole(solution: Solution) -> RdfTerm:
    """A term that stands for a solution in COUNT(*)."""
    return RdfTerm(repr(sorted((n, *t) for n, t in solution.items() if not algebra.is_hidden(n))))
