"""Answering a SPARQL query under a perspective."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice

from kb.engine import Snapshot
from kb.perspective import Scope
from kb.query import Sorting
from kb.sparql import algebra
from kb.sparql.algebra import Bgp, RdfDataset, Solution, SparqlQuery, TriplePattern
from kb.sparql.evaluation import Demand, Evaluator
from kb.sparql.patterns import column_for
from kb.sparql.planning import SparqlPlanner
from kb.sparql.results import SparqlResult, TermRow
from kb.sparql.scoping import DirectPlan, ScopedQuery, scoped
from kb.sparql.sql import PatternMatcher, SqlSession
from kb.sparql.terms import FALSE, NODE, TRUE, RdfTerm
from kb.sql.budget import OverBudget
from ontologies.common.gc import relaxed_gc

_TRIPLE = ["subject", "predicate", "object"]


def run(
    snapshot: Snapshot,
    text: str,
    scope: Scope,
    limit: int | None = None,
    dataset: RdfDataset | None = None,
) -> SparqlResult:
    """Answer a query. `limit` lets a SELECT stop after that many rows. `dataset` replaces FROM."""
    try:
        with relaxed_gc:
            return _result(snapshot, scoped(text, scope, snapshot), limit, dataset)
    except RecursionError:
        raise OverBudget("the query has too many parts: split it up") from None


def plan(snapshot: Snapshot, text: str, scope: Scope) -> tuple[str, tuple[str, ...]]:
    """The plan of each basic graph pattern that the engine answers, by itself, and the notes."""
    prepared = _Run(snapshot, scoped(text, scope, snapshot), None)
    plans = (
        f"% Pattern {number}\n{snapshot.plan(query, prepared.perspective)}"
        for number, query in enumerate(prepared.engine_queries, 1)
    )
    return "\n\n".join(plans) or "% The query asks the engine for nothing.", prepared.notes()


def _result(
    snapshot: Snapshot, prepared: ScopedQuery, limit: int | None, dataset: RdfDataset | None
) -> SparqlResult:
    # Any write may give a claim a spelling, which a direct plan would not show.
    key = snapshot.moment, limit, dataset
    if not (direct := prepared.direct_plans.get(key)):
        planned = _Run(snapshot, prepared, dataset)
        if not (direct := planned.direct_plan(limit)):
            return planned.result(limit)
        prepared.direct_plans.put(key, direct)
    notes = prepared.notes(snapshot, [direct.pattern])
    rows = snapshot.fetch_undecoded(direct.whole, prepared.perspective)
    return SparqlResult("select", list(prepared.query.columns), prepared.perspective, notes, rows)


class _Run:
    def __init__(
        self, snapshot: Snapshot, prepared: ScopedQuery, dataset: RdfDataset | None
    ) -> None:
        self._snapshot = snapshot
        self._prepared = prepared
        self._query = query = prepared.query
        self.perspective = perspective = prepared.perspective
        self._dataset = dataset = dataset or query.dataset
        session = SqlSession(snapshot, with_pages=prepared.names_graphs)
        self._matcher = matcher = PatternMatcher(snapshot, perspective, session)
        self._planner = SparqlPlanner(
            snapshot, perspective, matcher, prepared.ontology_triples, dataset
        )
        self._pattern = self._planner.plan(query.pattern)
        self.engine_queries = [
            matcher.query(part)
            for part in algebra.parts_of(self._pattern)
            if isinstance(part, Bgp) and part.triples and not part.graphs
        ]

    def notes(self) -> tuple[str, ...]:
        notes, dataset = self._prepared.notes(self._snapshot, self.engine_queries), self._dataset
        if named := (*dataset.default, *dataset.named) if dataset else ():
            unknown = set(named).difference(self._planner.stored_graphs(named))
            notes += tuple(
                f"no stored page is at <{name.text}>, and a query fetches nothing"
                for name in sorted(unknown)
            )
        return notes

    def result(self, limit: int | None) -> SparqlResult:
        query = self._query
        columns = {"select": list(query.columns), "ask": ["ask"]}.get(query.form, _TRIPLE)
        return SparqlResult(
            query.form, columns, self.perspective, self.notes(), written=self._answer(limit)
        )

    def direct_plan(self, most: int | None) -> DirectPlan | None:
        """The whole query as one engine query, if the engine's rows are its answer."""
        if self._query.form != "select":
            return None
        whole = self._pattern
        page = whole if isinstance(whole, algebra.Sliced) else algebra.Sliced(whole, 0, None)
        pattern, offset, limit = page.inner, page.offset, page.limit
        assert isinstance(pattern, algebra.Projected)
        inner, order = algebra.unordered(pattern.inner)
        if not (isinstance(inner, Bgp) and inner.triples and self._matcher.is_plain(inner)):
            return None
        query, shown = self._matcher.query(inner), list(map(column_for, pattern.names))
        # Further columns tell equal solutions apart.
        select = tuple(dict.fromkeys([*shown, *(() if pattern.distinct else query.columns)]))
        sortings = [
            Sorting(column_for(key), down, True) for key, down in order if isinstance(key, str)
        ]
        is_sortable = len(sortings) == len(order) and all(
            each.column in select for each in sortings
        )
        if not (is_sortable and set(shown) <= set(query.columns)):
            return None
        limit = min((n for n in (most, limit) if n is not None), default=None)
        return DirectPlan(
            query, replace(query, select=select, order=tuple(sortings), limit=limit, offset=offset)
        )

    def _answer(self, limit: int | None) -> list[TermRow]:
        query, evaluator = self._query, Evaluator(self._matcher, self._query.base)

        def solutions(most: int | None) -> Iterator[Solution]:
            chunks = evaluator.solve(self._pattern, Demand(lazy=most is not None))
            return islice(chain.from_iterable(chunks), most)

        if query.form == "ask":
            return [(TRUE if list(solutions(1)) else FALSE,)]
        if query.form == "select":
            return evaluator.gather(
                tuple(map(each.get, query.columns)) for each in solutions(limit)
            )
        if query.form == "construct":
            triples = _instances(query, solutions(None))
        else:
            triples = self._descriptions(solutions(None))
        return [*sorted(set(evaluator.gather(triples)))]

    def _descriptions(self, solutions: Iterable[Solution]) -> Iterator[tuple[RdfTerm, ...]]:
        """The triples about each described node, and about the blank nodes that those lead to."""
        slots = self._query.described
        found = (each.get(slot) for each in solutions for slot in slots if isinstance(slot, str))
        nodes = {
            term
            for term in chain(found, slots)
            if isinstance(term, RdfTerm) and term.datatype == NODE
        }
        seen = set(nodes)
        while nodes:
            subjects = algebra.InlineData(("s",), [{"s": node} for node in nodes])
            pattern = algebra.JoinOf(subjects, Bgp((TriplePattern("s", "p", "o"),)))
            about = Evaluator(self._matcher, "").whole(self._planner.plan(pattern), Demand())
            yield from ((each["s"], each["p"], each["o"]) for each in about)
            nodes = {each["o"] for each in about if each["o"].is_blank} - seen
            seen |= nodes


def _instances(query: SparqlQuery, solutions: Iterable[Solution]) -> Iterator[tuple[RdfTerm, ...]]:
    """The template's triples under each solution, less those that RDF does not allow."""
    blanks = [name for name in algebra.mentioned(query.template) if algebra.is_hidden(name)]
    for number, solution in enumerate(solutions):
        made = {name: RdfTerm(f"_:made{number}x{n}", NODE) for n, name in enumerate(blanks)}
        bound = solution | made
        for triple in query.template:
            subject, verb, object = (
                s if isinstance(s, RdfTerm) else bound.get(str(s)) for s in triple
            )
            if subject and verb and object and verb.is_iri and subject.datatype == NODE:
                yield subject, verb, object
