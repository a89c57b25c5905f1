"""Ranking things by BM25. Those that have all the words come first."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from kb.engine import Snapshot
from kb.indexing.entries import WEIGHT_UNIT
from kb.indexing.words import fold, stem_of, without_markup, words_in
from kb.perspective import Perspective, Scope
from kb.query import Query
from kb.sql.text import union_all
from kb.store.values import find_values
from kb.things.postings import IndexReader, ThingText
from kb.things.request import MOST_WORDS, Phrase, WordRequest, parse_request, telling
from kb.things.suggestions import spelling_of, words_starting
from ontologies.model import Value

Need = Literal["all", "some", "none"]
"""How many of the words a result must have. Phrases and exclusions always bind."""

_CHECKED_AT_A_TIME = 100
_MOST_CORRECTED = 3


@dataclass(frozen=True, slots=True)
class Ranking:
    scores: dict[Value, float] = field(default_factory=dict)
    """The things that were asked for, best first."""
    total: int = 0
    with_all_words: int = 0
    truncated: bool = False
    """Whether there may be more than `total`, as a phrase is sought only as far as is needed."""
    words: tuple[str, ...] = ()
    """The words that were sought, with the completions of an unfinished one."""
    unknown: tuple[str, ...] = ()
    """The words that nothing has."""
    spelling: str = ""
    """The text with likelier spellings of those, if there are any."""
    notes: tuple[str, ...] = ()


class _Candidate(NamedTuple):
    member: int
    """The id of the key to give: the thing's own, or its twin's if only that was selected."""
    thing: int
    has_all: bool
    score: float


def rank(
    snapshot: Snapshot,
    scope: Scope,
    words: str,
    *,
    within: tuple[Query, Perspective] | None = None,
    need: Need = "some",
    limit: int | None = 20,
    offset: int = 0,
) -> Ranking:
    """The things that have these words, among the answers to a query of one column if given."""
    index, request = IndexReader(snapshot, scope), parse_request(words)
    if not (request.wishes or within):
        return Ranking(
            notes=("give a word to find, not only words to exclude",) * bool(request.excluded)
        )
    frequencies = index.frequencies(request.sought)
    unknown = [word for word, count in frequencies.items() if not count]
    notes = []
    if request.ignored:
        notes.append(f"only {MOST_WORDS} words count; these do not: {' '.join(request.ignored)}")
    is_unfinished = unknown and fold(words).endswith(unknown[-1])
    if is_unfinished and (endings := words_starting(index, start := unknown[-1])):
        request = request.widened({unknown.pop(): endings})
        # One rarity for all, or the rarest completion would come first.
        frequencies |= dict.fromkeys(endings, max(index.frequencies(endings).values()))
        notes.append(f"{start} was completed to {', '.join(endings)}")
    notes += [f"nothing has the word {word}" for word in unknown]
    rarities = {word: _rarity(count, index.entries) for word, count in frequencies.items()}
    selected = snapshot.ids(*within) if within else None
    search = _Search(index, request, rarities, need, selected)
    candidates, counts = search.page(limit, offset)
    keys = find_values(snapshot.connection, [each.member for each in candidates])
    return replace(
        counts,
        scores={keys[each.member]: each.score for each in candidates if each.member in keys},
        words=tuple(request.sought),
        unknown=tuple(unknown),
        spelling=_respelt(index, words, unknown),
        notes=tuple(notes),
    )


def _rarity(having: int, entries: int) -> float:
    """BM25's inverse document frequency, in Lucene's form, which is never negative."""
    return math.log(1 + (max(entries - having, 0) + 0.5) / (having + 0.5))


def _respelt(index: IndexReader, text: str, unknown: Sequence[str]) -> str:
    better = {word: spelling_of(index, word) for word in unknown[:_MOST_CORRECTED]}
    respelt = re.sub(r"[^\W_]+", lambda word: better.get(fold(word[0])) or word[0], text)
    return respelt if respelt != text else ""


class _Search:
    """One request as SQL. The index knows no positions, so phrases are then sought in the texts."""

    def __init__(
        self,
        index: IndexReader,
        request: WordRequest,
        rarities: Mapping[str, float],
        need: Need,
        selected: tuple[str, Sequence[Any]] | None,
    ) -> None:
        self._index = index
        self._request = request
        self._rarities = rarities
        self._need = need if request.wishes else "none"
        self._selected, self._params = selected or ("", ())
        self._columns = {word: f"w{n}" for n, word in enumerate(request.words)}

    def page(self, limit: int | None, offset: int) -> tuple[list[_Candidate], Ranking]:
        """The results that were asked for, and a ranking that has only the counts."""
        phrases = [p for wish in self._request.wishes for p in wish.alternatives]
        if any(len(phrase) > 1 for phrase in (*phrases, *self._request.excluded)):
            return self._checked_page(limit, offset)
        rows = self._index.fetch(
            f"""
            WITH found AS MATERIALIZED ({self._sql()})
            SELECT * FROM (SELECT count(*), count(*) FILTER (WHERE has_all) FROM found) counts
            LEFT JOIN LATERAL (
                SELECT member, thing, has_all, score FROM found
                ORDER BY has_all DESC, score DESC, member
                LIMIT {"ALL" if limit is None else limit} OFFSET {offset}
            ) page ON true
            """,
            self._params,
        )
        candidates = [_Candidate(*row[2:]) for row in rows if row[2] is not None]
        return candidates, Ranking(total=rows[0][0], with_all_words=rows[0][1])

    def _checked_page(self, limit: int | None, offset: int) -> tuple[list[_Candidate], Ranking]:
        order = "ORDER BY has_all DESC, score DESC, member"
        rows = self._index.fetch(f"{self._sql()} {order}", self._params)
        passed: list[_Candidate] = []
        end, checked = None if limit is None else offset + limit, 0
        while checked < len(rows) and (end is None or len(passed) <= end):
            some = [_Candidate(*row) for row in rows[checked : checked + _CHECKED_AT_A_TIME]]
            texts = self._index.texts([each.thing for each in some])
            passed += filter(None, (self._checked(each, texts[each.thing]) for each in some))
            checked += len(some)
        complete = sum(each.has_all for each in passed)
        passed.sort(key=lambda each: not each.has_all)
        counts = Ranking(total=len(passed), with_all_words=complete, truncated=checked < len(rows))
        return passed[offset:end], counts

    def _checked(self, candidate: _Candidate, texts: list[ThingText]) -> _Candidate | None:
        """The candidate as its texts show it to be, or None if it is no result."""
        has = _phrase_finder(texts)
        met = {wish: any(map(has, wish.alternatives)) for wish in self._request.wishes}
        lacks = any(wish.is_required and not is_met for wish, is_met in met.items())
        enough = {"all": all(met.values()), "some": any(met.values()), "none": True}[self._need]
        if lacks or not enough or any(map(has, self._request.excluded)):
            return None
        return candidate._replace(has_all=all(met.values()))

    def _sql(self) -> str:
        """SQL for every candidate, in no order."""
        request = self._request
        met = {w: f"({' OR '.join(map(self._has, w.alternatives))})" for w in request.wishes}
        has_all = " AND ".join(met.values()) or "true"
        tests = [
            {"all": has_all, "some": f"({' OR '.join(met.values())})", "none": "true"}[self._need],
            *(test for wish, test in met.items() if wish.is_required),
            *(f"NOT {self._has(phrase)}" for phrase in request.excluded if len(phrase) == 1),
        ]
        # A thing that has several alternatives of one wish scores for the best.
        best = (f"greatest(0, {', '.join(map(self._score, w.alternatives))})" for w in met)
        return f"""
            SELECT member, coalesce(thing, member) AS thing, {has_all} AS has_all,
                   ({" + ".join(best) or 0})::float8 AS score
            FROM {self._weights()} WHERE {" AND ".join(tests)}
        """

    def _has(self, phrase: Phrase) -> str:
        return f"({' AND '.join(f'{self._columns[w]} IS NOT NULL' for w in telling(phrase))})"

    def _score(self, phrase: Phrase) -> str:
        return " + ".join(
            f"{self._columns[word]} * {self._rarities[word] / WEIGHT_UNIT}::float8"
            for word in telling(phrase)
        )

    def _weights(self) -> str:
        """SQL to follow FROM: a row for each thing, with a column for the weight of each word."""
        index, columns = self._index, self._columns
        if not columns:
            return f"(SELECT c0 AS member, c0 AS thing FROM ({self._selected}) answer) selected"
        postings = union_all(
            [
                f"SELECT thing, {n} AS word, weight FROM {index.postings(index.stems(word))}"
                for n, word in enumerate(columns)
            ]
        )
        best = (f"max(weight) FILTER (WHERE word = {n}) AS w{n}" for n in range(len(columns)))
        matched = f"SELECT thing, {', '.join(best)} FROM ({postings}) postings GROUP BY thing"
        if not self._selected:
            return f"(SELECT thing AS member, * FROM ({matched}) matched) matched"
        # A query may select a thing by the key of a twin, or by several keys.
        return f"""(
            SELECT DISTINCT ON (coalesce(thing, c0)) c0 AS member, matched.*
            FROM ({self._selected}) answer {"LEFT" * (self._need == "none")} JOIN (
                SELECT * FROM ({matched}) matched, LATERAL (
                    SELECT matched.thing AS key UNION ALL SELECT unnest(twins) FROM entry claim
                    WHERE claim.thing = matched.thing AND {index.trusted}
                ) keys
            ) matched ON key = c0
            ORDER BY coalesce(thing, c0), c0 <> thing, c0
        ) matched"""


def _phrase_finder(texts: list[ThingText]) -> Callable[[Phrase], bool]:
    """A test of whether one of the texts has a phrase, in any inflection."""
    plain = [(fold(without_markup(each.text)), each.language) for each in texts]

    def has(phrase: Phrase) -> bool:
        for text, language in plain:
            stems = [stem_of(word, language) for word in phrase]
            # A stem may differ from its word in the last letters: "happi", "happy".
            if all(stem.partition(" ")[0][:-2] in text for stem in stems):
                found = "|".join(stem_of(word, language) for word in words_in(text))
                if f"|{'|'.join(stems)}|" in f"|{found}|":
                    return True
        return False

    return has
