"""Reaching PostgreSQL: the embedded server or the user's own, with its schema up to date."""

from kb.database.connections import (
    Connection,
    Database,
    DatabaseUnavailable,
    as_json,
    copy_rows,
    scalar,
)

__all__ = ["Connection", "Database", "DatabaseUnavailable", "as_json", "copy_rows", "scalar"]
