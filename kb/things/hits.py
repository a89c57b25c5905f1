"""What a list of results shows of each thing: its name, categories, pages and an excerpt."""

import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from kb.engine import Snapshot
from kb.identity.partition import Partition
from kb.indexing.roles import is_naming
from kb.indexing.words import is_unspaced, stem_of, stems_by_chunk, stems_in, without_markup
from kb.perspective import Scope
from kb.search.names import name_sql
from kb.store.values import find_ids, key_with_text
from kb.things.postings import IndexReader, ThingText
from ontologies.model import Term, Value

_MOST_PAGES = 10
_ENTRIES_READ = 50
_MOST_MARKS = 50
_EXCERPT_LENGTH, _LEAD_IN = 220, 60  # in characters
_PROSE = 60  # the characters from which a text may be a sentence
_SUMMARIES = ("description", "abstract", "summary", "comment", "definition")
_PIECE = re.compile(r"(?:[^\W_]|[\u0300-\u036f\u0900-\u0eff])+")


@dataclass(frozen=True, slots=True)
class Hit:
    thing: Value
    name: str
    categories: tuple[Term, ...]
    """Those that pages state."""
    pages: tuple[str, ...]
    """The first few pages that describe the thing. Those that are about it come first."""
    relation: Term | None
    """The relation that leads to the excerpt, if the thing has any text."""
    excerpt: tuple[str, ...]
    """A passage in pieces. Every second piece is a word that was sought."""
    relations: tuple[Term, ...]
    """Each relation that leads to a text with all the words."""
    texts: tuple["_Text", ...] = field(default=(), repr=False)
    stems: Set[str] = field(default=frozenset(), repr=False)
    """The stems of the words that were sought."""
    by_meaning: bool = False
    """Whether it has none of the words, and was found by its meaning."""

    @property
    def kind(self) -> str:
        return ", ".join(category.name for category in self.categories)

    def title(self) -> tuple[str, ...]:
        """The name in pieces, as `excerpt` is."""
        language = self.texts[0].text.language if self.texts else "en"
        return _excerpt(ThingText(self.name, language, 0), self.stems) if self.name else ()

    def passage(self) -> tuple[str, ...]:
        """An excerpt for below the name: of the words that the name lacks, or a description."""
        named = set().union(*(each.words for each in self.texts if each.is_like(self.name)))

        def worth(each: _Text) -> tuple[int, bool, bool]:
            is_summary = each.relation.name in _SUMMARIES
            is_prose = len(each.text.text) > _PROSE and each.text.text.count(" ") > _PROSE // 10
            return len(each.words - named), is_summary, is_prose

        others = (each for each in self.texts if not each.is_like(self.name))
        best = max(others, key=worth, default=None)
        return _excerpt(best.text, self.stems) if best and any(worth(best)) else ()


class _Text(NamedTuple):
    text: ThingText
    relation: Term
    words: Set[str]
    """The sought words that it has."""

    def is_like(self, name: str) -> bool:
        return self.text.text.strip() == name or is_naming(self.relation)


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
) -> list[Hit]:
    """A hit for each of these keys, in their order. `words` and `partition` are a `Ranking`'s."""
    if not (things := list(things)):
        return []
    index = IndexReader(snapshot, scope)
    if partition is None:
        partition = index.same_things(list(find_ids(snapshot.connection, things).values()))
    keys = {thing: partition.keys_of(thing) for thing in things}
    facts = _facts_of(snapshot, scope, index, [key for some in keys.values() for key in some])
    ids = {each.thing for each in facts.values()}
    texts = index.texts(ids, _ENTRIES_READ)
    texts |= index.own_texts(ids - texts.keys())
    terms = {p.id: p.term for p in snapshot.catalog_snapshot.predicates}
    unary = {p.id for p in snapshot.catalog_snapshot.predicates if len(p.kinds) == 1}
    sought = {stem: word for word in words for stem in index.stems(word)}
    languages = {text.language for some in texts.values() for text in some}
    stems = {each: sought.keys() & {stem_of(word, each) for word in words} for each in languages}
    hits = []
    for thing in things:
        known = [facts[key.text] for key in keys[thing] if key.text in facts]
        name = next((each.name for each in known if each.name), "")
        own = (text for id in dict.fromkeys(each.thing for each in known) for text in texts[id])
        having = [(t, {sought[stem] for stem in _among(t, stems[t.language])}) for t in own]
        best = _most_telling(having, name)
        stated = unary.intersection(p for each in known for p in each.categories)
        complete = (terms[text.link] for text, had in having if len(had) == len(words))
        hits.append(
            Hit(
                thing,
                " ".join(without_markup(name).split()),
                categories=tuple(sorted({terms[p] for p in stated})),
                pages=tuple(dict.fromkeys(url for each in known for url in each.pages))[
                    :_MOST_PAGES
                ],
                relation=terms[best.link] if best else None,
                excerpt=_excerpt(best, sought.keys()) if best else (),
                relations=tuple(dict.fromkeys(complete)),
                texts=tuple(_Text(text, terms[text.link], had) for text, had in having),
                stems=sought.keys(),
            )
        )
    return hits


def _facts_of(
    snapshot: Snapshot, scope: Scope, index: IndexReader, keys: list[Value]
) -> dict[str, _KeyFacts]:
    seen = f"{index.sees('p')} AND {index.trusted}"
    name = name_sql(snapshot.catalog_snapshot, scope.trust, "v")
    # A twin or a part has no entry of its own. Its claims tell its pages.
    rows = index.fetch(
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
        [[key.text for key in keys]],
    )
    return {key: _KeyFacts(*facts) for key, *facts in rows}


def _among(text: ThingText, stems: Set[str]) -> Set[str]:
    """Those of the stems that the text has."""
    if text.language == "en" and (plain := without_markup(text.text)).isascii():
        lower = plain.lower()  # most texts have none, and looking is far cheaper than stemming
        stems = {stem for stem in stems if _english_start(stem) in lower}
    return stems & set(stems_in(text.text, text.language, stop_words=True)) if stems else set()


@lru_cache(maxsize=1024)
def _english_start(stem: str) -> str:
    """How every English word with this stem starts. The stemmer changes only the last letters.

    >>> [_english_start(stem) for stem in ("happi en", "possibl en", "lie en", "oil en")]
    ['happ', 'possib', 'l', 'oil']
    """
    return re.sub(r"(?<=b)le?$|[iey]+$", "", stem.partition(" ")[0])


def _most_telling(having: list[tuple[ThingText, set[str]]], name: str) -> ThingText | None:
    """The first text with the most words. Those that the name lacks count before the others."""
    named = set().union(*(had for each, had in having if each.text.strip() == name))
    if not any(had for _, had in having):
        prose = (each for each, _ in having if each.text.strip() != name and " " in each.text)
        return next(prose, having[0][0] if having else None)
    return max(having, key=lambda pair: (len(pair[1] - named), len(pair[1])))[0]


def _excerpt(text: ThingText, stems: Set[str]) -> tuple[str, ...]:
    """The passage of a text that has the most of the stems, cut at the words that have them."""
    plain = " ".join(without_markup(text.text).split())
    marks = _marks(text._replace(text=plain), stems)

    def variety(first: int) -> int:
        near = marks[first : first + 20]
        return len(
            {plain[a:b].lower() for a, b in near if b < near[0][0] + _EXCERPT_LENGTH - _LEAD_IN}
        )

    start = 0
    if marks and len(plain) > _EXCERPT_LENGTH:
        anchor = marks[max(range(len(marks)), key=variety)][0]
        if anchor > _LEAD_IN:
            start = plain.find(" ", anchor - _LEAD_IN, anchor) + 1 or anchor - _LEAD_IN
    end = start + _EXCERPT_LENGTH
    if end < len(plain) and (space := plain.rfind(" ", end - 30, end)) > 0:
        end = space
    cuts = [start, *(at for a, b in marks if start <= a and b <= end for at in (a, b)), end]
    pieces = [plain[a:b] for a, b in pairwise(cuts)]
    pieces[0] = "… " * (start > 0) + pieces[0]
    pieces[-1] += " …" * (end < len(plain))
    return tuple(pieces)


def _marks(text: ThingText, stems: Set[str]) -> list[tuple[int, int]]:
    """Where the words with these stems start and end."""
    unspaced = [re.escape(stem.partition(" ")[0]) for stem in stems if is_unspaced(stem)]
    stems_of = stems_by_chunk(text.language, True).__getitem__
    marks: list[tuple[int, int]] = []
    position = 0
    for chunk in text.text.split(" "):
        if not stems.isdisjoint(stems_of(chunk)):
            for word in _PIECE.finditer(text.text, position, position + len(chunk)):
                if not stems.isdisjoint(stems_of(word[0])):
                    marks += _marks_in(word, unspaced)
            if len(marks) > _MOST_MARKS:
                break
        position += len(chunk) + 1
    return marks


def _marks_in(word: re.Match[str], unspaced: list[str]) -> list[tuple[int, int]]:
    """The span of a word or, in a script without spaces, those of the sought characters in it."""
    marks: list[tuple[int, int]] = []
    for found in re.finditer(f"(?=({'|'.join(unspaced)}))", word[0]) if unspaced else ():
        start, end = (word.start() + at for at in found.span(1))
        marks.append((marks.pop()[0] if marks and start <= marks[-1][1] else start, end))
    return marks or [word.span()]
