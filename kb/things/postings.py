"""Reading the search index, as far as a scope's perspective and trust allow."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from kb.engine import Snapshot
from kb.identity.partition import UNMERGED, Partition
from kb.indexing.words import DEFAULT_LANGUAGE, stem_of
from kb.perspective import Identity, Scope
from kb.search.overview import perspectives_on
from kb.search.statistics import statistics_of
from kb.sql.claims import trust_condition
from kb.sql.text import quoted
from ontologies.model import Kind

_LONGEST_TEXT = 200_000


class ThingText(NamedTuple):
    """A text that counts for a thing."""

    text: str
    language: str
    link: int
    """The predicate of the thing's own claim that has the text, or leads to the part that has."""


class IndexReader:
    """The index as one scope sees it. A scope that names no ontology sees every relation."""

    def __init__(self, snapshot: Snapshot, scope: Scope) -> None:
        self._snapshot, self._scope = snapshot, scope
        self.fetch = snapshot.budget.fetch
        [(self.entries, self.languages)] = self.fetch("SELECT entries, languages FROM index_state")
        self.trusted = trust_condition(scope.trust) or "true"
        """A condition on a row named `claim`, which may be one of the table `entry`."""
        self._seen = ""
        if scope.ontologies:
            seen = statistics_of(snapshot.catalog_snapshot.perspective(scope)).terms_of
            self._seen = f"'{{{','.join(map(str, seen))}}}'::integer[]"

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
        """The word's stem in each language that the store has."""
        return [stem_of(word, language) for language in self.languages]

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
        counts = (f"(SELECT count(*) FROM {self.postings(self.stems(word))})" for word in words)
        return dict(zip(words, self.fetch(f"SELECT {', '.join(counts)}")[0], strict=True))

    def entries_of(self, thing: str, most: int | None = None) -> str:
        """SQL for the trusted entries of the thing with this id, the most prominent first."""
        return f"""(
            SELECT * FROM entry claim WHERE claim.thing = {thing} AND {self.trusted}
            ORDER BY prominence DESC, id LIMIT {most or "ALL"}
        )"""

    def texts(self, things: Collection[int], most: int | None = None) -> dict[int, list[ThingText]]:
        """The texts of the things with these ids, from at most so many entries of each."""
        rows = self.fetch(
            f"""
            SELECT wanted, (SELECT left(text, {_LONGEST_TEXT}) FROM value WHERE id = text_id),
                   language, link
            FROM unnest($1::bigint[]) wanted, LATERAL (
                SELECT text_id, language, link
                FROM {self.entries_of("wanted", most)} entry,
                unnest(texts, text_fields, text_links) WITH ORDINALITY t (text_id, p, link, n)
                WHERE {self.sees("p")} GROUP BY text_id, language, link ORDER BY min(n), text_id
            ) texts
            """,
            [list(things)],
        )
        return _by_thing(rows)

    def own_texts(self, keys: Collection[int]) -> dict[int, list[ThingText]]:
        """The texts that are claimed of the keys with these ids, which may be those of parts."""
        if not keys:
            return _by_thing([])
        rows = self.fetch(
            f"""
            SELECT wanted, left(text, {_LONGEST_TEXT}), coalesce(
                (SELECT language FROM entry WHERE page = claims.page LIMIT 1), '{DEFAULT_LANGUAGE}'
            ), p
            FROM unnest($1::bigint[]) wanted, LATERAL (
                SELECT p, b, page FROM claim
                WHERE a = wanted AND {self.sees("p")} AND {self.trusted} OFFSET 0
            ) claims,
            LATERAL (SELECT text FROM value WHERE id = b AND kind = '{Kind.TEXT}' OFFSET 0) texts
            """,
            [list(keys)],
        )
        return _by_thing(rows)


def _by_thing(rows: Iterable[tuple[int, str, str, int]]) -> dict[int, list[ThingText]]:
    found: dict[int, list[ThingText]] = defaultdict(list)
    for thing, text, language, link in rows:
        found[thing].append(ThingText(text, language, link))
    return found
