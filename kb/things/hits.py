"""What a list of results shows of each thing: its name, categories, pages and an excerpt."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from kb.engine import Snapshot
from kb.indexing.words import is_unspaced, stems_in, without_markup
from kb.perspective import Scope
from kb.search.names import name_sql
from kb.store.values import key_with_text
from kb.things.postings import IndexReader, ThingText
from ontologies.model import Term, Value

_MOST_PAGES = 10
_ENTRIES_READ = 50
_EXCERPT_LENGTH, _LEAD_IN = 220, 60  # in characters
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

    @property
    def kind(self) -> str:
        return ", ".join(category.name for category in self.categories)


def describe(
    snapshot: Snapshot, scope: Scope, things: Iterable[Value], words: Sequence[str] = ()
) -> list[Hit]:
    """A hit for each of these keys, in their order. `words` are those of a `Ranking`."""
    if not (things := list(things)):
        return []
    index = IndexReader(snapshot, scope)
    terms = {p.id: p.term for p in snapshot.catalog_snapshot.predicates}
    unary = {p.id for p in snapshot.catalog_snapshot.predicates if len(p.kinds) == 1}
    seen = f"{index.sees('p')} AND {index.trusted}"
    named = name_sql(snapshot.catalog_snapshot, scope.trust, "v")
    # A twin, or a part, has no entry of its own. Its claims tell its pages.
    rows = index.fetch(
        f"""
        SELECT wanted, coalesce(whole.thing, v.id), {named},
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
            AND NOT EXISTS (SELECT FROM entry WHERE thing = v.id) LIMIT 1
        ) whole ON true
        """,
        [[thing.text for thing in things]],
    )
    found = {key: facts for key, *facts in rows}
    texts = index.texts([id for id, *_ in found.values()], _ENTRIES_READ)
    sought = {stem: word for word in words for stem in index.stems(word)}
    hits = []
    for thing in things:
        id, name, stated, pages = found.get(thing.text, (0, "", (), ()))
        having = [(each, {sought[s] for s in _among(each, sought)}) for each in texts[id]]
        best = _most_telling(having, name)
        complete = (terms[each.link] for each, had in having if len(had) == len(words))
        hits.append(
            Hit(
                thing,
                name or "",
                tuple(sorted({terms[p] for p in unary.intersection(stated)})),
                tuple(pages),
                relation=terms[best.link] if best else None,
                excerpt=_excerpt(best, sought) if best else (),
                relations=tuple(dict.fromkeys(complete)),
            )
        )
    return hits


def _among(text: ThingText, stems: Collection[str]) -> set[str]:
    """Those of the stems that the text has."""
    return set(stems).intersection(stems_in(text.text, text.language, stop_words=True))


def _most_telling(having: list[tuple[ThingText, set[str]]], name: str) -> ThingText | None:
    """The first text with the most words. Those that the name lacks count before the others."""
    named = set().union(*(had for each, had in having if each.text.strip() == name))
    if not any(had for _, had in having):
        prose = (each for each, _ in having if each.text.strip() != name and " " in each.text)
        return next(prose, having[0][0] if having else None)
    return max(having, key=lambda pair: (len(pair[1] - named), len(pair[1])))[0]


def _excerpt(text: ThingText, stems: Collection[str]) -> tuple[str, ...]:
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


def _marks(text: ThingText, stems: Collection[str]) -> list[tuple[int, int]]:
    """Where the words with these stems start and end."""
    unspaced = [re.escape(stem.partition(" ")[0]) for stem in stems if is_unspaced(stem)]
    marks: list[tuple[int, int]] = []
    for word in _PIECE.finditer(text.text):
        if _among(text._replace(text=word[0]), stems):
            inner = re.finditer(f"(?=({'|'.join(unspaced)}))", word[0]) if unspaced else ()
            at = word.start()
            for start, end in [(at + m.start(1), at + m.end(1)) for m in inner] or [word.span()]:
                if marks and start <= marks[-1][1]:
                    start = marks.pop()[0]
                marks.append((start, end))
    return marks
