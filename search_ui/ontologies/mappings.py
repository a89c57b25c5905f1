"""The mappings into and out of an ontology, and what they break."""

from typing import Any

from flask import Response, request

from ontologies.mappings import BridgeRule
from ontologies.mappings.locate import Located
from ontologies.model import Ontology
from search_ui.ontologies.common import Subject, asked, blueprint, closeness
from search_ui.peers.findings import mapping_report_of
from search_ui.shell import route_with_json, snapshot
from search_ui.shell.responses import paged, window

_MOST_FINDINGS = 200


@route_with_json(blueprint, "/ontologies/mappings")
def mappings() -> Response:
    subject, wanted = Subject(asked()), request.args.get("q", "").strip()
    extended = subject.catalog.extended(subject.ontology)
    incoming = [m for m in snapshot().catalog_snapshot.mappings if any(map(m.serves, extended))]
    outgoing = [
        m
        for m in snapshot().catalog_snapshot.mappings
        if m.source and m.source.id == subject.ontology.id and m not in incoming
    ]
    found = [*incoming, *outgoing]
    rules = [row for n, m in enumerate(found) for row in _rules(n, m, subject) if _has(row, wanted)]
    report = mapping_report_of(subject.ontology) if incoming else None
    facts = {
        "mappings": [_described(mapping, n < len(incoming)) for n, mapping in enumerate(found)],
        "findings": [each.to_json() for each in report.findings] if report else [],
        "complete": not (report and report.gaps),
        "reasons": report.gaps if report else (),
        **paged("rules", rules, window(100)),
    }
    findings = report.findings[:_MOST_FINDINGS] if report else ()
    return subject.respond("mappings", facts, wanted=wanted, shown_findings=findings)


def _described(located: Located, is_incoming: bool) -> dict[str, Any]:
    mapping, source, target, _ = located
    return {
        "direction": "in" if is_incoming else "out",
        "source": str(source or mapping.source),
        "target": str(target or mapping.target),
        "source_known": source is not None,
        "target_known": target is not None,
        "url": mapping.url,
        "description": mapping.description,
        "rules": len(mapping.rules),
    }


def _rules(number: int, located: Located, fallback: Subject) -> list[dict[str, Any]]:
    def namer(ontology: Ontology | None) -> Subject:
        return Subject(ontology) if ontology else fallback

    source, target = namer(located.source), namer(located.target)

    def row(rule: BridgeRule) -> dict[str, Any]:
        ends = {"source": source.refs(rule.source), "target": target.refs(rule.target)}
        return {"mapping": number, "bridge": rule.bridge, **ends}

    return list(map(row, located.mapping.rules))


def _has(row: dict[str, Any], wanted: str) -> bool:
    ends = (*row["source"], *row["target"])
    return not wanted or any(closeness(wanted, end.name, end.label) is not None for end in ends)
