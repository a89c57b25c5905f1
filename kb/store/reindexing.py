"""Building the search index and the identifiers for claims that were stored without them."""

from collections.abc import Callable, Iterator
from itertools import groupby, islice
from operator import itemgetter
from typing import NamedTuple

from kb.database import Connection, scalar
from kb.store.encoding import encode_entries, encode_identifiers, mentioned_in, unpacked
from kb.store.identifiers import IdentifierWriter
from kb.store.index import IndexWriter, PageEntries
from kb.store.predicates import Provenance, stored_predicates
from ontologies.model import Claim, Value, values

_AT_A_TIME = 20_000
_STORED_CLAIMS = """
    SELECT page, drafted, wrapped, p, spellings, claimant,
           (SELECT text FROM value WHERE id = claimant), ids,
           ARRAY(SELECT (SELECT text FROM value WHERE id = arg) FROM unnest(ids) arg)
    FROM (
        SELECT page, drafted, wrapped, p, spellings, claimant, ARRAY[a, b] || rest AS ids
        FROM claim JOIN predicate ON id = p ORDER BY page, drafted, wrapped, a, claim.ctid
    ) claims
"""


class _StoredChunk(NamedTuple):
    """Claims of one page, with the id of the predicate of each."""

    page: int
    provenance: Provenance
    claims: list[Claim]
    predicates: list[str]


def build_index_if_missing(connection: Connection, progress: Callable[[int, int], None]) -> None:
    """Index the stored claims, if a migration has asked for that by leaving `index_state` empty.

    `progress` is told how many claims are done, and how many there are.
    """
    if scalar(connection, "SELECT EXISTS (TABLE index_state)"):
        return
    connection.execute("TRUNCATE entry, posting, identifier CASCADE")
    connection.execute("INSERT INTO index_state DEFAULT VALUES")
    total = int(scalar(connection, "SELECT coalesce(sum(claims), 0) FROM predicate"))
    if not total:
        return
    definition = scalar(connection, "SELECT pg_get_indexdef('posting_by_stem'::regclass)")
    connection.execute("DROP INDEX posting_by_stem")  # building it once is faster
    writer, identifiers, done = IndexWriter(connection), IdentifierWriter(connection), 0
    for chunks, ids in _stored_chunks(connection):
        headings = writer.headings_of({chunk.page for chunk in chunks})
        writer.write(
            [
                PageEntries(page, how, encode_entries(claims, headings[page], predicates, ids))
                for page, how, claims, predicates in chunks
            ]
        )
        for page, _, claims, predicates in chunks:
            own = {value: ids[value] for value in mentioned_in(claims)}
            found = encode_identifiers(claims, predicates, own, len(claims))
            identifiers.write(page, len(claims), found, [str(page)])
            done += len(claims)
        identifiers.finish()
        progress(done, total)
    connection.execute(definition)
    connection.execute("ANALYZE entry, posting")  # VACUUM must wait until the migration commits


def _stored_chunks(connection: Connection) -> Iterator[tuple[list[_StoredChunk], dict[Value, str]]]:
    """All the stored claims in batches, each with the ids of its values."""
    predicates = {predicate.id: predicate for predicate in stored_predicates(connection)}
    batch: list[_StoredChunk] = []
    ids: dict[Value, str] = {}
    size = 0
    with connection.cursor("stored_claims") as cursor:
        cursor.itersize = _AT_A_TIME
        for (page, *provenance), rows in groupby(
            cursor.execute(_STORED_CLAIMS), itemgetter(0, 1, 2)
        ):
            while some := list(islice(rows, _AT_A_TIME)):
                claims = []
                for *_, p, spelt, claimant_id, claimant, arg_ids, texts in some:
                    known = predicates[p]
                    args = tuple(map(Value, known.kinds, texts))
                    ids.update(zip(args, map(str, arg_ids), strict=False))
                    if claimant:
                        ids[values.key(claimant)] = str(claimant_id)
                    spellings = unpacked(spelt, args)
                    claims.append(
                        Claim(known.term, args, claimant or "", known.commits_to, spellings)
                    )
                classes = [str(row[3]) for row in some]
                batch.append(_StoredChunk(page, Provenance(*provenance), claims, classes))
                if (size := size + len(claims)) >= _AT_A_TIME:
                    yield batch, ids
                    batch, ids, size = [], {}, 0
    if batch:
        yield batch, ids
