"""The outline of a category: the paths that lead from its members, learnt from a sample of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from kb.engine import Snapshot
from kb.indexing.roles import NodeRole, role_of
from kb.perspective import Perspective
from kb.questions.lexicon import lexicon_of
from kb.search.form import Path, Pattern, Step
from kb.search.query_builder import query_of
from kb.search.statistics import StatisticsCache, statistics_of
from kb.search.telling import words_of
from kb.sql.claims import trust_condition
from ontologies.model import Kind, Term, Value, term_for, values

_SAMPLE = 200
_SAMPLE_FURTHER = 25
_CLAIMS_EACH = 200
_DEPTH = 3
_RARE = 0.01
_LINKS = {"url", "same", "image", "logo", "thumbnail", "breadcrumb", "action"}


@dataclass(frozen=True, slots=True)
class Route:
    """A path from a category's members, and what lies at its end."""

    path: Path
    kinds: tuple[Kind, ...]
    """The commonest first."""
    share: float = 0
    """The share of the members that have a value here. It is 0 if only the ontology expects one."""
    is_stated: bool = False
    """Whether pages state each step as it is, so that no rule is needed."""
    categories: frozenset[Term] = frozenset()
    """The stated categories of the things at the end."""
    constants: frozenset[Value] = frozenset()
    """The ontology's constants that do or may stand at the end."""
    has_urls: bool = True
    """Whether the things at the end are all known by URL, and so stand for one thing each."""
    values_each: float = 1
    variety: float = 1
    """Distinct values divided by uses. It is near 0 where many things share a few values."""
    length: float = 0
    """The mean length of the texts at the end."""
    has_years: bool = False
    """Whether the values at the end are plain numbers, and all look like years."""


class Outline(NamedTuple):
    members: int
    routes: tuple[Route, ...]


class _Edge(NamedTuple):
    step: Step
    is_stated: bool
    kind: Kind
    value: int
    length: int
    key: str | None
    is_year: bool


@dataclass(slots=True)
class _Neighbours:
    """What the claims say of some things, by their ids."""

    edges: dict[int, list[_Edge]] = field(default_factory=lambda: defaultdict(list))
    categories: dict[int, set[Term]] = field(default_factory=lambda: defaultdict(set))


def outline_of(snapshot: Snapshot, perspective: Perspective, category: Term) -> Outline:
    find = partial(_outline, snapshot, perspective, category)
    return StatisticsCache(snapshot, perspective).recall(("outline", category), find)


def _outline(snapshot: Snapshot, perspective: Perspective, category: Term) -> Outline:
    sql, params = snapshot.ids(query_of(Pattern(category), perspective), perspective)
    rows = snapshot.budget.fetch(
        f"SELECT c0, count(*) OVER () FROM ({sql}) members ORDER BY hashint8(c0) LIMIT {_SAMPLE}",
        params,
    )
    if not rows:
        return Outline(0, ())
    routes: dict[Path, Route] = {}
    reached = {Route((), (Kind.KEY,), 1, is_stated=True): [id for id, _ in rows]}
    known = _neighbours(snapshot, perspective, [id for id, _ in rows], backward=True)
    for _ in range(_DEPTH):
        found = [
            (route, path, edges)
            for route, things in reached.items()
            for path, edges in _onward(route.path, things, known).items()
        ]
        ends = {path: _things_at(edges) for _, path, edges in found}
        known = _neighbours(snapshot, perspective, {id for ids in ends.values() for id in ids})
        for before, path, edges in found:
            categories = frozenset(c for id in ends[path] for c in known.categories[id])
            share = before.share * len(edges) / len(reached[before])
            routes[path] = _route(perspective, before, path, share, categories, edges)
        reached = {routes[p]: ids for p, ids in ends.items() if ids and _leads_on(routes[p])}
    for route in _declared(perspective, category):
        routes.setdefault(route.path, route)
    return Outline(rows[0][1], tuple(routes.values()))


def _leads_on(route: Route) -> bool:
    """Whether a question may go on from the route's end. None goes through a page or an image."""
    roles = set(map(role_of, route.categories))
    is_frame = roles and roles <= {NodeRole.SITE, NodeRole.PAGE}
    is_link = not _LINKS.isdisjoint(words_of(route.path[-1].relation))
    return route.share >= _RARE and not (is_frame or is_link)


def _onward(path: Path, things: list[int], known: _Neighbours) -> dict[Path, list[list[_Edge]]]:
    """Each path that is one step longer, with the edges of each thing that has any."""
    found: dict[Path, dict[int, list[_Edge]]] = defaultdict(lambda: defaultdict(list))
    for thing in things:
        for edge in known.edges[thing]:
            relation, start, end = edge.step
            # Only the first step may go backward, and none returns the way it came.
            if not path or (start == 0 and Step(relation, end, start) != path[-1]):
                found[*path, edge.step][thing].append(edge)
    return {longer: list(by_thing.values()) for longer, by_thing in found.items()}


def _things_at(edges: list[list[_Edge]]) -> list[int]:
    firsts = (e.value for each in edges for e in each[:2] if e.kind is Kind.KEY and e.value)
    return list(dict.fromkeys(firsts))[:_SAMPLE_FURTHER]


def _route(
    perspective: Perspective,
    before: Route,
    path: Path,
    share: float,
    categories: frozenset[Term],
    by_thing: list[list[_Edge]],
) -> Route:
    edges = [edge for each in by_thing for edge in each]
    lengths = [edge.length for edge in edges if edge.kind is Kind.TEXT]
    # Where the ontology is missing, a key in the relation's own namespace is its constant.
    keys = {edge.key for edge in edges if edge.key}
    used = (values.key(key) for key in keys if term_for(key).ontology == path[-1].relation.ontology)
    return Route(
        path,
        tuple(kind for kind, _ in Counter(edge.kind for edge in edges).most_common()),
        share,
        before.is_stated and any(edge.is_stated for edge in edges),
        categories,
        _constants(perspective, path[-1]).union(used),
        not lengths and not any(key.startswith("_:") for key in keys),
        len(edges) / len(by_thing),
        len({edge.value for edge in edges}) / len(edges),
        sum(lengths) / len(lengths) if lengths else 0,
        all(edge.is_year for edge in edges),
    )


def _declared(perspective: Perspective, category: Term) -> Iterator[Route]:
    """The steps that the ontology allows. The sample misses rare ones, and those of rules."""
    statistics = statistics_of(perspective)
    related = {*statistics.above([category]), *statistics.below([category])}
    for relation in statistics.relations:
        positions = range(statistics.arity(relation) * (relation in statistics.inhabited))
        for start in positions:
            expected = statistics.expected(relation, start)
            is_open = not expected and Kind.KEY in statistics.kinds(relation, start)
            if not (is_open or expected & related):
                continue
            for step in (Step(relation, start, end) for end in positions if end != start):
                kinds = tuple(k for k, _ in statistics.kinds(relation, step.end).most_common())
                yield Route((step,), kinds, constants=_constants(perspective, step))


def _constants(perspective: Perspective, step: Step) -> frozenset[Value]:
    named = lexicon_of(perspective).constants
    expected = statistics_of(perspective).expected(step.relation, step.end)
    return frozenset(constant for category in expected for constant in named.get(category, ()))


def _neighbours(
    snapshot: Snapshot, perspective: Perspective, things: Iterable[int], backward: bool = False
) -> _Neighbours:
    statistics, lexicon = statistics_of(perspective), lexicon_of(perspective)
    seen = {p.id: p for p in snapshot.catalog_snapshot.predicates if p.id in statistics.terms_of}
    pointing = [id for id, p in seen.items() if backward and p.kinds[1:2] == (Kind.KEY,)]
    trusted = trust_condition(perspective.scope.trust) or "true"
    rows = snapshot.budget.fetch(
        f"""
        SELECT thing, p, start, other, coalesce(octet_length(text), 0),
            CASE WHEN kind = '{Kind.KEY}' AND octet_length(text) < 100 THEN text END,
            kind = '{Kind.NUMBER}' AND text ~ '^(1[0-9]|20)[0-9][0-9]$'
        FROM unnest($1::bigint[]) thing, LATERAL ((
            SELECT DISTINCT p, 0 AS start, b AS other FROM (
                SELECT p, b FROM claim WHERE a = thing AND p + 0 = ANY ($2::integer[]) AND {trusted}
                LIMIT {_CLAIMS_EACH}
            ) claims
        ) UNION ALL (
            SELECT p, 1, a FROM unnest($3::integer[]) pointing, LATERAL (
                SELECT p, a FROM claim WHERE p = pointing AND b = thing AND {trusted} LIMIT 2
            ) claims
        )) edges LEFT JOIN LATERAL (SELECT * FROM value WHERE id = other OFFSET 0) v ON true
        """,
        [sorted(things), list(seen), pointing],
    )
    found = _Neighbours()
    for thing, id, start, other, length, key, is_year in rows:
        kinds = seen[id].kinds
        for term in statistics.terms_of[id]:
            if len(kinds) == 1:
                found.categories[thing].add(term)
            for end in set(range(len(kinds))) - {start}:
                stated = Step(term, start, end)
                about = (other, length, key, is_year) if end < 2 else (0, 0, None, False)
                found.edges[thing] += (
                    _Edge(step, step == stated, kinds[end], *about)
                    for step in lexicon.implied(stated)
                )
    return found
