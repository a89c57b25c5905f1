"""Unresolved SHOE claims. They are stored as written, and resolved when their ontologies allow."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from kb.database import Connection, as_json, copy_rows
from kb.store.claims import ClaimWriter
from kb.store.pages import add_diagnostics, clear_diagnostics
from kb.store.predicates import Provenance
from kb.store.state import new_generation
from ontologies.catalog import Catalog
from ontologies.common.problems import Diagnostic
from ontologies.model import Ontology, UnresolvedClaim, Use
from ontologies.shoe import resolve_names

_PAGES_AT_ONCE = 1000


class UnresolvedGroup(NamedTuple):
    """The unresolved claims of one page: either those of its markup, or those of its wrapper."""

    page: int
    url: str
    wrapped: bool
    drafts: Sequence[UnresolvedClaim]


def store_unresolved(connection: Connection, groups: Iterable[UnresolvedGroup]) -> None:
    copy_rows(connection, "draft", [(g.page, g.wrapped, as_json(g.drafts)) for g in groups])


def resolve_claims(
    connection: Connection, writer: ClaimWriter, catalog: Catalog, groups: Iterable[UnresolvedGroup]
) -> dict[int, list[Diagnostic]]:
    """Resolve names and write the resulting claims. Returns each page's problems."""
    problems: dict[int, list[Diagnostic]] = defaultdict(list)
    waiting: Counter[int] = Counter()
    for page, url, wrapped, drafts in groups:
        settled = resolve_names(drafts, catalog, url)
        writer.write(page, settled.claims, Provenance(drafted=True, wrapped=wrapped))
        waiting[page] += len(settled.waiting)
        problems[page] += settled.diagnostics
    if waiting.total():
        new_generation(connection)  # answers say which ontologies claims are waiting for
    connection.execute(
        """
        UPDATE page SET waiting = new.waiting
        FROM unnest(%s::integer[], %s::integer[]) new (id, waiting)
        WHERE page.id = new.id AND page.waiting <> new.waiting
        """,
        [list(waiting), list(waiting.values())],
    )
    add_diagnostics(connection, "settling", problems)
    return problems


def resolve_again(
    connection: Connection, writer: ClaimWriter, catalog: Catalog, pages: Sequence[int]
) -> list[Diagnostic]:
    """Resolve these pages' stored claims anew, replacing the last result. Returns the problems."""
    problems = []
    for start in range(0, len(pages), _PAGES_AT_ONCE):
        some = list(pages[start : start + _PAGES_AT_ONCE])
        writer.delete(some, only="drafted")
        clear_diagnostics(connection, "settling", some)
        rows = connection.execute(
            "SELECT id, url, wrapped, drafts FROM draft JOIN page ON id = page WHERE id = ANY(%s)",
            [some],
        )
        groups = [
            UnresolvedGroup(page, url, wrapped, list(map(unresolved_claim_of, drafts)))
            for page, url, wrapped, drafts in rows
        ]
        for found in resolve_claims(connection, writer, catalog, groups).values():
            problems += found
        writer.finish()
    return problems


def pages_depending_on(
    connection: Connection, catalog: Catalog, changed: Collection[Ontology]
) -> list[int]:
    """The pages whose SHOE claims use one of these ontologies, or one that extends it."""
    names = set(map(str, changed))
    uses = connection.execute(
        "SELECT DISTINCT ontology, version FROM page_use WHERE page IN (SELECT page FROM draft)"
    )
    affected = {
        name
        for name, version in uses.fetchall()
        if (used := catalog.used(Use(name, version)))
        and names.intersection(map(str, catalog.extended(used)))
    }
    rows = connection.execute(
        "SELECT DISTINCT page FROM page_use JOIN draft USING (page) WHERE ontology = ANY(%s)",
        [list(affected)],
    )
    return sorted(page for (page,) in rows)


def unresolved_claim_of(fields: list[Any]) -> UnresolvedClaim:
    """Rebuild an unresolved claim from its stored JSON array."""
    draft = UnresolvedClaim(*fields)
    return draft._replace(args=tuple(draft.args), prefixes=tuple(map(tuple, fields[7])))
