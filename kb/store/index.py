"""Writing the search index. It changes with a page's claims, in the same transaction."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from kb.database import Connection, scalar
from kb.indexing.outline import PageHeading
from kb.store.encoding import ENTRY_COLUMNS, EncodedEntries
from kb.store.predicates import Provenance


class PageEntries(NamedTuple):
    """Entries of one page, with the ids that their template's fields stand for."""

    page: int
    provenance: Provenance
    entries: EncodedEntries
    ids: Sequence[str] = ()


class IndexWriter:
    """Keeps the index in step with what a `ClaimWriter` writes and deletes."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.headings: dict[int, PageHeading] = {}
        """The pages whose rows in `page` may not be up to date yet."""

    def write(self, pages: Sequence[PageEntries]) -> None:
        if not (pages := [each for each in pages if each.entries.rows]):
            return
        first = last = scalar(self._connection, "SELECT coalesce(max(id), 0) FROM entry")
        rows: list[str] = []
        languages: set[str] = set()
        with self._connection.cursor().copy("COPY posting FROM STDIN") as copy:
            for page, (drafted, wrapped), entries, ids in pages:
                lines: list[str] = []
                origin = f"{page}\t{drafted}\t{wrapped}"
                filled = entries.rows.format(*ids).splitlines()
                for row, postings in zip(filled, entries.postings, strict=True):
                    last += 1
                    rows.append(f"{last}\t{origin}\t{row}\n")
                    thing, _, _ = row.partition("\t")
                    start = f"{thing}\t{last}\t"
                    lines += (start, postings.replace("\n", f"\n{start}"), "\n")
                copy.write("".join(lines))
                languages |= entries.languages
        columns = f"id, page, drafted, wrapped, {ENTRY_COLUMNS}"
        with self._connection.cursor().copy(f"COPY entry ({columns}) FROM STDIN") as copy:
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

    def headings_of(self, pages: set[int]) -> Mapping[int, PageHeading]:
        if not (stored := pages - self.headings.keys()):
            return self.headings
        rows = self._connection.execute(
            "SELECT id, url, title, language FROM page WHERE id = ANY(%s)", [list(stored)]
        )
        return self.headings | {page: PageHeading(*heading) for page, *heading in rows}
