"""`shoehorn ontology remove`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from ontologies.common.problems import ShoehornError
from ontologies.model.wording import counted, listed
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Db

if TYPE_CHECKING:
    from kb.store.housekeeping import Dependents

_LISTED = 5


def remove(
    name: Annotated[str, typer.Argument(metavar="ID[@VERSION]", help="A stored ontology.")],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Only say what depends on it.")
    ] = False,
    db: Db = DEFAULT_DB,
) -> None:
    """Remove one version of an ontology, and say what depends on it. No claim is lost."""
    from kb.database import Database
    from kb.store import load_catalog
    from kb.store.housekeeping import dependents_of, remove_ontology

    with Database(db, create=False) as database, database.writing() as connection:
        catalog = load_catalog(connection)
        ontology = catalog.find(name)
        versions = catalog.versions(ontology.id)
        if versions[1:] and not name.endswith(f"@{ontology.version}"):
            choices = listed(f"{each.id}@{each.version}" for each in versions)
            raise ShoehornError(f"name the version to remove: there are {choices}")
        dependents = dependents_of(connection, ontology)
        waiting = 0 if dry_run else remove_ontology(connection, ontology)
    terminal.show(f"{'Would remove' if dry_run else 'Removed'} {ontology}.")
    for line in list(_described(dependents)) or ["Nothing depends on it."]:
        terminal.show(line)
    if waiting:
        terminal.show(f"Waiting until it is added again: {counted(waiting, 'SHOE claim')}.")


def _described(dependents: "Dependents") -> Iterator[str]:
    for role, noun, plural, found in (
        ("Extended by", "ontology", "ontologies", dependents.ontologies),
        ("Named by", "mapping", "", dependents.mappings),
        ("Used by", "page", "", dependents.pages),
    ):
        if found:
            yield f"{role} {counted(len(found), noun, plural)}: {listed(found, _LISTED)}"
    if dependents.is_offered:
        yield "Offered to peers: see `shoehorn peer list`"
