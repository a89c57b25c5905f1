"""Encoding a page's claims and index entries for COPY, before the store has given out any id.

This is most of the work of storing a page, and it needs no database, so a worker process can do
it. The rows are templates for `str.format`: field 0 is the page's id, then come the ids of the
chunk's predicates, and then those of its values.
"""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import lru_cache
from itertools import chain, count, islice, starmap
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from kb.indexing.entries import IndexEntry, entries_of
from kb.indexing.identifiers import (
    LARGEST_PAGE,
    KeyIdentifier,
    may_identify,
    spelt_by_keys,
    stated_in,
    twins_among,
)
from kb.indexing.outline import PageHeading
from kb.store.signatures import Signature, signature_of
from ontologies.model import Claim, Kind, Page, Spelling, Value, values

CHUNK_CLAIMS = 20_000
"""A larger page is encoded, and so indexed, in pieces."""

ENTRY_COLUMNS = (
    "thing, claimant, prominence, language, twins, fields, texts, text_fields, text_links, parts"
)

_Spellings = tuple[Spelling | None, ...]
_template_field = "{{{}}}".format
_page_fields = attrgetter(*(each.name for each in fields(Page)))
_DATE = Kind.DATE
_NULL = "\\N"
_as_json = json.JSONEncoder(ensure_ascii=False).encode
_CONTROLS = str.maketrans({"\t": "\\t", "\n": "\\n", "\r": "\\r"})


class EncodedEntries(NamedTuple):
    rows: str
    """A template with a line of `ENTRY_COLUMNS` for each entry."""
    postings: list[str]
    """For each entry, the fields, weight and stem of each posting, with line breaks between."""
    languages: set[str]


class EncodedIdentifiers(NamedTuple):
    rows: str
    """A template for the table `identifier`, which holds if the page has no other claims."""
    may_be_more: bool
    """Whether a claim may give an identifier with the help of claims in other chunks."""


class EncodedChunk(NamedTuple):
    """Claims of one page, each once. It is made of few objects, so that it unpickles quickly."""

    signatures: list[Signature]
    counts: list[int]
    """For each signature, how many claims have it."""
    with_moments: list[int]
    """The positions of the signatures whose claims have a moment among their arguments."""
    values: list[str]
    """The values that the claims mention, as `store_values` takes them."""
    rows: str
    """A template for the table `claim`, in which NULL is empty."""
    entries: EncodedEntries
    identifiers: EncodedIdentifiers


@dataclass(slots=True)
class EncodedPage(Page):
    """A page whose `chunks` are stored in place of its `claims`."""

    chunks: Iterable[EncodedChunk] = ()
    """Those of a large file may come as it is read, and can then be gone through only once."""

    @property
    def encoded_claims(self) -> int:
        return sum(sum(chunk.counts) for chunk in self.chunks)


def encode_page(page: Page, *, keep_claims: bool = False) -> EncodedPage:
    """The page, ready to be stored. Without `keep_claims`, it is cheap to pickle."""
    kept = list(page.claims) if keep_claims else ()
    claims, chunks = iter(kept or page.claims), []
    while some := list(islice(claims, CHUNK_CLAIMS)):
        chunks.append(encode_chunk(some, heading_of(page)))
    # Only now is a page that streams its claims complete.
    encoded = EncodedPage(*_page_fields(page), chunks=chunks)  # type: ignore[misc]
    encoded.claims = kept
    return encoded


def heading_of(page: Page) -> PageHeading:
    return PageHeading(page.url, page.title, page.language)


def encode_chunk(claims: Sequence[Claim], heading: PageHeading) -> EncodedChunk:
    classes, numbers = _classified(claims)
    mentioned = mentioned_in(claims)
    template_fields = map(_template_field, count(1))
    of_class = list(islice(template_fields, len(numbers)))
    ids = dict(zip(mentioned, template_fields, strict=False))
    predicates = list(map(of_class.__getitem__, classes))
    lines = dict(zip(_lines(claims, predicates, ids), classes, strict=True))
    moments = {value for value in mentioned if value[0] is _DATE and value.is_moment}
    dated = {number for shared, number in numbers.items() if moments and _DATE in shared[3:]}
    with_moments = {
        number
        for claim, number in (zip(claims, classes, strict=True) if dated else ())
        if number in dated and not moments.isdisjoint(claim.args)
    }
    return EncodedChunk(
        list(starmap(signature_of, numbers)),
        list(map(Counter(lines.values()).__getitem__, range(len(numbers)))),
        list(with_moments),
        list(map(" ".join, mentioned)),
        "".join(lines),
        encode_entries(claims, heading, predicates, ids),
        encode_identifiers(claims, predicates, ids, len(lines)),
    )


def mentioned_in(claims: Sequence[Claim]) -> Collection[Value]:
    """The claims' arguments, in order of appearance, and then their claimants."""
    claimants = map(values.key, sorted(set(map(itemgetter(2), claims)) - {""}))
    return dict.fromkeys(chain(chain.from_iterable(map(itemgetter(1), claims)), claimants))


def _classified(claims: Iterable[Claim]) -> tuple[list[int], dict[tuple[Any, ...], int]]:
    """The number of each claim's signature, and the number for each one's `signature_of`."""
    numbers: dict[tuple[Any, ...], int] = defaultdict(count().__next__)
    classes = [
        numbers[term, commits_to, written_as, args[0][0], args[1][0]]
        if len(args) == 2
        else numbers[term, commits_to, written_as, *map(itemgetter(0), args)]
        for term, args, _, commits_to, _, written_as, _ in claims
    ]
    return classes, numbers


def _lines(claims: Sequence[Claim], predicates: list[str], ids: Mapping[Value, str]) -> list[str]:
    pairs = zip(claims, predicates, strict=True)
    return [
        f"{p}\t{{0}}\t{ids[args[0]]}\t{ids[args[1]] if len(args) == 2 else 0}\t\t\t"
        f"{_packed(spellings, args) if spellings else ''}\t{_array(places) if places else ''}\n"
        if 0 < len(args) < 3 and not claimant
        else f"{p}\t{{0}}\t{_columns(args, claimant, spellings, places, ids)}\n"
        for (_, args, claimant, _, spellings, _, places), p in pairs
    ]


def _columns(
    args: Sequence[Value],
    claimant: str,
    spellings: _Spellings,
    places: tuple[int, ...],
    ids: Mapping[Value, str],
) -> str:
    a, b, *rest = [ids[value] for value in args] + ["0"] * (2 - len(args))
    by = ids[values.key(claimant)] if claimant else ""
    spelt = _packed(spellings, args) if spellings else ""
    return "\t".join((a, b, by, _array(tuple(rest)), spelt, _array(places)))


@lru_cache(maxsize=1024)
def _array(items: tuple[object, ...]) -> str:
    return "{{" + ",".join(map(str, items)) + "}}" if items else ""


def _packed(spellings: _Spellings, args: Sequence[Value]) -> str:
    """The column `spellings`."""
    return f"[{', '.join(map(_spelling, spellings, args))}]"


def _spelling(spelling: Spelling | None, value: Value) -> str:
    """A text that is the value's own is not stored a second time."""
    if not spelling:
        return "null"
    text, datatype, language = spelling
    return f"[{'null' if text == value[1] else _string(text)}, {_members(datatype, language)}]"


@lru_cache(maxsize=1024)
def _members(datatype: str, language: str) -> str:
    return f"{_string(datatype)}, {_string(language)}"


def _string(text: str) -> str:
    return _escaped(_as_json(values.storable(text)))


def _escaped(text: str) -> str:
    """A text without tabs or line breaks, as part of a template for COPY."""
    return text.replace("\\", "\\\\").replace("{", "{{").replace("}", "}}")


def unpacked(stored: Sequence[Any] | None, args: Sequence[Value]) -> _Spellings:
    """A claim's spellings, from the column `spellings`."""
    return tuple(
        each and Spelling(value.text if each[0] is None else each[0], *each[1:])
        for each, value in zip(stored or (), args, strict=False)
    )


def encode_entries(
    claims: Sequence[Claim],
    heading: PageHeading,
    predicates: Sequence[str],
    ids: Mapping[Value, str],
) -> EncodedEntries:
    """The index entries of these claims, given what to write for each claim's predicate."""
    entries = list(entries_of(claims, heading))
    return EncodedEntries(
        "".join([_entry_row(entry, predicates, ids) for entry in entries]),
        [_postings(entry.postings) for entry in entries],
        {entry.language for entry in entries},
    )


def _postings(postings: Mapping[tuple[int, int], list[str]]) -> str:
    lines: list[str] = []
    for (weight, mask), stems in postings.items():
        start = f"\n{mask}\t{weight}\t"
        lines += (start, start.join(stems))
    return "".join(lines)[1:]


def _entry_row(entry: IndexEntry, predicates: Sequence[str], ids: Mapping[Value, str]) -> str:
    claimant = ids[values.key(entry.claimant)] if entry.claimant else _NULL
    id_of, predicate_of = ids.__getitem__, predicates.__getitem__
    texts, claims, links, _, _ = zip(*entry.texts, strict=True)
    arrays = (
        map(id_of, entry.twins),
        map(predicate_of, entry.fields),
        map(id_of, texts),
        map(predicate_of, claims),
        map(predicate_of, links),
        map(id_of, entry.parts),
    )
    start = f"{ids[entry.thing]}\t{claimant}\t{entry.prominence.value}\t{entry.language}"
    return start + "\t{{" + "}}\t{{".join(map(",".join, arrays)) + "}}\n"


def encode_identifiers(
    claims: Sequence[Claim], predicates: Sequence[str], ids: Mapping[Value, str], distinct: int
) -> EncodedIdentifiers:
    """The identifiers in these claims, of which so many are distinct."""
    is_stating = any(map(may_identify, {claim[0][1] for claim in claims}))
    found = chain(
        spelt_by_keys(claims, ids),
        stated_in(claims) if is_stating else (),
        twins_among(claims) if distinct <= LARGEST_PAGE else (),
    )
    return EncodedIdentifiers(identifier_rows(found, predicates, ids), is_stating)


def identifier_rows(
    found: Iterable[KeyIdentifier], predicates: Sequence[str], ids: Mapping[Value, str]
) -> str:
    """A template for the table `identifier`, given what to write for each claim's predicate."""
    rows = (
        f"{{0}}\t{ids[values.key(claimant)] if claimant else _NULL}"
        f"\t{_NULL if claim is None else predicates[claim]}"
        f"\t{ids[key]}\t{_escaped(name).translate(_CONTROLS)}\t{_token(name)}\n"
        for claimant, claim, key, name in dict.fromkeys(found)
    )
    return "".join(dict.fromkeys(rows))


def _token(name: str) -> int:
    """A number for an identifier. It is negative, so that it is never the id of a value."""
    digest = hashlib.blake2b(name.encode(), digest_size=8).digest()
    return -1 - (int.from_bytes(digest) >> 1)
