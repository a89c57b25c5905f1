"""Running statements built from `kb.schema` on a psycopg connection, in its transaction.

Importing SQLAlchemy takes longer than answering most queries. So a module that `query`, `explain`,
`status`, `load` or `shoehorn.open` imports keeps its SQL as text, or imports this one late.
"""

from functools import lru_cache
from typing import Any, cast

from psycopg import Cursor
from psycopg.types.json import Jsonb
from sqlalchemy import JSON, ClauseElement
from sqlalchemy.dialects.postgresql.psycopg import PGDialect_psycopg
from sqlalchemy.engine.interfaces import BindTyping
from sqlalchemy.sql.compiler import SQLCompiler

from kb.database import Connection, as_json

_DIALECT = PGDialect_psycopg(paramstyle="pyformat")  # type: ignore[no-untyped-call]
# psycopg types the parameters. A cast would make an id beyond the column's range an error.
_DIALECT.bind_typing = BindTyping.NONE


def execute(
    connection: Connection, statement: ClauseElement, /, **params: Any
) -> Cursor[tuple[Any, ...]]:
    """Run a statement, and return psycopg's cursor.

    A statement may hold its values. One that runs often is better kept as a constant with
    `bindparam`s, whose values are given as `params`: it is then compiled only once.
    """
    compiled = _compile_once(statement) if params else _compile(statement)
    expanded = compiled.construct_expanded_state(params)  # gives each item of an IN list a name
    values = dict(expanded.parameters)
    for parameter, name in compiled.bind_names.items():
        if isinstance(parameter.type, JSON) and values[name] is not None:
            values[name] = Jsonb(values[name], dumps=as_json)
    return connection.execute(expanded.statement, values)


def first_value(connection: Connection, statement: ClauseElement, /, **params: Any) -> Any:
    """The first column of a statement's first row, or None if it has no rows."""
    row = execute(connection, statement, **params).fetchone()
    return row[0] if row else None


def _compile(statement: ClauseElement) -> SQLCompiler:
    return cast(SQLCompiler, statement.compile(dialect=_DIALECT))


_compile_once = lru_cache(maxsize=256)(_compile)
