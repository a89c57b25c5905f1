"""The effect of upgrading an ontology on the stored pages, and on the answers to a query."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from enum import StrEnum

from kb.database import Connection
from kb.engine import PreparedQuery, Snapshot
from kb.perspective import Perspective, QueryVocabulary, Scope
from kb.perspective.admission import Refusal
from kb.perspective.cowl import CowlContext
from kb.query import QueryError
from kb.store.predicates import StoredPredicate, stored_predicates
from ontologies.catalog import Catalog
from ontologies.diff import Diff
from ontologies.model import Atom, Ontology, Rule, Term, Value

Row = tuple[Value, ...]


class Effect(StrEnum):
    """What an upgrade does to a claim. The first that applies is the one reported."""

    ILL_FORMED = "no longer well formed"
    NOT_ADMITTED = "not admitted, as compatibility is not declared"
    LOSES = "may lose conclusions"
    GAINS = "may gain conclusions"
    ADMITTED = "newly counted"


@dataclass(frozen=True, slots=True)
class AffectedPage:
    url: str
    effect: Effect
    claims: int
    terms: tuple[str, ...]


def affected_pages(connection: Connection, catalog: Catalog, diff: Diff) -> list[AffectedPage]:
    """The worst effects first. A page appears once for each effect on its claims."""
    effects = dict(_effects(connection, catalog, diff))
    rows = connection.execute(
        """
        SELECT url, effect, sum(count)::bigint, array_agg(DISTINCT name ORDER BY name)
        FROM (SELECT page, p, count(*) FROM claim WHERE p = ANY(%(ids)s) GROUP BY page, p) found
        JOIN unnest(%(ids)s::integer[], %(effects)s::integer[]) effects (p, effect) USING (p)
        JOIN predicate ON predicate.id = p JOIN page ON page.id = page
        GROUP BY effect, url ORDER BY effect, url
        """,
        {"ids": list(effects), "effects": [list(Effect).index(each) for each in effects.values()]},
    )
    return [
        AffectedPage(url, list(Effect)[n], count, tuple(names)) for url, n, count, names in rows
    ]


def _effects(connection: Connection, catalog: Catalog, diff: Diff) -> Iterator[tuple[int, Effect]]:
    stored = stored_predicates(connection)
    before = _perspective_of(diff.old, Catalog([diff.old, diff.new, *catalog]), stored)
    after = _perspective_of(diff.new, Catalog([diff.new, diff.old, *catalog]), stored)
    refused_before, refused_after = (
        {predicate: verdict.refusal for predicate, verdict in perspective.refused}
        for perspective in (before, after)
    )
    # A lost rule is spelt in the new version's terms, which the old one may know by other names.
    lost = set(_premises(diff.lost_rules))
    lost |= {alias for alias, term in after.vocabulary.renames.items() if term in lost}
    losing = set(before.claims_behind(lost))
    gaining = set(after.claims_behind(_premises(diff.gained_rules)))
    for predicate in stored:
        was, now = refused_before.get(predicate), refused_after.get(predicate)
        if now and not was:
            yield predicate.id, Effect.NOT_ADMITTED if now is Refusal.VERSION else Effect.ILL_FORMED
        elif was and not now:
            yield predicate.id, Effect.ADMITTED
        elif predicate in losing or predicate in gaining:
            yield predicate.id, Effect.LOSES if predicate in losing else Effect.GAINS


def _premises(rules: Iterable[Rule]) -> Iterator[Term]:
    return (premise.term for rule in rules for premise in rule.body if isinstance(premise, Atom))


def _perspective_of(
    ontology: Ontology, catalog: Catalog, stored: list[StoredPredicate]
) -> Perspective:
    """The perspective of one ontology, stored or not, without mappings."""
    vocabulary = QueryVocabulary(catalog, catalog.extended(ontology)[:1])
    return Perspective([CowlContext("", vocabulary)], Scope(), stored)


@dataclass(frozen=True, slots=True)
class AnswerChange:
    """One query's answers under another perspective, against those under its own."""

    perspective: Perspective
    gained: list[Row]
    lost: list[Row]
    kept: int
    notes: tuple[str, ...] = ()


def compare_answers(
    snapshot: Snapshot, question: PreparedQuery, other: str, read: Callable[[Scope], PreparedQuery]
) -> AnswerChange:
    """`read` reads the same query under a scope.

    `other` takes the place of the chosen version of its ontology, or else of all that is chosen.
    """
    catalog, base = snapshot.catalog_snapshot.catalog, question.perspective
    wanted = catalog.find(other)
    chosen = [*map(catalog.find, base.scope.ontologies)] or base.vocabulary.chosen
    rest = [str(ontology) for ontology in chosen if ontology.id != wanted.id]
    names = (str(wanted), *rest) if len(rest) < len(chosen) else (str(wanted),)
    scope = replace(base.scope, ontologies=names)

    before = _answers(snapshot, question)
    try:
        asked = read(scope)
    except QueryError as error:
        perspective = snapshot.catalog_snapshot.perspective(scope)
        note = f"under {perspective} the query has no answers: {error.diagnostic.message}"
        return AnswerChange(perspective, [], sorted(before), 0, (note,))
    after = _answers(snapshot, asked)
    return AnswerChange(
        asked.perspective, sorted(after - before), sorted(before - after), len(before & after)
    )


def _answers(snapshot: Snapshot, question: PreparedQuery) -> set[Row]:
    """A query's answers without its limit, so that a row that is cut off does not count as lost."""
    query = replace(question.query, order=(), limit=None, offset=0)
    return set(snapshot.fetch(query, question.perspective))
