"""Bulk loads, statistics and vacuuming, at a cost in proportion to what has changed."""

import os
from collections.abc import Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import psycopg

from kb.database import Connection, Database, scalar
from kb.database.migrations import WRITE_LOCK
from kb.store.state import new_generation
from kb.store.values import sweep_values
from ontologies.common.gc import relaxed_gc

_BULK_LOCK = WRITE_LOCK + 1
_BY_PAGE = ["claim_by_page", "entry_by_page", "posting_by_entry"]
_DEFERRABLE = [
    *("claim_pba", "claim_apb", "claim_by_claimant", "claim_spelt"),
    *("value_by_word", "posting_by_stem", *_BY_PAGE),
]
# The largest job comes first, so that the others are done beside it.
_TABLES = ("value", "posting", "claim", "entry", "page", "predicate", "identifier")
# The planner has no use for statistics on a partial index, and these take the most time to gather.
_UNMEASURED = {"value_by_word": "; ALTER INDEX value_by_word ALTER 1 SET STATISTICS 0"}
_MOST_JOBS = 3  # the three large tables
_SMALLEST_BULK = 50_000
_DRIFT = 0.1  # the share of a table that may change before it is measured or swept again
_DRIFTED = f"claims > 0 AND abs(claims - measured_at) > measured_at * {_DRIFT}"


@contextmanager
def bulk_load(database: Database, expected_claims: int) -> Iterator[None]:
    """Prepare for a load of about this many claims, and refresh the statistics afterwards.

    Building an index once is several times faster than adding to it, so a load that dwarfs the
    store drops most indexes meanwhile. Queries stay right without them, and if the load is
    killed, `restore_indexes` builds them when the store is next used.
    """
    if expected_claims < _SMALLEST_BULK:
        yield
    else:
        with database.session() as holder, relaxed_gc:
            holder.execute("SELECT pg_advisory_lock_shared(%s)", [_BULK_LOCK])
            try:
                _defer_indexes(database, expected_claims)
                yield
            finally:
                with suppress(psycopg.Error):
                    holder.execute("SELECT pg_advisory_unlock_shared(%s)", [_BULK_LOCK])
    refresh_statistics(database)


def refresh_statistics(database: Database) -> None:
    """After a load or a crawl: measure what has drifted, and reclaim what was replaced."""
    with database.session() as connection:
        [(churn, unswept, deferred, claims, has_drifted)] = connection.execute(
            f"""
            SELECT churn, unswept, EXISTS (TABLE deferred_index), predicates.* FROM state, (
                SELECT coalesce(sum(claims), 0)::bigint, bool_or({_DRIFTED}) FROM predicate
            ) predicates
            """
        ).fetchall()
    if unswept > claims * _DRIFT:
        with database.writing() as connection:
            sweep_values(connection)
            connection.execute("DELETE FROM predicate WHERE claims = 0")
    if deferred:
        if not restore_indexes(database):
            return  # another load is still running, and will come here when it ends
    elif churn > claims * _DRIFT:
        _tidy_tables(database)
        with database.writing() as connection:
            connection.execute("UPDATE state SET churn = greatest(churn - %s, 0)", [churn])
    if has_drifted:
        _measure_fan_out(database)


def restore_indexes(database: Database) -> bool:
    """Build the indexes that a bulk load dropped, unless that load is still running."""
    with database.writing() as connection:
        if not scalar(connection, "SELECT pg_try_advisory_xact_lock(%s)", [_BULK_LOCK]):
            return False
        _tidy_tables(database, [row for (row,) in connection.execute("TABLE deferred_index")])
        connection.execute("UPDATE state SET churn = 0")
        new_generation(connection)
    return True


def require_indexes_by_page(connection: Connection) -> None:
    """Build the indexes that find a page's rows, if a bulk load turns out to need them."""
    deferred = connection.execute(
        "DELETE FROM deferred_index WHERE split_part(definition, ' ', 3) = ANY(%s) RETURNING *",
        [_BY_PAGE],
    )
    for (definition,) in deferred.fetchall():
        connection.execute(definition)


def indexes_are_deferred(connection: Connection) -> bool:
    return bool(scalar(connection, "SELECT EXISTS (TABLE deferred_index)"))


def load_was_abandoned(connection: Connection) -> bool:
    """Whether a killed bulk load left indexes missing, and this database can be written to."""
    return bool(
        scalar(
            connection,
            """
            SELECT EXISTS (TABLE deferred_index) AND NOT pg_is_in_recovery() AND NOT EXISTS (
                SELECT FROM pg_locks JOIN pg_database ON oid = database
                WHERE locktype = 'advisory' AND objid = %s AND datname = current_database()
            )
            """,
            [_BULK_LOCK],
        )
    )


def _defer_indexes(database: Database, expected_claims: int) -> None:
    with database.writing() as connection:
        stored = scalar(connection, "SELECT coalesce(sum(claims), 0) FROM predicate")
        if stored * 4 > expected_claims or indexes_are_deferred(connection):
            return
        # Where queries are running, keep the indexes that they need rather than hold them up.
        with suppress(psycopg.errors.LockNotAvailable), connection.transaction():
            connection.execute("LOCK claim, value, entry, posting NOWAIT")
            connection.cursor().executemany(
                "INSERT INTO deferred_index VALUES (pg_get_indexdef(%s::regclass) || %s)",
                [(name, _UNMEASURED.get(name, "")) for name in _DEFERRABLE],
            )
            connection.execute(f"DROP INDEX {', '.join(_DEFERRABLE)}")
            new_generation(connection)


def _tidy_tables(database: Database, deferred: Collection[str] = ()) -> None:
    """Build these deferred indexes, and vacuum and analyse the tables, several at a time."""
    cores = os.cpu_count() or 1
    at_once = min(cores, _MOST_JOBS)

    def tidy(table: str) -> None:
        for definition in deferred:
            if f".{table} USING " in definition:
                _build_index(database, definition, cores // at_once - 1)
        with database.session() as connection:
            # VACUUM also marks pages as visible to all, which lets scans read indexes alone.
            connection.execute(f"VACUUM (ANALYZE, SKIP_LOCKED) {table}")

    with ThreadPoolExecutor(at_once) as jobs:
        list(jobs.map(tidy, _TABLES))


def _build_index(database: Database, definition: str, workers: int) -> None:
    """Build one deferred index with so many parallel workers. The caller holds the write lock."""
    with database.writing(in_turn=False) as connection:
        if connection.execute(
            "DELETE FROM deferred_index WHERE definition = %s", [definition]
        ).rowcount:
            connection.execute(f"SET LOCAL max_parallel_maintenance_workers = {workers}")
            connection.execute(definition)


def _measure_fan_out(database: Database) -> None:
    with database.session() as connection:
        measures = connection.execute(
            f"""
            SELECT claims::real / greatest(1, CASE WHEN cardinality(kinds) < 2 THEN claims ELSE (
                       SELECT count(*) FROM (SELECT DISTINCT a FROM claim WHERE p = id) firsts
                   ) END),
                   claims::real / greatest(1, CASE WHEN cardinality(kinds) < 2 THEN 1 ELSE (
                       SELECT count(*) FROM (SELECT DISTINCT b FROM claim WHERE p = id) seconds
                   ) END),
                   claims, id
            FROM predicate WHERE {_DRIFTED}
            """
        ).fetchall()
    if measures:
        with database.writing() as connection:
            connection.cursor().executemany(
                "UPDATE predicate SET per_a = %s, per_b = %s, measured_at = %s WHERE id = %s",
                measures,
            )
            new_generation(connection)
