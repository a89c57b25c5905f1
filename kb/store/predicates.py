"""Stored predicates: the groups of claims that every perspective treats alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from kb.database import Connection, scalar
from kb.store.state import new_generation
from ontologies.model import Kind, Term
from ontologies.model.values import storable


class Provenance(NamedTuple):
    """How claims came to be stored."""

    drafted: bool = False
    """By settling SHOE drafts."""
    wrapped: bool = False
    """From a wrapper."""


@dataclass(frozen=True, slots=True)
class StoredPredicate:
    id: int
    term: Term
    kinds: tuple[Kind, ...]
    commits_to: tuple[str, ...]
    claims: int
    per_a: float
    per_b: float
    """How many claims share one first argument, and one second argument, on average."""


def stored_predicates(connection: Connection) -> list[StoredPredicate]:
    """Those that have claims."""
    rows = connection.execute(
        """
        SELECT id, ontology, name, kinds, commits_to, claims, per_a, per_b
        FROM predicate WHERE claims > 0 ORDER BY id
        """
    )
    return [
        StoredPredicate(p, Term(ontology, name), tuple(map(Kind, kinds)), tuple(versions), *counts)
        for p, ontology, name, kinds, versions, *counts in rows
    ]


def predicate_id(
    connection: Connection,
    term: Term,
    kinds: tuple[Kind, ...],
    commits_to: tuple[str, ...],
    written_as: str,
    provenance: Provenance,
) -> int:
    """Stores the predicate if it is new."""
    found: int = scalar(
        connection,
        """
        WITH wanted (ontology, name, kinds, commits_to, written_as, drafted, wrapped) AS (
            VALUES (%s::text, %s::text, %s::text[], %s::text[], %s::text, %s, %s)
        ), old AS (
            SELECT id FROM predicate NATURAL JOIN wanted
        ), new AS (
            INSERT INTO predicate
            SELECT (SELECT coalesce(max(id), 0) + 1 FROM predicate), * FROM wanted
            WHERE NOT EXISTS (TABLE old)
            RETURNING id
        )
        TABLE old UNION ALL TABLE new
        """,
        [
            *(storable(term.ontology), storable(term.name), list(map(str, kinds))),
            *(list(map(storable, commits_to)), storable(written_as), *provenance),
        ],
    )
    return found


def recount(connection: Connection, changes: Mapping[int, int]) -> None:
    """Add to the predicates' counts of claims.

    Queries are compiled again when a count passes a power of two: that covers a predicate
    becoming empty or not, which they must know, and one growing enough to deserve another plan.
    """
    changes = {p: change for p, change in changes.items() if change}
    if not changes:
        return
    counts = connection.execute(
        """
        UPDATE predicate SET claims = claims + change
        FROM unnest(%s::integer[], %s::bigint[]) changed (p, change) WHERE id = p
        RETURNING claims - change, claims
        """,
        [list(changes), list(changes.values())],
    )
    if any(before.bit_length() != after.bit_length() for before, after in counts):
        new_generation(connection)
