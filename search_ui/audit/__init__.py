"""The audit's page, for a site or for the whole store, with its JSON and its CSV."""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from flask import Response, abort, render_template, request

from kb.audit import Audit
from kb.audit.baselines import baseline_of
from kb.audit.coverage import coverage
from kb.audit.evidence import AuditedPages
from kb.audit.running import audit_pages
from kb.engine import Snapshot
from kb.query.formats import as_csv
from kb.report import Listing
from ontologies.audit import COLUMNS, grouped
from search_ui.shell import blueprint_for, download, route_with_json, scope, snapshot, wants_json
from search_ui.shell.context import installation
from search_ui.shell.responses import paged, respond, window

blueprint = blueprint_for("audit", __name__)

_PAGES_SHOWN = 20
_TYPES_SHOWN = 100


@route_with_json(blueprint, "/audit")
def findings() -> Response:
    pages = _selection()(snapshot())
    run = audit_pages(pages, installation().shapes)
    if not run.pages and (asked := request.args.get("url") or _host()):
        abort(404, f"no stored page belongs to {asked[:300]!r}")
    return _as_json(run) if wants_json() else _as_page(run, pages)


@blueprint.get("/audit.csv")
def as_file() -> Response:
    select, shapes = _selection(), installation().shapes

    def write(opened: Snapshot) -> Iterator[str]:
        found = audit_pages(select(opened), shapes).findings
        return as_csv(COLUMNS, (finding.as_row() for finding in found))

    return download(write, "audit.csv")


def _host() -> str:
    return request.args.get("host", "").strip().lower()


def _selection() -> Callable[[Snapshot], AuditedPages]:
    """The request's pages. `host` is one site of the crawl report, and `site` is as in a scope."""
    chosen, hosts = scope(), [_host()] if _host() else []
    url = request.args.get("url", "")
    return partial(
        AuditedPages, perspective=chosen.ontologies, sites=chosen.trust.sites, hosts=hosts, url=url
    )


def _as_json(run: Audit) -> Response:
    part, shown, total = window(1000), [], 0
    for total, finding in enumerate(run.findings, 1):
        if part.offset < total <= part.offset + part.limit:
            shown.append(finding.as_json())
    return respond("", paged("findings", Listing(shown, total), part) | {"notes": run.notes})


def _as_page(run: Audit, pages: AuditedPages) -> Response:
    groups, host = grouped(run.findings, _PAGES_SHOWN), _host()
    # A baseline is of a whole site, under each term's own ontology.
    is_whole_site = host and not (
        scope().ontologies or scope().trust.sites or "url" in request.args
    )
    baseline = baseline_of(snapshot().connection, host) if is_whole_site else None
    totals: Counter[str] = Counter()
    for group in groups:
        totals[group.fault.severity] += group.findings
    types = coverage(pages) if host else []
    page = render_template(
        "audit/findings.html",
        **paged("groups", groups, window(100)),
        host=host,
        run=run,
        totals=totals,
        baseline=baseline,
        new=sum(baseline.is_new(group.fault) for group in groups) if baseline else 0,
        mended=baseline.mended(groups) if baseline else [],
        types=types[:_TYPES_SHOWN],
        types_total=len(types),
    )
    return Response(page)
