"""Reaching PostgreSQL: the embedded server or the user's own, with its schema up to date."""

from kb.database.connections import (
    Database,
    DatabaseUnavailable,
    as_json,
    copy_rows,
    scalar,
)
from kb.database.streaming import Connection

__all__ = ["Connection", "Database", "DatabaseUnavailable", "as_json", "copy_rows", "scalar"]
