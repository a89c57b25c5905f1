"""Reading the search index, as far as a scope's perspective and trust allow."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property, partial
from itertools import repeat
from typing import Any, NamedTuple

from kb.engine import Snapshot
from kb.identity.partition import UNMERGED, Partition
from kb.indexing.words import DEFAULT_LANGUAGE, stem_of
from kb.perspective import Identity, Scope
from kb.search.overview import perspectives_on
from kb.search.statistics import statistics_of
from kb.sql.claims import trust_condition
from kb.sql.text import quoted
from kb.store.values import id_array
from ontologies.model import Kind

# Counting a text's characters takes longer than reading it.
_SHORTENED = "CASE WHEN octet_length(text) > 200000 THEN left(text, 200000) ELSE text END"


class ThingText(NamedTuple):
    """A text that counts for a thing."""

    text: str
    language: str
    link: int
    """The predicate of the thing's own claim that has the text, or leads to the part that has."""


_thing_text = partial(tuple.__new__, ThingText)  # its own constructor takes twice as long


class IndexReader:
    """The index as one scope sees it. A scope that names no ontology sees every relation."""

    def __init__(self, snapshot: Snapshot, scope: Scope) -> None:
        self._snapshot, self._scope = snapshot, scope
        self.fetch = snapshot.budget.fetch
        self.trusted = trust_condition(scope.trust) or "true"
        """A condition on a row named `claim`, which may be one of the table `entry`."""
        self._stems: dict[str, list[str]] = {}
        self._seen = ""
        if scope.ontologies:
            seen = statistics_of(snapshot.catalog_snapshot.perspective(scope)).terms_of
            self._seen = f"'{id_array(seen)}'::integer[]"

    @cached_property
    def _state(self) -> tuple[int, list[str]]:
        [(entries, languages)] = self.fetch("SELECT entries, languages FROM index_state")
        return entries, languages

    @property
    def entries(self) -> int:
        return self._state[0]

    @property
    def languages(self) -> list[str]:
        return self._state[1]

    def look_up(self, sql: str, wanted: Iterable[object]) -> list[tuple[Any, ...]]:
        """The rows of a statement that looks up each member of the array $1 in an index."""
        return self.fetch(sql, [list(wanted)], one_plan=True)

    def sees(self, predicate: str) -> str:
        """A condition that the perspective sees the predicate with this id."""
        return f"{predicate} + 0 = ANY ({self._seen})" if self._seen else "true"

    def sees_all(self, predicates: str) -> str:
        """A condition that the perspective sees every predicate in this array of ids."""
        return f"{predicates} <@ {self._seen}" if self._seen else "true"

    def same_things(self, ids: Sequence[int]) -> Partition:
        """Which of the keys with these ids name one thing with others."""
        if not ids or self._scope.identity is Identity.KEYS:
            return UNMERGED
        under = perspectives_on(self._snapshot.catalog_snapshot, self._scope)[0]
        return self._snapshot.same_things(under, ids)

    def stems(self, word: str) -> list[str]:
        """The word's stem in each language of the store, but for those known to be absent."""
        if word not in self._stems:
            self._stems[word] = [stem_of(word, language) for language in self.languages]
        return self._stems[word]

    def postings(self, stems: Iterable[str]) -> str:
        """SQL to follow FROM: the postings of these stems."""
        return self.postings_where(f"stem = ANY (ARRAY[{', '.join(map(quoted, stems))}]::text[])")

    def postings_where(self, condition: str) -> str:
        """SQL to follow FROM: the postings that meet a condition, and that the scope sees."""
        tests = [self.trusted] * (self.trusted != "true")
        if self._seen:
            tests.append(
                "EXISTS (SELECT FROM unnest(claim.fields) WITH ORDINALITY field (p, n) "
                f"WHERE posting.fields >> n::integer - 1 & 1 = 1 AND {self.sees('p')})"
            )
        if tests:
            entry = f"SELECT FROM entry claim WHERE id = posting.entry AND {' AND '.join(tests)}"
            condition += f" AND EXISTS ({entry} OFFSET 0)"
        return f"posting WHERE {condition}"

    def frequencies(self, words: Sequence[str]) -> dict[str, int]:
        """How many entries have each word."""
        rows = self.look_up(
            f"""
            SELECT wanted, count FROM unnest($1::text[]) wanted,
            LATERAL (SELECT count(*) FROM {self.postings_where("stem = wanted")}) counted
            WHERE count > 0
            """,
            {stem for word in words for stem in self.stems(word)},
        )
        counts = dict(rows)
        self._stems |= {word: [s for s in self.stems(word) if s in counts] for word in words}
        return {word: sum(counts[stem] for stem in self.stems(word)) for word in words}

    def entries_of(self, thing: str, most: int | None = None) -> str:
        """SQL for the trusted entries of the thing with this id, the most prominent first."""
        return f"""(
            SELECT * FROM entry claim WHERE claim.thing = {thing} AND {self.trusted}
            ORDER BY prominence DESC, id LIMIT {most or "ALL"}
        )"""

    def texts(self, things: Collection[int], most: int | None = None) -> dict[int, list[ThingText]]:
        """The texts of the things with these ids, from at most so many entries of each."""
        rows = self.look_up(
            f"""
            SELECT wanted, language, seen, {self._for_seen_texts("text_links")}, ids, contents
            FROM unnest($1::bigint[]) wanted, LATERAL {self.entries_of("wanted", most)} entry,
            LATERAL (SELECT {self._for_seen_texts("texts")} AS seen) seen, LATERAL (
                SELECT array_agg(id) AS ids, array_agg({_SHORTENED}) AS contents
                FROM value WHERE id = ANY (seen)
            ) found WHERE ids IS NOT NULL
            """,
            things,
        )
        found: dict[int, list[ThingText]] = defaultdict(list)
        for thing, language, texts, links, ids, contents in rows:
            content_of = dict(zip(ids, contents, strict=True)).__getitem__
            found[thing] += map(_thing_text, zip(map(content_of, texts), repeat(language), links))
        return found

    def first_texts(self, things: Collection[int]) -> dict[int, ThingText]:
        """The first of each thing's `texts`, which is its name if it has one."""
        rows = self.look_up(
            f"""
            SELECT wanted, (SELECT {_SHORTENED} FROM value WHERE id = texts[1]), language,
                   text_links[1]
            FROM unnest($1::bigint[]) wanted, LATERAL {self.entries_of("wanted", 1)} entry
            WHERE {self.sees("text_fields[1]")}
            """,
            things,
        )
        return {row[0]: _thing_text(row[1:]) for row in rows}

    def _for_seen_texts(self, column: str) -> str:
        """An entry's array with a member for each text, less those that the scope does not see."""
        members = f"unnest({column}, text_fields) members (member, p)"
        return (
            f"ARRAY(SELECT member FROM {members} WHERE {self.sees('p')})" if self._seen else column
        )

    def own_texts(self, keys: Collection[int]) -> dict[int, list[ThingText]]:
        """The texts that are claimed of the keys with these ids, which may be those of parts."""
        found: dict[int, list[ThingText]] = defaultdict(list)
        if not keys:
            return found
        rows = self.look_up(
            f"""
            SELECT wanted, {_SHORTENED}, coalesce(
                (SELECT language FROM entry WHERE page = claims.page LIMIT 1), '{DEFAULT_LANGUAGE}'
            ), p
            FROM unnest($1::bigint[]) wanted, LATERAL (
                SELECT p, b, page FROM claim
                WHERE a = wanted AND {self.sees("p")} AND {self.trusted} OFFSET 0
            ) claims,
            LATERAL (SELECT text FROM value WHERE id = b AND kind = '{Kind.TEXT}' OFFSET 0) texts
            """,
            keys,
        )
        for key, *text in rows:
            found[key].append(ThingText(*text))
        return found
