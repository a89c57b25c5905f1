"""Evaluating a query's algebra above its basic graph patterns.

Solutions travel in chunks. A join solves its right side once for each chunk of its left, hinting
which values can match, and then hashes it. rdflib's own evaluator is not used: it lets bindings
leak into subqueries and loses repeated solutions, and its MINUS is quadratic.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import rdflib
from rdflib.plugins.sparql.parserutils import CompValue

from kb.sparql.expressions import Compiler, Function, aggregate, truth
from kb.sparql.matching import SOLUTION_ROWS
from kb.sparql.parsing import ParsedSparql
from kb.sparql.pushdown import Pushdown
from kb.sparql.solutions import (
    Cell,
    Hints,
    Index,
    Solution,
    cell_of,
    hints_from,
    sort_key,
    untagged,
)
from kb.sparql.syntax import nodes_of, parts_of
from kb.sql.budget import Budget
from ontologies.model import values

T = TypeVar("T")
Chunks = Iterator[list[Solution]]

_LONG_TEXT = 200  # a shorter one is counted with its solution
_SCOPED = {"Filter", "Extend", "LeftJoin", "Minus"}
"""Inside EXISTS, these operators see the variables of the solution that is being tested."""


@dataclass(frozen=True, slots=True)
class Demand:
    """Which solutions an operator's caller needs."""

    hints: Hints = field(default_factory=dict)
    lazy: bool = False
    """Whether the caller may stop reading early."""
    outer: Solution = field(default_factory=dict)
    """Inside EXISTS, the solution that is being tested."""

    def narrowed(self, names: Iterable[Any]) -> "Demand":
        """The demand on a subquery or a group, which shares only these variables."""
        shown = set(map(str, names))
        return Demand({n: some for n, some in self.hints.items() if n in shown}, self.lazy)


class Evaluator:
    def __init__(self, query: ParsedSparql, pushdown: Pushdown, budget: Budget) -> None:
        self._query = query
        self._pushdown = pushdown
        self._budget = budget
        self._compiler = Compiler(query.prologue, budget)
        self._characters = 0
        """The total length of the long texts that expressions have made."""
        self._functions: dict[int, tuple[Function, list[rdflib.Variable]]] = {}
        self._operators: Mapping[str, Callable[[CompValue, Demand], Chunks]] = {
            "BGP": self._pattern,
            "ToMultiSet": self._table,
            "Join": self._join,
            "LeftJoin": self._optional,
            "Minus": self._minus,
            "Union": self._union,
            "Filter": self._filter,
            "Extend": self._extend,
            "AggregateJoin": self._group,
            "OrderBy": self._order,
            "Project": self._project,
            "Distinct": self._distinct,
            "Reduced": self._distinct,
            "Slice": self._slice,
        }

    def solve(self, part: CompValue, demand: Demand) -> Chunks:
        """The solutions of a part of the algebra, in chunks of which none is empty."""
        return filter(None, self._operators[part.name](part, demand))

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

    def _whole(self, part: CompValue, demand: Demand) -> list[Solution]:
        chunks = self.solve(part, replace(demand, lazy=False))
        return self.gather(solution for chunk in chunks for solution in chunk)

    def _pattern(self, part: CompValue, demand: Demand) -> Chunks:
        return self._leaf(self._pushdown.solutions(part, demand.hints, demand.lazy), demand)

    def _table(self, part: CompValue, demand: Demand) -> Chunks:
        """The solutions of VALUES or of a subquery."""
        if part.p and part.p.name != "values":
            return self._leaf(self.solve(part.p, replace(demand, outer={})), demand)
        read = cell_of if self._query.with_languages else lambda node: untagged(cell_of(node))
        rows = [
            {str(name): read(node) for name, node in row.items() if type(node) is not str}  # UNDEF
            for row in (part.p.res if part.p else ())
        ]
        return self._leaf(iter([rows]), demand)

    def _leaf(self, chunks: Chunks, demand: Demand) -> Chunks:
        if not (outer := demand.outer):
            return chunks
        return ([outer | each for each in Index(chunk).compatible(outer)] for chunk in chunks)

    def _beside(self, chunk: list[Solution], right: CompValue, demand: Demand) -> Index:
        """The solutions of `right` that may be compatible with some in the chunk."""
        return Index(
            self._whole(right, replace(demand, hints={**demand.hints, **hints_from(chunk)}))
        )

    def _join(self, part: CompValue, demand: Demand) -> Chunks:
        left, right = part.p1, part.p2
        if right.name == "ToMultiSet" and (not right.p or right.p.name in ("values", "Slice")):
            left, right = right, left  # it is short, and makes a good hint
        for chunk in self.solve(left, demand):
            index = self._beside(chunk, right, demand)
            yield self.gather(one | other for one in chunk for other in index.compatible(one))

    def _optional(self, part: CompValue, demand: Demand) -> Chunks:
        for chunk in self.solve(part.p1, demand):
            matches = self._matches(chunk, part.p2, part.expr, demand.outer)
            yield [each for n, alone in enumerate(chunk) for each in matches.get(n, [alone])]

    def _matches(
        self, chunk: list[Solution], right: CompValue, condition: Any, outer: Solution
    ) -> dict[int, list[Solution]]:
        """By position in the chunk, its joins with `right` that meet the condition."""
        index = self._beside(chunk, right, Demand(outer=outer))
        pairs = self.gather(
            (n, one | other) for n, one in enumerate(chunk) for other in index.compatible(one)
        )
        matches = defaultdict(list)
        verdicts = self._verdicts(condition, [joined for _, joined in pairs])
        for (n, joined), verdict in zip(pairs, verdicts, strict=True):
            if verdict:
                matches[n].append(joined)
        return matches

    def _minus(self, part: CompValue, demand: Demand) -> Chunks:
        for chunk in self.solve(part.p1, demand):
            index = self._beside(chunk, part.p2, Demand(outer=demand.outer))
            yield [each for each in chunk if not any(index.compatible(each, overlapping=True))]

    def _union(self, part: CompValue, demand: Demand) -> Chunks:
        yield from self.solve(part.p1, demand)
        yield from self.solve(part.p2, demand)

    def _filter(self, part: CompValue, demand: Demand) -> Chunks:
        for chunk in self.solve(part.p, demand):
            verdicts = zip(chunk, self._verdicts(part.expr, chunk), strict=True)
            yield [solution for solution, verdict in verdicts if verdict]

    def _extend(self, part: CompValue, demand: Demand) -> Chunks:
        name = str(part.var)
        for chunk in self.solve(part.p, demand):
            cells = zip(chunk, self._cells(part.expr, chunk), strict=True)
            yield [each if cell is None else each | {name: cell} for each, cell in cells]

    def _group(self, part: CompValue, demand: Demand) -> Chunks:
        keys = part.p.expr or []
        demand = demand.narrowed(key for key in keys if isinstance(key, rdflib.Variable))
        if (counted := self._pushdown.counted(part, demand.hints)) is not None:
            yield counted
            return
        solutions = self._whole(part.p.p, demand)
        groups: dict[tuple[Cell | None, ...], list[int]] = defaultdict(list)
        for n, key in enumerate(zip(*(self._cells(key, solutions) for key in keys), strict=True)):
            groups[key].append(n)
        members = list(groups.values()) if keys else [list(range(len(solutions)))]
        results: list[Solution] = [{} for _ in members]
        for call in part.A:
            cells = self._arguments(call, solutions)
            for result, group in zip(results, members, strict=True):
                if cell := aggregate(call, [cells[n] for n in group], self._budget):
                    result[str(call.res)] = cell
        yield results

    def _arguments(self, call: CompValue, solutions: list[Solution]) -> list[Any]:
        if type(call.vars) is str:  # COUNT(*)
            return [frozenset(solution.items()) for solution in solutions]
        return self._cells(call.vars, solutions)

    def _order(self, part: CompValue, demand: Demand) -> Chunks:
        solutions = self._whole(part.p, demand)
        for condition in reversed(part.expr):
            keys = self.gather(map(sort_key, self._cells(condition.expr, solutions)))
            order = sorted(
                range(len(keys)), key=keys.__getitem__, reverse=condition.order == "DESC"
            )
            solutions = [solutions[n] for n in order]
        yield solutions

    def _project(self, part: CompValue, demand: Demand) -> Chunks:
        names = list(map(str, part.PV))
        for chunk in self.solve(part.p, demand.narrowed(names)):
            yield [{name: each[name] for name in names if name in each} for each in chunk]

    def _distinct(self, part: CompValue, demand: Demand) -> Chunks:
        if selection := self._pushdown.selection(part, demand.hints):
            yield selection.solutions()
            return
        seen: set[object] = set()
        for chunk in self.solve(part.p, demand):
            new = {key: each for each in chunk if (key := tuple(each.items())) not in seen}
            seen.update(new)
            self._budget.hold(len(seen) * SOLUTION_ROWS)
            yield list(new.values())

    def _slice(self, part: CompValue, _: Demand) -> Chunks:
        if selection := self._pushdown.selection(part, {}):
            yield selection.solutions()
            return
        start = part.start
        end = None if part.length is None else start + part.length
        for chunk in self.solve(part.p, Demand(lazy=True)) if part.length != 0 else ():
            yield chunk[start:end]
            start = max(start - len(chunk), 0)
            if end is not None and (end := end - len(chunk)) <= 0:
                return

    def _verdicts(self, condition: Any, solutions: list[Solution]) -> Iterable[bool | None]:
        if condition is None:
            return [True] * len(solutions)
        return map(truth, self._cells(condition, solutions))

    def _cells(self, expression: Any, solutions: list[Solution]) -> list[Cell | None]:
        """What the expression gives in each solution."""
        if id(expression) not in self._functions:
            tests = [node for node in nodes_of(expression) if self._query.is_test(node)]
            self._functions[id(expression)] = self._compiler.compile(expression), tests
        function, tests = self._functions[id(expression)]
        for test in tests if solutions else ():
            found = self._having(self._query.exists[test], solutions)
            solutions = [s | {str(test): values.truth(n in found)} for n, s in enumerate(solutions)]
        cells, is_computed = [], not isinstance(expression, rdflib.Variable)
        for solution in solutions:
            cells.append(cell := function(solution))
            self._budget.check_time()
            if is_computed and cell and len(cell.text) > _LONG_TEXT:
                self._characters += len(cell.text)
                self._budget.hold_text(self._characters)
        return cells

    def _having(self, pattern: CompValue, solutions: list[Solution]) -> set[int]:
        """The positions of the solutions under which the pattern has one of its own."""
        if pattern.name == "Union":
            return self._having(pattern.p1, solutions) | self._having(pattern.p2, solutions)
        inner, condition = (
            (pattern.p, pattern.expr) if pattern.name == "Filter" else (pattern, None)
        )
        if any(part.name in _SCOPED for part in parts_of(inner)):
            demands = (Demand(hints_from([each]), True, each) for each in solutions)
            return {n for n, demand in enumerate(demands) if any(self.solve(pattern, demand))}
        if condition is not None:
            return set(self._matches(solutions, inner, condition, {}))
        index = self._beside(solutions, inner, Demand())
        return {
            n for n, each in enumerate(solutions) if next(index.compatible(each), None) is not None
        }
