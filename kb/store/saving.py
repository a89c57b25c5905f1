"""Saving pages. A page's claims are replaced as a whole, in the caller's transaction.

`_Saver._replace` takes a batch of pages through these steps:

1. Find or add each page's row, and delete what was stored for it before.
2. Write its claims (`claims`), which gives ids to new `values` and `predicates`, and
   adds its things to the search `index`.
3. Store the `ontologies` that it defines, and its title, uses and diagnostics.
4. Resolve the names in SHOE claims (`unresolved`): those that waited for the new ontologies, and
   then the page's own.
5. Write the `identifiers` that its claims give.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import psycopg

from kb.database import Connection, copy_rows
from kb.store import unresolved
from kb.store.claims import ClaimWriter
from kb.store.encoding import EncodedPage, heading_of
from kb.store.ontologies import load_catalog, store_ontology
from kb.store.pages import READERS, add_diagnostics, clear_diagnostics, find_pages, site_of
from kb.store.predicates import Provenance
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Claim, Ontology, Page, UnresolvedClaim, Use
from ontologies.model.values import storable

# What one page's content can cause. Any other failure is the server's, and ends the transaction.
_PAGE_FAULTS = (InputError, psycopg.DataError, psycopg.errors.ProgramLimitExceeded, UnicodeError)


@dataclass(slots=True)
class SavedPage:
    """The outcome of saving one page."""

    url: str
    stored: bool = True
    """If false, the page keeps the claims that it had, and `diagnostics` says why."""
    claims: int = 0
    waiting: int = 0
    """The number of claims whose ontology is not known yet."""
    ontologies: list[Ontology] = field(default_factory=list)
    """The page's ontologies that are new or changed."""
    diagnostics: list[Diagnostic] = field(default_factory=list)
    """The page's own problems, and those of other pages whose claims waited for its ontologies."""


def save_pages(connection: Connection, batch: Iterable[Page]) -> list[SavedPage]:
    """Replace these pages. A page that cannot be stored does not affect the others."""
    saver = _Saver(connection)
    outcomes = []
    # A page that streams its claims can be read only once, so it cannot share an attempt.
    for streams, group in groupby(batch, lambda page: isinstance(page.claims, Iterator)):
        for together in ([page] for page in group) if streams else [list(group)]:
            outcomes += saver.save(together)
    return outcomes


def save_ontology(connection: Connection, ontology: Ontology) -> SavedPage:
    """Store an ontology that comes with no page, and resolve the claims that waited for it."""
    saved = SavedPage(ontology.source.url)
    writer = ClaimWriter(connection)
    _store_ontologies(connection, [ontology], saved)
    saved.diagnostics += _resolve_dependents(connection, writer, saved.ontologies)
    writer.finish()
    return saved


def record_failure(connection: Connection, failure: Diagnostic) -> None:
    """Record why `failure.url` could not be read this time. The page keeps its claims."""
    url = failure.url
    page = (find_pages(connection, [url]) or _add_pages(connection, [url]))[url]
    clear_diagnostics(connection, "failure", [page])
    add_diagnostics(connection, "failure", {page: [failure]})


class _Saver:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.writer = ClaimWriter(connection)

    def save(self, batch: list[Page]) -> list[SavedPage]:
        """Save a batch under one savepoint. If a page is at fault, save each page separately."""
        try:
            with self.connection.transaction():
                outcomes = self._replace({page.url: page for page in batch})
        except _PAGE_FAULTS as fault:
            self.writer = ClaimWriter(self.connection)  # the ids that it knew were rolled back
            if len(batch) > 1:
                return [saved for page in batch for saved in self.save([page])]
            failure = _failure(batch[0].url, fault)
            record_failure(self.connection, failure)
            return [SavedPage(batch[0].url, stored=False, diagnostics=[failure])]
        return [outcomes[page.url] for page in batch]

    def _replace(self, by_url: Mapping[str, Page]) -> dict[str, SavedPage]:
        connection, writer = self.connection, self.writer
        old = find_pages(connection, by_url)
        ids = old | _add_pages(connection, [url for url in by_url if url not in old])
        batch = {ids[url]: page for url, page in by_url.items()}
        outcomes = {number: SavedPage(page.url) for number, page in batch.items()}

        # A wrapper that has stopped matching must not empty the store.
        kept = [n for n in old.values() if batch[n].wrapper and not batch[n].wrapped]
        writer.delete(set(old.values()).difference(kept))
        writer.delete(kept, only="NOT wrapped")
        _clear_pages(connection, old.values(), kept)

        writer.index.headings = {number: heading_of(page) for number, page in batch.items()}
        for number, page in batch.items():
            if isinstance(page, EncodedPage):
                writer.write_encoded(number, page.chunks)
            else:
                writer.write(number, page.claims, Provenance())
            wrapped = (item for item in page.wrapped if isinstance(item, Claim))
            writer.write(number, wrapped, Provenance(wrapped=True))
            outcomes[number].diagnostics += page.diagnostics
            _store_ontologies(connection, page.ontologies, outcomes[number])
        _describe_pages(connection, batch)
        add_diagnostics(connection, "reading", {n: outcomes[n].diagnostics for n in batch})

        if definers := [saved for saved in outcomes.values() if saved.ontologies]:
            arrived = [ontology for saved in definers for ontology in saved.ontologies]
            definers[-1].diagnostics += _resolve_dependents(connection, writer, arrived)
        for number, problems in self._resolve(batch).items():
            outcomes[number].diagnostics += problems
        writer.finish()

        counts = "SELECT id, claims, waiting FROM page WHERE id = ANY(%s)"
        for number, claims, waiting in connection.execute(counts, [list(batch)]):
            outcomes[number].claims, outcomes[number].waiting = claims, waiting
        return {saved.url: saved for saved in outcomes.values()}

    def _resolve(self, batch: Mapping[int, Page]) -> dict[int, list[Diagnostic]]:
        groups = [
            unresolved.UnresolvedGroup(number, page.url, wrapped, found)
            for number, page in batch.items()
            for wrapped, items in ((False, page.unresolved), (True, page.wrapped))
            if (found := [item for item in items if isinstance(item, UnresolvedClaim)])
        ]
        if not groups:
            return {}
        unresolved.store_unresolved(self.connection, groups)
        catalog = load_catalog(self.connection)
        return unresolved.resolve_claims(self.connection, self.writer, catalog, groups)


def _add_pages(connection: Connection, urls: Sequence[str]) -> dict[str, int]:
    """Insert a row for each of these new pages, and return their ids."""
    if not urls:
        return {}
    stored = list(map(storable, urls))
    rows = connection.execute(
        """
        INSERT INTO page (url, site) SELECT * FROM unnest(%b::text[], %b::text[])
        RETURNING url, id
        """,
        [stored, list(map(site_of, stored))],
    )
    ids: dict[str, int] = dict(rows.fetchall())
    return {url: ids[storable(url)] for url in urls}


def _clear_pages(connection: Connection, pages: Collection[int], keep_wrapped: list[int]) -> None:
    """Delete the uses, delegations, unresolved claims and diagnostics of these pages."""
    if pages:
        connection.execute(
            """
            WITH uses AS (
                DELETE FROM page_use WHERE page = ANY(%(pages)s) AND page <> ALL(%(kept)s)
            ), delegations AS (
                DELETE FROM delegation WHERE page = ANY(%(pages)s)
            ), drafts AS (
                DELETE FROM draft
                WHERE page = ANY(%(pages)s) AND NOT (wrapped AND page = ANY(%(kept)s))
            ), repeated_uses AS (
                DELETE FROM page_use WHERE page = ANY(%(kept)s) AND ctid <> ALL (
                    SELECT min(ctid) FROM page_use WHERE page = ANY(%(kept)s)
                    GROUP BY page, ontology, version
                )
            )
            DELETE FROM diagnostic WHERE page = ANY(%(pages)s)
            """,
            {"pages": list(pages), "kept": keep_wrapped},
        )


def _describe_pages(connection: Connection, pages: Mapping[int, Page]) -> None:
    """Store the title, date, uses and delegations of pages whose claims have been read."""
    connection.execute(
        """
        UPDATE page SET title = new.title, digest = new.digest, wrapper = new.wrapper,
                        fetched = coalesce(new.fetched, now()), waiting = 0, readers = %s,
                        language = new.language
        FROM unnest(
            %s::integer[], %b::text[], %b::bytea[], %b::text[], %s::timestamptz[], %b::text[]
        ) new (id, title, digest, wrapper, fetched, language)
        WHERE page.id = new.id
        """,
        [
            READERS,
            list(pages),
            [storable(page.title) for page in pages.values()],
            [page.digest for page in pages.values()],
            [storable(page.wrapper) for page in pages.values()],
            [page.fetched for page in pages.values()],
            [storable(page.language) for page in pages.values()],
        ],
    )
    uses = [(n, use.id, use.version, use.url) for n, page in pages.items() for use in _uses(page)]
    copy_rows(connection, "page_use", uses)
    delegations = [(n, *pair) for n, page in pages.items() for pair in page.delegations]
    copy_rows(connection, "delegation", delegations)


def _uses(page: Page) -> Iterable[Use]:
    drafts = (c for c in (*page.unresolved, *page.wrapped) if isinstance(c, UnresolvedClaim))
    implied = [Use(*named) for named in {(draft.ontology, draft.version) for draft in drafts}]
    return {(use.id, use.version): use for use in (*implied, *page.uses)}.values()


def _store_ontologies(
    connection: Connection, ontologies: Iterable[Ontology], saved: SavedPage
) -> None:
    for ontology in ontologies:
        taken, problems = store_ontology(connection, ontology)
        saved.diagnostics += problems
        if taken:
            saved.ontologies.append(ontology)


def _resolve_dependents(
    connection: Connection, writer: ClaimWriter, arrived: list[Ontology]
) -> list[Diagnostic]:
    """Resolve the claims that depend on new ontologies. Returns the problems of both."""
    if not arrived:
        return []
    catalog = load_catalog(connection)
    names = set(map(str, arrived))
    problems = [
        problem
        for ontology in catalog
        if names.intersection(map(str, catalog.extended(ontology)))
        and not catalog.missing(ontology)
        for problem in catalog.problems(ontology)
    ]
    waiting = unresolved.pages_depending_on(connection, catalog, arrived)
    return problems + unresolved.resolve_again(connection, writer, catalog, waiting)


def _failure(url: str, fault: Exception) -> Diagnostic:
    if isinstance(fault, InputError):
        found = fault.diagnostic
        return Diagnostic("error", found.code, found.message, url, found.line, found.suggestion)
    cause = str(fault).partition("\n")[0]
    return Diagnostic("error", "not-stored", f"the page could not be stored: {cause}", url)
