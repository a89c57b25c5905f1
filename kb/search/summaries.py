"""Grouping and summarising a form's results, such as the average price by brand."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from kb.compiler.program import variables_in
from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query import Query, Sorting, query_rule
from kb.search.form import Path, Pattern, Step
from kb.search.properties import properties_of
from kb.search.query_builder import query_of, query_through
from kb.search.statistics import statistics_of
from ontologies.model import (
    SCHEMA_ORG,
    Atom,
    Comparison,
    Kind,
    Negation,
    Operator,
    Rule,
    Term,
    Value,
    Variable,
    values,
)
from ontologies.model.formulas import AggregateFunction, aggregate
from ontologies.model.wording import counted, listed

_THING, _GROUP, _VALUE, _RESULT, _THINGS = map(
    Variable, ("thing", "group", "value", "result", "things")
)
_FOUND, _IN_GROUP, _NAME, _SUMMARY = (
    Term("", name) for name in ("summarised", "summaryGroup", "summaryName", "summaryRow")
)
_NAMELESS_KEYS = values.key("_:"), values.key("_;")  # the range of those that start with "_:"
_PRICES = frozenset(Term(SCHEMA_ORG, name) for name in ("price", "lowPrice", "highPrice"))
_CURRENCY = Term(SCHEMA_ORG, "priceCurrency")
_LINKS_FOLLOWED = 12


class SummaryChoice(NamedTuple):
    function: AggregateFunction = AggregateFunction.COUNT
    of: Path = ()
    """The path to the values. With none, the results themselves are counted."""
    by: Path = ()
    """The path to what groups the results. With none, they are all one group."""


class SummaryRow(NamedTuple):
    key: Value | None
    result: Value
    things: int
    """How many of the form's results have a value in the group."""


@dataclass(frozen=True, slots=True)
class SummaryTable:
    groups: list[SummaryRow]
    """The first groups, with the greatest result first."""
    total: int
    """How many groups there are."""
    notes: list[str]


def summarise(
    snapshot: Snapshot,
    perspective: Perspective,
    form: Pattern,
    summary: SummaryChoice,
    limit: int | None = None,
) -> SummaryTable:
    query = summary_query(form, summary, perspective)
    rows = snapshot.fetch(replace(query, limit=limit), perspective)
    groups = [SummaryRow(key[0] if key else None, result, int(n.text)) for *key, result, n in rows]
    total = snapshot.count(query, perspective) if len(rows) == limit else len(rows)
    notes = [
        *_uncovered(snapshot, perspective, query_of(form, perspective), query),
        *_currencies(snapshot, perspective, query, summary),
    ]
    return SummaryTable(groups, total, notes)


def summary_query(form: Pattern, summary: SummaryChoice, perspective: Perspective) -> Query:
    """The query for a summary. Its columns are the group, if any, the result and a count.

    Where the form asks for certain offers, only their prices count. And where the two paths start
    alike they pass the same things, so each price is grouped by the currency of its own offer.
    """
    function, of, by = summary
    stops, group = _stops(of, _VALUE), (_GROUP,) * bool(by)
    results, asked_for = query_through(form, of[:1], perspective)
    found = Atom(_FOUND, (*results.columns, *variables_in([asked_for] if asked_for else [])))
    rules = [*results.rules, query_rule(found, *results.goal)]
    body = [Atom(_FOUND, tuple(stops[: len(found.args)]))]
    if by:
        shared = max(n for n in range(min(len(of) + 1, len(by))) if of[:n] == by[:n])
        rules += _grouping(by[shared:], perspective)
        body.append(Atom(_IN_GROUP, (stops[shared], _GROUP)))
    body += _along(of, stops, perspective)
    head = Atom(
        _SUMMARY,
        (*group, aggregate(function, stops[-1]), aggregate(AggregateFunction.COUNT, _THING)),
    )
    goal = Atom(_SUMMARY, (*group, _RESULT, _THINGS))
    order = (Sorting(_RESULT, descending=True),)
    return Query((goal,), (*rules, query_rule(head, *body)), order=order)


def paths_to_summarise(snapshot: Snapshot, perspective: Perspective, category: Term) -> list[Path]:
    """The paths of one or two steps that the category's members use, the most used first."""
    statistics = statistics_of(perspective)

    def steps_from(start: Term | Step) -> list[Step]:
        used = (each for each in properties_of(snapshot, perspective, start) if each.usage.share)
        return [step for each in used for step in each.steps]

    firsts = steps_from(category)
    links = [s for s in firsts if Kind.KEY in statistics.kinds(s.relation, s.end) and not s.start]
    seconds = ((a, b) for a in links[:_LINKS_FOLLOWED] for b in steps_from(a) if not b.start)
    return [*((step,) for step in firsts), *seconds]


def _grouping(by: Path, perspective: Perspective) -> Iterator[Rule]:
    """The rules that put things in groups.

    A page often gives a brand or an author a name and no key. Each would then be a group of its
    own, so such a one is grouped by its name, together with any plain text that is the same.
    """
    statistics, name = statistics_of(perspective), Variable("name")
    path = _along(by, _stops(by, _GROUP), perspective)
    in_group = Atom(_IN_GROUP, (_THING, _GROUP))
    if Kind.KEY not in statistics.kinds(by[-1].relation, by[-1].end) or not statistics.naming:
        yield query_rule(in_group, *path)
        return
    named = Atom(_NAME, (_GROUP, name))
    for relation in statistics.naming:
        yield query_rule(
            named,
            Atom(relation, (_GROUP, name)),
            Comparison(_GROUP, Operator.GREATER_OR_EQUAL, _NAMELESS_KEYS[0]),
            Comparison(_GROUP, Operator.LESS, _NAMELESS_KEYS[1]),
        )
    yield query_rule(Atom(_IN_GROUP, (_THING, name)), *path, named)
    yield query_rule(in_group, *path, Negation(Atom(_NAME, (_GROUP, Variable("_name")))))


def _stops(path: Path, end: Variable) -> list[Variable]:
    """A variable for each place along a path from a thing."""
    return [_THING, *(Variable(f"via{n}") for n in range(1, len(path))), end][: len(path) + 1]


def _along(path: Path, stops: Sequence[Variable], perspective: Perspective) -> list[Atom]:
    """The atoms by which `path` leads from each stop to the next."""
    atoms = []
    for n, step in enumerate(path):
        ends = {step.start: stops[n], step.end: stops[n + 1]}
        positions = range(statistics_of(perspective).arity(step.relation))
        args = (ends.get(at) or Variable(f"_{n}·{at}") for at in positions)
        atoms.append(Atom(step.relation, tuple(args)))
    return atoms


def _uncovered(
    snapshot: Snapshot, perspective: Perspective, results: Query, query: Query
) -> Iterator[str]:
    """A note on the results that are in no group, or have no value."""
    covered = Query(query.rules[-1].body, query.rules, (_THING,))
    total = snapshot.count(results, perspective)
    if missing := total - snapshot.count(covered, perspective):
        lack = "lacks a value, and is" if missing == 1 else "lack a value, and are"
        yield f"{missing:,} of {counted(total, 'result')} {lack} left out"


def _currencies(
    snapshot: Snapshot, perspective: Perspective, query: Query, summary: SummaryChoice
) -> Iterator[str]:
    """A note if prices in several currencies are taken together. To schema.org they are numbers."""
    is_of_prices = summary.of and summary.of[-1].relation in _PRICES
    by_currency = summary.by and summary.by[-1].relation == _CURRENCY
    if is_of_prices and not by_currency and summary.function is not AggregateFunction.COUNT:
        *body, price = query.rules[-1].body
        currency = Variable("currency")
        goal = (*body, price, Atom(_CURRENCY, (price.args[0], currency)))
        rows = snapshot.fetch(Query(goal, query.rules, (currency,)), perspective)
        if len(rows) > 1:
            named = listed(sorted(value.text[:20] for (value,) in rows), most=5)
            yield f"the prices are in {named}, and are not converted: ask for one currency"
