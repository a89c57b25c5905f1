"""What the reasoning commands share: ontologies and mappings, from files or from the store."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ontologies.common.problems import Diagnostic, InputError, ShoehornError
from ontologies.model import BASE_ONTOLOGY, Ontology, Source
from shoehorn.cli import terminal

if TYPE_CHECKING:
    from ontologies.catalog import Catalog
    from ontologies.mappings import Mapping
    from ontologies.mappings.locate import Located
    from ontologies.reasoner.budget import TimeBudget
    from ontologies.reasoner.distributed.space import Space

Seconds = Annotated[
    float,
    typer.Option(
        "--timeout",
        metavar="SECONDS",
        min=0,
        help="After this long, give what is known and say that it is incomplete.",
    ),
]

_FILE_ENDINGS = {".owl", ".rdf", ".rdfs", ".xml", ".ttl", ".nt", ".jsonld", ".html", ".htm", ".gz"}
_FILE_ENDINGS |= {".owx", ".ofn", ".omn", ".obo"}
_REASONS_SHOWN = 10


@dataclass(frozen=True)
class Workspace:
    catalog: "Catalog"
    named: dict[str, Ontology]
    """The ontology for each FILE|ID argument."""
    given: list["Located"]
    stored: list["Located"]
    peers: dict[str, str]

    def space(self, ontology: Ontology, budget: "TimeBudget") -> "Space":
        from ontologies.reasoner.distributed.space import Space

        mappings = [*self.given, *self.stored]
        if not self.peers:
            return Space(self.catalog, mappings)
        from expose.peers.reasoning import ReasoningInputs, open_session

        return open_session(
            ReasoningInputs(self.catalog, mappings, self.peers), ontology, budget
        ).space


def open_workspace(
    arguments: Sequence[str], mapping_files: Iterable[Path], db: str, *, with_store: bool = False
) -> Workspace:
    """The database is opened only if an argument is not a file, or `with_store` asks for it."""
    from ontologies.mappings import read_mappings
    from ontologies.mappings.locate import located
    from ontologies.mappings.reading import metadata_beside
    from ontologies.reading import catalog_of, local_imports, ontologies_in

    files = {name: ontologies_in(_source(Path(name))) for name in arguments if _is_file(name)}
    problems: list[Diagnostic] = []
    given: list[Mapping] = []
    for path in mapping_files:
        given += read_mappings(_source(path), problems, metadata=metadata_beside(path))
    for problem in problems:
        terminal.report(problem)
    needs_store = with_store or any(name not in files for name in arguments)
    known, stored, peers = _read_store(db) if needs_store else ([], [], {})
    read = [ontology for found in files.values() for ontology in found]
    catalog = catalog_of([*read, *local_imports(read), *known])
    named = {
        name: _chosen(name, files[name], catalog) if name in files else catalog.find(name)
        for name in arguments
    }
    mappings = [located(mapping, catalog) for mapping in (*given, *stored)]
    return Workspace(catalog, named, mappings[: len(given)], mappings[len(given) :], peers)


def qualify(gaps: Sequence[str], notes: Iterable[str]) -> None:
    """Say how far a result can be trusted."""
    terminal.show_notes(notes)
    for gap in gaps[:_REASONS_SHOWN]:
        terminal.say(f"warning: incomplete: {gap}")
    if more := len(gaps[_REASONS_SHOWN:]):
        terminal.say(f"warning: incomplete for {more:,} more reasons: --format json lists them")


def _is_file(argument: str) -> bool:
    """Whether an argument names a file. A missing one must be reported, not sought in the store."""
    path = Path(argument)
    looks_like_one = "://" not in argument and path.suffix.lower() in _FILE_ENDINGS
    try:
        return looks_like_one or (path.exists() and not path.is_dir())
    except OSError:
        return False


def _source(path: Path) -> Source:
    try:
        return Source(path.resolve().as_uri(), path.read_bytes())
    except OSError as error:
        raise InputError("unreadable", f"cannot be read: {error.strerror}", str(path)) from None


def _chosen(name: str, found: list[Ontology], catalog: "Catalog") -> Ontology:
    first = found[0]
    ontology = catalog.get(first.id, first.version) or first
    if ontology.source.content != first.source.content and ontology.id != BASE_ONTOLOGY:
        raise ShoehornError(f"{name} and {ontology.source.url} both claim to be {first}")
    if found[1:]:
        terminal.say(f"note: {name} defines {len(found)} ontologies; the first is {first}")
    return ontology


def _read_store(db: str) -> tuple[list[Ontology], list["Mapping"], dict[str, str]]:
    from kb.database import Database
    from kb.peers import registrations
    from kb.store import load_catalog
    from kb.store.mappings import load_mappings

    with Database(db) as database, database.reading() as connection:
        known = list(load_catalog(connection))
        return known, load_mappings(connection), registrations(connection).peers
