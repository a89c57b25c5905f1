"""`shoehorn mapping add`, `list`, `export` and `remove`."""

import json
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ontologies.common.problems import Diagnostic, ShoehornError
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Config, Db, TableOrJson

if TYPE_CHECKING:
    from kb.database import Connection
    from ontologies.mappings import Mapping

_END = "ID[@VERSION]"
Source = Annotated[str, typer.Option(metavar=_END, help="The ontology that answers come from.")]
Target = Annotated[str, typer.Option(metavar=_END, help="The ontology that they are brought into.")]


def add(
    locations: Annotated[
        list[str], typer.Argument(metavar="FILE|URL", help="C-OWL, Alignment format or SSSOM.")
    ],
    source: Source = "",
    target: Target = "",
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Add mappings, so that queries under their targets find their sources' answers."""
    from expose.config import read_config
    from expose.fetching.documents import is_url, source_of
    from kb.database import Database
    from kb.perspective import CatalogSnapshot
    from kb.perspective.bridges import mapping_problems
    from kb.store.mappings import save_mappings
    from ontologies.mappings import read_mappings
    from ontologies.mappings.locate import located, redirected
    from ontologies.mappings.reading import metadata_beside

    settings = read_config(config)
    limits, access = settings.limits, settings.access
    problems: list[Diagnostic] = []
    files = []
    for location in locations:
        document = source_of(location, None, limits, access)
        metadata = None if is_url(location) else metadata_beside(Path(location))
        files.append(read_mappings(document, problems, limits, metadata))
    with Database(db) as database, database.writing() as connection:
        catalog_snapshot = CatalogSnapshot(connection)
        mappings = [
            m for file in files for m in redirected(file, source, target, catalog_snapshot.catalog)
        ]
        save_mappings(connection, mappings)
    for mapping in mappings:
        problems += mapping_problems(
            located(mapping, catalog_snapshot.catalog), catalog_snapshot.vocabulary
        )
    for problem in problems:
        terminal.report(problem)
    for mapping in mappings:
        terminal.show(f"Added {mapping}: {_counts(mapping)}")


def list_mappings(
    format: TableOrJson = "table",
    db: Db = DEFAULT_DB,
) -> None:
    """List the stored mappings."""
    from kb.database import Database
    from kb.perspective import CatalogSnapshot

    with Database(db) as database, database.reading() as connection:
        stored = CatalogSnapshot(connection).mappings
    if format == "json":
        rows = [
            {
                "source": mapping.source,
                "target": mapping.target,
                "rules": len(mapping.rules),
                "active": bool(source and target),
                "url": mapping.url,
            }
            for mapping, source, target, _ in stored
        ]
        print(json.dumps({"mappings": rows}))
        return
    terminal.show_table(
        ["source", "target", "rules", "url"],
        (
            [
                source or f"{m.source} (not known)",
                (m.target if pinned else target.id) if target else f"{m.target} (not known)",
                _counts(m),
                m.url,
            ]
            for m, source, target, pinned in stored
        ),
    )


def export(source: Source = "", target: Target = "", db: Db = DEFAULT_DB) -> None:
    """Print stored mappings as C-OWL: all, or those between these ontologies."""
    from kb.database import Database
    from ontologies.mappings import write_cowl
    from shoehorn.cli.documents import output

    with Database(db, create=False) as database, database.reading() as connection:
        mappings = _stored(connection, source, target)
    output().write(write_cowl(*mappings).encode())


def remove(source: Source, target: Target, db: Db = DEFAULT_DB) -> None:
    """Remove the mappings from one ontology to another."""
    from kb.database import Database
    from kb.store.mappings import remove_mappings

    with Database(db) as database, database.writing() as connection:
        mappings = _stored(connection, source, target)
        remove_mappings(connection, mappings)
    for mapping in mappings:
        terminal.show(f"Removed {mapping}: {_counts(mapping)}")


def _stored(connection: "Connection", source: str, target: str) -> list["Mapping"]:
    from kb.store import load_catalog
    from kb.store.mappings import load_mappings
    from ontologies.mappings.locate import joining

    if found := joining(load_mappings(connection), source, target, load_catalog(connection)):
        return found
    ends = f" from {source}" * bool(source) + f" to {target}" * bool(target)
    raise ShoehornError(f"no mapping{ends} is stored: see `shoehorn mapping list`")


def _counts(mapping: "Mapping") -> str:
    counts = Counter(rule.bridge for rule in mapping.rules)
    return ", ".join(f"{count:,} {bridge}" for bridge, count in counts.most_common()) or "no rules"
