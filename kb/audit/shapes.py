"""The stored pages as the graphs that SHACL shapes are held against."""

from collections.abc import Generator, Iterator
from contextlib import closing, suppress
from itertools import groupby

from kb.audit.evidence import AuditedPages
from kb.export import stated_claims
from kb.store.pages import find_pages
from ontologies.audit import AuditFinding
from ontologies.audit.graphs import DataGraph, graph_of_claims, graph_of_source
from ontologies.audit.shapes import ShapesGraph
from ontologies.common.problems import InputError


def shape_violations(pages: AuditedPages, shapes: ShapesGraph) -> Iterator[AuditFinding]:
    with closing(_graphs(pages, shapes)) as graphs:
        yield from shapes.check(graphs)


def _graphs(pages: AuditedPages, shapes: ShapesGraph) -> Generator[DataGraph]:
    """An RDF document's definitions are not among its claims, so its stored text is read."""
    connection, done = pages.snapshot.connection, set()
    sources = {o.source.url: o.source for o in pages.vocabularies.catalog if o.language == "owl"}
    for url in sorted(find_pages(connection, sources)):
        if sources[url].content and (pages.urls is None or url in pages.urls):
            with suppress(InputError):  # a syntax such as OBO's has no triples
                yield graph_of_source(sources[url])
                done.add(url)
    # RDF writes a claim of any other arity with properties of its own.
    needed = [p for p, s in pages.stated.items() if len(s.kinds) != 2 or shapes.can_see(s.term)]
    claims = stated_claims(connection, needed, where=pages.includes(), by_document=True)
    with closing(claims):
        for url, own in groupby(claims, lambda each: each.page):
            pages.snapshot.budget.check_time()
            if url not in done:
                yield graph_of_claims(url, (each.claim for each in own))
