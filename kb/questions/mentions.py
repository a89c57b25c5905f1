"""Where the stored claims hold some words of a question. Each look-up goes through an index."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from kb.engine import Snapshot
from kb.perspective import Perspective, Scope
from kb.questions import english
from kb.questions.lexicon import lexicon_of
from kb.search.form import Step
from kb.search.names import naming_predicates
from kb.search.statistics import statistics_of
from kb.sql.claims import trust_condition
from kb.store.values import WORDS, values_with_text
from ontologies.model import Kind, Term, Value, values

_TEXTS_READ = 3000
_TEXTS_FOLLOWED = 150
_THINGS_FOLLOWED = 40
_LONGEST_TEXT = 200


@dataclass(slots=True)
class Mentions:
    """The steps that lead to a text with the words, or to a thing with such a name."""

    partly: Counter[Step] = field(default_factory=Counter)
    wholly: set[Step] = field(default_factory=set)
    """Those steps for which some text or name has no other words."""
    names: set[tuple[Term, Value]] = field(default_factory=set)
    """The names that have no other words, each with the relation that gives it."""
    has_longer_names: bool = False


def mentions_of(snapshot: Snapshot, perspective: Perspective, phrase: str) -> Mentions:
    statistics, lexicon = statistics_of(perspective), lexicon_of(perspective)
    seen = [p for p in snapshot.catalog_snapshot.predicates if p.id in statistics.terms_of]
    trusted = trust_condition(perspective.scope.trust) or "true"
    rows = snapshot.budget.fetch(
        f"""
        {_matching(_LONGEST_TEXT)} SELECT p, text, a FROM (
            SELECT * FROM (SELECT * FROM matching LIMIT {_TEXTS_READ}) read
            ORDER BY octet_length(text), id LIMIT {_TEXTS_FOLLOWED}
        ) texts, unnest($2::integer[]) textual, LATERAL (
            SELECT p, a FROM claim WHERE p = textual AND b = texts.id AND {trusted} LIMIT 20
        ) claims ORDER BY octet_length(text), a
        """,
        [phrase, [p.id for p in seen if p.kinds[:2] == (Kind.KEY, Kind.TEXT)]],
    )
    found, sought = Mentions(), _gist(phrase)

    def note(predicate: int, start: int, is_whole: bool) -> None:
        for term in statistics.terms_of[predicate]:
            steps = lexicon.implied(Step(term, start, 1 - start))
            found.partly.update(steps)
            found.wholly.update(steps if is_whole else ())

    named: dict[int, bool] = {}
    for predicate, text, thing in rows:
        note(predicate, 0, is_whole := any(_gist(item) == sought for item in _items(text)))
        for term in set(statistics.terms_of[predicate]).intersection(statistics.naming):
            named.setdefault(thing, is_whole)
            if _gist(text) == sought:
                found.names.add((term, values.text(text)))
            else:
                found.has_longer_names = True
    links = snapshot.budget.fetch(
        f"""
        SELECT thing, link, start FROM unnest($1::bigint[]) thing, unnest($2::integer[]) link,
        LATERAL (
            (SELECT 0 AS start FROM claim WHERE p = link AND b = thing AND {trusted} LIMIT 1)
            UNION ALL (SELECT 1 FROM claim WHERE p = link AND a = thing AND {trusted} LIMIT 1)
        ) ends
        """,
        [list(named)[:_THINGS_FOLLOWED], [p.id for p in seen if p.kinds[1:2] == (Kind.KEY,)]],
    )
    for thing, predicate, start in links:
        note(predicate, start, named[thing])
    return found


def names_among(snapshot: Snapshot, perspective: Perspective, phrases: Iterable[str]) -> set[str]:
    """Those phrases that are the whole name of something, in one of the usual uses of capitals."""
    spellings = {spelt: phrase for phrase in phrases for spelt in _capitalisations(phrase)}
    rows = snapshot.budget.fetch(
        f"""
        SELECT wanted FROM unnest($1::text[]) wanted, LATERAL {values_with_text("wanted")} v
        WHERE EXISTS (
            SELECT FROM claim WHERE p = ANY ($2::integer[]) AND b = v.id
            AND {trust_condition(perspective.scope.trust) or "true"} OFFSET 0
        )
        """,
        [list(spellings), naming_predicates(snapshot.catalog_snapshot)],
    )
    return {spellings[spelt] for (spelt,) in rows}


def is_in_a_name(snapshot: Snapshot, scope: Scope, text: str) -> bool:
    """Whether some name has the whole text, word for word."""
    rows = snapshot.budget.fetch(
        f"""
        {_matching(2 * _LONGEST_TEXT)}
        SELECT text FROM (SELECT * FROM matching LIMIT {_TEXTS_FOLLOWED}) texts WHERE EXISTS (
            SELECT FROM claim WHERE p = ANY ($2::integer[]) AND b = texts.id
            AND {trust_condition(scope.trust) or "true"} OFFSET 0
        )
        """,
        [" ".join(re.findall(r"\w+", text)), naming_predicates(snapshot.catalog_snapshot)],
    )
    sought = _spaced(text)
    return any(sought in _spaced(name) for (name,) in rows)


def _matching(longest: int) -> str:
    """The texts that have the words $1. A limit within it would make the planner scan them all."""
    return f"""
        WITH matching AS MATERIALIZED (
            SELECT id, text FROM value
            WHERE kind = '{Kind.TEXT}' AND octet_length(text) <= {longest}
            AND {WORDS.format("text")} @@ plainto_tsquery('english', $1)
        )
        """


def _spaced(text: str) -> str:
    return " ".join(["", *re.findall(r"\w+", text.lower()), ""])


def _capitalisations(phrase: str) -> set[str]:
    lower = phrase.lower()
    first, *rest = lower.split()
    title = (word if word in english.FUNCTION_WORDS else word.capitalize() for word in rest)
    headline = " ".join([first.capitalize(), *title])
    return {phrase, lower, lower.upper(), lower.capitalize(), lower.title(), headline}


def _items(text: str) -> list[str]:
    return [text, *text.split(",")]


def _gist(text: str) -> list[str]:
    said = re.findall(r"\w+", text.lower())
    return [english.stem(word) for word in said if word not in ("the", "a", "an", "s")]
