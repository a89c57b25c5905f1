"""The generation: a mark that changes whenever compiled queries must be compiled again."""

from uuid import UUID

from kb.database import Connection, scalar


def generation(connection: Connection) -> UUID:
    current: UUID = scalar(connection, "SELECT generation FROM state")
    return current


def new_generation(connection: Connection) -> None:
    connection.execute("UPDATE state SET generation = DEFAULT")
