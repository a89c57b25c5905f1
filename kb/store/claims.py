"""Writing and deleting claims. This is the loader's hot path."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, filterfalse, islice

from kb.database import Connection
from kb.store.encoding import CHUNK_CLAIMS, EncodedChunk, encode_chunk
from kb.store.identifiers import IdentifierWriter
from kb.store.index import IndexWriter, PageEntries
from kb.store.maintenance import require_indexes_by_page
from kb.store.predicates import Provenance, note_moments, recount, store_predicates
from kb.store.signatures import Signature
from kb.store.values import store_values
from ontologies.model import Claim

_BUFFERED_CLAIMS = 20_000
_CACHED_VALUES = 400_000

_Buffered = tuple[int, Provenance, EncodedChunk]


class ClaimWriter:
    """Buffers one transaction's changes to claims. They are complete only after `finish`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.index = IndexWriter(connection)
        self._identifiers = IdentifierWriter(connection)
        self._ids: dict[str, str] = {}
        """The ids of values, as text for COPY."""
        self._predicates: dict[Provenance, dict[Signature, int]] = {}
        self._buffer: list[tuple[int, Provenance, list[Claim] | EncodedChunk]] = []
        self._buffered = 0
        self._changes: Counter[int] = Counter()
        self._page_changes: Counter[int] = Counter()
        self._written = self._deleted = 0

    def write(self, page: int, claims: Iterable[Claim], provenance: Provenance) -> None:
        """Add a page's claims. Duplicates are dropped within each chunk that fits the buffer."""
        for chunk in _chunks(iter(claims)):
            self._add(page, provenance, chunk, len(chunk))

    def write_encoded(self, page: int, chunks: Iterable[EncodedChunk]) -> None:
        """Add the claims that a page itself makes, which `encode_page` has prepared."""
        for chunk in chunks:
            self._add(page, Provenance(), chunk, sum(chunk.counts))

    def delete(self, pages: Collection[int], *, only: str = "true") -> None:
        """Delete pages' claims. `only` is a condition on their predicates, such as "drafted"."""
        if not pages:
            return
        self._flush()
        require_indexes_by_page(self._connection)
        self.index.delete(pages, only)
        self._identifiers.delete(pages, wholly=only == "true")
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
        self._identifiers.finish()
        self._changes.clear()
        self._page_changes.clear()
        self._written = self._deleted = 0

    def _add(
        self, page: int, provenance: Provenance, chunk: list[Claim] | EncodedChunk, claims: int
    ) -> None:
        self._buffer.append((page, provenance, chunk))
        self._buffered += claims
        if self._buffered >= _BUFFERED_CLAIMS:
            self._flush()

    def _flush(self) -> None:
        if not self._buffer:
            return
        chunks = self._take_encoded()
        self._store_values(chunk for _, _, chunk in chunks)
        self._store_predicates(chunks)
        entries: list[PageEntries] = []
        with_moments: set[int] = set()
        with self._connection.cursor().copy("COPY claim FROM STDIN (NULL '')") as copy:
            for page, provenance, chunk in chunks:
                predicates = list(map(self._predicates[provenance].__getitem__, chunk.signatures))
                mentioned = map(self._ids.__getitem__, chunk.values)
                ids = [str(page), *map(str, predicates), *mentioned]
                copy.write(chunk.rows.format(*ids))
                entries.append(PageEntries(page, provenance, chunk.entries, ids))
                self._identifiers.write(page, sum(chunk.counts), chunk.identifiers, ids)
                with_moments.update(map(predicates.__getitem__, chunk.with_moments))
                for p, count in zip(predicates, chunk.counts, strict=True):
                    self._changes[p] += count
                self._page_changes[page] += sum(chunk.counts)
                self._written += sum(chunk.counts)
        note_moments(self._connection, with_moments)
        self.index.write(entries)

    def _take_encoded(self) -> list[_Buffered]:
        """Empty the buffer."""
        taken, self._buffer, self._buffered = self._buffer, [], 0
        headings = self.index.headings_of({page for page, _, _ in taken})
        return [
            (page, how, encode_chunk(chunk, headings[page]) if isinstance(chunk, list) else chunk)
            for page, how, chunk in taken
        ]

    def _store_values(self, chunks: Iterable[EncodedChunk]) -> None:
        if len(self._ids) > _CACHED_VALUES:
            self._ids.clear()
        mentioned = dict.fromkeys(chain.from_iterable(chunk.values for chunk in chunks))
        unknown = list(filterfalse(self._ids.__contains__, mentioned))
        stored = store_values(self._connection, unknown)
        self._ids.update(zip(stored, map(str, stored.values()), strict=True))

    def _store_predicates(self, chunks: list[_Buffered]) -> None:
        for provenance in dict.fromkeys(provenance for _, provenance, _ in chunks):
            known = self._predicates.setdefault(provenance, {})
            met = (chunk.signatures for _, how, chunk in chunks if how == provenance)
            unknown = list(filterfalse(known.__contains__, dict.fromkeys(chain(*met))))
            known.update(store_predicates(self._connection, unknown, provenance))


def _chunks(claims: Iterator[Claim]) -> Iterator[list[Claim]]:
    """Split claims into chunks. A thread parses the next while the server stores the last."""

    def read() -> list[Claim]:
        return list(islice(claims, CHUNK_CLAIMS))

    chunk = read()
    if len(chunk) == CHUNK_CLAIMS:
        with ThreadPoolExecutor(1) as reader:
            while len(chunk) == CHUNK_CLAIMS:
                following = reader.submit(read)
                yield chunk
                chunk = following.result()
    if chunk:
        yield chunk
