"""One document of any syntax, read once."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from operator import itemgetter
from types import MappingProxyType

from pyoxigraph import Quad

from expose.readers.claimed import claimed_statements
from expose.readers.graph import Labels, PageGraph, over_limit, quads_from, standard_quads
from expose.readers.html import Html, main_language
from expose.readers.json_ld import Block, read_json_ld
from expose.readers.microdata import read_microdata
from expose.readers.open_graph import read_open_graph
from expose.readers.rdfa import read_rdfa
from expose.readers.saved import overlooked_url, unpacked
from expose.readers.syntaxes import Syntax, syntax_of
from ontologies.common.decoding import as_utf8, decode
from ontologies.common.gc import relaxed_gc
from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Page, Source
from ontologies.model.lists import with_places
from ontologies.owl.pages import page_of, page_of_data, read_rdf
from ontologies.rdf import read_triples
from ontologies.shoe import mentions_shoe, read_shoe

MOST_CONTEXTS = 64
_triple = itemgetter(0, 1, 2)
_JSON_LD_SCRIPT = re.compile(
    r"<script\s[^<>]*application/ld(?:\+|&#\w+;)json[^<>]*>", re.IGNORECASE
)


@dataclass(frozen=True)
class ParsedDocument:
    page: Page
    standard_graph: Callable[[], Iterable[Quad]]
    """Its triples as the standards define them, once faults of syntax are repaired."""
    missing_contexts: list[str] = field(default_factory=list)
    """Remote JSON-LD contexts to fetch before reading it again."""
    html: Html | None = None
    base: str = ""

    @cached_property
    def links(self) -> list[str]:
        """Absolute http(s) URLs without fragments. Links marked nofollow are left out."""
        return self.html.outlinks(self.base) if self.html else []

    @property
    def linked_data(self) -> list[str]:
        return self.html.linked_data(self.base) if self.html else []

    @property
    def canonical(self) -> str:
        return self.html.canonical(self.base) if self.html else ""

    @property
    def noindex(self) -> bool:
        return self.html is not None and "noindex" in self.html.robots

    @property
    def nofollow(self) -> bool:
        return self.html is not None and "nofollow" in self.html.robots


def read_document(
    source: Source,
    *,
    contexts: Mapping[str, bytes] = MappingProxyType({}),
    limits: Limits = Limits(),
) -> ParsedDocument:
    """Read HTML, XML or RDF. Raises InputError if the document cannot be used at all.

    `contexts` holds remote JSON-LD contexts by URL: nothing is fetched. A fragment in the URL of
    `source` that names a JSON-LD script selects that script alone.
    """
    url, _, fragment = source.url.partition("#")
    source = unpacked(source._replace(url=url), limits)
    if not source.content or source.content.isspace():
        empty = Diagnostic("warning", "empty", "it is empty", url)
        return ParsedDocument(Page(url, diagnostics=[empty]), list)
    match syntax := syntax_of(source):
        case Syntax.HTML | Syntax.XML:
            with relaxed_gc:
                document = _read_markup(source, fragment, contexts, limits, syntax)
        case Syntax.JSON_LD:
            with relaxed_gc:
                document = _read_json_ld(source, contexts, limits)
        case Syntax.RDF:
            triples = partial(read_triples, source, [], limits)
            document = ParsedDocument(read_rdf(source, limits), triples)
        case None:
            raise InputError("unsupported-syntax", "it is not HTML, XML, JSON-LD or RDF", url)
    page = document.page
    page.claims = list(page.claims)
    if len(page.claims) + len(page.unresolved) > limits.claims_per_page:
        message = f"it makes more than {limits.claims_per_page:,} claims"
        raise over_limit(message, "claims_per_page", url)
    return document


def read_with_contexts(
    source: Source, obtain: Callable[[str], bytes | None], limits: Limits = Limits()
) -> ParsedDocument:
    """`read_document`, asking `obtain` once for each remote context that turns out to be needed."""
    asked: dict[str, bytes | None] = {}
    while True:
        contexts = {url: content for url, content in asked.items() if content is not None}
        document = read_document(source, contexts=contexts, limits=limits)
        wanted = [url for url in document.missing_contexts if url not in asked]
        found = {url: obtain(url) for url in wanted[: MOST_CONTEXTS - len(asked)]}
        if not any(found.values()):
            return document
        asked |= found


def _read_markup(
    source: Source, fragment: str, contexts: Mapping[str, bytes], limits: Limits, syntax: Syntax
) -> ParsedDocument:
    utf8, problems = as_utf8(source.content, source.url, source.media_type)
    has_shoe = mentions_shoe(utf8)
    html = Html(utf8, source.url, limits, is_xml=syntax is Syntax.XML, has_shoe=has_shoe)
    graph = PageGraph(source.url, html.base(source.url), limits)
    missing = read_json_ld(json_ld_blocks(html, fragment, graph), graph, contexts)
    read_microdata(html, graph)
    start = len(graph.statements)
    read_rdfa(html, graph)
    read_open_graph(html, graph, start)
    page = _page(graph, source, problems + overlooked_url(html, source), html.language)
    if has_shoe:
        _join(page, read_shoe(html.text, source.url, source=source, limits=limits))
    page.title = html.title or page.title
    return ParsedDocument(page, partial(standard_quads, graph), missing, html, graph.base)


def _read_json_ld(source: Source, contexts: Mapping[str, bytes], limits: Limits) -> ParsedDocument:
    text, problems = decode(source.content, source.url, source.media_type)
    graph = PageGraph(source.url, source.url, limits, is_html=False)
    missing = read_json_ld([Block(text)], graph, contexts)
    faults = [each for each in graph.diagnostics if each.code in ("bad-json", "bad-json-ld")]
    if faults and not graph.statements and not missing:
        # Stored as an empty page, a file that was cut short would erase its earlier claims.
        fault = faults[0]
        raise InputError(fault.code, fault.message.removeprefix("skipped "), source.url, fault.line)
    page = _page(graph, source, problems)
    return ParsedDocument(page, partial(standard_quads, graph), missing)


def json_ld_blocks(html: Html, fragment: str, graph: PageGraph) -> list[Block]:
    scripts = [
        each
        for each in html.tagged("script")
        if each.attributes.get("type", "").partition(";")[0].strip().lower()
        == "application/ld+json"
    ]

    lines: list[int | None] = []

    def line_of(number: int) -> int | None:
        if not lines:
            found = _json_ld_lines(html.text)
            lines.extend(found if len(found) == len(scripts) else [None] * len(scripts))
        return lines[number]

    numbers = range(len(scripts))
    chosen = [n for n in numbers if fragment and scripts[n].attributes.get("id") == fragment]
    if fragment and not chosen:
        graph.report(
            "warning", "no-such-script", f"#{fragment} is ignored: it names no JSON-LD script"
        )
    return [Block(scripts[n].node.text(), partial(line_of, n)) for n in chosen or numbers]


def _json_ld_lines(text: str) -> list[int]:
    """The line of each JSON-LD script. The parser keeps no positions."""
    found, line, position = [], 1, 0
    for tag in _JSON_LD_SCRIPT.finditer(text):
        line += text.count("\n", position, tag.end())
        position = tag.end()
        found.append(line)
    return found


def _page(graph: PageGraph, source: Source, problems: list[Diagnostic], language: str = "") -> Page:
    language = main_language(language, graph.context_language, _in_language(graph), source.language)
    source = source._replace(language=language)
    statements = claimed_statements(graph)
    page = page_of_data(list(map(_triple, statements)), Labels(statements), source)
    if page is None:
        quads = quads_from([each._replace(graph="") for each in statements], graph)
        page = page_of(quads, source, graph.limits)
    page.claims = with_places(page.claims)
    page.language = source.language
    page.diagnostics[:0] = problems + graph.diagnostics
    return page


def _in_language(graph: PageGraph) -> str:
    """The first language that the markup gives a work."""
    used = set(map(itemgetter(1), graph.statements))
    if not (predicates := [iri for iri in used if iri.endswith("/inLanguage")]):
        return ""
    stated = (each.object for each in graph.statements if each.predicate in predicates)
    return next((value.text for value in stated if not isinstance(value, str)), "")


def _join(page: Page, shoe: Page) -> None:
    page.title = page.title or shoe.title
    page.unresolved += shoe.unresolved
    page.delegations += shoe.delegations
    page.ontologies += shoe.ontologies
    page.uses += shoe.uses
    page.diagnostics += shoe.diagnostics
