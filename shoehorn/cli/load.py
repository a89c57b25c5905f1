"""`shoehorn load`."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ontologies.common.problems import Diagnostic, InputError, ShoehornError
from ontologies.model import SCHEMA_ORG, Ontology, Use
from ontologies.model.wording import counted
from shoehorn.cli import terminal
from shoehorn.cli.documents import checked_base
from shoehorn.cli.embed import embed_new_things
from shoehorn.cli.options import DEFAULT_DB, Cluster, Config, Db

if TYPE_CHECKING:
    from expose.config import Config as Settings
    from expose.loading import Fetch, LoadSummary

_LISTED = 10


def load(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH", help="Files and folders.")],
    base: Annotated[
        str | None,
        typer.Option(metavar="URL", help="The URL of the one file, or of the files' folder."),
    ] = None,
    fetch: Annotated[
        bool, typer.Option("--fetch", help="Fetch the ontologies and contexts that they need.")
    ] = False,
    config: Config = None,
    cluster: Cluster = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Load pages, RDF, ontologies and WARC archives, in any order. Run it again to resume."""
    from expose import workers

    if not cluster:
        workers.prepare("expose.loading.reading")
    from expose.config import read_config
    from expose.loading import load_paths, missing_ontologies
    from kb.database import Database
    from kb.store import load_catalog
    from kb.store.ontologies import declared_namespaces

    base, settings = checked_base(base), read_config(config)
    load_all = load_paths
    if cluster:
        from expose.cluster import load_on_cluster

        load_all = partial(load_on_cluster, cluster)
    with Database(db) as database:
        summary = load_all(
            database,
            paths,
            base=base,
            limits=settings.limits,
            fetch=_context_fetcher(settings) if fetch else None,
            report=_report,
        )
        missing = missing_ontologies(database, summary.uses)
        if missing and (files := _local_imports(summary.ontologies)):
            summary.add(load_paths(database, files, limits=settings.limits, report=_report))
            missing = missing_ontologies(database, summary.uses)
        if fetch and missing:
            from expose.crawler import Observer, fetch_ontologies

            fetch_ontologies(database, missing, settings, Observer(terminal.report))
            missing = missing_ontologies(database, summary.uses)
        if missing:
            with database.reading() as connection:
                declared = declared_namespaces(connection, load_catalog(connection))
            missing = [use for use in missing if use.id not in declared]
        terminal.say(_described(summary))
        _say_missing(missing, fetch)
        embed_new_things(database)
    if not summary.pages and not summary.unchanged:
        raise ShoehornError("nothing was loaded")


def _local_imports(loaded: list[Ontology]) -> list[Path]:
    """The files, not loaded yet, that catalog-v001.xml names for what these ontologies import."""
    from ontologies.catalog.xml_catalog import local_path
    from ontologies.reading import local_imports

    try:
        imports = local_imports(loaded)
    except InputError as error:
        _report(error.diagnostic)
        return []
    return [path for ontology in imports if (path := local_path(ontology.source.url))]


def _context_fetcher(settings: "Settings") -> "Fetch":
    from expose.fetching.addresses import offline
    from expose.fetching.client import ACCEPT_CONTEXT
    from expose.fetching.documents import fetch

    get = partial(fetch, accept=ACCEPT_CONTEXT, trusted=settings.trusted_hosts, offline=offline())
    return lambda url: (
        get(url, settings.limits, contact=settings.crawl.contact, access=settings.access).content
    )


def _report(diagnostic: Diagnostic) -> None:
    """Notes are left for `extract` and `status`: a thousand pages would bury the warnings."""
    if diagnostic.severity == "error":
        skipped = f"skipped: {diagnostic.message}"
        terminal.report(replace(diagnostic, severity="warning", message=skipped))
    elif diagnostic.severity == "warning":
        terminal.report(diagnostic)


def _described(summary: "LoadSummary") -> str:
    loaded = f"Loaded {counted(summary.pages, 'document')} with {counted(summary.claims, 'claim')}"
    others = {
        "replacing what the same URL had said": summary.replaced,
        "unchanged": summary.unchanged,
        "skipped": summary.failed,
        "ignored as neither markup nor RDF": summary.ignored,
    }
    line = "; ".join([loaded, *(f"{count:,} {what}" for what, count in others.items() if count)])
    added = f"\nAdded {_listed(map(str, summary.ontologies))}." if summary.ontologies else ""
    return f"{line}.{added}"


def _say_missing(missing: list[Use], fetched: bool) -> None:
    def name(use: Use) -> str:
        return str(use).replace(SCHEMA_ORG, "schema.org")

    for is_shoe, consequence in (
        (True, "claims wait for these ontologies"),
        (False, "these vocabularies are searchable as used, but nothing is inferred from them"),
    ):
        if names := [name(use) for use in missing if (use.version is not None) == is_shoe]:
            terminal.say(f"note: {consequence}: {_listed(names)}")
    if missing:
        otherwise = "" if fetched else ", or load again with --fetch"
        terminal.say(f"Add each with `shoehorn ontology add FILE|URL`{otherwise}.")


def _listed(names: Iterable[str]) -> str:
    distinct = sorted({" ".join(name.split()) for name in names})
    more = f" and {len(distinct) - _LISTED:,} more" if len(distinct) > _LISTED else ""
    return ", ".join(distinct[:_LISTED]) + more
