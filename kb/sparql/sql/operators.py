"""The operators of the algebra in SQL: joins, OPTIONAL, MINUS, UNION, EXISTS, groups and order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from kb.sparql import algebra
from kb.sparql.algebra import Expression, FunctionCall, GraphPattern, Hints, Solution, conjuncts
from kb.sparql.expressions import ExpressionCompiler
from kb.sparql.sql.conditions import ConditionWriter, NeedsPython, same_term
from kb.sparql.sql.matching import MOST_HINTS, PatternMatcher
from kb.sparql.sql.statements import NO_SPELLING, SolutionTable, TermColumn
from kb.sparql.terms import integer
from kb.sql.text import nested, select, union_all

_SCOPED = (algebra.Filtered, algebra.Extended, algebra.LeftJoin, algebra.Minus)


def sees_outer_solution(pattern: GraphPattern) -> bool:
    """Whether, inside EXISTS, the pattern is more than a join with the solution that is tested."""
    return any(isinstance(part, _SCOPED) for part in algebra.parts_of(pattern))


class SqlCompiler:
    """Its methods raise NeedsPython if a pattern has a part that SQL cannot do."""

    def __init__(self, matcher: PatternMatcher, expressions: ExpressionCompiler) -> None:
        self._matcher = matcher
        self._session = matcher.session
        self._expressions = expressions
        self._refused: set[int] = set()

    def table(self, pattern: GraphPattern, hints: Hints) -> SolutionTable:
        if id(pattern) in self._refused:
            raise NeedsPython
        try:
            return self._table(pattern, hints)
        except NeedsPython:
            self._refused.add(id(pattern))
            raise

    def lazy_table(self, pattern: GraphPattern, hints: Hints) -> SolutionTable:
        """A table whose first rows come at once. A join could read one of its sides whole."""
        if isinstance(pattern, algebra.Bgp):
            return self._matcher.table(pattern, hints, lazy=True)
        if not (isinstance(pattern, algebra.Filtered) and algebra.is_pure(pattern.condition)):
            raise NeedsPython
        table = self.lazy_table(pattern.inner, hints)
        writer = ConditionWriter(self._session, self._expressions, table, lazy=True)
        return self._session.table(table.columns, table.source, [writer.write(pattern.condition)])

    def counted(self, group: algebra.Grouped, hints: Hints) -> list[Solution]:
        """The solutions of a grouping whose aggregates all count rows or variables."""
        arguments = [function.argument for _, function in group.aggregates]
        if not all(
            function.name == "COUNT"
            and (isinstance(function.argument, str) or not (function.argument or function.distinct))
            for _, function in group.aggregates
        ):
            raise NeedsPython
        table, counts = self.table(group.inner, hints), []
        for argument, (_, function) in zip(arguments, group.aggregates, strict=True):
            if not isinstance(argument, str):
                counts.append("count(*)")
            elif not (column := table.columns.get(argument)):
                counts.append("count(NULL)")
            else:
                distinct = f"DISTINCT {self._identity(column)}"
                counts.append(f"count({distinct if function.distinct else column.id})")
        solutions, numbers = self._session.solutions_with(*self._groups(table, group.keys, counts))
        for solution, found in zip(solutions, numbers if counts else (), strict=False):
            solution.update(zip(dict(group.aggregates), map(integer, found), strict=True))
        return solutions

    def tallied(
        self, pattern: GraphPattern, names: Iterable[str], hints: Hints
    ) -> list[tuple[Solution, int]]:
        """Each distinct binding of some variables, and how many solutions have it."""
        groups = self._groups(self.table(pattern, hints), names, ["count(*)"])
        solutions, counts = self._session.solutions_with(*groups)
        return [(each, times) for each, (times,) in zip(solutions, counts, strict=True) if times]

    def _table(self, pattern: GraphPattern, hints: Hints) -> SolutionTable:
        session = self._session
        match pattern:
            case algebra.Bgp():
                return self._matcher.table(pattern, hints)
            case algebra.InlineData(names):
                table = session.inline(names, rows := pattern.within(hints))
                bound = (name for name in names if table.columns[name].is_bound)
                return replace(table, hints={name: {row[name] for row in rows} for name in bound})
            case algebra.JoinOf(left, right):
                return self._join(self.table(left, hints), right, hints)
            case algebra.LeftJoin(left, right, condition):
                return self._join(self.table(left, hints), right, {}, condition, optional=True)
            case algebra.Minus(left, right):
                return self._minus(self.table(left, hints), right)
            case algebra.UnionOfPatterns(branches):
                return self._union([self.table(branch, hints) for branch in branches])
            case algebra.Filtered(inner, condition):
                table = self.table(inner, hints)
                where = [self._condition(table, each) for each in conjuncts(condition)]
                return replace(session.table(table.columns, table.source, where), hints=table.hints)
            case algebra.Extended(inner, name, str(copied)):
                table = self.table(inner, hints)
                copy = {name: table.columns[copied]} if copied in table.columns else {}
                return replace(table, columns={**table.columns, **copy})
            case algebra.Projected():
                return self._selection(pattern, {n: hints[n] for n in pattern.names if n in hints})
            case algebra.Sliced(algebra.Projected(algebra.Ordered()) as inner, offset, limit):
                return self._selection(
                    inner, {}, f" LIMIT {'ALL' if limit is None else limit}", offset
                )
        raise NeedsPython

    def _beside(self, left: SolutionTable, right: GraphPattern, hints: Hints) -> SolutionTable:
        """The table of `right`, narrowed to the terms that `left` has, if those are few."""
        session, hints = self._session, dict(hints)
        shared = [
            n for n in algebra.in_scope(right) if n in left.columns and left.columns[n].is_bound
        ]
        if not any(name in left.hints for name in shared) and not isinstance(
            right, algebra.InlineData
        ):
            for name in shared:
                column = {name: left.columns[name]}
                some = session.table(
                    column, left.source, distinct=True, ending=f"LIMIT {MOST_HINTS}"
                )
                terms = {solution[name] for solution in session.solutions(some)}
                left.hints[name] = terms if len(terms) < MOST_HINTS else None
        hints |= {name: few for name in shared if (few := left.hints.get(name)) is not None}
        return self.table(right, hints)

    def _compatible(self, left: SolutionTable, right: SolutionTable) -> list[str]:
        pairs = [(one, right.columns[n]) for n, one in left.columns.items() if n in right.columns]
        if pairs and not any(one.is_bound and other.is_bound for one, other in pairs):
            raise NeedsPython  # there is nothing to hash
        return [
            same_term(self._session, one, other)
            if one.is_bound and other.is_bound
            else f"({one.id} + {other.id} IS NULL OR {same_term(self._session, one, other)})"
            for one, other in pairs
        ]

    def _matching(
        self, left: SolutionTable, right: SolutionTable, condition: Expression | None
    ) -> list[str]:
        """The tests that a row of each table must pass to be joined under a condition."""
        on = self._compatible(left, right)
        source = f"{left.source} JOIN {right.source} ON {' AND '.join(on) or 'true'}"
        both = SolutionTable(source, _merged(left.columns, right.columns))
        writer = ConditionWriter(self._session, self._expressions, both)
        return [*on, *map(writer.write, conjuncts(condition))]

    def _join(
        self,
        left: SolutionTable,
        pattern: GraphPattern,
        hints: Hints,
        condition: Expression | None = None,
        *,
        optional: bool = False,
    ) -> SolutionTable:
        right = self._beside(left, pattern, hints)
        on = " AND ".join(self._matching(left, right, condition)) or "true"
        added = {
            n: replace(c, is_bound=c.is_bound and not optional) for n, c in right.columns.items()
        }
        source = f"{left.source}\n{'LEFT ' * optional}JOIN {right.source} ON {on}"
        return replace(self._session.table(_merged(left.columns, added), source), hints=left.hints)

    def _minus(self, left: SolutionTable, pattern: GraphPattern) -> SolutionTable:
        right = self._beside(left, pattern, {})
        if not (on := self._compatible(left, right)):
            return left
        absent = f"NOT EXISTS {nested(select([], right.source, on))}"
        return replace(self._session.table(left.columns, left.source, [absent]), hints=left.hints)

    def _condition(self, table: SolutionTable, condition: Expression) -> str:
        is_negated = isinstance(condition, FunctionCall) and condition.name == "!"
        test = (
            condition.args[0] if isinstance(condition, FunctionCall) and is_negated else condition
        )
        if not isinstance(test, algebra.ExistsTest):
            return ConditionWriter(self._session, self._expressions, table).write(condition)
        pattern, inner = algebra.unfiltered(test.pattern)
        if sees_outer_solution(pattern):
            raise NeedsPython
        right = self._beside(table, pattern, {})
        matching = select([], right.source, self._matching(table, right, inner))
        return f"{'NOT ' * is_negated}EXISTS {nested(matching)}"

    def _union(self, tables: Sequence[SolutionTable]) -> SolutionTable:
        columns = {}
        for name in dict.fromkeys(name for table in tables for name in table.columns):
            each = [table.columns[name] for table in tables if name in table.columns]
            is_bound = len(each) == len(tables) and all(column.is_bound for column in each)
            spelling = NO_SPELLING if any(column.spelling for column in each) else None
            columns[name] = TermColumn(
                "NULL::bigint", spelling, is_bound, all(c.is_key for c in each)
            )
        branches = []
        for table in tables:
            selected = []
            for name, absent in columns.items():
                column = table.columns.get(name, absent)
                selected += [column.id] + [column.spelling or NO_SPELLING] * bool(absent.spelling)
            branches.append(select(selected or ["0"], table.source))
        return self._session.named(union_all(branches), columns)

    def _selection(
        self, projection: algebra.Projected, hints: Hints, limit: str = "", offset: int = 0
    ) -> SolutionTable:
        inner, order = algebra.unordered(projection.inner)
        keys = [key for key, _ in order]
        if not all(
            isinstance(k, str) and (k in projection.names or not projection.distinct) for k in keys
        ):
            raise NeedsPython
        table = self.table(inner, hints)
        if projection.distinct:
            table = self._groups(table, projection.names, ())[0]
        columns = {name: table.columns[name] for name in projection.names if name in table.columns}
        # The columns that are shown break ties, so that pages never overlap.
        sortings = [*order, *((name, False) for name in columns if order and (limit or offset))]
        sorted_by = [
            key + (" DESC NULLS LAST" if descending else " NULLS FIRST")
            for name, descending in sortings
            if isinstance(name, str) and name in table.columns
            for key in self._sort_keys(table.columns[name])
        ]
        ending = f"ORDER BY {', '.join(sorted_by)}" * bool(sorted_by) + f"{limit} OFFSET {offset}"
        return self._session.table(columns, table.source, ending=ending)

    def _sort_keys(self, column: TermColumn) -> list[str]:
        """As `sort_key` orders terms."""
        is_node = f"kind = 'key' AND {column.spelling or NO_SPELLING} IS NULL"
        tier = f"CASE WHEN NOT ({is_node}) THEN 2 WHEN text ^@ '_:' THEN 0 ELSE 1 END"
        key = self._session.of_value(column, f"ROW({tier}, kind, magnitude, text)")
        return [key, self._session.term(column)] if column.spelling else [key]

    def _groups(
        self, table: SolutionTable, names: Iterable[str], aggregates: Sequence[str]
    ) -> tuple[SolutionTable, list[str]]:
        """A row for each distinct binding of some variables, and the SQL for its aggregates."""
        keys = {name: table.columns[name] for name in names if name in table.columns}
        selected = [
            sql
            for c in keys.values()
            for sql in ((f"min({c.id})", f"min({c.spelling})") if c.spelling else (c.id,))
        ]
        columns = {**keys, **{f"total {n}": TermColumn(sql) for n, sql in enumerate(aggregates)}}
        by = ", ".join(map(self._identity, keys.values())) or ("1 + 0" if names else "()")
        sql = f"{select([*selected, *aggregates] or ['0'], table.source)} GROUP BY {by}"
        groups = self._session.named(sql + " HAVING count(*) > 0" * (not aggregates), columns)
        totals = [column.id for name, column in groups.columns.items() if name not in keys]
        return replace(groups, columns={name: groups.columns[name] for name in keys}), totals

    def _identity(self, column: TermColumn) -> str:
        """SQL that is equal for equal terms."""
        return self._session.term(column) if column.spelling else column.id


def _merged(
    left: Mapping[str, TermColumn], right: Mapping[str, TermColumn]
) -> dict[str, TermColumn]:
    """The columns of a join."""
    merged = {**right, **left}
    for name, other in right.items():
        if name in left and not (one := left[name]).is_bound:
            spellings = [column.spelling or NO_SPELLING for column in (one, other)]
            spelling = f"CASE WHEN {one.id} IS NULL THEN {spellings[1]} ELSE {spellings[0]} END"
            merged[name] = TermColumn(
                f"coalesce({one.id}, {other.id})",
                spelling if one.spelling or other.spelling else None,
                other.is_bound,
                one.is_key and other.is_key,
            )
    return merged
