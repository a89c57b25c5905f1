"""The stored pages as the graphs that SHACL shapes are held against."""

from collections.abc import Iterator
from contextlib import closing
from itertools import groupby

from kb.audit.evidence import AuditedPages
from kb.export import stated_claims
from ontologies.audit import AuditFinding
from ontologies.audit.shapes import ShapesGraph


def shape_violations(pages: AuditedPages, shapes: ShapesGraph) -> Iterator[AuditFinding]:
    claims = stated_claims(pages.snapshot.connection, where=pages.includes(), by_document=True)
    graphs = ((url, [each.claim for each in own]) for url, own in groupby(claims, lambda c: c.page))
    with closing(claims):
        yield from shapes.check(graphs)
