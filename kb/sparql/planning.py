"""Rewriting a query's algebra so that it can run.

Afterwards no GRAPH is left, and each basic graph pattern reads either the engine or some pages. Its
paths are single steps, or closures that the engine follows. The ontologies' own triples are inline
data, and each filter stands as low as it can.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import count

from kb.engine import Snapshot
from kb.perspective import Identity, Perspective
from kb.sparql import algebra
from kb.sparql.algebra import (
    EDGE,
    EMPTY,
    Bgp,
    Expression,
    Filtered,
    FunctionCall,
    GraphPattern,
    InlineData,
    JoinOf,
    LeftJoin,
    PageGraphs,
    PropertyPath,
    RdfDataset,
    Slot,
    Solution,
    TriplePattern,
    UnionOfPatterns,
    conjuncts,
    in_scope,
    joined,
    mentioned,
    parts_of,
)
from kb.sparql.expressions.operators import COMPARISONS
from kb.sparql.ontology_triples import OntologyTriples
from kb.sparql.patterns import column_for, is_inhabited, term_named
from kb.sparql.sql import PatternMatcher
from kb.sparql.terms import NODE, TYPE, RdfTerm, reading_of, term_of
from ontologies.model import Comparison, Kind, Operator

Graphs = PageGraphs | None
_Unary = algebra.Extended | algebra.Ordered | algebra.Grouped | algebra.Projected | algebra.Sliced


class SparqlPlanner:
    def __init__(
        self,
        snapshot: Snapshot,
        perspective: Perspective,
        matcher: PatternMatcher,
        ontologies: OntologyTriples,
        dataset: RdfDataset | None,
    ) -> None:
        self._snapshot = snapshot
        self._perspective = perspective
        self._matcher = matcher
        self._ontologies = ontologies
        self._named = dataset and dataset.named
        self._default = dataset and PageGraphs(dataset.default)
        self._numbers = count(1)

    def plan(self, pattern: GraphPattern) -> GraphPattern:
        return self._rewrite(pattern, self._default)

    def stored_graphs(self, among: tuple[RdfTerm, ...] | None) -> list[RdfTerm]:
        defining = (name for name in self._ontologies.graphs if among is None or name in among)
        return list(dict.fromkeys([*self._matcher.graphs.names(among), *defining]))

    def _rewrite(self, pattern: GraphPattern, graphs: Graphs) -> GraphPattern:
        self._snapshot.budget.check_time()
        match pattern:
            case Bgp(triples):
                return self._basic(triples, graphs) if triples else self._in_each(EMPTY, graphs)
            case InlineData(names, rows):
                return self._in_each(InlineData(names, self._merged_rows(rows)), graphs)
            case algebra.InGraph(inner, graph):
                return self._in_each(self._graph(inner, graph), graphs)
            case UnionOfPatterns(branches):
                return UnionOfPatterns(tuple(self._rewrite(each, graphs) for each in branches))
            case JoinOf(left, right):
                if isinstance(right, InlineData | algebra.Sliced):  # it is short: a good hint
                    left, right = right, left
                return joined(self._rewrite(left, graphs), self._rewrite(right, graphs))
            case algebra.Minus(left, right):
                return algebra.Minus(self._rewrite(left, graphs), self._rewrite(right, graphs))
            case LeftJoin(left, right, condition):
                optional, rest = self._lowered(self._rewrite(right, graphs), condition, graphs)
                return LeftJoin(self._rewrite(left, graphs), optional, algebra.conjunction(rest))
            case Filtered(inner, condition):
                inner, rest = self._lowered(self._rewrite(inner, graphs), condition, graphs)
                remaining = algebra.conjunction(rest)
                return inner if remaining is None else Filtered(inner, remaining)
        assert not isinstance(pattern, algebra.PathClosure)
        return replace(
            self._with_expressions(pattern, graphs), inner=self._rewrite(pattern.inner, graphs)
        )

    def _with_expressions(self, pattern: _Unary, graphs: Graphs) -> _Unary:
        match pattern:
            case algebra.Extended(_, _, expression):
                pattern = replace(pattern, expression=self._expression(expression, graphs))
            case algebra.Ordered(_, conditions):
                keys = (
                    c._replace(expression=self._expression(c.expression, graphs))
                    for c in conditions
                )
                pattern = replace(pattern, conditions=tuple(keys))
            case algebra.Grouped(_, _, aggregates):
                functions = (
                    (name, replace(f, argument=f.argument and self._expression(f.argument, graphs)))
                    for name, f in aggregates
                )
                pattern = replace(pattern, aggregates=tuple(functions))
        return pattern

    def _expression(self, expression: Expression, graphs: Graphs) -> Expression:
        if isinstance(expression, algebra.ExistsTest):
            return algebra.ExistsTest(self._rewrite(expression.pattern, graphs))
        if not isinstance(expression, FunctionCall):
            return expression
        args = tuple(self._expression(argument, graphs) for argument in expression.args)
        if expression.name in ("=", "!=", "IN", "SAMETERM"):
            merged = self._representatives([a for a in args if isinstance(a, RdfTerm)])
            args = tuple(merged.get(a, a) if isinstance(a, RdfTerm) else a for a in args)
        return FunctionCall(expression.name, args)

    def _representatives(self, terms: list[RdfTerm]) -> dict[RdfTerm, RdfTerm]:
        """Under merged identity, the key that stands in solutions for each of a query's own."""
        keys = [reading_of(term) for term in terms if term.is_iri]
        if self._perspective.scope.identity is not Identity.MERGED or not keys:
            return {}
        renaming = self._snapshot.same_as(self._perspective, keys).renaming(keys)
        return {term_of(key): term_of(first) for key, first in renaming.items()}

    def _merged_rows(self, rows: Sequence[Solution]) -> Sequence[Solution]:
        merged = self._representatives([term for row in rows for term in row.values()])
        return [{n: merged.get(t, t) for n, t in row.items()} for row in rows] if merged else rows

    # Graphs

    def _graph(self, inner: GraphPattern, graph: Slot) -> GraphPattern:
        if isinstance(graph, RdfTerm):
            is_known = (self._named is None or graph in self._named) and self.stored_graphs(
                (graph,)
            )
            return self._rewrite(inner, PageGraphs((graph,))) if is_known else algebra.NOTHING
        is_simple = isinstance(inner, Bgp) and not _has_closures(inner)
        if is_simple or (graph not in mentioned(inner) and _is_graph_blind(inner)):
            return self._rewrite(inner, PageGraphs(self._named, graph))
        branches = (
            JoinOf(self._rewrite(inner, PageGraphs((name,))), InlineData((graph,), [{graph: name}]))
            for name in self.stored_graphs(self._named)
        )
        return UnionOfPatterns((algebra.NOTHING, *branches))

    def _in_each(self, pattern: GraphPattern, graphs: Graphs) -> GraphPattern:
        """A pattern that does not read the active graph, once for each that it may be."""
        if not (graphs and graphs.variable):
            return pattern
        rows = [{graphs.variable: name} for name in self.stored_graphs(graphs.names)]
        return joined(pattern, InlineData((graphs.variable,), rows))

    # Basic graph patterns

    def _basic(self, triples: tuple[TriplePattern, ...], graphs: Graphs) -> GraphPattern:
        """One pattern for all that claims alone can match, joined with the rest."""
        steps = [step for triple in triples for step in self._steps(*triple)]
        defined = {t: self._ontologies.solutions(t, graphs) for t in steps if _is_single(t)}
        core = [triple for triple, rows in defined.items() if not rows]
        defined = self._narrowed({t: rows for t, rows in defined.items() if rows}, core, graphs)
        first: list[GraphPattern] = []
        last: list[GraphPattern] = []
        for triple, rows in defined.items():
            claims = Bgp((triple,), graphs)
            names = tuple(in_scope(claims))
            if self._may_be_claimed(triple):
                data = InlineData(names, self._unclaimed(triple, rows, graphs))
                last.append(UnionOfPatterns((claims, data)))
            else:
                first.append(InlineData(names, rows))
        for start, path, end in steps:
            if not isinstance(path, PropertyPath):
                continue
            if path.operator in "|!":
                last.append(self._choice(start, path, end, graphs))
            elif not graphs and self._engine_follows(start, path, end, bool(defined)):
                core.append(TriplePattern(start, path, end))
            else:
                last.append(self._closure(start, path, end, graphs, [*filter(_is_single, steps)]))
        core.sort(key=steps.index)
        claimed = Bgp(tuple(core), graphs) if core else EMPTY
        return reduce(joined, _connected([*first, claimed, *last]))

    def _steps(self, start: Slot, verb: Slot | PropertyPath, end: Slot) -> Iterator[TriplePattern]:
        """A triple pattern without its sequences and inverses."""
        if isinstance(verb, PropertyPath) and verb.operator == "^":
            yield from self._steps(end, verb.parts[0], start)
        elif isinstance(verb, PropertyPath) and verb.operator == "/":
            stops = [start, *(self._hidden() for _ in verb.parts[1:]), end]
            for leg in zip(stops, verb.parts, stops[1:], strict=False):
                yield from self._steps(*leg)
        else:
            yield TriplePattern(start, verb, end)

    def _narrowed(
        self,
        defined: dict[TriplePattern, list[Solution]],
        core: list[TriplePattern],
        graphs: Graphs,
    ) -> dict[TriplePattern, list[Solution]]:
        """Drop the ontologies' triples that join no claim. A pattern with none joins `core`."""
        tried: set[tuple[TriplePattern, str]] = set()
        while links := [
            (triple, name)
            for triple in defined
            for name in triple.variables
            if (triple, name) not in tried and any(name in each.variables for each in core)
        ]:
            triple, name = links[0]
            tried.add(links[0])
            nodes = {row[name] for row in defined[triple] if row[name].datatype == NODE}
            found = self._matcher.occurring(Bgp(tuple(core), graphs), name, nodes)
            defined[triple] = [
                r for r in defined[triple] if r[name] in found or r[name] not in nodes
            ]
            if not defined[triple]:
                del defined[triple]
                core.append(triple)
        return defined

    def _may_be_claimed(self, triple: TriplePattern) -> bool:
        name = triple.object if triple.verb == TYPE else triple.verb
        if not isinstance(name, RdfTerm):
            return True
        return is_inhabited(term_named(name, self._perspective), self._perspective)

    def _unclaimed(
        self, triple: TriplePattern, rows: list[Solution], graphs: Graphs
    ) -> list[Solution]:
        """The ontologies' triples without those that a page states too, which would count twice."""
        subject, matcher = triple.subject, self._matcher
        hints = {subject: {row[subject] for row in rows}} if isinstance(subject, str) else {}
        table = matcher.table(Bgp((triple,), graphs or PageGraphs(None)), hints)
        stated = {frozenset(each.items()) for each in matcher.session.solutions(table)}
        return [row for row in rows if frozenset(row.items()) not in stated] if stated else rows

    def _choice(self, start: Slot, path: PropertyPath, end: Slot, graphs: Graphs) -> GraphPattern:
        if path.operator == "|":
            branches = (self._basic((TriplePattern(start, p, end),), graphs) for p in path.parts)
            return UnionOfPatterns(tuple(branches))
        verb = self._hidden()
        excluded = (part for part in path.parts if isinstance(part, RdfTerm))
        is_other = FunctionCall("!", (FunctionCall("IN", (verb, *excluded)),))
        return Filtered(self._basic((TriplePattern(start, verb, end),), graphs), is_other)

    def _engine_follows(self, start: Slot, path: PropertyPath, end: Slot, has_terms: bool) -> bool:
        """Whether claims alone make a closure's steps, and values alone tell its nodes apart."""
        ends = [slot for slot in (start, end) if isinstance(slot, RdfTerm)]
        verbs: list[Slot] = [part for part in parts_of(path) if isinstance(part, RdfTerm)]
        if any(isinstance(part, PropertyPath) and part.operator == "!" for part in parts_of(path)):
            verbs.append("any verb")
        return not (
            (has_terms and not ends)
            or any(slot.datatype != NODE for slot in ends)
            or self._matcher.spellings.feeders(path)
            or any(
                self._ontologies.solutions(TriplePattern("s", verb, "o"), None) for verb in verbs
            )
        )

    def _closure(
        self,
        start: Slot,
        path: PropertyPath,
        end: Slot,
        graphs: Graphs,
        beside: list[TriplePattern],
    ) -> GraphPattern:
        """`beside` are triple patterns that the closure is joined with."""
        edges = self._basic((TriplePattern(EDGE[0], path.parts[0], EDGE[1]),), graphs)
        nodes: GraphPattern | None = None
        graph = graphs.variable if graphs else ""
        if path.operator != "+" and isinstance(start, str) and isinstance(end, str):
            # An empty path joins any node to itself, but only those of a neighbour will be kept.
            ends: dict[object, str] = {start: EDGE[0], end: EDGE[0]}
            sides = [
                TriplePattern(ends.get(s, s), ends.get(v, v), ends.get(o, o))
                for s, v, o in beside
                if ends.keys() & {s, v, o}
            ][:1]
            verb, other = self._hidden(), self._hidden()
            sides = sides or [
                TriplePattern(EDGE[0], verb, other),
                TriplePattern(other, verb, EDGE[0]),
            ]
            either = UnionOfPatterns(tuple(self._basic((side,), graphs) for side in sides))
            nodes = algebra.Projected(either, tuple(filter(None, (EDGE[0], graph))), distinct=True)
        elif path.operator != "+":
            nodes = self._in_each(EMPTY, graphs)
        merged = self._representatives([slot for slot in (start, end) if isinstance(slot, RdfTerm)])
        start, end = (merged.get(s, s) if isinstance(s, RdfTerm) else s for s in (start, end))
        return algebra.PathClosure(start, path.operator, end, edges, nodes, graph)

    def _hidden(self) -> str:
        return f"stop {next(self._numbers)}"

    # Filters

    def _lowered(
        self, pattern: GraphPattern, condition: Expression | None, graphs: Graphs
    ) -> tuple[GraphPattern, list[Expression]]:
        """The pattern with as much of a condition as its basic patterns can take, and the rest."""
        rest = []
        for each in conjuncts(condition):
            test = self._expression(each, graphs)
            if algebra.is_pure(test) and (lowered := self._with_test(pattern, test)):
                pattern = lowered
            else:
                rest.append(test)
        return pattern, rest

    def _with_test(self, pattern: GraphPattern, test: Expression) -> GraphPattern | None:
        match pattern:
            case Bgp() if comparison := self._comparison(pattern, test):
                return replace(pattern, tests=(*pattern.tests, comparison))
            case JoinOf() if right := self._with_test(pattern.right, test):
                return replace(pattern, right=right)
            case JoinOf() | LeftJoin() | algebra.Minus() if left := self._with_test(
                pattern.left, test
            ):
                return replace(pattern, left=left)
            case Filtered() | algebra.Extended() if inner := self._with_test(pattern.inner, test):
                return replace(pattern, inner=inner)
        return None

    def _comparison(self, pattern: Bgp, test: Expression) -> Comparison | None:
        """The test as the engine's, if it compares with a constant what values alone settle."""
        if not isinstance(test, FunctionCall) or test.name not in COMPARISONS or pattern.graphs:
            return None
        name, constant = test.args
        if not (
            isinstance(name, str) and name in in_scope(pattern) and isinstance(constant, RdfTerm)
        ):
            return None
        value = reading_of(constant)
        if value.kind is Kind.KEY:
            is_settled = test.name in ("=", "!=")
        elif value.is_moment and test.name in ("=", "!="):  # equal moments may differ in zone
            is_settled = False
        else:
            is_text = value.kind is Kind.TEXT
            is_settled = name not in self._matcher.spelt(pattern) and (
                not is_text or constant == term_of(value)
            )
        return Comparison(column_for(name), Operator(test.name), value) if is_settled else None


def _is_single(triple: TriplePattern) -> bool:
    return not isinstance(triple.verb, PropertyPath)


def _has_closures(pattern: GraphPattern) -> bool:
    return any(isinstance(p, PropertyPath) and p.operator in "*+?" for p in parts_of(pattern))


def _is_graph_blind(pattern: GraphPattern) -> bool:
    """Whether a pattern means the same if all its solutions bind the graph's variable too."""
    return not any(
        isinstance(part, algebra.Projected | algebra.Minus) for part in parts_of(pattern)
    )


def _connected(patterns: list[GraphPattern]) -> Iterator[GraphPattern]:
    """The patterns in order, but each sharing a variable with those before it, if one can."""
    pending, bound = [pattern for pattern in patterns if pattern != EMPTY], set[str]()
    while pending:
        place = next((n for n, p in enumerate(pending) if not bound.isdisjoint(in_scope(p))), 0)
        bound.update(in_scope(pending[place]))
        yield pending.pop(place)
