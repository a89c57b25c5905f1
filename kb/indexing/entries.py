"""A page's entries in the search index: each thing's stems, weighed by BM25.

A stem's weight follows from the page alone. Its rarity depends on the whole store, so a search
multiplies that in.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from kb.indexing.outline import OutlinedThing, PageHeading, Prominence, outline
from kb.indexing.roles import NodeRole
from kb.indexing.words import index_language, stems_in
from ontologies.model import Claim, Kind, Value

WEIGHT_UNIT = 4096
"""Weights are stored as whole multiples of one over this."""

_K1, _B = 1.2, 0.75
# BM25 measures a length against the collection's mean, which one page cannot know.
_USUAL_LENGTH, _USUAL_NAME_LENGTH = 100, 5
_NAME_WEIGHT = 1.0
_OWN, _LENT = 2, 1  # how many halves an occurrence counts: in the thing's own text, or a part's
_MOST_FIELDS = 31  # the bits of a positive integer
_TEXT = Kind.TEXT
_new = tuple.__new__  # a NamedTuple's own constructor takes twice as long
_DECLARING_LANGUAGE = ("inLanguage", "locale", "language")


class IndexedText(NamedTuple):
    """A text that counts for a thing. A claim is given by its position in the page's claims."""

    value: Value
    claim: int
    via: int
    """The thing's own claim that leads to the text: `claim` itself, or the link to a part."""
    halves: int
    is_name: bool


class IndexEntry(NamedTuple):
    """What one claimant says of one thing on one page, in one language."""

    thing: Value
    twins: list[Value]
    parts: list[Value]
    prominence: Prominence
    claimant: str
    language: str
    texts: list[IndexedText]
    fields: list[int]
    """One claim of each relation that the texts are in."""
    postings: dict[tuple[int, int], list[str]]
    """The stems, by their weight and by the fields that have them, as a bit each."""


def entries_of(claims: Sequence[Claim], heading: PageHeading) -> Iterator[IndexEntry]:
    """The entries for these claims of one page."""
    usual = index_language(heading.language or _declared_language(claims))
    for thing in outline(claims, heading):
        groups: dict[tuple[str, str], dict[Hashable, list[IndexedText]]] = {}
        for text in _texts_of(thing, claims):
            term, args, claimant, commits_to, spellings, _, _ = claims[text[1]]
            tag = spellings and spellings[-1] and spellings[-1].language
            fields = groups.setdefault((claimant, index_language(tag) if tag else usual), {})
            kinds = len(args) > 2 and tuple(arg.kind for arg in args)
            fields.setdefault((term, commits_to, kinds), []).append(text)
        twins = [twin.key for twin in thing.twins]
        parts = [part.key for part in thing.parts if part.names or part.texts]
        for (claimant, language), fields in groups.items():
            every = list(fields.values())
            for start in range(0, len(every), _MOST_FIELDS):
                some = every[start : start + _MOST_FIELDS]
                if postings := _postings(some, language, thing.prominence):
                    yield IndexEntry(
                        *(thing.node.key, twins, parts, thing.prominence, claimant, language),
                        list(chain.from_iterable(some)),
                        [field[0].claim for field in some],
                        postings,
                    )


def _declared_language(claims: Sequence[Claim]) -> str:
    """The language that the claims give, for a page that gives none outside them."""
    declared = (
        claim.args[1].text
        for claim in claims
        if claim.term.name in _DECLARING_LANGUAGE and claim.args[1:] and claim.args[1][0] is _TEXT
    )
    return next(declared, "")


def _texts_of(thing: OutlinedThing, claims: Sequence[Claim]) -> list[IndexedText]:
    texts: list[IndexedText] = []

    def add(
        positions: list[int], halves: int, via: int | None = None, is_name: bool = False
    ) -> None:
        for at in positions:
            for value in claims[at].args[1:]:
                if value[0] is _TEXT:
                    text = value, at, at if via is None else via, halves, is_name
                    texts.append(_new(IndexedText, text))

    add(thing.node.names, _OWN, is_name=True)
    add(thing.node.texts, _OWN)
    for twin in thing.twins:
        # The page's own title and description tend to repeat the site's.
        is_page = twin.role <= NodeRole.PAGE
        add(twin.names, _LENT, is_name=not (is_page and thing.node.names))
        add(twin.texts, _LENT if is_page else _OWN)
    for part, via in thing.parts.items():
        add(part.names + part.texts, _LENT, via)
    for via, other in thing.mentions:
        claimant = claims[via].claimant
        add([at for at in other.names if claims[at].claimant == claimant], _LENT, via)
    return texts


def _postings(
    fields: list[list[IndexedText]], language: str, prominence: Prominence
) -> dict[tuple[int, int], list[str]]:
    """Weigh the stems by BM25 over all the texts, plus BM25 over the name that has them."""
    # One number for each stem: a bit for each field that has it, and above those its count.
    tallies: dict[str, int] = {}
    tally_of = tallies.get
    occurrences = 0
    counted: dict[str, int] = {}  # a text that the page repeats counts once
    in_name: dict[str, int] = {}  # the length of the shortest name that has the stem
    for number, field in enumerate(fields):
        bit = 1 << number
        for (_, text), _, _, halves, is_name in field:
            stems = stems_in(text, language, stop_words=is_name)
            if more := max(halves - counted.get(text, 0), 0):
                occurrences += more * len(stems)
                counted[text] = halves
            more <<= len(fields)
            for stem in stems:
                tallies[stem] = tally_of(stem, 0) + more | bit
            for stem in stems if is_name else ():
                if stem not in in_name or len(stems) < in_name[stem]:
                    in_name[stem] = len(stems)
    alike: dict[tuple[int, int], list[str]] = defaultdict(list)
    for stem, name_length in in_name.items():
        alike[tallies.pop(stem), name_length].append(stem)
    for stem, tally in tallies.items():
        alike[tally, 0].append(stem)
    length, scale = occurrences / _OWN / _USUAL_LENGTH, prominence.value * WEIGHT_UNIT
    postings: dict[tuple[int, int], list[str]] = defaultdict(list)
    for (tally, name_length), stems in alike.items():
        halves, mask = divmod(tally, 1 << len(fields))
        weight = _saturated(halves / _OWN, length)
        if name_length:
            weight += _NAME_WEIGHT * _saturated(1, name_length / _USUAL_NAME_LENGTH)
        postings[int(scale * weight) + 1, mask] += stems
    return postings


def _saturated(count: float, relative_length: float) -> float:
    return count * (_K1 + 1) / (count + _K1 * (1 - _B + _B * relative_length))
