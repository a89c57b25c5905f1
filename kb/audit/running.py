"""An audit of the stored pages: every check, in turn."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from kb.audit.across import conflicts, dangling_references
from kb.audit.coverage import missing_properties
from kb.audit.evidence import AuditedPages
from kb.audit.pages import bad_keys, bad_values, misused_terms, readers_problems, several_names
from kb.audit.shapes import shape_violations
from kb.engine import Snapshot
from ontologies.audit import AuditFinding
from ontologies.audit.shapes import ShapesGraph
from ontologies.common.limits import Limits
from ontologies.model.wording import counted

Check = Callable[[AuditedPages], Iterator[AuditFinding]]

CHECKS: tuple[Check, ...] = (
    misused_terms,
    bad_values,
    bad_keys,
    several_names,
    readers_problems,
    conflicts,
    dangling_references,
    missing_properties,
)


class Audit(NamedTuple):
    findings: Iterator[AuditFinding]
    """They are found as they are read, so read them before the snapshot ends."""
    notes: list[str]
    """What could not be checked."""
    pages: int


def audit(
    snapshot: Snapshot,
    perspective: Sequence[str] = (),
    sites: Sequence[str] = (),
    shapes: Sequence[Path] = (),
) -> Audit:
    """Audit the pages of these sites, or of all. `shapes` are files of SHACL shapes."""
    return audit_pages(AuditedPages(snapshot, perspective, sites), shapes)


def audit_pages(
    pages: AuditedPages, shapes: Sequence[Path] = (), checks: Sequence[Check] = CHECKS
) -> Audit:
    graph = ShapesGraph(shapes) if shapes else None
    [(count, waiting, used)] = pages.rows(
        f"""
        SELECT count(*), coalesce(sum(waiting), 0),
               ARRAY(SELECT DISTINCT p FROM claim WHERE {pages.includes()})
        FROM page WHERE {pages.includes("id")}
        """
    )
    notes = pages.vocabularies.notes(pages.stated[p].term for p in used)
    if waiting:
        notes.append(f"{counted(waiting, 'claim')} cannot be checked until their ontology is added")
    findings = chain.from_iterable(check(pages) for check in checks)
    if graph:
        return Audit(chain(findings, shape_violations(pages, graph)), notes + graph.notes, count)
    return Audit(findings, notes, count)


def unhurried(limits: Limits) -> Limits:
    """The limits for an audit that nobody waits for in a browser. It takes as long as it needs."""
    return replace(limits, query_seconds=math.inf)
