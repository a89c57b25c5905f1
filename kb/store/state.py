"""The generation: a mark that changes whenever compiled queries must be compiled again."""

from uuid import UUID

from kb.database import Connection


def marks(connection: Connection) -> tuple[UUID, int]:
    """The generation and the highest value id. While both are unchanged, so are all value ids."""
    sql = "SELECT generation, (SELECT coalesce(max(id), 0) FROM value) FROM state"
    [(generation, last_value)] = connection.execute(sql)
    return generation, last_value


def new_generation(connection: Connection) -> None:
    connection.execute("UPDATE state SET generation = DEFAULT")
