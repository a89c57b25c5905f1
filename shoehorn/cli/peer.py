"""`shoehorn peer`: what `shoehorn serve` answers for as a DRAGO peer, and whom it asks."""

import json
from typing import Annotated

import typer

from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Db, TableOrJson

Own = Annotated[str, typer.Argument(metavar="ID[@VERSION]", help="A stored ontology.")]
Foreign = Annotated[
    str, typer.Argument(metavar="ONTOLOGY", help="A foreign ontology, as mappings name it.")
]


def offer(ontology: Own, db: Db = DEFAULT_DB) -> None:
    """Answer other peers' satisfiability questions about an ontology."""
    from kb import peers, store
    from kb.database import Database

    with Database(db) as database, database.writing(in_turn=False) as connection:
        name = peers.offer(connection, ontology, store.load_catalog(connection))
    terminal.show(f"`shoehorn serve` answers for {name}")


def withdraw(ontology: Own, db: Db = DEFAULT_DB) -> None:
    """Stop answering for an ontology."""
    from kb import peers, store
    from kb.database import Database

    with Database(db) as database, database.writing(in_turn=False) as connection:
        name = peers.withdraw(connection, ontology, store.load_catalog(connection))
    terminal.show(f"`shoehorn serve` no longer answers for {name}")


def add(
    ontology: Foreign,
    url: Annotated[str, typer.Argument(metavar="URL", help="The server that offers it.")],
    db: Db = DEFAULT_DB,
) -> None:
    """Name the peer that answers for a mapping's source ontology."""
    from kb import peers
    from kb.database import Database

    with Database(db) as database, database.writing(in_turn=False) as connection:
        peers.add_peer(connection, ontology, url)
    terminal.show(f"Questions about {ontology} go to {url}")


def remove(ontology: Foreign, db: Db = DEFAULT_DB) -> None:
    """Forget the peer that answers for an ontology."""
    from kb import peers
    from kb.database import Database

    with Database(db) as database, database.writing(in_turn=False) as connection:
        peers.remove_peer(connection, ontology)
    terminal.show(f"No peer answers for {ontology} now")


def list_registrations(
    format: TableOrJson = "table",
    db: Db = DEFAULT_DB,
) -> None:
    """List the offered ontologies and the peers."""
    from kb import peers
    from kb.database import Database

    with Database(db) as database, database.reading() as connection:
        found = peers.registrations(connection)
    if format == "json":
        print(json.dumps(found._asdict()))
    else:
        own = ((name, "this server") for name in found.offered)
        terminal.show_table(["ontology", "answered by"], [*own, *found.peers.items()])
