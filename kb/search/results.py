"""A form's results: the things in order, their cells and pages, or why there are none."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Perspective
from kb.query import Query, query_rule
from kb.search.form import ANYTHING, Condition, Path, Pattern, Place, groups_of
from kb.search.names import name_sql
from kb.search.query_builder import END, along, query_of
from kb.search.statistics import body_atoms, statistics_of
from kb.search.traversal import ResultSet, values_along
from kb.sql.claims import trust_condition
from kb.store.values import find_values, id_array, key_with_text, value_with_id
from ontologies.model import Atom, Kind, Term, Value, values
from ontologies.model.values import TEXTUAL

_NO_VALUE = values.key("urn:shoehorn:no-value")
_CLAIMS_EACH = 500


class SortOrder(NamedTuple):
    path: Path
    descending: bool = False


class Cell(NamedTuple):
    values: Sequence[Value] = ()
    total: int = 0
    """How many values there are. `values` may hold only the first few."""


def things(
    snapshot: Snapshot,
    perspective: Perspective,
    query: Query,
    order: SortOrder | None,
    limit: int | None = None,
    offset: int = 0,
) -> list[Value]:
    """The answers to a query of one column. With no order, as they were stored.

    A thing sorts by the first of its values, a key by its name, and one with no value last.
    """
    if order and order.path:
        query = _with_or_without(query, order.path, perspective)
    answer = snapshot.ids_and_values(query, perspective)
    return _in_order(snapshot, perspective, answer, order, limit, offset)


def page_of(
    snapshot: Snapshot,
    perspective: Perspective,
    results: ResultSet,
    order: SortOrder | None,
    limit: int,
    offset: int,
) -> list[Value]:
    """As `things`, from the results' ids where they are enough, so the query is not run again."""
    if results.ids and min(results.ids) > 0:
        if not (order and order.path):
            listed = f"SELECT unnest('{id_array(results.ids)}'::bigint[]) AS c0"
            return _in_order(snapshot, perspective, (listed, (), "value"), order, limit, offset)
        ends = values_along(snapshot, perspective, results, [order.path])[order.path]
        if TEXTUAL.isdisjoint(value.kind for value in ends):
            ranked = sorted(ends, key=lambda v: (v.magnitude, v.text), reverse=order.descending)
            groups = (*(ends[value] for value in ranked), results.ids)
            ids = list(dict.fromkeys(id for group in groups for id in sorted(group)))
            found = find_values(snapshot.connection, shown := ids[offset : offset + limit])
            return [found[id] for id in shown]
    return things(snapshot, perspective, results.query(), order, limit, offset)


def _in_order(
    snapshot: Snapshot,
    perspective: Perspective,
    answer: tuple[str, Sequence[str], str],
    order: SortOrder | None,
    limit: int | None,
    offset: int,
) -> list[Value]:
    sql, params, table = answer
    page = f"LIMIT {'ALL' if limit is None else limit} OFFSET {offset}"
    if order is None:
        ranked = f"SELECT c0 FROM ({sql}) answer ORDER BY c0 {page}"
        keys = "c0"
    else:
        name = name_sql(snapshot.catalog_snapshot, perspective.scope.trust, "v")
        direction = "DESC" if order.descending else "ASC"
        keys = f"lacking, amount {direction} NULLS LAST, label {direction} NULLS LAST, c0"
        ranked = f"""
            SELECT * FROM (
                SELECT DISTINCT ON (c0) * FROM ({sql}) answer, LATERAL (
                    SELECT text = '{_NO_VALUE.text}' AS lacking, magnitude AS amount,
                    lower(left(CASE
                        WHEN kind <> '{Kind.KEY}' OR text = '{_NO_VALUE.text}' THEN text
                        ELSE coalesce({name}, CASE WHEN text NOT LIKE '\\_:%' THEN text END)
                    END, 200) COLLATE "default") AS label
                    FROM {value_with_id("c1" if order.path else "c0", table)} v OFFSET 0
                ) keys ORDER BY c0, {keys}
            ) firsts ORDER BY {keys} {page}
        """
    rows = snapshot.budget.fetch(
        f"""
        SELECT v.kind, v.text FROM ({ranked}) ranked,
        LATERAL {value_with_id("c0", table)} v ORDER BY {keys}
        """,
        params,
    )
    return [Value(Kind(kind), text) for kind, text in rows]


def cells(
    snapshot: Snapshot, perspective: Perspective, pairs: Query, path: Path, most: int | None = None
) -> dict[Value, Cell]:
    """Things with the values that `path` leads to, grouped by thing and in the pages' order.

    A whole list has its repeats. The first `most` values are all different.
    """
    sql, params, table = snapshot.ids_and_values(pairs, perspective)
    rows = snapshot.budget.fetch(
        f"""
        WITH pairs AS MATERIALIZED ({sql}), listed AS (
            SELECT {"DISTINCT ON (c0, c1)" if most else ""} c0, c1, pages, places
            FROM pairs LEFT JOIN ({_places_along(path, perspective)}) stated USING (c0, c1)
            ORDER BY c0, c1, pages, places
        )
        SELECT thing.kind, thing.text, v.kind, v.text, total FROM (
            SELECT c0, count(*) AS total,
                   (array_agg(c1 ORDER BY pages, places, c1))[:{most or ""}] AS ids
            FROM listed GROUP BY c0
        ) grouped,
        LATERAL {value_with_id("c0", table)} thing,
        unnest(ids) WITH ORDINALITY cell (c1, n),
        LATERAL {value_with_id("c1", table)} v ORDER BY c0, n
        """,
        params,
    )
    found: dict[tuple[Value, int], list[Value]] = defaultdict(list)
    for thing_kind, thing, kind, text, total in rows:
        found[Value(Kind(thing_kind), thing), total].append(Value(Kind(kind), text))
    return {thing: Cell(listed, total) for (thing, total), listed in found.items()}


def _places_along(path: Path, perspective: Perspective) -> str:
    """SQL for where pages list the values that `path` leads to from the things in `pairs`.

    Of several pages that state a value, only the first counts.
    """
    trusted = trust_condition(perspective.scope.trust) or "true"
    steps, reached = [], "c0"
    for n, (relation, start, _) in enumerate(path):
        stated = [p.id for p in perspective.claims_behind([relation]) if len(p.kinds) == 2]
        near, far = "ab" if start == 0 else "ba"
        steps.append(
            f""", LATERAL (
                SELECT DISTINCT {far} AS id, page, place
                FROM claim LEFT JOIN unnest(places) place ON {start == 0}
                WHERE {near} = {reached} AND p = ANY (ARRAY{stated}::integer[]) AND {trusted}
            ) step{n}"""
        )
        reached = f"step{n}.id"
    pages, places = (
        f"ARRAY[{', '.join(f'step{n}.{name}' for n in range(len(path)))}]::integer[]"
        for name in ("page", "place")
    )
    return f"""
        SELECT * FROM (
            SELECT c0, {reached} AS c1, {pages} AS pages, {places} AS places,
                   rank() OVER (PARTITION BY c0, {reached} ORDER BY {pages}) AS nth_page
            FROM (SELECT DISTINCT c0 FROM pairs) things{"".join(steps)}
        ) ranked WHERE nth_page = 1
    """


def sources(
    snapshot: Snapshot, perspective: Perspective, query: Query, shown: Sequence[Value]
) -> dict[Value, list[str]]:
    """The pages that describe each thing, or that mention it in a way that bears on the query.

    The one that says most comes first.
    """
    atoms = (atom for rule in query.rules for atom in body_atoms(rule))
    asked = {atom.term for atom in (*query.goal, *atoms) if isinstance(atom, Atom)}
    pointing = {p.id for p in perspective.claims_behind(asked) if p.kinds[1:2] == (Kind.KEY,)}
    trusted = trust_condition(perspective.scope.trust) or "true"
    keys = [thing for thing in shown if thing.kind is Kind.KEY]
    partition = snapshot.same_as(perspective, keys)
    aliases = [(key.text, alias.text) for key in keys for alias in partition.keys_of(key)]
    rows = snapshot.budget.fetch(
        f"""
        SELECT wanted, url FROM unnest($1::text[], $4::text[]) aliases (wanted, alias),
        LATERAL {key_with_text("alias")} thing,
        LATERAL (
            SELECT page, sum(weight) AS weight FROM ((
                SELECT page, 10 AS weight FROM claim
                WHERE a = thing.id AND p + 0 = ANY ($2::integer[]) AND {trusted}
                LIMIT {_CLAIMS_EACH}
            ) UNION ALL (
                SELECT page, 1 FROM claim
                WHERE b = thing.id AND p = ANY ($3::integer[]) AND {trusted} LIMIT {_CLAIMS_EACH}
            )) claims GROUP BY page
        ) claiming,
        LATERAL (SELECT url FROM page WHERE id = claiming.page OFFSET 0) page
        GROUP BY wanted, url ORDER BY url <> wanted, sum(weight) DESC, url
        """,
        [
            [key for key, _ in aliases],
            list(statistics_of(perspective).terms_of),
            list(pointing),
            [alias for _, alias in aliases],
        ],
    )
    found: dict[Value, list[str]] = defaultdict(list)
    for key, url in rows:
        found[Value(Kind.KEY, key)].append(url)
    return dict(found)


def _with_or_without(query: Query, path: Path, perspective: Perspective) -> Query:
    """An outer join: every answer with each of its values, and once more with none."""
    pairs, term = along(query, path, perspective), Term("", "·sorted")
    [thing] = query.columns
    valued = query_rule(Atom(term, (thing, END)), *pairs.goal)
    lacking = query_rule(Atom(term, (thing, _NO_VALUE)), *query.goal)
    return Query((valued.head,), (*query.rules, valued, lacking))


class Culprit(NamedTuple):
    place: Place
    """The place of the condition, or () for the form's own category or name."""
    before: int
    """How many things match everything before the condition. 0 if the category has no members."""


def culprit(snapshot: Snapshot, perspective: Perspective, form: Pattern) -> Culprit:
    """The first condition, in reading order, after which nothing is left. There must be one."""
    stages: dict[Pattern, Place] = {Pattern(form.category): ()}
    for stage, place in _growing(form):
        stages.setdefault(stage, place)
    left = 0
    for stage, place in stages.items():
        if not (still := snapshot.count(query_of(stage, perspective), perspective)):
            return Culprit(place, left)
        left = still
    raise AssertionError("the form has results")


def _growing(pattern: Pattern) -> Iterator[tuple[Pattern, Place]]:
    """The pattern with one more condition each time, and that condition's place.

    Conditions that "or" joins are added together.
    """
    yield replace(pattern, conditions=()), ()
    before: tuple[Condition, ...] = ()
    for group in groups_of(pattern.conditions):
        if len(group) > 1:
            yield replace(pattern, conditions=(*before, *group)), (len(before),)
        else:
            for part, place in _growing_condition(group[0]):
                yield replace(pattern, conditions=(*before, part)), (len(before), *place)
        before += tuple(group)


def _growing_condition(condition: Condition) -> Iterator[tuple[Condition, Place]]:
    """The condition in growing parts. An absence or a count is not split."""
    if not condition.absent and condition.times == ANYTHING:
        for position, arg in enumerate(condition.args):
            later = (ANYTHING,) * (len(condition.args) - position - 1)
            for part, place in _growing(arg):
                args = (*condition.args[:position], part, *later)
                if any(each != ANYTHING for each in args):
                    yield replace(condition, args=args), place and (position, *place)
    yield condition, ()
