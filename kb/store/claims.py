"""Writing and deleting claims. This is the loader's hot path."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, filterfalse, islice
from operator import attrgetter
from typing import Any

from kb.database import Connection, as_json
from kb.store.index import IndexWriter, StoredChunk
from kb.store.predicates import Provenance, Signature, note_moments, recount, store_predicates
from kb.store.values import store_values
from ontologies.model import Claim, Kind, Spelling, Value, values

_BUFFERED_CLAIMS = 20_000
_SENT_AT_ONCE = 2_000
_CACHED_VALUES = 400_000

_Spellings = tuple[Spelling | None, ...]


class ClaimWriter:
    """Buffers one transaction's changes to claims. They are complete only after `finish`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.index = IndexWriter(connection)
        self._ids: dict[Value, str] = {}
        """The ids of values, as text for COPY."""
        self._predicates: dict[Provenance, dict[Signature, int]] = {}
        self._buffer: list[tuple[int, Provenance, list[Claim]]] = []
        self._buffered = 0
        self._changes: Counter[int] = Counter()
        self._page_changes: Counter[int] = Counter()
        self._written = self._deleted = 0

    def write(self, page: int, claims: Iterable[Claim], provenance: Provenance) -> None:
        """Add a page's claims. Duplicates are dropped within each chunk that fits the buffer."""
        for chunk in _chunks(iter(claims)):
            self._buffer.append((page, provenance, chunk))
            self._buffered += len(chunk)
            if self._buffered >= _BUFFERED_CLAIMS:
                self._flush()

    def delete(self, pages: Collection[int], *, only: str = "true") -> None:
        """Delete pages' claims. `only` is a condition on their predicates, such as "drafted"."""
        if not pages:
            return
        self._flush()
        self.index.delete(pages, only)
        deleted = self._connection.execute(
            f"""
            WITH gone AS (
                DELETE FROM claim WHERE ctid = ANY (ARRAY(
                    SELECT found.ctid FROM unnest(%s::integer[]) wanted, LATERAL (
                        SELECT ctid, p FROM claim WHERE page = wanted OFFSET 0
                    ) found
                    WHERE p IN (SELECT id FROM predicate WHERE {only})
                ))
                RETURNING page, p
            )
            SELECT page, p, count(*) FROM gone GROUP BY page, p
            """,
            [list(pages)],
        )
        for page, p, count in deleted:
            self._page_changes[page] -= count
            self._changes[p] -= count
            self._deleted += count

    def finish(self) -> None:
        """Write what is buffered, and bring the counts up to date."""
        self._flush()
        recount(self._connection, self._changes)
        if self._written or self._deleted:
            pages = self._page_changes
            self._connection.execute(
                """
                WITH counted AS (
                    UPDATE page SET claims = claims + change
                    FROM unnest(%s::integer[], %s::bigint[]) changed (page, change)
                    WHERE id = changed.page AND change <> 0
                )
                UPDATE state SET churn = churn + %s, unswept = unswept + %s
                """,
                [list(pages), list(pages.values()), self._written + self._deleted, self._deleted],
            )
        self._changes.clear()
        self._page_changes.clear()
        self._written = self._deleted = 0

    def _flush(self) -> None:
        if not self._buffer:
            return
        self._store_values()
        classified = self._store_predicates()
        note_moments(self._connection, self._with_moments(classified))
        with self._connection.cursor().copy("COPY claim FROM STDIN (NULL '')") as copy:
            for (page, _, claims), predicates in zip(self._buffer, classified, strict=True):
                written: dict[str, int] = {}
                pairs = zip(claims, predicates, strict=True)
                # In pieces, so that the server stores one while we encode the next.
                while piece := self._lines(page, islice(pairs, _SENT_AT_ONCE)):
                    copy.write("".join(filterfalse(written.__contains__, piece)))
                    written |= piece
                self._changes.update(written.values())
                self._page_changes[page] += len(written)
                self._written += len(written)
        chunks = zip(self._buffer, classified, strict=True)
        self.index.write([StoredChunk(*chunk, ids) for chunk, ids in chunks], self._ids)
        self._buffer.clear()
        self._buffered = 0

    def _store_values(self) -> None:
        if len(self._ids) > _CACHED_VALUES:
            self._ids.clear()
        claims = [claim for _, _, chunk in self._buffer for claim in chunk]
        claimants = map(values.key, sorted(set(map(attrgetter("claimant"), claims)) - {""}))
        mentioned = dict.fromkeys(
            chain(chain.from_iterable(map(attrgetter("args"), claims)), claimants)
        )
        unknown = list(filterfalse(self._ids.__contains__, mentioned))
        stored = store_values(self._connection, unknown)
        self._ids.update(zip(stored, map(str, stored.values()), strict=True))

    def _store_predicates(self) -> list[list[int]]:
        """For each chunk in the buffer, the predicate of each claim."""
        signed = [(provenance, _signatures(claims)) for _, provenance, claims in self._buffer]
        for provenance in dict.fromkeys(provenance for provenance, _ in signed):
            known = self._predicates.setdefault(provenance, {})
            met = dict.fromkeys(chain.from_iterable(s for how, s in signed if how == provenance))
            unknown = [signature for signature in met if signature not in known]
            known.update(store_predicates(self._connection, unknown, provenance))
        return [list(map(self._predicates[how].__getitem__, some)) for how, some in signed]

    def _with_moments(self, classified: list[list[int]]) -> set[int]:
        """The predicates of the buffered claims that have a moment among their arguments."""
        known = (each for some in self._predicates.values() for each in some.items())
        dated = {p for (_, kinds, _, _), p in known if Kind.DATE in kinds}
        claims = chain.from_iterable(chunk for _, _, chunk in self._buffer)
        pairs = zip(claims, chain.from_iterable(classified), strict=True) if dated else ()
        return {p for claim, p in pairs if p in dated and any(v.is_moment for v in claim.args)}

    def _lines(self, page: int, claims: Iterable[tuple[Claim, int]]) -> dict[str, int]:
        """Each claim in COPY's text format, with its predicate."""
        ids, on_page = self._ids, f"\t{page}\t"
        return {
            f"{p}{on_page}{ids[args[0]]}\t{ids[args[1]] if len(args) == 2 else 0}\t\t\t\t\n"
            if 0 < len(args) < 3 and not (claimant or spellings or places)
            else f"{p}{on_page}{self._fields(args, claimant, spellings, places)}\n": p
            for (_, args, claimant, _, spellings, _, places), p in claims
        }

    def _fields(
        self, args: Sequence[Value], claimant: str, spellings: _Spellings, places: Sequence[int]
    ) -> str:
        a, b, *rest = [self._ids[value] for value in args] + ["0"] * (2 - len(args))
        by = self._ids[values.key(claimant)] if claimant else ""
        spelt = _packed(spellings, args).replace("\\", "\\\\") if spellings else ""
        return "\t".join((a, b, by, _array(rest), spelt, _array(places)))


def _array(items: Sequence[object]) -> str:
    return f"{{{','.join(map(str, items))}}}" if items else ""


def _packed(spellings: _Spellings, args: Sequence[Value]) -> str:
    """The column `spellings`. A text that is the value's own is not stored a second time."""
    return as_json(
        [
            (None, *each[1:]) if each and each.text == value.text else each
            for each, value in zip(spellings, args, strict=True)
        ]
    )


def unpacked(stored: Sequence[Any] | None, args: Sequence[Value]) -> _Spellings:
    """A claim's spellings, from the column `spellings`."""
    return tuple(
        each and Spelling(value.text if each[0] is None else each[0], *each[1:])
        for each, value in zip(stored or (), args, strict=False)
    )


def _signatures(claims: Iterable[Claim]) -> list[Signature]:
    return [
        (
            term,
            (args[0][0], args[1][0]) if len(args) == 2 else tuple([arg[0] for arg in args]),
            commits_to,
            written_as,
        )
        for term, args, _, commits_to, _, written_as, _ in claims
    ]


def _chunks(claims: Iterator[Claim]) -> Iterator[list[Claim]]:
    """Split claims into chunks. A thread parses the next while the server stores the last."""

    def read() -> list[Claim]:
        return list(islice(claims, _BUFFERED_CLAIMS))

    chunk = read()
    if len(chunk) == _BUFFERED_CLAIMS:
        with ThreadPoolExecutor(1) as reader:
            while len(chunk) == _BUFFERED_CLAIMS:
                following = reader.submit(read)
                yield chunk
                chunk = following.result()
    if chunk:
        yield chunk
