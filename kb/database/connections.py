"""Connections and transactions."""

import json
import logging
import os
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, Self

import psycopg
from psycopg.conninfo import make_conninfo
from psycopg.pq import TransactionStatus
from psycopg_pool import ConnectionPool, PoolTimeout

from kb.database.embedded import check_space
from kb.database.location import is_url, located, no_database, without_password
from kb.database.migrations import SCHEMA, WRITE_LOCK, current_revision, migrate
from kb.database.streaming import Connection, finish_script, run_script, start_script
from ontologies.common.problems import ShoehornError
from ontologies.model.values import storable

_OLDEST_SERVER = 150000
_MOST_CONNECTIONS = 16
_CONNECT_TIMEOUT_SECONDS = 30
_RETRY_SECONDS = 2
# Program limits, and out of memory. psycopg calls them operational, but they recur on every try.
_TOO_MUCH = ("54", "53200")
_BEGIN_READING = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
_SESSION = (
    f"SET search_path = {SCHEMA}; SET jit = off; SET work_mem = '64MB'; SET timezone = 'UTC';"
    "SET standard_conforming_strings = on; SET random_page_cost = 1.1;"
    # Otherwise a scan may start anywhere, and the pages of an unordered answer overlap.
    "SET synchronize_seqscans = off;"
    # Otherwise the server would finish the query of a client that has been killed.
    "SET client_connection_check_interval = '1s'"
)

# The pool logs every failed attempt to reconnect. The one that matters is raised.
logging.getLogger("psycopg.pool").setLevel(logging.CRITICAL)


class DatabaseUnavailable(ShoehornError):
    """The server is down or went away. What was committed is safe, and trying again may work."""


class Database:
    """An open database, safe to share between threads.

    `location` is a folder for the embedded server, or a postgresql:// URL. Unless `create` is
    false, a place that holds no database gets an empty one.
    """

    def __init__(self, location: str | os.PathLike[str], *, create: bool = True) -> None:
        location = self._location = os.fspath(location)
        with ExitStack() as stack:
            self.name = without_password(location, location)
            """The location without its password, for messages."""
            self.url = stack.enter_context(located(location, create=create))
            """What other processes connect to. It may hold a password."""
            self._pool = stack.enter_context(self._prepare(create))
            self._ending = deque[Connection]()
            """The last snapshot's connection. Its COMMIT has been sent, and nobody waits for it."""
            stack.callback(self._return_ending)
            self._resources = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._resources.close()

    def ping(self) -> None:
        """Raise at once if the server is down. A transaction would wait for it to return."""
        with explaining_errors(self._location):
            psycopg.connect(self.url, connect_timeout=_RETRY_SECONDS).close()

    def reading(self) -> AbstractContextManager[Connection]:
        """One read-only snapshot."""
        return self.session(_BEGIN_READING)

    @contextmanager
    def snapshot(self, settings: str, select: str) -> Iterator[tuple[Connection, bytes | None]]:
        """As `reading`, in one round trip, which also applies `settings` and selects one value."""
        with explaining_errors(self._location):
            connection, selected = self._connection_after(f"{_BEGIN_READING}; {settings}", select)
            try:
                yield connection, selected
                start_script(connection, "COMMIT")
            except BaseException:
                self._abandon(connection)
                raise
            self._ending.append(connection)
            self._return_ending(but=0 if self._pool.closed else 1)

    def writing(self, *, in_turn: bool = True) -> AbstractContextManager[Connection]:
        """One transaction. Writers take turns, so they can neither deadlock nor race for an id.

        A small write that touches no claims, pages or ontologies need not wait behind a long
        load: `in_turn=False` is for those.
        """
        turn = f"; SELECT pg_advisory_xact_lock({WRITE_LOCK})" if in_turn else ""
        return self.session(f"BEGIN ISOLATION LEVEL READ COMMITTED{turn}")

    @contextmanager
    def session(self, first: str = "") -> Iterator[Connection]:
        """A connection on which `first` has run. A transaction that it begins is committed."""
        with explaining_errors(self._location):
            connection, _ = self._connection_after(first)
            try:
                yield connection
                if connection.pgconn.transaction_status != TransactionStatus.IDLE:
                    run_script(connection, "COMMIT")
            except BaseException:
                self._abandon(connection)
                raise
            self._pool.putconn(connection)

    def _connection_after(self, first: str, select: str = "") -> tuple[Connection, bytes | None]:
        """A connection on which `first` has run, skipping any that a server restart has broken."""
        retries = _MOST_CONNECTIONS
        while True:
            connection = self._pooled_connection()
            try:
                return connection, run_script(connection, first, select)
            except BaseException as error:
                was_dead = connection.broken and isinstance(error, psycopg.OperationalError)
                self._abandon(connection)
                if not was_dead or (retries := retries - 1) < 0:
                    raise

    def _pooled_connection(self) -> Connection:
        """Wait for a connection. The pool retries a server that is down only when asked again."""
        for _ in range(_CONNECT_TIMEOUT_SECONDS // _RETRY_SECONDS - 1):
            with suppress(PoolTimeout):
                return self._ended_connection() or self._pool.getconn()
        return self._pool.getconn()

    def _ended_connection(self) -> Connection | None:
        try:
            connection = self._ending.popleft()
        except IndexError:
            return None
        finish_script(connection)
        return connection

    def _return_ending(self, but: int = 0) -> None:
        while len(self._ending) > but and (connection := self._ended_connection()):
            self._pool.putconn(connection)

    def _abandon(self, connection: Connection) -> None:
        with suppress(psycopg.Error):
            if connection.info.transaction_status is TransactionStatus.ACTIVE:
                connection.cancel_safe()
                connection.close()
            connection.rollback()
        self._pool.putconn(connection)

    def _prepare(self, create: bool) -> ConnectionPool[Connection]:
        """Migrate and make the pool. It connects directly first, as a pool hides why it cannot."""
        with explaining_errors(self._location):
            url = make_conninfo(self.url, client_encoding="UTF8", connect_timeout=10)
            with psycopg.connect(url, autocommit=True) as connection:
                self._check_server(connection)
                if not create and current_revision(connection) is None:
                    raise no_database(self._location)
                migrate(connection, url)
        return ConnectionPool(
            url,
            kwargs={"autocommit": True, "application_name": "shoehorn", "prepare_threshold": None},
            configure=_configure,
            min_size=1,
            max_size=_MOST_CONNECTIONS,
            timeout=_RETRY_SECONDS,
            reconnect_timeout=_RETRY_SECONDS,
            open=False,
        )

    def _check_server(self, connection: Connection) -> None:
        if connection.info.server_version < _OLDEST_SERVER:
            version = connection.info.parameter_status("server_version")
            raise ShoehornError(f"{self.name} is PostgreSQL {version}; Shoehorn needs 15 or later")
        if (encoding := connection.info.parameter_status("server_encoding")) != "UTF8":
            raise ShoehornError(f"{self.name} is encoded in {encoding}; Shoehorn needs UTF8")


@contextmanager
def explaining_errors(location: str) -> Iterator[None]:
    """Turns the driver's errors into ones for the user, with no password in them."""
    try:
        yield
    except psycopg.Error as error:
        raise _explained(error, location) from None


def _explained(error: psycopg.Error, location: str) -> ShoehornError:
    database = f"the database {without_password(location, location)}"
    if isinstance(error, psycopg.errors.ReadOnlySqlTransaction):
        return ShoehornError(f"{database} is read-only: use the primary")
    if isinstance(error, psycopg.OperationalError) and not is_url(location):
        check_space(Path(location))
    if isinstance(error, PoolTimeout):
        seconds = _CONNECT_TIMEOUT_SECONDS
        return DatabaseUnavailable(f"{database} gave no connection in {seconds} seconds")
    cause = without_password(str(error).strip().partition("\n")[0], location)
    too_much = (error.sqlstate or "").startswith(_TOO_MUCH)
    passing = isinstance(error, psycopg.OperationalError) and not too_much
    return (DatabaseUnavailable if passing else ShoehornError)(f"{database} failed: {cause}")


def _configure(connection: Connection) -> None:
    connection.execute(_SESSION)


def scalar(
    connection: Connection, sql: str, params: Sequence[Any] | Mapping[str, Any] | None = None
) -> Any:
    """The first column of a statement's first row, or None."""
    row = connection.execute(sql, params).fetchone()
    return row[0] if row else None


def as_json(item: object) -> str:
    """Encode JSON for a jsonb column, which accepts no NUL character."""
    written = json.dumps(item, ensure_ascii=False)
    if "\\u0000" in written:
        parts = written.split("\\\\")
        written = "\\\\".join(part.replace("\\u0000", "\ufffd") for part in parts)
    return storable(written)


def copy_rows(connection: Connection, table: str, rows: Sequence[Sequence[object]]) -> None:
    """Add rows to a table with COPY. Characters that PostgreSQL cannot store are replaced."""
    if rows:
        with connection.cursor().copy(f"COPY {table} FROM STDIN") as copy:
            for row in rows:
                copy.write_row([storable(cell) if isinstance(cell, str) else cell for cell in row])
