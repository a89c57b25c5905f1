"""Replacing pages, each as a whole."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby

import psycopg

from kb.database import Connection
from kb.store import pages, unresolved
from kb.store.claims import ClaimWriter
from kb.store.ontologies import load_catalog, offer_ontology
from kb.store.predicates import Provenance
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Claim, Ontology, Page, UnresolvedClaim

# What one page's content can cause. Any other failure is the server's, and ends the transaction.
_PAGE_FAULTS = (InputError, psycopg.DataError, psycopg.errors.ProgramLimitExceeded, UnicodeError)


@dataclass(slots=True)
class Saved:
    """What became of one page."""

    url: str
    stored: bool = True
    """If not, the page keeps the claims that it had, and `diagnostics` says why."""
    claims: int = 0
    waiting: int = 0
    """Claims whose ontology is not known yet."""
    ontologies: list[Ontology] = field(default_factory=list)
    """Those of its ontologies that are new or changed."""
    diagnostics: list[Diagnostic] = field(default_factory=list)
    """Its own problems, and those of the waiting pages that its ontologies let settle."""


def save_pages(connection: Connection, batch: Iterable[Page]) -> list[Saved]:
    """Replace these pages. One that cannot be stored costs only itself."""
    saver = _Saver(connection)
    outcomes = []
    # A page that streams its claims can be read only once, so it cannot share an attempt.
    for streams, group in groupby(batch, lambda page: isinstance(page.claims, Iterator)):
        for together in ([page] for page in group) if streams else [list(group)]:
            outcomes += saver.save(together)
    return outcomes


def save_ontology(connection: Connection, ontology: Ontology) -> Saved:
    """Store an ontology that comes with no page, and settle the claims that waited for it."""
    saved = Saved(ontology.source.url)
    writer = ClaimWriter(connection)
    _offer(connection, [ontology], saved)
    saved.diagnostics += _release(connection, writer, saved.ontologies)
    writer.finish()
    return saved


class _Saver:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.writer = ClaimWriter(connection)

    def save(self, batch: list[Page]) -> list[Saved]:
        try:
            with self.connection.transaction():
                outcomes = self._replace({page.url: page for page in batch})
        except _PAGE_FAULTS as fault:
            self.writer = ClaimWriter(self.connection)  # the ids that it knew were rolled back
            if len(batch) > 1:
                return [saved for page in batch for saved in self.save([page])]
            failure = _failure(batch[0].url, fault)
            pages.record_failure(self.connection, failure)
            return [Saved(batch[0].url, stored=False, diagnostics=[failure])]
        return [outcomes[page.url] for page in batch]

    def _replace(self, by_url: Mapping[str, Page]) -> dict[str, Saved]:
        connection, writer = self.connection, self.writer
        old = pages.find_pages(connection, by_url)
        ids = old | pages.add_pages(connection, [url for url in by_url if url not in old])
        batch = {ids[url]: page for url, page in by_url.items()}
        outcomes = {number: Saved(page.url) for number, page in batch.items()}

        # A wrapper that has stopped matching must not empty the store.
        kept = [n for n in old.values() if batch[n].wrapper and not batch[n].wrapped]
        writer.delete(set(old.values()).difference(kept))
        writer.delete(kept, only="NOT wrapped")
        pages.clear_pages(connection, old.values(), kept)

        for number, page in batch.items():
            writer.write(number, page.claims, Provenance())
            wrapped = (item for item in page.wrapped if isinstance(item, Claim))
            writer.write(number, wrapped, Provenance(wrapped=True))
            outcomes[number].diagnostics += page.diagnostics
            _offer(connection, page.ontologies, outcomes[number])
        pages.describe_pages(connection, batch)
        pages.add_diagnostics(connection, "reading", {n: outcomes[n].diagnostics for n in batch})

        if bringers := [saved for saved in outcomes.values() if saved.ontologies]:
            arrived = [ontology for saved in bringers for ontology in saved.ontologies]
            bringers[-1].diagnostics += _release(connection, writer, arrived)
        for number, problems in self._settle(batch).items():
            outcomes[number].diagnostics += problems
        writer.finish()

        counts = "SELECT id, claims, waiting FROM page WHERE id = ANY(%s)"
        for number, claims, waiting in connection.execute(counts, [list(batch)]):
            outcomes[number].claims, outcomes[number].waiting = claims, waiting
        return {saved.url: saved for saved in outcomes.values()}

    def _settle(self, batch: Mapping[int, Page]) -> dict[int, list[Diagnostic]]:
        groups = [
            unresolved.PageDrafts(number, page.url, wrapped, found)
            for number, page in batch.items()
            for wrapped, items in ((False, page.drafts), (True, page.wrapped))
            if (found := [item for item in items if isinstance(item, UnresolvedClaim)])
        ]
        if not groups:
            return {}
        unresolved.store_drafts(self.connection, groups)
        catalog = load_catalog(self.connection)
        return unresolved.settle_drafts(self.connection, self.writer, catalog, groups)


def _offer(connection: Connection, ontologies: Iterable[Ontology], saved: Saved) -> None:
    for ontology in ontologies:
        taken, problems = offer_ontology(connection, ontology)
        saved.diagnostics += problems
        if taken:
            saved.ontologies.append(ontology)


def _release(
    connection: Connection, writer: ClaimWriter, arrived: list[Ontology]
) -> list[Diagnostic]:
    """Settle the drafts that depend on these ontologies, and report what linking them found."""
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
    return problems + unresolved.settle_again(connection, writer, catalog, waiting)


def _failure(url: str, fault: Exception) -> Diagnostic:
    if isinstance(fault, InputError):
        found = fault.diagnostic
        return Diagnostic("error", found.code, found.message, url, found.line, found.suggestion)
    cause = str(fault).partition("\n")[0]
    return Diagnostic("error", "not-stored", f"the page could not be stored: {cause}", url)
