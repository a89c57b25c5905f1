"""Facts as the JSON has them. The pages are made from the same."""

from collections.abc import Iterable, Mapping
from typing import Any

from flask import url_for

from kb.wiki.locks import PageLock
from kb.wiki.pages import Revision
from kb.wiki.publications import PublishedVersion
from ontologies.model.axioms import short
from ontologies.wiki.formats.exporting import ENDINGS
from ontologies.wiki.model import PageId, StatementPlace, WikiDiagnostic
from ontologies.wiki.ranking.conflicts import ResolvedConflict
from ontologies.wiki.review import Review
from search_ui.wiki.blueprint import url_of

Shape = dict[str, Any]

FORMATS = {"shoe": "html", "turtle": "ttl", "rdfxml": "owl", "script": "txt"}


def page(id: PageId) -> Shape:
    """An ontology from outside the wiki has no URL here."""
    return {"package": id.package, "name": id.name, "url": url_of(id) if id.is_valid else None}


def place(where: StatementPlace) -> Shape:
    return {"page": page(where.page), "line": where.line, "statement": where.text}


def problem(found: WikiDiagnostic) -> Shape:
    return {
        "severity": found.severity,
        "code": found.code,
        "message": found.message,
        "suggestion": found.suggestion,
        "page": found.page and page(found.page),
        "line": found.line,
        "column": found.column,
        "because": list(map(place, found.because)),
    }


def term(iri: str, pages: Mapping[str, PageId]) -> Shape:
    id = pages.get(iri)
    return {"iri": iri, "name": id.name if id else short(iri), "url": id and url_of(id)}


def outcome(found: ResolvedConflict, pages: Mapping[str, PageId]) -> Shape:
    return {
        "subject": term(found.subject, pages),
        "is_category": found.is_category,
        "categories": [term(iri, pages) for iri in found.categories],
        "defeats": [
            {"weaker": place(each.weaker), "by": list(map(place, each.by)), "always": each.always}
            for each in found.defeats
        ],
    }


def subsumptions(pairs: Iterable[tuple[str, str]], pages: Mapping[str, PageId]) -> list[Shape]:
    return [{"sub": term(sub, pages), "super": term(sup, pages)} for sub, sup in pairs]


def review(found: Review) -> Shape:
    return {
        "errors": list(map(problem, found.errors)),
        "breaks": list(map(problem, found.breaks)),
        "remarks": list(map(problem, found.remarks)),
        "mended": list(map(problem, found.mended)),
        "outcomes": [outcome(each, found.pages) for each in found.outcomes],
        "gained": subsumptions(found.gained, found.pages),
        "lost": subsumptions(found.lost, found.pages),
        "gaps": found.gaps,
    }


def revision(saved: Revision) -> Shape:
    return {
        "revision": saved.id,
        "page": page(saved.page),
        "previous": saved.previous,
        "action": "deleted" if not saved.script else "edited" if saved.previous else "created",
        "author": saved.author,
        "summary": saved.summary,
        "saved": saved.saved.isoformat(),
    }


def lock(held: PageLock) -> Shape:
    return {"holder": held.holder, "expires": held.expires.isoformat()}


def version(published: PublishedVersion) -> Shape:
    def url(ending: str) -> str:
        file = f"{published.version}.{ending}"
        return url_for("wiki.publication", package=published.package, file=file, _external=True)

    return {
        "package": published.package,
        "version": published.version,
        "compatible_with": published.compatible_with,
        "author": published.author,
        "published": published.published.isoformat(),
        "url": url(ENDINGS[published.language]),
        "formats": {name: url(ending) for name, ending in FORMATS.items()},
    }
