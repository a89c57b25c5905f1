"""The pages that show an ontology's checks, its classification and the reasons for that."""

from collections import Counter
from collections.abc import Iterable
from threading import Lock
from typing import Any
from weakref import WeakKeyDictionary

from flask import Response, abort, request

from kb.perspective import CatalogSnapshot
from kb.report import claims_by_term
from kb.store import load_catalog
from ontologies.checks import CheckReport, OutOfBudget, check
from ontologies.common.cache import LruCache
from ontologies.common.problems import SEVERITIES, ShoehornError
from ontologies.model import Ontology, term_for
from search_ui.ontologies.common import Ref, Subject, asked_with_text, blueprint
from search_ui.peers.findings import classification_of, faults_of, inferred_parents, why_below
from search_ui.shell import route_with_json, snapshot, wants_json
from search_ui.shell.responses import one_of, paged, window

_SECONDS = 20

# A catalog snapshot is replaced whenever an ontology changes, or a term comes into or out of use.
_reports: WeakKeyDictionary[CatalogSnapshot, LruCache[CheckReport | str]] = WeakKeyDictionary()
_one_at_a_time = Lock()


@route_with_json(blueprint, "/ontologies/checks")
def checks() -> Response:
    subject = Subject(asked_with_text())
    closed = request.args.get("closed", "").replace(",", " ").split()
    report = _report(subject.ontology, tuple(sorted(set(closed))))
    if isinstance(report, str):
        return subject.respond("unfinished", {"complete": False, "reasons": [report]})
    wanted, about = request.args.get("check", ""), request.args.get("term", "")
    severity = one_of("severity", SEVERITIES)
    relevant = [f for f in report.findings if not about or about in f.terms]
    found = [f for f in relevant if wanted in ("", f.code) and severity in ("", f.severity)]
    kinds = Counter((finding.code, finding.severity) for finding in relevant)
    facts: dict[str, Any] = {
        "complete": True,
        "counts": [{"check": c, "severity": s, "findings": n} for (c, s), n in kinds.items()],
        "measures": dict(report.measures),
        "closed_world": report.closed_world,
        **paged("findings", found, window()),
    }
    chosen = {"check": wanted, "severity": severity, "term": about and report.names.show(about)}

    if wants_json():
        facts["findings"] = [finding.to_json() for finding in facts["findings"]]

    def with_a_page(iris: Iterable[str]) -> list[Ref]:
        return [subject.ref(term) for term in map(term_for, iris) if subject.knows(term)]

    helpers = {"refs": with_a_page, "short": report.names.show}
    return subject.respond("checks", facts, chosen=chosen, closed=closed, **helpers)


@route_with_json(blueprint, "/ontologies/classification")
def classification() -> Response:
    subject = Subject(asked_with_text())
    found = classification_of(subject.ontology)
    inferred = [
        {
            "category": subject.ref(lower),
            "parent": subject.ref(upper),
            "equivalent": lower.iri in found.subsumers[upper.iri],
        }
        for lower, upper in inferred_parents(subject.ontology, found)
    ]
    faults, unexplained, names = faults_of(subject.ontology, found)
    facts = {
        **(found.to_json() if wants_json() else {}),
        "notes": [*found.notes, *unexplained],
        "explanations": [fault.to_json(names) for fault in faults],
        **paged("inferred", inferred, window(100)),
    }
    empty = subject.refs(map(term_for, found.unsatisfiable))
    return subject.respond(
        "classification", facts, found=found, empty=empty, faults=faults, names=names
    )


@route_with_json(blueprint, "/ontologies/why")
def why() -> Response:
    subject = Subject(asked_with_text())
    sub, sup = (request.args.get(side, "").strip() for side in ("sub", "super"))
    if not (sub and sup):
        abort(400, "sub and super must each name a category")
    try:
        answer, names = why_below(subject.ontology, sub, sup)
    except ShoehornError as error:
        abort(404, str(error))
    return subject.respond("why", answer.to_json(names), answer=answer, names=names)


def _report(ontology: Ontology, closed: tuple[str, ...]) -> CheckReport | str:
    """The report, or why there is none."""
    current = snapshot()
    recent, key = _reports.setdefault(current.catalog_snapshot, LruCache(16)), (ontology, closed)

    def run() -> CheckReport | str:
        catalog, claims = load_catalog(current.connection), claims_by_term(current.connection)
        try:
            return check(ontology, catalog, claims=claims, closed=closed or None, seconds=_SECONDS)
        except OutOfBudget as error:
            return str(error)

    if known := recent.get(key):
        return known
    with _one_at_a_time:
        return recent.get_or_compute(key, run)
