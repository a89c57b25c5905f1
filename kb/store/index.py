"""Writing the search index. It changes with a page's claims, in the same transaction."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from kb.database import Connection, scalar
from kb.indexing.entries import IndexEntry, entries_of
from kb.indexing.outline import PageHeading
from kb.store.predicates import Provenance
from ontologies.model import Claim, Value, values

_NULL = "\\N"


class StoredChunk(NamedTuple):
    """Claims of one page, with the id of the predicate of each."""

    page: int
    provenance: Provenance
    claims: Sequence[Claim]
    predicates: Sequence[int]


class IndexWriter:
    """Keeps the index in step with what a `ClaimWriter` writes and deletes."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.headings: dict[int, PageHeading] = {}
        """The pages whose rows in `page` may not be up to date yet."""

    def write(self, chunks: Sequence[StoredChunk], ids: Mapping[Value, str]) -> None:
        """Index these claims. `ids` has the id of each of their values, as text."""
        headings = self._headings({chunk.page for chunk in chunks})
        first = last = scalar(self._connection, "SELECT coalesce(max(id), 0) FROM entry")
        rows, languages = [], set()
        with self._connection.cursor().copy("COPY posting FROM STDIN") as copy:
            for chunk in chunks:
                lines = []
                for entry in entries_of(chunk.claims, headings[chunk.page]):
                    last += 1
                    rows.append(_entry_row(last, entry, chunk, ids))
                    languages.add(entry.language)
                    start = f"{ids[entry.thing]}\t{last}\t"
                    lines += [f"{start}{mask}\t{w}\t{stem}\n" for stem, w, mask in entry.postings]
                copy.write("".join(lines))
        if rows:
            with self._connection.cursor().copy("COPY entry FROM STDIN") as copy:
                copy.write("".join(rows))
            self._connection.execute(
                """
                UPDATE index_state SET entries = entries + %s,
                    languages = ARRAY(SELECT DISTINCT unnest(languages || %s::text[]) ORDER BY 1)
                """,
                [last - first, list(languages)],
            )

    def delete(self, pages: Collection[int], only: str) -> None:
        """Delete pages' entries. `only` is a condition on their provenance, such as "drafted"."""
        self._connection.execute(
            f"""
            WITH gone AS (
                DELETE FROM entry WHERE ctid = ANY (ARRAY(
                    SELECT found.ctid FROM unnest(%s::integer[]) wanted, LATERAL (
                        SELECT ctid FROM entry WHERE page = wanted AND {only} OFFSET 0
                    ) found
                )) RETURNING id
            ), postings AS (
                DELETE FROM posting WHERE ctid = ANY (ARRAY(
                    SELECT found.ctid FROM gone, LATERAL (
                        SELECT ctid FROM posting WHERE entry = gone.id OFFSET 0
                    ) found
                ))
            )
            UPDATE index_state SET entries = entries - (SELECT count(*) FROM gone)
            """,
            [list(pages)],
        )

    def _headings(self, pages: set[int]) -> Mapping[int, PageHeading]:
        if not (stored := pages - self.headings.keys()):
            return self.headings
        rows = self._connection.execute(
            "SELECT id, url, title, language FROM page WHERE id = ANY(%s)", [list(stored)]
        )
        return self.headings | {page: PageHeading(*heading) for page, *heading in rows}


def _entry_row(id: int, entry: IndexEntry, chunk: StoredChunk, ids: Mapping[Value, str]) -> str:
    """The entry in COPY's text format."""
    page, (drafted, wrapped), _, predicates = chunk
    claimant = ids[values.key(entry.claimant)] if entry.claimant else _NULL
    arrays: tuple[Iterable[object], ...] = (
        [ids[twin] for twin in entry.twins],
        [predicates[at] for at in entry.fields],
        [ids[text.value] for text in entry.texts],
        [predicates[text.claim] for text in entry.texts],
        [predicates[text.via] for text in entry.texts],
        [ids[part] for part in entry.parts],
    )
    written = "}\t{".join([",".join(map(str, array)) for array in arrays])
    return (
        f"{id}\t{page}\t{ids[entry.thing]}\t{claimant}\t{entry.prominence.value}\t{drafted}\t"
        f"{wrapped}\t{entry.language}\t{{{written}}}\n"
    )
