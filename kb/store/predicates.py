"""Stored predicates: the groups of claims that every perspective treats alike."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from kb.database import Connection, scalar
from kb.store.signatures import Signature, columns_of
from kb.store.state import new_generation
from ontologies.model import Kind, Term


class Provenance(NamedTuple):
    """How claims came to be stored."""

    drafted: bool = False
    """Whether name resolution made them from unresolved SHOE claims."""
    wrapped: bool = False
    """Whether a wrapper made them."""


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
    has_moments: bool = False
    """Whether a date has had a time of day. If none has, equal dates have equal ids."""


def stored_predicates(connection: Connection) -> list[StoredPredicate]:
    """The predicates that have claims."""
    rows = connection.execute(
        """
        SELECT id, ontology, name, kinds, commits_to, claims, per_a, per_b, has_moments
        FROM predicate WHERE claims > 0 ORDER BY id
        """
    )
    return [
        StoredPredicate(p, Term(ontology, name), tuple(map(Kind, kinds)), tuple(versions), *counts)
        for p, ontology, name, kinds, versions, *counts in rows
    ]


def store_predicates(
    connection: Connection, signatures: Collection[Signature], provenance: Provenance
) -> dict[Signature, int]:
    """The ids of these predicates, storing those that are new."""
    if not signatures:
        return {}
    rows = {signature: columns_of(signature) + provenance for signature in signatures}
    columns = "id, ontology, name, kinds, commits_to, written_as, drafted, wrapped"
    namesakes = connection.execute(
        f"SELECT {columns} FROM predicate WHERE name = ANY(%b::text[])",
        [list({name for _, name, *_ in rows.values()})],
        binary=True,
    )
    ids = {
        (ontology, name, tuple(kinds), tuple(versions), *rest): p
        for p, ontology, name, kinds, versions, *rest in namesakes
    }
    if new := [row for row in dict.fromkeys(rows.values()) if row not in ids]:
        first = scalar(connection, "SELECT coalesce(max(id), 0) + 1 FROM predicate")
        with connection.cursor().copy(f"COPY predicate ({columns}) FROM STDIN") as copy:
            for p, row in enumerate(new, first):
                copy.write_row([p, *(list(c) if isinstance(c, tuple) else c for c in row)])
                ids[row] = p
    return {signature: ids[row] for signature, row in rows.items()}


def note_moments(connection: Connection, predicates: Collection[int]) -> None:
    """Record that these predicates have moments, which changes how queries compare their dates."""
    update = "UPDATE predicate SET has_moments = true WHERE id = ANY(%s) AND NOT has_moments"
    if predicates and connection.execute(update, [list(predicates)]).rowcount:
        new_generation(connection)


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
