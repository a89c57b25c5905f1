"""Saving pages.

An edit is reviewed in a snapshot, so that the reasoner delays no other editor. The write then
takes the wiki's one lock, and checks again that no newer revision or page lock forbids the edit.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import unquote

from kb.accounts import Account
from kb.database import Connection, Database
from kb.wiki import locks, pages
from kb.wiki.publications import published_in
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError, ShoehornError
from ontologies.model import Source, values
from ontologies.reasoner.budget import TimeBudget
from ontologies.wiki.formats.importing import ImportedPages, import_document
from ontologies.wiki.merging import merge
from ontologies.wiki.model import PageId
from ontologies.wiki.review import Review, review, review_statements
from ontologies.wiki.script import tidied

REVIEW_SECONDS = 10.0

_LONGEST_SUMMARY = 300


class Edit(NamedTuple):
    script: str
    """The page's new script. An empty one deletes the page."""
    base: int
    """The revision that was edited. 0: the page did not exist."""


@dataclass(frozen=True, slots=True)
class SaveResult:
    revision: int
    """The id of the last new revision, or 0 if no page changed."""
    review: Review


class Rejected(ShoehornError):
    def __init__(self, found: Review) -> None:
        first = (found.errors or found.breaks)[0]
        super().__init__(str(first) if found.errors else f"this would break something: {first}")
        self.review = found


class Stale(ShoehornError):
    """The page has changed since the editor began."""

    def __init__(self, base: str, current: pages.Revision, script: str) -> None:
        verb = "saved" if current.script else "deleted"
        super().__init__(f"{current.author} {verb} {current.page} while you were editing it")
        self.base, self.current = base, current
        self.merge = merge(base, current.script, script)


def preview(connection: Connection, scripts: Mapping[PageId, str]) -> Review:
    wiki = pages.open_wiki(connection)
    return review(wiki, scripts, published_in(connection), TimeBudget(REVIEW_SECONDS))


def save(
    database: Database,
    account: Account,
    edits: Mapping[PageId, Edit],
    summary: str = "",
    *,
    accept: bool = False,
) -> SaveResult:
    """Save all the edits or none. With `accept`, save them even if they break something.

    Raises Locked, Stale or Rejected.
    """
    edits = {id: Edit(tidied(edit.script), edit.base) for id, edit in edits.items()}
    with database.reading() as connection:
        seen, scripts = pages.latest_revision(connection), _changes(connection, account, edits)
        found = preview(connection, scripts)
    _check(found, accept)
    with database.writing(in_turn=False) as connection:
        if pages.latest_revision(connection, lock=True) != seen:
            scripts, before = _changes(connection, account, edits), pages.open_wiki(connection)
            _check(review_statements(before, before.edited(scripts), scripts), accept)
        locks.check_unlocked(connection, edits, account)
        summary = " ".join(values.storable(summary).split())[:_LONGEST_SUMMARY]
        last = pages.write_revisions(connection, scripts, account.name, summary) if scripts else 0
        for lock in locks.live_locks(connection, edits):
            locks.release_lock(connection, lock.page, account)
    return SaveResult(last, found)


def import_packages(
    database: Database, account: Account, source: Source, package: str, limits: Limits = Limits()
) -> tuple[ImportedPages, SaveResult]:
    with database.reading() as connection:
        wiki = pages.open_wiki(connection)
        imported = import_document(source, wiki, package, limits)
        if taken := [name for name in imported.packages if wiki.loader.page(PageId(name))]:
            message = f"there is already a package {taken[0]}"
            raise InputError("package-exists", message, suggestion="give the new one another name")
    edits = {id: Edit(script, 0) for id, script in imported.scripts.items()}
    summary = f"Imported from {unquote(source.url.removeprefix('file:///'))}"
    return imported, save(database, account, edits, summary, accept=True)


def remove_package(database: Database, account: Account, package: str) -> SaveResult:
    """Delete all of a package's pages. Its history and its publications stay."""
    with database.reading() as connection:
        ids = pages.open_wiki(connection).loader.pages(package)
        edits = {id: Edit("", n) for id, n in pages.current_revisions(connection, ids).items()}
    return save(database, account, edits, "Removed the package", accept=True)


def _changes(
    connection: Connection, account: Account, edits: Mapping[PageId, Edit]
) -> dict[PageId, str]:
    """The scripts that differ from what is stored. Raises Locked or Stale."""
    locks.check_unlocked(connection, edits, account)
    revisions, changed = pages.current_revisions(connection, edits), {}
    for id, (script, base) in edits.items():
        current = pages.find_revision(connection, id) if base or id in revisions else None
        if script == (current.script if current else ""):
            continue
        if base != (current.id if current else 0):
            earlier = pages.find_revision(connection, id, base)
            if current is None or (base and earlier is None):
                raise ShoehornError(f"{id} has no revision {base}")
            raise Stale(earlier.script if earlier else "", current, script)
        changed[id] = script
    return changed


def _check(found: Review, accept: bool) -> None:
    if found.errors or (found.breaks and not accept):
        raise Rejected(found)
