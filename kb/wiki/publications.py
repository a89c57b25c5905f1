"""Published versions, which never change."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, fields
from datetime import datetime
from functools import cache
from typing import NamedTuple

from sqlalchemy import insert, select

from kb.accounts import Account
from kb.database import Connection, Database
from kb.database.statements import execute
from kb.schema import wiki_publication
from kb.store import load_catalog, save_ontology
from kb.wiki.pages import latest_revision, open_wiki
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Source
from ontologies.model.versions import version_key
from ontologies.wiki.formats.exporting import ENDINGS, Language, ontology_in
from ontologies.wiki.publishing import Publication, PublicationsOf, Release, plan_release

_COLUMNS = wiki_publication.c


class PublishedVersion(NamedTuple):
    """What a list shows of a publication."""

    package: str
    version: str
    compatible_with: list[str]
    language: Language
    author: str
    published: datetime


def versions(connection: Connection, package: str = "") -> list[PublishedVersion]:
    """The versions of one package or of all, by package and oldest first."""
    query = select(*_COLUMNS[PublishedVersion._fields])
    rows = execute(connection, query.where(_COLUMNS.package == package) if package else query)
    found = map(PublishedVersion._make, rows)
    return sorted(found, key=lambda each: (each.package, version_key(each.version)))


def find_publication(connection: Connection, package: str, version: str) -> Publication | None:
    query = select(*(_COLUMNS[field.name] for field in fields(Publication)))
    row = execute(connection, query.filter_by(package=package, version=version)).fetchone()
    return Publication(row[0], row[1], row[2], tuple(row[3]), *row[4:]) if row else None


def published_in(connection: Connection) -> PublicationsOf:
    @cache
    def published(package: str) -> Sequence[Publication]:
        found = (find_publication(connection, *each[:2]) for each in versions(connection, package))
        return list(filter(None, found))

    return published


def plan(connection: Connection, package: str, version: str = "") -> list[Release]:
    return plan_release(open_wiki(connection), package, version, published_in(connection))


def publish(
    database: Database, account: Account, package: str, version: str = "", digest: str = ""
) -> list[Release]:
    """Publish a package. With a hexadecimal `digest`, only if its pages still have that digest."""
    with database.reading() as connection:
        earlier, releases = versions(connection), plan(connection, package, version)
    if digest and digest != releases[0].publication.digest.hex():
        raise InputError("changed", f"{package} was edited after you looked: look again")
    with database.writing(in_turn=False) as connection:
        latest_revision(connection, lock=True)
        involved = {release.publication.package for release in releases}
        if any(each.package in involved for each in versions(connection) if each not in earlier):
            raise InputError("changed", "somebody else has just published: look again")
        for release in releases:
            row = asdict(release.publication) | {"author": account.name}
            row["compatible_with"] = list(row["compatible_with"])
            execute(connection, insert(wiki_publication).values(row))
    return releases


def offer_to_search(database: Database, publication: Publication, root: str) -> list[Diagnostic]:
    """Store a publication and its imports, as a crawl of their URLs under `root` would."""
    with database.writing() as connection:
        source, known = publication.source(publication.language, root), load_catalog(connection)
        own, *imported = filter(None, map(ontology_in, _with_imports(connection, source, root)))
        # An import may be known under another of this server's addresses, which is no conflict.
        offered = [*(o for o in imported if known.get(o.id, o.version) is None), own]
        return [problem for o in offered for problem in save_ontology(connection, o).diagnostics]


def _with_imports(connection: Connection, first: Source, root: str) -> Iterator[Source]:
    languages = {ending: language for language, ending in ENDINGS.items()}
    sources = [first]
    for source in sources:
        yield source
        ontology = ontology_in(source)
        for use in ontology.uses if ontology else ():
            package, _, file = use.url.removeprefix(root).partition("/")
            version, _, ending = file.rpartition(".")
            imported = use.url.startswith(root) and find_publication(connection, package, version)
            if imported and ending in languages and all(s.url != use.url for s in sources):
                sources.append(imported.source(languages[ending], root))
