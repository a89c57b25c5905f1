"""Following paths from a set of results, without running their query again.

Most relations hold just where pages state them, or state a relation below them. For those, one
statement reads a step of every path. The engine answers for the others, a path at a time.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from typing import NamedTuple

from kb.engine import Snapshot
from kb.identity.partition import Partition
from kb.perspective import Perspective
from kb.query import Query
from kb.search.form import Path, Step
from kb.search.query_builder import along, among
from kb.search.statistics import body_atoms, statistics_of
from kb.sql.claims import trust_condition
from kb.store.predicates import StoredPredicate
from kb.store.values import find_ids, find_values, id_array, value_with_id
from ontologies.model import Atom, Kind, Term, Value, Variable

Ends = dict[Value, set[int]]
"""The values at the end of a path, each with the ids of the results that lead to it."""

_Reached = dict[int, set[int]]  # as Ends, by the values' ids
_Source = tuple[int, int]  # a stored predicate, and the argument from which its claims are read
_FEW = 200
_SCANNED_PER_LOOKUP = 40  # claims that a scan of the index reads in the time of one descent


@dataclass(frozen=True)
class ResultSet:
    """The things that a search found. It belongs to one snapshot."""

    total: int
    ids: Sequence[int]
    """Their value ids. There are none if the results are more than were asked for."""
    query: Callable[[], Query]
    """Makes a query of one column that gives them. If they are few, it simply lists them."""
    reached: dict[Perspective, dict[Path, _Reached]] = field(default_factory=dict)
    """Where paths have been followed to, as the order and the facets often share steps."""


class StepOrigins(NamedTuple):
    claims: frozenset[_Source]
    facts: frozenset[Atom]
    """What the ontologies themselves state, as that InStock is an availability."""


def result_set(
    snapshot: Snapshot, perspective: Perspective, query: Query, most: int | None = None
) -> ResultSet:
    """Run a query of one column once, for all the questions that a page has about its results."""
    sql, params = snapshot.ids(query, perspective)
    is_wanted = "true" if most is None else f"total <= {most}"
    [(total, ids)] = snapshot.budget.fetch(
        f"""
        WITH answer AS MATERIALIZED ({sql})
        SELECT total, ARRAY(SELECT c0 FROM answer WHERE {is_wanted})
        FROM (SELECT count(*) AS total FROM answer) counted
        """,
        params,
    )

    def cheapest_query() -> Query:
        is_listed = 0 < len(ids) <= _FEW and min(ids) > 0
        return among(find_values(snapshot.connection, ids).values()) if is_listed else query

    return ResultSet(total, ids, cache(cheapest_query))


def result_set_of(
    snapshot: Snapshot, things: Collection[Value], most: int | None = None
) -> ResultSet:
    ids = {} if most is not None and len(things) > most else find_ids(snapshot.connection, things)
    return ResultSet(len(things), [ids[t] for t in things if t in ids], partial(among, things))


def values_along(
    snapshot: Snapshot, perspective: Perspective, results: ResultSet, paths: Iterable[Path]
) -> dict[Path, Ends]:
    """What each path leads to from the results. The answer is the engine's, however it is found."""
    paths = list(dict.fromkeys(paths))
    stated = [path for path in paths if all(is_stated(perspective, step) for step in path)]
    reached = _follow(snapshot, perspective, results, stated)
    known = find_values(snapshot.connection, {id for path in stated for id in reached[path]})
    found = {p: {known[id]: reached[p][id] for id in sorted(reached[p])} for p in stated}
    return {
        path: found[path] if path in found else _inferred(snapshot, perspective, results, path)
        for path in paths
    }


def members_among(
    snapshot: Snapshot, perspective: Perspective, results: ResultSet, categories: Iterable[Term]
) -> dict[Term, int]:
    """How many of the results are in each category."""
    steps = {category: Step(category, 0, 0) for category in categories}
    stated = [(step,) for step in steps.values() if is_stated(perspective, step)]
    reached = _follow(snapshot, perspective, results, stated)

    def count(step: Step) -> int:
        if (step,) in stated:
            return len(set().union(*reached[step,].values()))
        query = results.query()
        goal = (*query.goal, Atom(step.relation, query.columns))
        return snapshot.count(Query(goal, query.rules, query.columns), perspective)

    return {category: count(step) for category, step in steps.items()}


def is_stated(perspective: Perspective, step: Step) -> bool:
    """Whether a step holds just where pages state it, perhaps reversed or by a narrower term."""
    return (origins := origins_of(perspective, step)) is not None and not origins.facts


@lru_cache(maxsize=4096)
def origins_of(perspective: Perspective, step: Step) -> StepOrigins | None:
    """What gives a step, or None if a rule does more than rename or reverse it."""
    statistics = statistics_of(perspective)
    if (arity := statistics.arity(step.relation)) > 2:
        return None
    found: set[_Source] = set()
    facts: set[Atom] = set()
    agenda = [(perspective.vocabulary.canonical(step.relation), step.start)]
    for term, start in agenda:
        found |= {(p.id, start) for p in perspective.claims_of(term) if len(p.kinds) == arity}
        for rule in perspective.rules_for(term):
            atoms, args = body_atoms(rule), rule.head.args
            if len(args) != arity or not all(a.term in statistics.inhabited for a in atoms):
                continue
            variables = {arg for arg in args if isinstance(arg, Variable)}
            if not rule.body and not variables:
                facts.add(rule.head)
                continue
            if not (len(rule.body) == len(atoms) == 1 and len(variables) == arity):
                return None
            if len(atoms[0].args) != arity or set(atoms[0].args) != variables:
                return None
            if (below := (atoms[0].term, atoms[0].args.index(args[start]))) not in agenda:
                agenda.append(below)
    return StepOrigins(frozenset(found), frozenset(facts))


def _follow(
    snapshot: Snapshot, perspective: Perspective, results: ResultSet, paths: Collection[Path]
) -> Mapping[Path, _Reached]:
    """The ends of at least these paths, whose steps are all stated."""
    if perspective not in results.reached:
        results.reached[perspective] = {(): {id: {id} for id in results.ids}}
    reached = results.reached[perspective]
    for length in range(1, max(map(len, paths), default=0) + 1):
        starts = {path[:length] for path in paths}.difference(reached)
        reached |= _one_step_on(snapshot, perspective, reached, starts)
    return reached


def _one_step_on(
    snapshot: Snapshot,
    perspective: Perspective,
    reached: Mapping[Path, _Reached],
    paths: Collection[Path],
) -> dict[Path, _Reached]:
    """The ends of paths whose last step alone is not yet `reached`."""
    readers: dict[tuple[Path, _Source], list[Path]] = defaultdict(list)
    for path in paths:
        origins = origins_of(perspective, path[-1])
        for source in origins.claims if origins else ():
            readers[path[:-1], source].append(path)
    befores = list(dict.fromkeys(before for before, _ in readers if reached[before]))
    found: dict[Path, _Reached] = {path: defaultdict(set) for path in paths}
    if not befores:
        return found
    merged = snapshot.same_things(perspective, {id for path in befores for id in reached[path]})
    behind = [_by_every_key(reached[path], merged) for path in befores]
    stored = snapshot.catalog_snapshot.predicates_by_id
    selects = [
        _claims_sql(perspective, n, behind[n], start, predicates)
        for n, before in enumerate(befores)
        for start in (0, 1)
        if (predicates := [stored[p] for path, (p, at) in readers if (path, at) == (before, start)])
    ]
    rows = snapshot.budget.fetch(" UNION ALL ".join(selects))
    keys = {far for _, p, start, far, _ in rows if far and stored[p].kinds[1 - start] is Kind.KEY}
    representative = snapshot.same_things(perspective, keys).representative
    for n, predicate, start, far, ids in rows:
        for path in readers[befores[n], (predicate, start)]:
            found[path][representative(far)].update(*map(behind[n].__getitem__, ids))
    return found


def _by_every_key(reached: _Reached, merged: Partition) -> _Reached:
    """The same, also under the other keys of each thing."""
    known = (thing for thing in merged.things if not reached.keys().isdisjoint(thing))
    firsts = ((thing, next(key for key in thing if key in reached)) for thing in known)
    return {key: reached[first] for thing, first in firsts for key in thing} | reached


def _claims_sql(
    perspective: Perspective,
    label: int,
    ids: Collection[int],
    start: int,
    predicates: list[StoredPredicate],
) -> str:
    """SQL for the claims that have one of the ids at `start`, grouped by their other argument.

    Where a predicate has few claims for so many ids, reading them all beats looking each id up.
    """
    near, far = "ab" if start == 0 else "ba"
    wanted = f"'{id_array(ids)}'::bigint[]"
    trusted = trust_condition(perspective.scope.trust) or "true"
    columns, every = f"{label}, p, {start}, {far}", [each.id for each in predicates]
    among_them = f"ANY ('{id_array(every)}'::integer[])"
    if sum(each.claims for each in predicates) < _SCANNED_PER_LOOKUP * len(ids):
        claims = f"claim WHERE p = {among_them} AND {near} + 0 = ANY ({wanted}) AND {trusted}"
        return f"(SELECT {columns}, array_agg({near}) FROM {claims} GROUP BY p, {far})"
    # Forward, one descent of the index and a filter cost less than a descent for each predicate.
    return f"""(
        SELECT {columns}, array_agg(thing) FROM unnest({wanted}) thing, LATERAL (
            SELECT p, {far} FROM claim WHERE {near} = thing AND {trusted}
            AND p{" + 0" * (start == 0)} = {among_them}
            AND p BETWEEN {min(every)} AND {max(every)} OFFSET 0
        ) claims GROUP BY p, {far}
    )"""


def _inferred(snapshot: Snapshot, perspective: Perspective, results: ResultSet, path: Path) -> Ends:
    pairs = along(results.query(), path, perspective)
    sql, params, table = snapshot.ids_and_values(pairs, perspective)
    rows = snapshot.budget.fetch(
        f"""
        SELECT kind, text, ids FROM (SELECT c1, array_agg(c0) AS ids FROM ({sql}) pairs GROUP BY c1)
        grouped, LATERAL {value_with_id("c1", table)} v ORDER BY c1
        """,
        params,
    )
    return {Value(Kind(kind), text): set(ids) for kind, text, ids in rows}
