"""RDF documents as bytes: their compression, their encoding and their syntax."""

import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from pyoxigraph import RdfFormat

from ontologies.common.decoding import decode
from ontologies.common.limits import MIB, Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Source
from ontologies.rdf.owl_syntaxes import as_turtle, owl_syntax

_GZIP = b"\x1f\x8b"
_BOM = b"\xef\xbb\xbf"
_GREATEST_RATIO = 200  # real N-Triples reach about 50; a bomb, 1,000
_CHUNK = 128 * 1024  # its triples then stay in the processor's cache
_HELD_BYTES = 16 * MIB

_SUFFIXES = {
    ".nt": RdfFormat.N_TRIPLES,
    ".ntriples": RdfFormat.N_TRIPLES,
    ".nq": RdfFormat.N_QUADS,
    ".nquads": RdfFormat.N_QUADS,
    ".ttl": RdfFormat.TURTLE,
    ".n3": RdfFormat.TURTLE,
    ".trig": RdfFormat.TRIG,
}
_XML = re.compile(rb"\s*<(?:[?!]|[\w.-]+(?::[\w.-]+)?\s+[\w:.-]+\s*=|rdf:RDF>)")
_JSON = re.compile(rb'\s*(?:\[\s*)*\{\s*["}]|\s*\[\s*\]\s*$')
_NODE = rb"(?:<[A-Za-z][\w+.-]*:[^>\n]*>|_:\S+)"
_LITERAL = rb'"(?:[^"\\\n]|\\.)*"(?:@[\w-]+|\^\^<[^>\n]*>)?'
_QUAD = re.compile(rb"(?m)^%b %b (?:%b|%b) %b ?\.\s*$" % (_NODE, _NODE, _NODE, _LITERAL, _NODE))
_DIRECTIVE = re.compile(rb"(?im)^[ \t]*+(?:@prefix|@base|prefix\s|base\s)")


@dataclass(frozen=True, slots=True)
class Document:
    """A document that can be read any number of times, a chunk at a time."""

    url: str
    syntax: RdfFormat
    chunks: Callable[[], Iterator[bytes]]
    source: Source | None
    """The document as it was served, unless it is too large to hold. If held, it is UTF-8.

    For a document in another syntax of OWL, it is the translation into Turtle.
    """
    limits: Limits
    prefixes: dict[str, str] = field(default_factory=dict)
    """The namespace prefixes that parsing has met."""


def decompressed(source: Source, limits: Limits) -> bytes:
    if not source.content.startswith(_GZIP):
        return source.content
    return b"".join(_read(lambda: io.BytesIO(source.content), source.url, limits.page_bytes))


def open_source(source: Source, diagnostics: list[Diagnostic], limits: Limits) -> Document:
    content = decompressed(source, limits).removeprefix(_BOM)
    if not _is_utf8(content):
        text, problems = decode(content, source.url, source.media_type)
        content = text.encode(errors="replace")
        diagnostics.extend(problems)
    if not content or content.isspace():
        diagnostics.append(Diagnostic("warning", "empty", "it is empty", source.url))
    if written_in := owl_syntax(content[:_CHUNK]):
        text = as_turtle(content.decode(), written_in, source.url, diagnostics, limits)
        content = text.encode()
        source = Source(source.url, content, RdfFormat.TURTLE.media_type)
    content = content.lstrip() if _XML.match(content) else content
    syntax = _syntax(content[:_CHUNK], source.url, source.media_type)
    return Document(source.url, syntax, lambda: _split(content), source, limits)


def open_file(path: Path, url: str, diagnostics: list[Diagnostic], limits: Limits) -> Document:
    try:
        size = path.stat().st_size
    except OSError as error:
        raise InputError("unreadable", error.strerror or str(error), url) from None
    most = max(limits.page_bytes, size * _GREATEST_RATIO)
    chunks = partial(_read, lambda: path.open("rb"), url, most)
    head, length = b"", 0
    for chunk in chunks():
        head, length = head or chunk, length + len(chunk)
        if length > min(_HELD_BYTES, limits.page_bytes):
            if owl_syntax(head):  # these cannot be read as a stream
                return open_source(Source(url, b"".join(chunks())), diagnostics, limits)
            return Document(url, _syntax(head, path.name, ""), chunks, None, limits)
    # The file's own name tells its syntax even if the URL that it is loaded under does not.
    syntax = _SUFFIXES.get(_suffix(path.name))
    source = Source(url, path.read_bytes(), syntax.media_type if syntax else "")
    return open_source(source, diagnostics, limits)


class Stream(io.RawIOBase):
    """Chunks as a file, for a parser to read."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self._current = io.BytesIO()

    def read(self, size: int = -1) -> bytes:
        if not (piece := self._current.read(size)):
            self._current = io.BytesIO(next(self._chunks, b""))
            piece = self._current.read(size)
        return piece


def _read(opener: Callable[[], BinaryIO], url: str, most: int) -> Iterator[bytes]:
    try:
        with opener() as raw:
            compressed = raw.read(2) == _GZIP
            raw.seek(0)
            stream = gzip.GzipFile(fileobj=raw) if compressed else raw
            length = 0
            while chunk := stream.read(_CHUNK):
                yield chunk if length else chunk.removeprefix(_BOM)
                if (length := length + len(chunk)) > most:
                    message = f"it decompresses to more than {most:,} bytes"
                    raise InputError("too-large", message, url, None, "decompress it first")
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError("bad-gzip", f"its gzip data is damaged: {error}", url) from None
    except OSError as error:
        raise InputError("unreadable", error.strerror or str(error), url) from None


def _split(content: bytes) -> Iterator[bytes]:
    return (content[start : start + _CHUNK] for start in range(0, len(content), _CHUNK))


def _is_utf8(content: bytes) -> bool:
    try:
        return b"\0" not in content[:4] and (content.isascii() or bool(content.decode()))
    except UnicodeDecodeError:
        return False


def _suffix(url: str) -> str:
    return PurePosixPath(re.split("[?#]", url)[0].lower().removesuffix(".gz")).suffix


def _syntax(head: bytes, url: str, media_type: str) -> RdfFormat:
    """Content decides where it can: a name such as ".owl" is given to any syntax."""
    if _XML.match(head):
        return RdfFormat.RDF_XML
    if _JSON.match(head):
        return RdfFormat.JSON_LD
    if _DIRECTIVE.search(head):
        return RdfFormat.TRIG
    served = {syntax.media_type: syntax for syntax in _SUFFIXES.values()}
    stated = served.get(media_type.partition(";")[0].strip().lower()) or _SUFFIXES.get(_suffix(url))
    if stated in (RdfFormat.TURTLE, RdfFormat.TRIG):
        return RdfFormat.TRIG  # Turtle is a part of TriG
    if _QUAD.search(head[:4096]):
        return RdfFormat.N_QUADS
    return stated or RdfFormat.TRIG
