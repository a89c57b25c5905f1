"""One batch of findings, in one transaction: a page and the record of its visit go together."""

from collections.abc import Sequence
from dataclasses import replace

from expose.crawler.findings import Finding
from expose.crawler.tally import Outcome, Tally
from expose.crawler.targets import Role
from kb.crawl.visits import Visit, confirm_pages, duplicates, save_visits
from kb.database import Connection
from kb.store import Saved, forget_page, record_failure, save_ontology, save_pages


def store(connection: Connection, findings: Sequence[Finding]) -> Tally:
    tally = Tally()
    pages = [finding.page for finding in findings if finding.page]
    saved = {outcome.url: outcome for outcome in save_pages(connection, pages)}
    visits = []
    for finding in findings:
        visit = _apply(connection, finding, saved.get(finding.visit.url), tally)
        if finding.errand.reading is not None:
            visits.append(visit)
    save_visits(connection, visits)
    confirm_pages(connection, [f.visit.url for f in findings if f.outcome is Outcome.UNCHANGED])
    for url in duplicates(connection, [visit.url for visit in visits]):
        tally.count("claims removed", forget_page(connection, url) or 0)
        tally.count("duplicates")
    return tally


def _apply(connection: Connection, finding: Finding, saved: Saved | None, tally: Tally) -> Visit:
    errand, outcome, visit = finding.errand, finding.outcome, finding.visit
    for problem in finding.problems:
        tally.report(problem)
        if outcome is Outcome.FAILED and errand.past.stored and problem.url == visit.url:
            record_failure(connection, problem)
    if saved:
        _count(saved, tally)
        if not saved.stored:
            outcome, visit = Outcome.FAILED, replace(visit, failed=True, digest=b"", reading=b"")
    for ontology in finding.ontologies:
        _count(save_ontology(connection, ontology), tally)
    if finding.forget:
        tally.count("claims removed", forget_page(connection, visit.url) or 0)
    is_sitemap = errand.target.role is Role.SITEMAP
    tally.count(Outcome.SITEMAP if is_sitemap and outcome is Outcome.UNCHANGED else outcome)
    return replace(visit, counted=finding.charged and errand.target.role is Role.PAGE)


def _count(saved: Saved, tally: Tally) -> None:
    tally.count("claims", saved.claims + saved.waiting)
    tally.count("ontologies", len(saved.ontologies))
    for problem in saved.diagnostics:
        tally.report(problem)
