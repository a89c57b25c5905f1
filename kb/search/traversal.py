"""Following paths from a set of results, without running their query again.

Most relations hold just where pages state them, or state a relation below them. For those, one
statement reads a step of every path. The engine answers for the others, a path at a time.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query import Query
from kb.search.form import Path, Step
from kb.search.query_builder import along, among
from kb.search.statistics import body_atoms, statistics_of
from kb.sql.aliases import id_array
from kb.sql.claims import trust_condition
from kb.store.values import find_ids, find_values, value_with_id
from ontologies.model import Atom, Kind, Term, Value, Variable

Ends = dict[Value, set[int]]
"""The values at the end of a path, each with the ids of the results that lead to it."""

_Reached = dict[int, set[int]]  # as Ends, by the values' ids
_Source = tuple[int, int]  # a stored predicate, and the argument from which its claims are read
_FEW = 200


class ResultSet(NamedTuple):
    """The things that a search found."""

    query: Query
    """A query of one column that gives them. If they are few, it simply lists them."""
    total: int
    ids: Sequence[int]
    """Their value ids. There are none if the results are more than were asked for."""


class StepOrigins(NamedTuple):
    claims: frozenset[_Source]
    facts: frozenset[Atom]
    """What the ontologies themselves state, as that InStock is an availability."""


def result_set(
    snapshot: Snapshot, perspective: Perspective, query: Query, most: int | None = None
) -> ResultSet:
    """Run a query of one column once, for all the questions that a page has about its results."""
    sql, params, table = snapshot.ids_and_values(query, perspective)
    is_wanted = "true" if most is None else f"total <= {most}"
    rows = snapshot.budget.fetch(
        f"""
        WITH answer AS MATERIALIZED ({sql})
        SELECT total, ARRAY(SELECT c0 FROM answer WHERE {is_wanted}), ARRAY(
            SELECT ARRAY[kind, text] FROM answer, LATERAL {value_with_id("c0", table)} v
            WHERE total <= {_FEW}
        ) FROM (SELECT count(*) AS total FROM answer) counted
        """,
        params,
    )
    [(total, ids, few)] = rows
    listed = among(Value(Kind(kind), text) for kind, text in few)
    return ResultSet(listed if total <= _FEW else query, total, ids)


def result_set_of(
    snapshot: Snapshot, things: Collection[Value], most: int | None = None
) -> ResultSet:
    ids = {} if most is not None and len(things) > most else find_ids(snapshot.connection, things)
    return ResultSet(among(things), len(things), [ids[thing] for thing in things if thing in ids])


def values_along(
    snapshot: Snapshot, perspective: Perspective, results: ResultSet, paths: Iterable[Path]
) -> dict[Path, Ends]:
    """What each path leads to from the results. The answer is the engine's, however it is found."""
    paths = list(dict.fromkeys(paths))
    stated = [path for path in paths if all(is_stated(perspective, step) for step in path)]
    reached: dict[Path, _Reached] = {(): {id: {id} for id in results.ids}}
    for length in range(1, max(map(len, stated), default=0) + 1):
        starts = {path[:length] for path in stated if len(path) >= length}
        reached |= _one_step_on(snapshot, perspective, reached, starts)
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
    reached = _one_step_on(snapshot, perspective, {(): {id: {id} for id in results.ids}}, stated)
    query = results.query

    def count(step: Step) -> int:
        if (step,) in reached:
            return len(set().union(*reached[step,].values()))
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
    nears = [{key: id for id in reached[path] for key in merged.members(id)} for path in befores]
    selects = [
        _claims_sql(perspective, n, nears[n], start, predicates)
        for n, before in enumerate(befores)
        for start in (0, 1)
        if (predicates := [p for path, (p, at) in readers if (path, at) == (before, start)])
    ]
    rows = snapshot.budget.fetch(" UNION ALL ".join(selects))
    kinds = {p.id: p.kinds for p in snapshot.catalog_snapshot.predicates}
    keys = {far for _, p, start, far, _ in rows if far and kinds[p][1 - start] is Kind.KEY}
    representative = snapshot.same_things(perspective, keys).representative
    for n, predicate, start, far, ids in rows:
        behind, near = reached[befores[n]], nears[n]
        for path in readers[befores[n], (predicate, start)]:
            found[path][representative(far)].update(*(behind[near[id]] for id in ids))
    return found


def _claims_sql(
    perspective: Perspective, label: int, ids: Iterable[int], start: int, predicates: list[int]
) -> str:
    """SQL for the claims that have one of the ids at `start`, grouped by their other argument."""
    near, far = "ab" if start == 0 else "ba"
    # Forward, one descent of the index and a filter cost less than a descent for each predicate.
    among_them = f"p{' + 0' * (start == 0)} = ANY ('{id_array(predicates)}'::integer[])"
    return f"""(
        SELECT {label}, p, {start}, {far}, array_agg(thing)
        FROM unnest('{id_array(ids)}'::bigint[]) thing, LATERAL (
            SELECT p, {far} FROM claim WHERE {near} = thing AND {among_them}
            AND p BETWEEN {min(predicates)} AND {max(predicates)}
            AND {trust_condition(perspective.scope.trust) or "true"} OFFSET 0
        ) claims GROUP BY p, {far}
    )"""


def _inferred(snapshot: Snapshot, perspective: Perspective, results: ResultSet, path: Path) -> Ends:
    pairs = along(results.query, path, perspective)
    sql, params, table = snapshot.ids_and_values(pairs, perspective)
    rows = snapshot.budget.fetch(
        f"""
        SELECT kind, text, ids FROM (SELECT c1, array_agg(c0) AS ids FROM ({sql}) pairs GROUP BY c1)
        grouped, LATERAL {value_with_id("c1", table)} v ORDER BY c1
        """,
        params,
    )
    return {Value(Kind(kind), text): set(ids) for kind, text, ids in rows}
