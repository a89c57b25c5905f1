"""An RDF document as a `Page`: the ontology that it defines, and the claims that it makes."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import chain, islice
from operator import attrgetter
from pathlib import Path

from pyoxigraph import BlankNode, NamedNode, Quad, RdfFormat

from ontologies.common.gc import relaxed_gc
from ontologies.common.limits import MIB, Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import (
    Claim,
    Ontology,
    Page,
    Source,
    Term,
    Use,
    canonical_iri,
    term_for,
    values,
)
from ontologies.owl.facts import DEFINING_TERMS, FactFilter, only_declares
from ontologies.owl.ontology import ontology_of
from ontologies.rdf.claims import BlankLabels, Triple, claims_of, claims_of_triples
from ontologies.rdf.documents import Document, open_file, open_source
from ontologies.rdf.graph import RdfGraph
from ontologies.rdf.identity import home_namespace
from ontologies.rdf.namespaces import BUILT_IN, MAPPING_TYPES, OWL, STRUCTURAL, TYPE
from ontologies.rdf.parsing import quads_of

_BATCH = 20_000
_HEADER_TRIPLES = 100
_LARGEST_DATA_PAGE = 4 * MIB  # a larger one may have a value that is too long for the parser
_MOST_USES = 1000
_ONTOLOGY = NamedNode(OWL + "Ontology")
_IMPORTS = NamedNode(OWL + "imports")
_IMPORTS_TERM = term_for(OWL + "imports")
_MAPPINGS = frozenset(map(term_for, MAPPING_TYPES))
_MAPPING_NAMESPACES = {term.ontology for term in _MAPPINGS}


def read_rdf_file(path: Path, url: str, limits: Limits = Limits()) -> Page:
    """The page's claims are read as they are consumed, so a file may be larger than memory."""
    page = Page(url)
    return _stream(page, open_file(path, url, page.diagnostics, limits))


def read_rdf(source: Source, limits: Limits = Limits()) -> Page:
    page = Page(source.url)
    page.claims = list(_stream(page, open_source(source, page.diagnostics, limits)).claims)
    return page


def read_rdf_ontology(source: Source, limits: Limits = Limits()) -> Ontology | None:
    problems: list[Diagnostic] = []
    document = open_source(source, problems, limits)
    with relaxed_gc:
        graph = RdfGraph(quads_of(document, problems))
        return ontology_of(graph, document.source or source, document.prefixes, limits, problems)


def declared_ontologies(page: Page, source: Source, limits: Limits = Limits()) -> list[Ontology]:
    """The terms that a page of data declares, for a user who offers it as an ontology."""
    if DEFINING_TERMS.isdisjoint(claim.term for claim in page.claims):
        return []
    try:
        found = read_rdf_ontology(source, limits)
    except InputError:  # it is markup in HTML, or has a remote JSON-LD context
        return []
    return [found] if found else []


def page_of(quads: Iterable[Quad], source: Source, limits: Limits = Limits()) -> Page:
    """For a graph that another reader took from `source`.

    If it defines an ontology, that ontology's own source is its triples, which we can read again.
    """
    page, graph = Page(source.url), list(quads)

    def define() -> Ontology | None:
        # With a header, the document is an ontology, and its individuals are part of it.
        whole = any(quad.object == _ONTOLOGY for quad in graph)
        return read_rdf_ontology(_schema_part(lambda: graph, source.url, whole), limits)

    batches = _batches(page, iter(graph), define, False, source.language)
    page.claims = list(chain.from_iterable(batches))
    return page


def page_of_data(triples: list[Triple], labels: Mapping[str, str], source: Source) -> Page | None:
    """Like `page_of`, but faster. None unless the triples are only data, of moderate size."""
    page = Page(source.url)
    if len(triples) >= _BATCH or len(source.content) > _LARGEST_DATA_PAGE:
        return None
    page.claims = claims_of_triples(triples, labels, page.url, page.diagnostics, source.language)
    terms = set(map(attrgetter("term"), page.claims))
    if _IMPORTS_TERM in terms or not (
        terms.isdisjoint(DEFINING_TERMS) and terms.isdisjoint(_MAPPINGS)
    ):
        return None
    _note_uses(page, (), terms)
    return page


def _stream(page: Page, document: Document) -> Page:
    quads = quads_of(document, page.diagnostics)
    has_graphs = document.syntax in (RdfFormat.N_QUADS, RdfFormat.TRIG)
    batches = _batches(page, quads, lambda: _ontology_in(document), has_graphs)
    # Reading the first batch now makes a small document's page complete from the start.
    page.claims = chain(next(batches, ()), chain.from_iterable(batches))
    return page


def _ontology_in(document: Document) -> Ontology | None:
    source = document.source or _schema_part(lambda: quads_of(document, []), document.url)
    return read_rdf_ontology(source, document.limits)


def _batches(
    page: Page,
    quads: Iterator[Quad],
    define: Callable[[], Ontology | None],
    has_graphs: bool,
    language: str = "",
) -> Iterator[list[Claim]]:
    """The claims about individuals. Fills in the page's ontology and uses on meeting them.

    Looking at a whole batch's set of terms keeps these questions out of the loop over triples.
    """
    header = list(islice(quads, _HEADER_TRIPLES))
    expected = _imports(
        q.object.value
        for q in header
        if q.predicate == _IMPORTS and isinstance(q.object, NamedNode)
    )
    claims = claims_of(
        chain(header, quads),
        page.url,
        page.diagnostics,
        commits_to=expected,
        graphs_claim=has_graphs,
        language=language,
    )
    imports, defines, facts = expected, False, None
    while batch := _next_batch(claims):
        terms = set(map(attrgetter("term"), batch))
        if _IMPORTS_TERM in terms:
            imports = _imports(
                [*imports, *(c.args[-1].text for c in batch if c.term == _IMPORTS_TERM)]
            )
        if not terms.isdisjoint(_MAPPINGS):
            page.diagnostics.append(_unused_mapping(page.url))
        if not defines and (defines := not terms.isdisjoint(DEFINING_TERMS)):
            facts = _take_ontology(page, define(), batch)
        if facts:
            batch = facts.among(batch)
            terms = {claim.term for claim in batch}
        commits_to = imports + tuple(o.version_iri for o in page.ontologies if o.version_iri)
        if commits_to != expected:
            batch = [claim._replace(commits_to=commits_to) for claim in batch]
        _note_uses(page, imports, terms)
        yield batch
    if facts:
        yield [claim._replace(commits_to=commits_to) for claim in facts.lists()]


def _take_ontology(page: Page, found: Ontology | None, batch: list[Claim]) -> FactFilter | None:
    """Make it the page's ontology, unless the page is data that only declares the terms it uses."""
    if found is None or only_declares(found, batch):
        return None
    page.ontologies.append(found)
    page.title = found.label
    page.diagnostics += _report_unsupported(found)
    return FactFilter(found)


def _report_unsupported(ontology: Ontology) -> list[Diagnostic]:
    if not ontology.unsupported:
        return []
    sorts = ", ".join(f"{sort} {count:,}" for sort, count in ontology.unsupported.items())
    total = sum(ontology.unsupported.values())
    axioms = "1 axiom is" if total == 1 else f"{total:,} axioms are"
    message = f"{axioms} wholly or partly outside the Horn rules that search uses: {sorts}"
    return [Diagnostic("note", "not-horn", message, ontology.source.url)]


def _unused_mapping(url: str) -> Diagnostic:
    message = "it holds a mapping, which has no effect until it is added"
    return Diagnostic("warning", "unused-mapping", message, url, None, "use `shoehorn mapping add`")


def _next_batch(claims: Iterator[Claim]) -> list[Claim]:
    with relaxed_gc:
        return list(islice(claims, _BATCH))


def _imports(iris: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted({values.key(iri).text for iri in iris}))


def _note_uses(page: Page, imports: tuple[str, ...], terms: set[Term]) -> None:
    known = {use.id.rstrip("/#") for use in page.uses}
    known |= {home_namespace(ontology).rstrip("/#") for ontology in page.ontologies}
    for iri in (*imports, *_vocabularies(frozenset(map(attrgetter("ontology"), terms)))):
        if iri.rstrip("/#") not in known and len(page.uses) < _MOST_USES:
            known.add(iri.rstrip("/#"))
            page.uses.append(Use(iri, url=iri.removesuffix("#")))


@lru_cache(maxsize=64)
def _vocabularies(namespaces: frozenset[str]) -> list[str]:
    """Those that an ontology may define, in order. A prefix that was not declared is none."""
    unknown = sorted(namespaces - BUILT_IN - _MAPPING_NAMESPACES)
    return [iri for iri in unknown if Term(iri, "").is_rdf and iri.partition(":")[2]]


def _schema_part(read: Callable[[], Iterable[Quad]], url: str, whole: bool = False) -> Source:
    """As N-Triples, what a graph says of its terms. Its data is left out, unless `whole`."""
    labels = BlankLabels()

    def written(node: object) -> str:
        return f"_:{labels.stable(node)}" if isinstance(node, BlankNode) else str(node)

    def is_structural(quad: Quad) -> bool:
        name, node = canonical_iri(quad.predicate.value), quad.object
        if name != TYPE or not isinstance(node, NamedNode):
            return name in STRUCTURAL
        is_member = str(quad.subject).partition("://")[2].startswith("schema.org/")
        return is_member or node.value in STRUCTURAL

    def numbered() -> Iterator[tuple[str, Quad]]:
        labels.clear()
        for quad in read():
            subject = written(quad.subject)
            if isinstance(quad.object, BlankNode):
                labels.stable(quad.object)
            yield subject, quad

    subjects = {subject for subject, quad in numbered() if whole or is_structural(quad)}
    lines = [
        f"{subject} {quad.predicate} {written(quad.object)} .\n"
        for subject, quad in numbered()
        if subject in subjects
    ]
    return Source(url, "".join(lines).encode(), RdfFormat.N_TRIPLES.media_type)
