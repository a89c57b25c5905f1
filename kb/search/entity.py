"""All that a perspective holds about one key: what pages state, and what follows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from kb.engine import Snapshot
from kb.perspective import Perspective, Scope, Trust
from kb.query import Query
from kb.search.overview import perspectives_on
from kb.search.statistics import TermStatistics, body_atoms, statistics_of
from kb.sql.claims import trust_condition
from kb.store.values import find_ids, find_values, id_array
from ontologies.model import Atom, Kind, Rule, Term, Value, Variable
from ontologies.model.lists import in_order

_CLAIMS_EACH = 100
"""The most claims shown for one stored predicate in one position, and the most inferred."""


class Slot(NamedTuple):
    """Where a key stands in the claims of one term."""

    term: Term
    arity: int
    position: int


class ClaimSource(NamedTuple):
    """A page that makes a claim, and the claimant."""

    url: str
    title: str
    fetched: datetime
    claimant: str


class Occurrence(NamedTuple):
    """One stored claim that has the key in it."""

    predicate: int
    position: int
    args: tuple[Value, ...]
    origin: ClaimSource
    places: Sequence[int] = ()


@dataclass(slots=True)
class Group:
    role: Slot
    claims: dict[tuple[Value, ...], list[ClaimSource]] = field(default_factory=dict)
    """Each claim's arguments, and who states it. No one states what is inferred."""
    is_cut: bool = False
    is_disputed: bool = False
    lists: dict[str, dict[tuple[Value, ...], set[int]]] = field(default_factory=dict)
    """For each page's URL, the places that its list gives each claim."""

    def listing(self) -> list[tuple[tuple[Value, ...], list[ClaimSource]]]:
        """The claims in the first page's order, with its repeats; then those that others add."""
        listed: list[tuple[Value, ...]] = []
        for places in self.lists.values():
            earlier = set(listed)
            listed += (args for args in in_order(places.items()) if args not in earlier)
        stated = set(listed)
        listed += (args for args in self.claims if args not in stated)
        return [(args, self.claims[args]) for args in listed]


def gather(
    snapshot: Snapshot, scope: Scope, key: Value
) -> tuple[Perspective, list[Value], list[Occurrence]]:
    """The perspective that sees most of the key's thing, the thing's keys, and their claims."""
    keys, mentions = [key], mentions_of(snapshot, [key], scope.trust)
    for _ in range(2):  # the other keys' claims may suit another perspective
        under = widest_perspective(snapshot, scope, mentions)
        if (found := snapshot.keys_of(under, key)) == keys:
            break
        keys, mentions = found, mentions_of(snapshot, found, scope.trust)
    return under, keys, mentions


def widest_perspective(
    snapshot: Snapshot, scope: Scope, mentions: Sequence[Occurrence]
) -> Perspective:
    """Of the perspectives that the scope allows, the one that sees most of these claims."""
    perspectives = perspectives_on(snapshot.catalog_snapshot, scope)
    return max(perspectives, key=lambda perspective: seen_by(perspective, mentions))


def seen_by(perspective: Perspective, mentions: Sequence[Occurrence]) -> int:
    """How many of these claims the perspective sees."""
    return sum(mention.predicate in statistics_of(perspective).terms_of for mention in mentions)


def mentions_of(snapshot: Snapshot, keys: Sequence[Value], trust: Trust) -> list[Occurrence]:
    """The stored claims that have one of the keys in them, under any ontology."""
    with snapshot.budget.enforced():
        ids = find_ids(snapshot.connection, keys).values()
    if not ids:
        return []
    stored = snapshot.catalog_snapshot.predicates
    by_id = snapshot.catalog_snapshot.predicates_by_id
    slots = [(p.id, at) for p in stored for at, kind in enumerate(p.kinds) if kind is Kind.KEY]
    thing = f"ANY ('{id_array(ids)}'::bigint[])"
    tests = (
        f"position = 0 AND a = {thing}",
        f"position = 1 AND b = {thing}",
        f"position > 1 AND rest[position - 1] = {thing}",
    )
    branches = (
        f"""(SELECT * FROM claim WHERE p = slots.id AND {test}
        AND {trust_condition(trust) or "true"} {order} LIMIT {_CLAIMS_EACH + 1})"""
        for test, order in zip(tests, ("ORDER BY page, places", "", ""), strict=True)
    )
    rows = snapshot.budget.fetch(
        f"""
        SELECT p, position, ARRAY[a, b] || rest, places, url, title, fetched,
               coalesce((SELECT text FROM value WHERE id = claimant), url)
        FROM unnest($1::integer[], $2::integer[]) slots (id, position),
        LATERAL ({" UNION ALL ".join(branches)}) claims,
        LATERAL (SELECT url, title, fetched FROM page WHERE id = claims.page OFFSET 0) page
        ORDER BY position, p, a, claims.page, places, b
        """,
        [[id for id, _ in slots], [position for _, position in slots]],
    )
    with snapshot.budget.enforced():
        known = find_values(snapshot.connection, {id for row in rows for id in row[2]})
    return [
        Occurrence(
            p,
            position,
            tuple(known[id] for id in ids[: len(by_id[p].kinds)]),
            ClaimSource(*origin),
            places or (),
        )
        for p, position, ids, places, *origin in rows
    ]


def describe(
    snapshot: Snapshot, perspective: Perspective, key: Value, mentions: Sequence[Occurrence]
) -> list[Group]:
    """What is stated and inferred of the key's thing. Every key in it is a representative."""
    statistics = statistics_of(perspective)
    met = {arg for mention in mentions for arg in mention.args if arg.kind is Kind.KEY}
    representative = snapshot.same_as(perspective, sorted({key, *met})).representative_key
    key = representative(key)
    groups: dict[Slot, Group] = {}
    read: dict[tuple[int, int], int] = defaultdict(int)
    for predicate, position, stated, origin, places in mentions:
        args = tuple(map(representative, stated))
        read[predicate, position] += 1
        for term in statistics.terms_of.get(predicate, ()):
            role = Slot(term, len(args), position)
            group = groups.setdefault(role, Group(role))
            if read[predicate, position] > _CLAIMS_EACH:
                group.is_cut = True
                continue
            if origin not in group.claims.setdefault(args, []):
                group.claims[args].append(origin)
            if position == 0:
                group.lists.setdefault(origin.url, {}).setdefault(args, set()).update(places)
    for group in groups.values():
        group.is_disputed = _is_disputed(perspective, group)
    shown = {*statistics.categories, *statistics.relations}
    for role in sorted(_derivable(perspective, statistics, key, groups)):
        group = groups.setdefault(role, Group(role))
        # Where stated claims were cut, the rest of them would pass for inferred.
        is_listed = role.term in shown and (group.claims or role.term in statistics.own)
        if is_listed and not group.is_cut:
            _add_inferred(snapshot, perspective, key, group)
    return [group for group in groups.values() if group.claims and group.role.term in shown]


def _add_inferred(snapshot: Snapshot, perspective: Perspective, key: Value, group: Group) -> None:
    term, arity, position = group.role
    args = tuple(key if n == position else Variable(f"x{n}") for n in range(arity))
    limit = len(group.claims) + _CLAIMS_EACH
    rows = snapshot.fetch(Query((Atom(term, args),), limit=limit + 1), perspective)
    group.is_cut = len(rows) > limit
    for row in rows[:limit]:
        group.claims.setdefault((*row[:position], key, *row[position:]), [])


def _derivable(
    perspective: Perspective, statistics: TermStatistics, key: Value, stated: Iterable[Slot]
) -> set[Slot]:
    """The slots in which a rule might put the key. The engine is asked about no others."""
    rules = [
        rule
        for term in statistics.inhabited
        for rule in perspective.rules_for(term)
        if all(atom.term in statistics.inhabited for atom in body_atoms(rule))
    ]
    held, derived = set(stated), set[Slot]()
    while new := {role for rule in rules for role in _conferred(rule, key, held)} - derived:
        derived |= new
        held |= new
    return derived


def _conferred(rule: Rule, key: Value, held: set[Slot]) -> Iterator[Slot]:
    for position, arg in enumerate(rule.head.args):
        needed = (
            Slot(atom.term, len(atom.args), at)
            for atom in body_atoms(rule)
            for at, other in enumerate(atom.args)
            if other == arg
        )
        if arg == key or (isinstance(arg, Variable) and held.issuperset(needed)):
            yield Slot(rule.head.term, len(rule.head.args), position)


def _is_disputed(perspective: Perspective, group: Group) -> bool:
    """Whether each source gives one value, and they are not all the same.

    Sources that link to different things only disagree if things seldom have two such links.
    """
    term, arity, position = group.role
    if (arity, position) != (2, 0) or len(group.claims) < 2:
        return False
    origins = [origin for stating in group.claims.values() for origin in stating]
    if len(set(origins)) < len(origins):
        return False
    keys = [value for _, value in group.claims if value.kind is Kind.KEY]
    if not keys:
        return True
    is_single = all(predicate.per_a < 1.25 for predicate in perspective.claims_of(term))
    return is_single and not any(value.text.startswith("_:") for value in keys)
