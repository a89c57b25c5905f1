"""From an RDF document to its triples."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import IO, cast
from urllib.parse import quote

from pyoxigraph import NamedNode, Quad, RdfFormat, parse

from ontologies.common.decoding import decode
from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Source
from ontologies.rdf.depth import check_json_ld, shallow_chunks
from ontologies.rdf.documents import Document, Stream, open_source
from ontologies.rdf.reporting import Warnings
from ontologies.rdf.xml_repair import needs_repair, repaired

_BATCH = 1024


def read_triples(
    source: Source, diagnostics: list[Diagnostic], limits: Limits = Limits()
) -> Iterator[Quad]:
    """The triples of a document in any RDF syntax. Raises InputError if it cannot be read."""
    return quads_of(open_source(source, diagnostics, limits), diagnostics)


def quads_of(document: Document, diagnostics: list[Diagnostic]) -> Iterator[Quad]:
    warnings = Warnings(document.url, diagnostics)
    if document.syntax in (RdfFormat.N_TRIPLES, RdfFormat.N_QUADS):
        return chain.from_iterable(_by_lines(document, warnings))
    return chain.from_iterable(_as_a_whole(document, warnings))


def _as_a_whole(document: Document, warnings: Warnings) -> Iterator[list[Quad]]:
    if document.syntax == RdfFormat.JSON_LD and document.source:
        check_json_ld(document)
    is_xml = document.syntax == RdfFormat.RDF_XML
    repair = is_xml and needs_repair(document)
    stream = cast(
        IO[bytes], Stream(repaired(document, warnings) if repair else shallow_chunks(document))
    )
    base = valid_iri(document.url)
    parser = parse(stream, document.syntax, base_iri=base, lenient=True)
    batch: list[Quad] = []
    try:
        # An XML parser forgets its prefixes when their element ends, so ask early as well.
        size = 1
        while batch := list(islice(parser, size)):
            document.prefixes.update(parser.prefixes)
            yield batch
            size = _BATCH
    except (SyntaxError, MemoryError) as error:
        if is_xml:
            _check_xml(document)
        line = getattr(error, "lineno", None)
        place = f", after the statements about {batch[-1].subject}" if batch and not line else ""
        name = "Turtle" if document.syntax == RdfFormat.TRIG else document.syntax.name
        message = f"not valid {name}{place}: {_cause(error)}"
        raise InputError("bad-rdf", message, document.url, line) from None
    if is_xml and not repair and not _is_closed(document):
        _check_xml(document)


def valid_iri(url: str) -> str:
    """`url`, with as little escaping as makes it an absolute IRI.

    >>> valid_iri("http://example.org/a b#c"), valid_iri("notes 1.ttl")
    ('http://example.org/a%20b#c', 'file:///notes%201.ttl')
    """
    for spelt in (url, quote(url, safe="%/:?#@!$&'()*+,;=", errors="replace")):
        try:
            return NamedNode(spelt).value
        except ValueError:
            continue
    return "file:///" + quote(url.lstrip("/"), errors="replace")


def _check_xml(document: Document) -> None:
    """pyoxigraph gives no position for a fault in XML, and accepts a file that is cut short."""
    for _ in repaired(document, Warnings(document.url, [])):
        pass


def _is_closed(document: Document) -> bool:
    tail = b""
    for chunk in document.chunks():
        tail = (tail + chunk[-256:])[-256:]
    return tail.rstrip().endswith(b"RDF>")


def _by_lines(document: Document, warnings: Warnings) -> Iterator[list[Quad]]:
    first_line = 1
    for block in _whole_lines(document):
        count = block.count(b"\n")
        try:
            quads = list(parse(block, RdfFormat.N_QUADS, lenient=True))
        except (SyntaxError, MemoryError):
            quads = []
        # An unclosed string or IRI can swallow the next line with no error.
        if len(quads) != count and len(quads) != len(_statements(block, first_line)):
            quads = list(_each_line(block, first_line, document.url, warnings))
        yield quads
        first_line += count


def _whole_lines(document: Document) -> Iterator[bytes]:
    unfinished = bytearray()
    for chunk in shallow_chunks(document):
        if b"\n" not in chunk:
            chunk = chunk.replace(b"\r", b"\n")
        if end := chunk.rfind(b"\n") + 1:
            yield bytes(unfinished) + chunk[:end]
            unfinished.clear()
        unfinished += chunk[end:]
        if len(unfinished) > document.limits.page_bytes:
            message = f"a line is longer than {document.limits.page_bytes:,} bytes"
            raise InputError("too-large", message, document.url)
    yield bytes(unfinished) + b"\n"


def _statements(block: bytes, first_line: int) -> list[tuple[int, bytes]]:
    lines = enumerate(map(bytes.strip, block.split(b"\n")), first_line)
    return [(number, line) for number, line in lines if line and not line.startswith(b"#")]


def _each_line(block: bytes, first_line: int, url: str, warnings: Warnings) -> Iterator[Quad]:
    for number, line in _statements(block, first_line):
        try:
            text = line.decode()
        except UnicodeDecodeError:
            text = decode(line, url)[0]
            warnings.add("encoding", "this line is not UTF-8, so its encoding was guessed", number)
        try:
            yield from list(parse(text, RdfFormat.N_QUADS, lenient=True))
        except (SyntaxError, MemoryError) as error:
            warnings.add("bad-line", f"this line was skipped: {_cause(error)}", number)


def _cause(error: SyntaxError | MemoryError) -> str:
    message = str(error.args[0]) if error.args else "out of memory"
    if message.startswith("Parser error"):
        message = message.partition(": ")[2]
    return message[:300]
