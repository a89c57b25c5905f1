"""What a list of results shows of each thing: its name, categories, pages and an excerpt."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from typing import NamedTuple

from kb.engine import Snapshot
from kb.identity.partition import Partition
from kb.indexing.roles import is_naming
from kb.indexing.words import DEFAULT_LANGUAGE, without_markup
from kb.perspective import Scope
from kb.search.names import name_sql
from kb.store.predicates import StoredPredicate
from kb.store.values import find_ids, key_with_text
from kb.things.excerpts import SoughtWords
from kb.things.postings import IndexReader, ThingText
from ontologies.model import Term, Value

_MOST_PAGES = 10
_ENTRIES_READ = 50
_PROSE = 60  # the characters from which a text may be a sentence
_SUMMARIES = ("description", "abstract", "summary", "comment", "definition")


class _HitTexts:
    """The texts of the things in one list of results, by their ids.

    A name that has all the words is the excerpt, and a thing has some fifty other texts. So those
    are read only if they are asked for.
    """

    def __init__(self, index: IndexReader, ids: set[int], sought: SoughtWords) -> None:
        self._index = index
        firsts = index.first_texts(ids) if sought.all else {}
        self._texts = {id: [first] for id, first in firsts.items() if sought.are_all_in(first)}
        self._unread = set(self._texts)
        self._read(ids - self._unread)

    def for_excerpt(self, ids: Iterable[int]) -> list[ThingText]:
        return list(dict.fromkeys(chain.from_iterable(self._texts[id] for id in ids)))

    def every(self, ids: Iterable[int]) -> list[ThingText]:
        self._read(self._unread)
        self._unread = set()
        return self.for_excerpt(ids)

    def _read(self, ids: set[int]) -> None:
        texts = self._index.texts(ids, _ENTRIES_READ) if ids else {}
        own = self._index.own_texts(ids - texts.keys())
        self._texts |= {id: texts.get(id) or own[id] for id in ids}


@dataclass(frozen=True)
class Hit:
    """A result. `relations` and `passage` may read the store, so they need its snapshot open."""

    thing: Value
    name: str
    categories: tuple[Term, ...]
    """Those that pages state."""
    pages: tuple[str, ...]
    """The first few pages that describe the thing. Those that are about it come first."""
    by_meaning: bool
    """Whether it has none of the words, and was found by its meaning."""
    _name_as_written: str = field(repr=False)
    _ids: Sequence[int] = field(repr=False)
    _texts: _HitTexts = field(repr=False, compare=False)
    _sought: SoughtWords = field(repr=False, compare=False)
    _predicates: Mapping[int, StoredPredicate] = field(repr=False, compare=False)

    @property
    def kind(self) -> str:
        return ", ".join(category.name for category in self.categories)

    @property
    def relation(self) -> Term | None:
        """The relation that leads to the excerpt, if the thing has any text."""
        return self._relation_to(self._most_telling) if self._most_telling else None

    @property
    def relations(self) -> tuple[Term, ...]:
        """Each relation that leads to a text with all the words."""
        complete = filter(self._sought.are_all_in, self._texts.every(self._ids))
        return tuple(dict.fromkeys(map(self._relation_to, complete)))

    @property
    def excerpt(self) -> tuple[str, ...]:
        """A passage in pieces. Every second piece is a word that was sought."""
        return self._sought.excerpt(self._most_telling) if self._most_telling else ()

    def title(self) -> tuple[str, ...]:
        """The name in pieces, as `excerpt` is."""
        texts = self._texts.for_excerpt(self._ids[:1])
        language = texts[0].language if texts else DEFAULT_LANGUAGE
        return self._sought.excerpt(ThingText(self.name, language, 0)) if self.name else ()

    def passage(self) -> tuple[str, ...]:
        """An excerpt for below the name: of the words that the name lacks, or a description."""
        texts = self._texts.every(self._ids)
        relations = {link: self._predicates[link].term for link in {text.link for text in texts}}
        naming = {link for link, relation in relations.items() if is_naming(relation)}
        summing = {link for link, relation in relations.items() if relation.name in _SUMMARIES}
        names: list[ThingText] = []
        others: list[ThingText] = []
        for text in texts:
            (names if text.link in naming or self._is_name(text) else others).append(text)

        def appeal(text: ThingText) -> tuple[bool, bool]:
            is_prose = len(text.text) > _PROSE and text.text.count(" ") > _PROSE // 10
            return text.link in summing, is_prose

        others.sort(key=appeal, reverse=True)
        best = self._sought.best_of(others, self._words_in(set(names)))
        best = best or next((text for text in others[:1] if any(appeal(text))), None)
        return self._sought.excerpt(best) if best else ()

    @cached_property
    def _most_telling(self) -> ThingText | None:
        """The first text with the most words. Those that the name lacks count before the others."""
        texts = self._texts.for_excerpt(self._ids)
        named = self._words_in(islice(filter(self._is_name, texts), 1))
        prose = (text for text in texts if " " in text.text and not self._is_name(text))
        best = self._sought.best_of(texts, named, counting_all=True)
        return best or next(chain(prose, texts), None)

    def _is_name(self, text: ThingText) -> bool:
        return text.text.strip() == self._name_as_written

    def _words_in(self, texts: Iterable[ThingText]) -> set[str]:
        return set().union(*map(self._sought.found_in, texts))

    def _relation_to(self, text: ThingText) -> Term:
        return self._predicates[text.link].term


class _KeyFacts(NamedTuple):
    thing: int
    """The id of the key that has the entries: this one, or the one whose twin it is."""
    name: str | None
    categories: list[int]
    pages: list[str]


def describe(
    snapshot: Snapshot,
    scope: Scope,
    things: Iterable[Value],
    words: Sequence[str] = (),
    partition: Partition | None = None,
    by_meaning: Collection[Value] = (),
) -> list[Hit]:
    """A hit for each of these keys, in their order. The other arguments are a `Ranking`'s."""
    if not (things := list(things)):
        return []
    index = IndexReader(snapshot, scope)
    if partition is None:
        partition = index.same_things(list(find_ids(snapshot.connection, things).values()))
    keys = {thing: partition.keys_of(thing) for thing in things}
    facts = _facts_of(snapshot, scope, index, [key for some in keys.values() for key in some])
    predicates, sought = snapshot.catalog_snapshot.predicates_by_id, SoughtWords(words)
    texts = _HitTexts(index, {each.thing for each in facts.values()}, sought)
    hits = []
    for thing in things:
        known = [facts[key.text] for key in keys[thing] if key.text in facts]
        name = next((each.name for each in known if each.name), "")
        stated = (predicates[p] for each in known for p in each.categories)
        hits.append(
            Hit(
                thing,
                " ".join(without_markup(name).split()),
                tuple(sorted({each.term for each in stated if len(each.kinds) == 1})),
                tuple(dict.fromkeys(url for each in known for url in each.pages))[:_MOST_PAGES],
                thing in by_meaning,
                *(name, [each.thing for each in known], texts, sought, predicates),
            )
        )
    return hits


def _facts_of(
    snapshot: Snapshot, scope: Scope, index: IndexReader, keys: list[Value]
) -> dict[str, _KeyFacts]:
    seen = f"{index.sees('p')} AND {index.trusted}"
    name = name_sql(snapshot.catalog_snapshot, scope.trust, "v")
    # A twin or a part has no entry of its own. Its claims tell its pages.
    rows = index.look_up(
        f"""
        SELECT wanted, coalesce(whole.thing, v.id), coalesce({name}, (
            SELECT nullif(title, '') COLLATE "C" FROM page WHERE id = (
                SELECT page FROM {index.entries_of("v.id", 1)} entry WHERE prominence = 1
            )
        )),
        ARRAY(SELECT DISTINCT p FROM claim WHERE a = v.id AND b = 0 AND {seen}),
        ARRAY(
            SELECT (SELECT url FROM page WHERE id = pages.page) FROM (
                SELECT page, prominence FROM {index.entries_of("v.id", _MOST_PAGES)} entry
                UNION ALL SELECT page, 0 FROM unnest(claiming) page
            ) pages GROUP BY page ORDER BY max(prominence) DESC, page LIMIT {_MOST_PAGES}
        )
        FROM unnest($1::text[]) wanted, LATERAL {key_with_text("wanted")} v,
        LATERAL (SELECT ARRAY(SELECT DISTINCT page FROM (
            SELECT page FROM claim WHERE a = v.id AND {seen} LIMIT {_ENTRIES_READ}
        ) claims) AS claiming OFFSET 0) claiming LEFT JOIN LATERAL (
            SELECT thing FROM entry WHERE page = claiming[1] AND v.id = ANY (twins)
            AND NOT EXISTS (SELECT FROM entry WHERE thing = v.id OFFSET 0) LIMIT 1
        ) whole ON true
        """,
        [key.text for key in keys],
    )
    return {key: _KeyFacts(*facts) for key, *facts in rows}
