"""Reaching PostgreSQL: the embedded server or the user's own, with its schema up to date."""

from kb.database.connections import Connection, Database, DatabaseUnavailable, scalar

__all__ = ["Connection", "Database", "DatabaseUnavailable", "scalar"]
