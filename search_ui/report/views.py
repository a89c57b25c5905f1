"""The report's pages."""

from dataclasses import fields
from typing import Any

from flask import Blueprint, Response, abort, request

from kb.audit.evidence import AuditedPages
from kb.audit.pages import readers_problems
from kb.audit.running import CHECKS, audit_pages
from kb.crawl.changes import ChangeFilter, ChangeKind, page_changes, site_changes
from kb.crawl.runs import CrawlRun, recent_runs, run_problems
from kb.report import listings, totals
from kb.report.listings import PAGE_ORDERS, SITE_ORDERS, STATES
from kb.report.page import claims_of_page, page_report
from ontologies.audit import grouped
from ontologies.checks import SEVERITIES
from ontologies.common.problems import Diagnostic
from ontologies.model import Claim, UnresolvedClaim
from search_ui.shell import names, route_with_json, snapshot, wants_json, whole_number
from search_ui.shell.responses import one_of, paged, respond, window

blueprint = Blueprint(
    "report",
    __name__,
    template_folder="templates",
    static_folder="static",
    static_url_path="/static/report",
)

_EVERY_RUN = 10**6  # the store keeps only the latest ones
_MOST_WAITING = 200
_MOST_PROBLEMS = 500
_MOST_AUDITED_CLAIMS = 50_000  # a larger page is a data file, which would take seconds


@route_with_json(blueprint, "/report")
def index() -> Response:
    connection = snapshot().connection
    overview = totals.overview(connection)
    facts = {field.name: getattr(overview, field.name) for field in fields(overview)}
    return respond("report/index.html", facts | {"runs": recent_runs(connection, 5)})


@route_with_json(blueprint, "/report/sites")
def sites() -> Response:
    search, order, part = _text("q"), one_of("order", SITE_ORDERS, "pages"), window()
    found = listings.list_sites(snapshot().connection, search, order, part)
    return respond("report/sites.html", paged("sites", found, part), search=search, order=order)


@route_with_json(blueprint, "/report/pages")
def pages() -> Response:
    selection, order, part = _selection(), one_of("order", PAGE_ORDERS, "url"), window()
    found = listings.list_pages(snapshot().connection, selection, order, part)
    facts = paged("pages", found, part)
    return respond("report/pages.html", facts, selection=selection, order=order)


@route_with_json(blueprint, "/report/problems")
def problems() -> Response:
    selection, part = _selection(), window()
    found = listings.list_problems(snapshot().connection, selection, part)
    return respond("report/problems.html", paged("problems", found, part), selection=selection)


@route_with_json(blueprint, "/report/page")
def page() -> Response:
    url, part, connection = request.args.get("url", ""), window(100), snapshot().connection
    found = page_report(connection, url)
    if found is None:
        abort(404, f"no stored page has the URL {url[:300]!r}")
    claims = claims_of_page(connection, url, part)
    catalog = snapshot().catalog_snapshot.catalog
    uses = [
        {"id": use.id, "version": use.version, "known_as": known and str(known)}
        for use in found.uses
        for known in [catalog.used(use)]
    ]
    facts = {
        "about": found.page,
        "problems": found.problems[:_MOST_PROBLEMS],
        "problems_total": len(found.problems),
        "uses": uses,
        "defines": found.defines,
        "waiting": list(map(_draft, found.waiting[:_MOST_WAITING])),
        **paged("claims", listings.Listing(list(map(_claim, claims.rows)), claims.total), part),
    }
    known = names(value for claim in claims.rows for value in claim.args)
    return respond(
        "report/page.html", facts, stated=claims.rows, names=known, audited=_audited(found.page)
    )


def _audited(about: listings.PageRow) -> list[Diagnostic]:
    """One finding of each of the page's faults, apart from the readers' problems."""
    if (
        wants_json()
        or about.claims > _MOST_AUDITED_CLAIMS
        or not snapshot().catalog_snapshot.indexed
    ):
        return []
    checks = [check for check in CHECKS if check is not readers_problems]
    run = audit_pages(AuditedPages(snapshot(), url=about.url), checks=checks)
    return [group.examples[0].as_diagnostic() for group in grouped(run.findings)[:_MOST_PROBLEMS]]


@route_with_json(blueprint, "/report/runs")
def runs() -> Response:
    return respond("report/runs.html", paged("runs", _runs(), window(25)))


@route_with_json(blueprint, "/report/run")
def run() -> Response:
    found, code, connection = _run(), _text("code"), snapshot().connection
    examples = [p for p in run_problems(connection, found.id) if code in ("", p.code)]
    facts = {"run": found, "sites": site_changes(connection, found.id)}
    return respond("report/run.html", facts | paged("problems", examples, window(100)), code=code)


@route_with_json(blueprint, "/report/changes")
def changes() -> Response:
    found, part, kinds = _run(), window(100), [kind.value for kind in ChangeKind]
    wanted = ChangeFilter(found.id, _text("host").lower(), one_of("change", kinds))
    rows = listings.Listing(*page_changes(snapshot().connection, wanted, *part))
    facts = paged("changes", rows, part)
    return respond("report/changes.html", facts, run=found, wanted=wanted, kinds=kinds)


def _run() -> CrawlRun:
    wanted = whole_number("id", 1)
    found = next((each for each in _runs() if each.id == wanted), None)
    if found is None:
        abort(404, f"there is no crawl number {wanted}: only the latest ones are kept")
    return found


def _runs() -> list[CrawlRun]:
    return recent_runs(snapshot().connection, _EVERY_RUN)


def _text(name: str) -> str:
    return request.args.get(name, "").strip()


def _selection() -> listings.ReportFilter:
    """The request's filters. The site is named `host`, since `site` is part of the scope."""
    return listings.ReportFilter(
        _text("q"),
        _text("host").lower(),
        one_of("state", STATES),
        one_of("severity", SEVERITIES),
        _text("code"),
        tuple(filter(None, request.args.getlist("uses"))),
    )


def _claim(claim: Claim) -> dict[str, Any]:
    args = [value.to_json() for value in claim.args]
    said = {"term": claim.term.iri, "args": args}
    return said | {"claimant": claim.claimant or None, "commits_to": claim.commits_to}


def _draft(draft: UnresolvedClaim) -> dict[str, Any]:
    shown = ("ontology", "version", "name", "args", "claimant", "line")
    return {name: getattr(draft, name) for name in shown}
