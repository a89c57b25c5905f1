"""Writing the index of identifiers. A page's rows are replaced in its transaction.

They follow from all of the page's claims together. Nearly every page is written as one chunk, which
brings its rows with it. The claims of any other page are read back from the store.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import Any

from kb.database import Connection
from kb.indexing.identifiers import (
    DETAILS,
    LARGEST_PAGE,
    SCHEME_MARKS,
    KeyIdentifier,
    may_identify,
    stated_in,
    twins_among,
)
from kb.store.encoding import EncodedIdentifiers, identifier_rows
from kb.store.maintenance import require_indexes_by_page
from kb.store.predicates import stored_predicates
from ontologies.identity.identifiers import global_identifier
from ontologies.model import Claim, Kind, Value, values

_HAS_A_MARK = " OR ".join(f"strpos(lower(text), '{mark}') > 0" for mark in SCHEME_MARKS)
LIKE_IDENTIFIER = f"kind = '{Kind.KEY}' AND ({_HAS_A_MARK})"
"""A condition on the table `value` that every key that spells an identifier meets."""

_PAGES_AT_ONCE = 200


class IdentifierWriter:
    """Keeps the index in step with what a `ClaimWriter` writes and deletes."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._claims: Counter[int] = Counter()
        """How many claims have been written for each page."""
        self._may_have_rows: set[int] = set()
        self._pending: dict[int, str | None] = {}
        """The rows of each page's only chunk, or None if the page has other claims."""

    def write(self, page: int, claims: int, found: EncodedIdentifiers, ids: Sequence[str]) -> None:
        """Add what was found in a chunk of so many claims."""
        self._pending[page] = None if page in self._claims else found.rows.format(*ids)
        self._claims[page] += claims
        if found.rows or found.may_be_more:
            self._may_have_rows.add(page)

    def delete(self, pages: Collection[int], *, wholly: bool) -> None:
        if wholly:
            _delete(self._connection, pages)
        for page in pages:
            if wholly:
                del self._claims[page]
                self._pending.pop(page, None)
            else:
                self._claims[page], self._pending[page] = 0, None
                self._may_have_rows.add(page)

    def finish(self) -> None:
        """Write the rows. The pages' claims, and their counts, must have been stored."""
        pending, self._pending = self._pending, {}
        _copy(self._connection, filter(None, pending.values()))
        in_pieces = [
            page
            for page, rows in pending.items()
            if rows is None and (page in self._may_have_rows or self._claims[page] <= LARGEST_PAGE)
        ]
        index_identifiers(self._connection, in_pieces)


def index_identifiers(connection: Connection, pages: Collection[int]) -> None:
    """Replace these pages' rows, from the claims that are stored for them."""
    if ordered := sorted(pages):
        require_indexes_by_page(connection)
    for start in range(0, len(ordered), _PAGES_AT_ONCE):
        some = ordered[start : start + _PAGES_AT_ONCE]
        _delete(connection, some)
        _copy(connection, _StoredPages(connection, some).rows())


def _delete(connection: Connection, pages: Collection[int]) -> None:
    connection.execute("DELETE FROM identifier WHERE page = ANY(%s)", [list(pages)])


def _copy(connection: Connection, rows: Iterable[str]) -> None:
    if lines := "".join(rows):
        with connection.cursor().copy("COPY identifier FROM STDIN") as copy:
            copy.write(lines)


class _StoredPages:
    """Reads no more of some pages than their identifiers need, since one may be a huge file."""

    def __init__(self, connection: Connection, pages: list[int]) -> None:
        self._connection, self._pages = connection, pages
        self._predicates = {each.id: each for each in stored_predicates(connection)}
        self._ids: dict[Value, str] = {}

    def rows(self) -> Iterator[str]:
        names = {p: predicate.term.name for p, predicate in self._predicates.items()}
        stating = [p for p, name in names.items() if may_identify(name)]
        details = [p for p, name in names.items() if name in DETAILS]
        nodes = self._connection.execute(
            """
            SELECT DISTINCT b FROM unnest(%s::integer[]) wanted,
            LATERAL (SELECT b FROM claim WHERE page = wanted AND p + 0 = ANY(%s) OFFSET 0) stated
            """,
            [self._pages, stating],
        )
        rows = self._connection.execute(
            """
            SELECT page.id, claims <= %s, p, claimant, (SELECT text FROM value WHERE id = claimant),
                   a, (SELECT text FROM value WHERE id = a),
                   b, (SELECT text FROM value WHERE id = b)
            FROM page, LATERAL (
                SELECT * FROM claim WHERE claim.page = page.id AND rest IS NULL AND (
                    claims <= %s OR p + 0 = ANY(%s)
                    OR (p + 0 = ANY(%s) AND a + 0 = ANY(%s::bigint[]))
                ) OFFSET 0
            ) claim
            WHERE page.id = ANY(%s)
            """,
            [LARGEST_PAGE, LARGEST_PAGE, stating, details, [b for (b,) in nodes], self._pages],
        )
        by_page: dict[tuple[int, bool], list[list[Any]]] = defaultdict(list)
        for page, is_small, *row in rows.fetchall():
            by_page[page, is_small].append(row)
        for (page, is_small), own in by_page.items():
            claims = [self._claim(*row) for row in own]
            found = chain(stated_in(claims), twins_among(claims) if is_small else ())
            yield identifier_rows(found, [str(row[0]) for row in own], self._ids).format(page)
        for page, spelt in self._spelt_by_keys().items():
            yield identifier_rows(spelt, (), self._ids).format(page)

    def _claim(
        self, p: int, by: int | None, claimant: str | None, a: int, first: str, b: int, second: str
    ) -> Claim:
        predicate = self._predicates[p]
        args = tuple(map(Value, predicate.kinds, (first, second)))
        self._ids.update(zip(args, (str(a), str(b)), strict=False))
        return Claim(predicate.term, args, self._claimant(by, claimant))

    def _claimant(self, id: int | None, text: str | None) -> str:
        if text:
            self._ids[values.key(text)] = str(id)
        return text or ""

    def _spelt_by_keys(self) -> Mapping[int, list[KeyIdentifier]]:
        rows = self._connection.execute(
            f"""
            SELECT page, claimant, (SELECT text FROM value WHERE id = claimant), key, text
            FROM unnest(%s::integer[]) wanted, LATERAL (
                SELECT DISTINCT page, claimant, unnest(ARRAY[a, b] || rest) AS key
                FROM claim WHERE page = wanted
            ) mentioned,
            LATERAL (SELECT text FROM value WHERE id = key AND {LIKE_IDENTIFIER} OFFSET 0) v
            """,
            [self._pages],
        )
        spelt = defaultdict(list)
        for page, by, claimant, id, text in rows:
            if found := global_identifier(text):
                self._ids[key := Value(Kind.KEY, text)] = str(id)
                spelt[page].append(
                    KeyIdentifier(self._claimant(by, claimant), None, key, str(found))
                )
        return spelt
