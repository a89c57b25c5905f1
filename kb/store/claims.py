"""Writing and deleting claims. This is the loader's hot path."""

import json
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import islice
from typing import Any

from kb.database import Connection
from kb.store.predicates import Provenance, predicate_id, recount
from kb.store.values import store_values
from ontologies.model import Claim, Kind, Value, values

_BUFFERED_CLAIMS = 50_000
_REMEMBERED_VALUES = 400_000


class ClaimWriter:
    """Buffers the changes of one transaction. They are whole only after `finish`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._ids: dict[Value, int] = {}
        self._predicates: dict[tuple[Any, ...], int] = {}
        self._buffer: list[tuple[int, Provenance, Collection[Claim]]] = []
        self._buffered = 0
        self._changes: Counter[int] = Counter()
        self._page_changes: Counter[int] = Counter()
        self._written = self._deleted = 0

    def write(self, page: int, claims: Iterable[Claim], provenance: Provenance) -> None:
        """Repeated claims are dropped within each stretch of a page that fits in the buffer."""
        remaining = iter(claims)
        while stretch := dict.fromkeys(islice(remaining, _BUFFERED_CLAIMS)):
            self._buffer.append((page, provenance, stretch))
            self._buffered += len(stretch)
            self._page_changes[page] += len(stretch)
            if self._buffered >= _BUFFERED_CLAIMS:
                self._flush()

    def delete(self, pages: Collection[int], *, only: str = "true") -> None:
        """Delete pages' claims. `only` is a condition on their predicates, such as "drafted"."""
        if not pages:
            return
        self._flush()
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
            self._connection.execute(
                """
                WITH counted AS (
                    UPDATE page SET claims = claims + change
                    FROM unnest(%s::integer[], %s::bigint[]) changed (page, change)
                    WHERE id = changed.page AND change <> 0
                )
                UPDATE state SET churn = churn + %s, unswept = unswept + %s
                """,
                [
                    *(list(self._page_changes), list(self._page_changes.values())),
                    *(self._written + self._deleted, self._deleted),
                ],
            )
        self._changes.clear()
        self._page_changes.clear()
        self._written = self._deleted = 0

    def _flush(self) -> None:
        if not self._buffer:
            return
        self._learn_ids()
        lines: list[str] = []
        for page, provenance, claims in self._buffer:
            self._encode(page, provenance, claims, lines)
        with self._connection.cursor().copy("COPY claim FROM STDIN (NULL '')") as copy:
            copy.write("".join(lines))
        self._written += len(lines)
        self._buffer.clear()
        self._buffered = 0

    def _learn_ids(self) -> None:
        if len(self._ids) > _REMEMBERED_VALUES:
            self._ids.clear()
        ids = self._ids
        claims = [claim for _, _, stretch in self._buffer for claim in stretch]
        unknown = {value: None for claim in claims for value in claim.args if value not in ids}
        claimants = map(values.key, sorted({claim.claimant for claim in claims} - {""}))
        unknown.update({value: None for value in claimants if value not in ids})
        ids.update(store_values(self._connection, unknown))

    def _encode(
        self, page: int, provenance: Provenance, claims: Iterable[Claim], lines: list[str]
    ) -> None:
        """Add a line of COPY's text format for each claim."""
        ids, predicates = self._ids, self._predicates
        used = []
        kinds: tuple[Kind, ...]
        for term, args, claimant, commits_to, spellings, written_as in claims:
            if len(args) == 2:
                first, second = args
                kinds, a, b, rest = (first[0], second[0]), ids[first], ids[second], ""
            elif len(args) == 1:
                kinds, a, b, rest = (args[0][0],), ids[args[0]], 0, ""
            else:
                kinds = tuple(value.kind for value in args)
                a, b, *others = [ids[value] for value in args] or [0, 0]
                rest = f"{{{','.join(map(str, others))}}}" if others else ""
            signature = (term, kinds, commits_to, written_as, provenance)
            p = predicates.get(signature)
            if p is None:
                p = predicates[signature] = predicate_id(self._connection, *signature)
            used.append(p)
            by = ids[values.key(claimant)] if claimant else ""
            spelt = as_json(spellings).replace("\\", "\\\\") if spellings else ""
            lines.append(f"{p}\t{page}\t{a}\t{b}\t{by}\t{rest}\t{spelt}\n")
        self._changes.update(used)


def as_json(item: object) -> str:
    """JSON that a jsonb column accepts, which is none that has a NUL in it."""
    written = json.dumps(item, ensure_ascii=False)
    if "\\u0000" in written:
        parts = written.split("\\\\")
        written = "\\\\".join(part.replace("\\u0000", "\ufffd") for part in parts)
    return values.storable(written)
