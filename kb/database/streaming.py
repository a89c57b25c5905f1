"""The queries' path to PostgreSQL, on libpq's own calls.

A small query takes PostgreSQL less time to run than to plan, and less than psycopg's cursors take
to send it. So a statement that comes again is prepared, and its rows are decoded a chunk at a time.
psycopg can stream rows or prepare a statement, but not both.
"""

import select
from collections import OrderedDict
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import Any
from weakref import WeakKeyDictionary

import psycopg
from psycopg.adapt import PyFormat, Transformer
from psycopg.errors import error_from_result
from psycopg.pq import ExecStatus, Format, TransactionStatus
from psycopg.pq.abc import PGconn, PGresult

from kb.database.interrupts import check_interrupt

Connection = psycopg.Connection[tuple[Any, ...]]

_CHUNK_ROWS = 1000  # the server works on, into the socket's buffer, while these are decoded
_REMEMBERED = 256
_LONGEST_PREPARED = 20_000

_numbers = count()
_statements: WeakKeyDictionary[Connection, OrderedDict[str, bytes]] = WeakKeyDictionary()
"""Each connection's latest statements, with their names if they are prepared."""


def run_script(connection: Connection, script: str, select: str = "") -> bytes | None:
    """Run statements in one round trip. A SELECT of one value may follow them, and gives it."""
    if select and (name := _prepared(connection, select)):
        select = f"EXECUTE {name.decode()}"
    connection.pgconn.send_query(f"{script};{select}".encode())
    *_, last = _results(connection)
    return last.get_value(0, 0) if select else None


def start_script(connection: Connection, script: str) -> None:
    """Send statements whose outcome does not matter. Call `finish_script` before any others."""
    connection.pgconn.send_query(script.encode())


def finish_script(connection: Connection) -> None:
    _drain(connection.pgconn)


def stream_rows(
    connection: Connection, sql: str, params: Sequence[Any] = (), *, one_plan: bool = False
) -> Generator[list[tuple[Any, ...]]]:
    """A SELECT's rows, in chunks as they arrive. Closing the generator cancels the statement.

    The best plan may depend on the parameters. With `one_plan` it does not, and the SQL casts each.
    """
    pgconn, transformer = connection.pgconn, Transformer(connection)
    if (one_plan or not params) and (name := _prepared(connection, sql)):
        dumped = transformer.dump_sequence(params, [PyFormat.TEXT] * len(params)) if params else ()
        pgconn.send_query_prepared(name, dumped, result_format=Format.BINARY)
    else:
        dumped = transformer.dump_sequence(params, [PyFormat.AUTO] * len(params))
        types, formats = transformer.types, transformer.formats
        pgconn.send_query_params(sql.encode(), dumped, types, formats, Format.BINARY)
    pgconn.set_chunked_rows_mode(_CHUNK_ROWS)
    for result in _results(connection):
        if result.ntuples:
            transformer.set_pgresult(result)
            yield transformer.load_rows(0, result.ntuples, tuple)


def _prepared(connection: Connection, sql: str) -> bytes:
    """The statement's name, if this is at least its second time on the connection."""
    if len(sql) > _LONGEST_PREPARED:
        return b""
    if (known := _statements.get(connection)) is None:
        known = _statements[connection] = OrderedDict()
    if sql not in known:
        known[sql] = b""
        if len(known) > _REMEMBERED and (oldest := known.popitem(last=False)[1]):
            run_script(connection, f"DEALLOCATE {oldest.decode()}")
    elif not known[sql]:
        name = b"repeated_%d" % next(_numbers)
        connection.pgconn.send_prepare(name, sql.encode())
        list(_results(connection))
        known[sql] = name
    known.move_to_end(sql)
    return known[sql]


def _results(connection: Connection) -> Iterator[PGresult]:
    """The results of what was sent. However this ends, the connection is left ready for more."""
    pgconn = connection.pgconn
    try:
        while pgconn.flush():
            _wait(pgconn, select.POLLIN | select.POLLOUT)
        while (result := _next_result(pgconn, check_interrupt)) is not None:
            if result.status == ExecStatus.FATAL_ERROR:
                failure = error_from_result(result)
                _drain(pgconn)
                raise failure if failure.sqlstate else psycopg.OperationalError(str(failure))
            yield result
    finally:
        if pgconn.transaction_status == TransactionStatus.ACTIVE:
            with suppress(psycopg.Error):
                connection.cancel_safe()
            _drain(pgconn)


def _drain(pgconn: PGconn) -> None:
    with suppress(psycopg.Error):
        while _next_result(pgconn) is not None:
            pass


def _next_result(pgconn: PGconn, check: Callable[[], None] = lambda: None) -> PGresult | None:
    while pgconn.is_busy():
        check()
        _wait(pgconn, select.POLLIN)
    return pgconn.get_result()


def _wait(pgconn: PGconn, events: int) -> None:
    """Wait in Python rather than in libpq, so that Ctrl-C is noticed."""
    poll = select.poll()
    poll.register(pgconn.socket, events)
    poll.poll(100)  # a signal that another thread received wakes no wait
    pgconn.consume_input()
