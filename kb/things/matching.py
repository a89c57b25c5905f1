"""The things that match a request, by one statement over the postings of its words.

The index knows neither a word's position nor which part has it. So a phrase, and the words of a
part that a query selects, are then sought in the texts of the candidates, from the best down.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any, Literal, NamedTuple

from kb.identity.partition import UNMERGED, Partition
from kb.indexing.entries import WEIGHT_UNIT
from kb.indexing.words import stem_of, without_markup, words_in
from kb.sql.text import union_all
from kb.things.excerpts import SoughtWords
from kb.things.postings import IndexReader, ThingText
from kb.things.request import Phrase, WordRequest, telling

Need = Literal["all", "some", "none"]
"""How many of the words a result must have. Phrases and exclusions always bind."""

_CHECKED_AT_A_TIME = 100
_BEST_FIRST = "ORDER BY has_all DESC, score DESC, member"


class WordMatch(NamedTuple):
    member: int
    """The id of the key to give: the thing's own, or that of a twin or part that was selected."""
    thing: int
    is_part: bool
    has_all: bool
    score: float
    by_meaning: bool = False


class WordMatches(NamedTuple):
    best: list[WordMatch]
    total: int
    with_all_words: int
    truncated: bool = False


@dataclass(frozen=True)
class WordSearch:
    index: IndexReader
    request: WordRequest
    rarities: Mapping[str, float]
    need: Need
    selected: str = ""
    """SQL for the ids, as c0, of the only keys to give."""
    params: Sequence[Any] = ()
    partition: Partition = UNMERGED

    def best(self, count: int | None) -> WordMatches:
        """At least the best `count` matches, or all."""
        if self.request.has_phrases:
            return self._best_checked(count)
        rows = self.index.fetch(
            f"""
            WITH found AS MATERIALIZED ({self._sql()})
            SELECT * FROM (
                SELECT count(*), count(*) FILTER (WHERE has_all), bool_or(is_part) FROM found
            ) counts LEFT JOIN LATERAL (
                TABLE found {_BEST_FIRST} LIMIT {"ALL" if count is None else count}
            ) best ON true
            """,
            self.params,
        )
        total, with_all_words, has_parts = rows[0][:3]
        if has_parts:
            return self._best_checked(None)
        best = [WordMatch(*row[3:]) for row in rows] if total and count != 0 else []
        return WordMatches(best, total, with_all_words)

    @property
    def aliases(self) -> str:
        """SQL to follow JOIN: each `alias` of a merged thing, with its `representative`."""
        aliases, firsts, *_ = self.partition.aliases.params or ("{}", "{}")
        return f"unnest('{aliases}'::bigint[], '{firsts}'::bigint[]) merged (alias, representative)"

    def _best_checked(self, count: int | None) -> WordMatches:
        rows = self.index.fetch(f"{self._sql()} {_BEST_FIRST}", self.params)
        passed: list[WordMatch] = []
        checked = 0
        while checked < len(rows) and (count is None or len(passed) <= count):
            some = [WordMatch(*row) for row in rows[checked : checked + _CHECKED_AT_A_TIME]]
            texts = self._texts(some)
            for match in some:
                passed += self._confirmed(match, texts[match]) if match in texts else [match]
            checked += len(some)
        passed.sort(key=lambda match: not match.has_all)
        with_all_words = sum(match.has_all for match in passed)
        return WordMatches(passed, len(passed), with_all_words, truncated=checked < len(rows))

    def _texts(self, matches: list[WordMatch]) -> dict[WordMatch, list[ThingText]]:
        """The texts of those matches that the index alone cannot confirm."""
        parts = [match for match in matches if match.is_part]
        own = self.index.own_texts([part.member for part in parts])
        found = {part: own[part.member] for part in parts}
        if self.request.has_phrases:
            keys = {m: self.partition.members(m.thing) for m in matches if not m.is_part}
            texts = self.index.texts([key for some in keys.values() for key in some])
            found |= {m: [text for key in some for text in texts[key]] for m, some in keys.items()}
        return found

    def _confirmed(self, match: WordMatch, texts: list[ThingText]) -> list[WordMatch]:
        """The match as its texts show it to be, or nothing if it is none."""
        has = partial(_has_phrase, texts)
        met = {wish: any(map(has, wish.alternatives)) for wish in self.request.wishes}
        lacks = any(wish.is_required and not is_met for wish, is_met in met.items())
        enough = {"all": all(met.values()), "some": any(met.values()), "none": True}[self.need]
        if lacks or not enough or any(map(has, self.request.excluded)):
            return []
        return [match._replace(has_all=all(met.values()))]

    @cached_property
    def _columns(self) -> dict[str, str]:
        return {word: f"w{n}" for n, word in enumerate(self.request.words)}

    def _sql(self) -> str:
        """SQL for every candidate, in no order."""
        met = {w: f"({' OR '.join(map(self._has, w.alternatives))})" for w in self.request.wishes}
        has_all = " AND ".join(met.values()) or "true"
        enough = {"all": has_all, "some": f"({' OR '.join(met.values())})", "none": "true"}
        excluded = (self._has(phrase) for phrase in self.request.excluded if len(phrase) == 1)
        tests = [
            *(test for wish, test in met.items() if wish.is_required),
            *(f"(is_part OR NOT {test})" for test in excluded),
        ]
        # A thing that has several alternatives of one wish scores for the best.
        best = (f"greatest(0, {', '.join(map(self._score, w.alternatives))})" for w in met)
        return f"""
            SELECT member, coalesce(thing, member) AS thing, is_part, {has_all} AS has_all,
                   ({" + ".join(best) or 0})::float8 AS score
            FROM ({self._candidates(enough[self.need])}) candidates
            WHERE {" AND ".join(tests) or "true"}
        """

    def _has(self, phrase: Phrase) -> str:
        return f"({' AND '.join(f'{self._columns[w]} IS NOT NULL' for w in telling(phrase))})"

    def _score(self, phrase: Phrase) -> str:
        return " + ".join(
            f"{self._columns[word]} * {self.rarities[word] / WEIGHT_UNIT}::float8"
            for word in telling(phrase)
        )

    def _candidates(self, enough: str) -> str:
        """SQL for the keys that may be given, with the weights that must be `enough`."""
        if not self._columns:
            return f"SELECT c0 AS member, c0 AS thing, false AS is_part FROM ({self.selected}) ids"
        weights = f"(SELECT * FROM ({self._weights()}) summed WHERE {enough}) weights"
        if not self.selected:
            return f"SELECT thing AS member, false AS is_part, * FROM {weights}"
        # A query may select a thing by several keys: its own and its twins'. It is given once.
        once = "CASE WHEN part THEN c0 ELSE coalesce(thing, c0) END"
        return f"""
            SELECT DISTINCT ON ({once}) c0 AS member, part IS TRUE AS is_part, keyed.*
            FROM ({self.selected}) ids {"LEFT" * (self.need == "none")} JOIN (
                SELECT * FROM {weights}, LATERAL (
                    SELECT weights.thing AS key, false AS part UNION ALL
                    SELECT unnest(twins || parts), generate_series(1, cardinality(twins || parts))
                           > cardinality(twins)
                    FROM entry claim WHERE claim.thing = written AND {self.index.trusted}
                ) keys
            ) keyed ON key = c0
            ORDER BY {once}, part, c0 <> thing, c0
        """

    def _weights(self) -> str:
        """SQL for a row for each thing, with a column for the weight of each word."""
        index, words = self.index, list(self._columns)
        source = "({}) postings".format(
            union_all(
                [
                    f"SELECT thing, {n} AS word, weight FROM {index.postings(index.stems(word))}"
                    for n, word in enumerate(words)
                ]
            )
        )
        thing = "thing"
        if self.partition.things:
            source += f" LEFT JOIN {self.aliases} ON alias = thing"
            thing = "coalesce(representative, thing)"
        written = ["min(thing) AS written"] * bool(self.selected)
        best = [f"max(weight) FILTER (WHERE word = {n}) AS w{n}" for n in range(len(words))]
        return f"SELECT {thing} AS thing, {', '.join(written + best)} FROM {source} GROUP BY 1"


def _has_phrase(texts: list[ThingText], phrase: Phrase) -> bool:
    """Whether one of the texts has a phrase, in any inflection."""

    def are_together_in(text: ThingText) -> bool:
        words = words_in(without_markup(text.text))
        found, wanted = ([stem_of(w, text.language) for w in some] for some in (words, phrase))
        return f"|{'|'.join(wanted)}|" in f"|{'|'.join(found)}|"

    candidates = filter(_sought(phrase).are_all_in, texts)
    return any(len(phrase) == 1 or are_together_in(text) for text in candidates)


_sought = lru_cache(maxsize=256)(SoughtWords)
