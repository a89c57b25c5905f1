"""`shoehorn ontology add`."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from ontologies.common.problems import ShoehornError
from ontologies.model import Ontology
from ontologies.model.wording import counted
from shoehorn.cli import terminal
from shoehorn.cli.options import DEFAULT_DB, Config, Db

if TYPE_CHECKING:
    from expose.config import Config as Settings
    from kb.database import Connection, Database


def add(
    location: Annotated[str, typer.Argument(metavar="FILE|URL", help="SHOE, RDFS, OWL or OBO.")],
    id: Annotated[str | None, typer.Option(help="The id to know it by.")] = None,
    version: Annotated[str | None, typer.Option(help="Its version, if not as it says.")] = None,
    compatible_with: Annotated[
        list[str] | None,
        typer.Option(
            metavar="V", help="An earlier version whose pages it accepts. May be repeated."
        ),
    ] = None,
    fetch: Annotated[
        bool,
        typer.Option("--fetch", help="Fetch the ontologies that a file extends, as for a URL."),
    ] = False,
    replacing: Annotated[
        bool,
        typer.Option("--replace", help="Take the place of another text with this id and version."),
    ] = False,
    config: Config = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Add an ontology, and count the claims that waited for it."""
    from expose.config import read_config
    from expose.fetching.documents import is_url, offered_page, ontology_page
    from kb import store
    from kb.database import Database
    from ontologies.reading import local_imports

    settings = read_config(config)
    page = ontology_page(location, settings.limits, settings.access)
    if id is not None or version is not None or compatible_with:
        page.ontologies = [_as_given(page.ontologies, id, version, compatible_with or [])]
    imports = [] if is_url(location) else local_imports(page.ontologies)
    imported = [offered_page(ontology.source, settings.limits) for ontology in imports]
    with Database(db) as database:
        with database.writing() as connection:
            replaced = _make_way(connection, page.ontologies) if replacing else {}
            [saved] = store.save_pages(connection, [page])
            for problem in saved.diagnostics:
                terminal.report(problem)
            if not saved.stored or any(p.code == "ontology-conflict" for p in saved.diagnostics):
                raise ShoehornError("nothing was added")
            others = store.save_pages(connection, imported)
        for problem in (problem for other in others for problem in other.diagnostics):
            terminal.report(problem)
        added = {ontology for each in (saved, *others) for ontology in each.ontologies}
        for ontology in (o for each in (page, *imported) for o in each.ontologies):
            outcome = "Added" if ontology in added else "Already had"
            terminal.show(
                f"{'Replaced' if ontology in replaced else outcome} {ontology}: {_size(ontology)}"
            )
        for url in sorted(set(replaced.values()) - {page.url}):
            terminal.say(f"note: any claims of {url} stay, until `shoehorn forget` removes them")
        if fetch or is_url(location):
            _fetch_extended(database, page.ontologies, settings, location)
        _say_missing(database, page.ontologies)
        store.refresh_statistics(database)


def _make_way(connection: "Connection", ontologies: list[Ontology]) -> dict[Ontology, str]:
    """Retire the stored texts that these replace. Returns the URL of each."""
    from kb.store.ontologies import retire_ontology, texts_of

    replaced = {}
    for ontology in ontologies:
        for text in texts_of(connection, ontology):
            if not text.replaced:
                retire_ontology(connection, ontology)
                replaced[ontology] = text.source.url
    return replaced


def _as_given(
    found: list[Ontology], id: str | None, version: str | None, compatible: list[str]
) -> Ontology:
    from kb.store.ontologies import known_as

    if id is not None and not id.strip():
        raise typer.BadParameter("an id cannot be empty", param_hint="--id")
    if version is not None and "@" in version:
        raise typer.BadParameter("a version cannot hold @", param_hint="--version")
    named = [o for o in found if o.id == id or id is None or o.language != "shoe"]
    named = [ontology for ontology in named if ontology.version == version] or named
    if len(named) != 1:
        listed = ", ".join(map(str, found))
        advice = (
            "choose one with --id and --version"
            if named
            else "pages know SHOE ontologies by their own ids"
        )
        raise ShoehornError(f"{found[0].source.url} defines {listed}: {advice}")
    [ontology] = named
    return known_as(
        ontology,
        (id or ontology.id).strip(),
        ontology.version if version is None else version.strip(),
        [*ontology.compatible_with, *compatible],
    )


def _size(ontology: Ontology) -> str:
    categories = counted(len(ontology.categories), "category", "categories")
    relations, rules = len(ontology.relations), len(ontology.inferences)
    return f"{categories}, {counted(relations, 'relation')}, {counted(rules, 'rule')}"


def _fetch_extended(
    database: "Database", added: list[Ontology], settings: "Settings", location: str
) -> None:
    from expose.crawler import Observer, fetch_ontologies
    from expose.fetching.documents import is_url
    from expose.loading import missing_ontologies

    if missing := missing_ontologies(
        database, {use for ontology in added for use in ontology.uses}
    ):
        trusted = (*settings.crawl.trusted, *filter(is_url, [location]))
        settings = replace(settings, crawl=replace(settings.crawl, trusted=trusted))
        fetch_ontologies(database, missing, settings, Observer(terminal.report))


def _say_missing(database: "Database", added: list[Ontology]) -> None:
    from expose.loading import missing_ontologies

    missing = missing_ontologies(database, {use for ontology in added for use in ontology.uses})
    for use in dict.fromkeys(missing):
        terminal.say(f"note: it extends {use}, which is not known yet: add that too")
