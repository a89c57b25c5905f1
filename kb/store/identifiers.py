"""The index of identifiers: which keys a page gives a global identifier, and which are twins.

A page's rows follow from its own stored claims alone, and are replaced in its transaction. Whether
they merge anything is decided at query time, in `kb.identity`.
"""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain, groupby
from operator import itemgetter
from typing import NamedTuple

from kb.database import Connection, copy_rows
from ontologies.identity.identifiers import (
    IDENTIFYING,
    GlobalIdentifier,
    global_identifier,
    is_scheme_property,
    names_a_scheme,
)
from ontologies.identity.twins import NAMES, folded, twins_in
from ontologies.model import Claim, Kind, Term, Value

TWIN = "twin"
"""The first word of the name of a group of twins."""

_CODE, _LABEL = ("value", "url"), ("propertyID", "name")  # of a PropertyValue
# The condition of the index `value_like_identifier`.
LIKE_IDENTIFIER = "kind = 'key' AND text ~* 'doi|orcid|ror[.:]|wikidata|isbn|gtin|/01/'"
_LARGEST_PAGE = 5_000  # claims; a larger document is a data file, and is not searched for twins
_PAGES_AT_ONCE = 500


class _Relation(NamedTuple):
    term: Term
    arity: int


class _Entry(NamedTuple):
    """A row of the table `identifier`, without its token."""

    page: int
    claimant: int | None
    p: int | None
    key: int
    name: str


def index_identifiers(connection: Connection, pages: Collection[int]) -> None:
    """Replace these pages' rows, from the claims that are stored for them."""
    if not pages:
        return
    connection.execute("DELETE FROM identifier WHERE page = ANY(%s)", [list(pages)])
    rows = connection.execute(
        "SELECT id, ontology, name, cardinality(kinds) FROM predicate "
        "WHERE claims > 0 AND kinds[1] = 'key'"
    )
    relations = {p: _Relation(Term(ontology, name), arity) for p, ontology, name, arity in rows}
    ordered = sorted(pages)
    for start in range(0, len(ordered), _PAGES_AT_ONCE):
        some = ordered[start : start + _PAGES_AT_ONCE]
        entries = chain(
            _as_keys(connection, some),
            _stated(connection, some, relations),
            _twins(connection, some, relations),
        )
        found = [(*entry, _token(entry.name)) for entry in dict.fromkeys(entries)]
        copy_rows(connection, "identifier", found)


def _token(name: str) -> int:
    """A number for the identifier. It is negative, so that it is never the id of a value."""
    digest = hashlib.blake2b(name.encode(), digest_size=8).digest()
    return -1 - (int.from_bytes(digest) >> 1)


def _as_keys(connection: Connection, pages: list[int]) -> Iterator[_Entry]:
    """The keys that are spellings of an identifier themselves."""
    rows = connection.execute(
        f"""
        SELECT page, claimant, key, text FROM unnest(%s::integer[]) wanted, LATERAL (
            SELECT DISTINCT page, claimant, unnest(ARRAY[a, b] || rest) AS key
            FROM claim WHERE page = wanted
        ) mentioned,
        LATERAL (SELECT text FROM value WHERE id = key AND {LIKE_IDENTIFIER} OFFSET 0) v
        WHERE EXISTS (SELECT FROM value WHERE {LIKE_IDENTIFIER})
        """,
        [pages],
    )
    for page, claimant, key, text in rows:
        if found := global_identifier(text):
            yield _Entry(page, claimant, None, key, str(found))


def _stated(
    connection: Connection, pages: list[int], relations: Mapping[int, _Relation]
) -> Iterator[_Entry]:
    """The identifiers that claims give, directly or through a node such as a PropertyValue."""
    stating = _binary(relations, IDENTIFYING)
    stating += (
        p for p, (term, arity) in relations.items() if arity == 2 and is_scheme_property(term.name)
    )
    if not stating:
        return
    rows = connection.execute(
        """
        SELECT page, claimant, p, a, kind, text, CASE WHEN kind = 'key' THEN ARRAY(
            SELECT ARRAY[detail.p::text, (SELECT left(text, 400) FROM value WHERE id = detail.b)]
            FROM claim detail
            WHERE detail.page = stated.page AND detail.a = stated.b AND detail.p = ANY(%s)
            AND detail.claimant IS NOT DISTINCT FROM stated.claimant
        ) END
        FROM unnest(%s::integer[]) wanted,
        LATERAL (SELECT * FROM claim WHERE page = wanted AND p + 0 = ANY(%s) OFFSET 0) stated,
        LATERAL (SELECT kind, left(text, 400) AS text FROM value WHERE id = b OFFSET 0) v
        """,
        [_binary(relations, (*_CODE, *_LABEL)), pages, stating],
    )
    for page, claimant, p, key, kind, text, details in rows:
        term = relations[p].term
        parts = [(relations[int(q)].term.name, said) for q, said in details or ()]
        for found in _identifiers(term, Value(Kind(kind), text), parts):
            yield _Entry(page, claimant, p, key, str(found))


def _identifiers(
    relation: Term, value: Value, details: Iterable[tuple[str, str]]
) -> Iterator[GlobalIdentifier]:
    """What one claim's value spells. `details` are the page's claims about that value."""
    label, codes = relation.name if is_scheme_property(relation.name) else "", [value.text]
    if value.kind is Kind.NUMBER and label.startswith("gtin") and len(value.text) > 8:
        codes = [value.text.zfill(14)]  # a number has lost its leading zeros
    if relation.name != "sameAs":
        for name, said in sorted(details):
            if name in _CODE:
                codes.append(said)
            elif names_a_scheme(said) or not label:
                label = said
    is_local = label and not names_a_scheme(label)  # an SKU, say, whatever it looks like
    for code in codes:
        if not (is_local and code.isdigit()) and (found := global_identifier(code, label)):
            yield found


def _twins(
    connection: Connection, pages: list[int], relations: Mapping[int, _Relation]
) -> Iterator[_Entry]:
    if not (candidates := _with_namesakes(connection, pages, relations)):
        return
    rows = connection.execute(
        """
        SELECT page, claimant, p, a, first.text, b, second.kind, second.text
        FROM unnest(%s::integer[]) wanted,
        LATERAL (SELECT * FROM claim WHERE page = wanted AND rest IS NULL OFFSET 0) claim,
        LATERAL (SELECT text FROM value WHERE id = a OFFSET 0) first
        LEFT JOIN LATERAL (
            SELECT kind, left(text, 2000) AS text FROM value WHERE id = b OFFSET 0
        ) second ON true
        ORDER BY page, claimant
        """,
        [candidates],
    )
    for (page, claimant), group in groupby(rows, itemgetter(0, 1)):
        ids, claims = {}, []
        for _, _, p, a, subject, b, kind, text in group:
            if p in relations:
                ids[key := Value(Kind.KEY, subject)] = a
                args = (key, Value(Kind(kind), text)) if b else (key,)
                claims.append(Claim(relations[p].term, args))
        for twins in twins_in(claims):
            # A blank key belongs to one page, so it names the group everywhere.
            name = f"{TWIN} {next(key.text for key in twins if key.text.startswith('_:'))}"
            yield from (_Entry(page, claimant, None, ids[key], name) for key in twins)


def _with_namesakes(
    connection: Connection, pages: list[int], relations: Mapping[int, _Relation]
) -> list[int]:
    """The pages on which two keys share a category and a name. Most pages need no closer look."""
    if not (naming := _binary(relations, NAMES)):
        return []
    rows = connection.execute(
        """
        SELECT page.id, a, categories, (SELECT left(text, 2000) FROM value WHERE id = name)
        FROM page, LATERAL (
            SELECT a, array_agg(p) FILTER (WHERE b = 0) AS categories,
                   array_agg(b) FILTER (WHERE b <> 0) AS names
            FROM claim WHERE claim.page = page.id AND (b = 0 OR p + 0 = ANY(%s)) GROUP BY a
        ) things, unnest(names) name
        WHERE page.id = ANY(%s) AND claims <= %s AND categories IS NOT NULL
        """,
        [naming, pages, _LARGEST_PAGE],
    )
    namesakes: dict[tuple[int, Term, str], set[int]] = defaultdict(set)
    for page, key, categories, name in rows:
        for category in (relations[p].term for p in categories if p in relations):
            namesakes[page, category, folded(name)].add(key)
    return sorted({page for (page, _, _), keys in namesakes.items() if len(keys) > 1})


def _binary(relations: Mapping[int, _Relation], names: Collection[str]) -> list[int]:
    return [p for p, (term, arity) in relations.items() if arity == 2 and term.name in names]
