"""Rewrites RDF/XML that is in real use, but that pyoxigraph rejects or would expand without end.

Expat resolves the entities and the encoding. What comes out is UTF-8 with no DOCTYPE.
"""

import re
from collections.abc import Iterator
from xml.parsers import expat

from ontologies.common.limits import MIB
from ontologies.common.problems import InputError
from ontologies.rdf.documents import Document
from ontologies.rdf.namespaces import RDF
from ontologies.rdf.reporting import Warnings

_GREATEST_EXPANSION = 20
_SYNTAX_ATTRIBUTES = frozenset({"about", "resource", "ID", "nodeID", "parseType", "datatype"})
_DOCTYPE = re.compile(rb"<![Dd]")
_INVALID_ID = re.compile(rb"""ID\s*=\s*["'](?![A-Za-z_][\w.-]*["'])""")
_is_name = re.compile(r"[^\W\d][\w.-]*").fullmatch
_OLD_FASHIONED = re.compile(
    rb"""\A<\?xml[^>]*encoding\s*=\s*["'](?!(?i:utf-8))"""
    rb"""|<[\w:.-]++(?:\s++[\w:.-]++\s*=\s*(?:"[^"]*+"|'[^']*+'))*?\s++(?!xml)\w++\s*="""
)


def needs_repair(document: Document) -> bool:
    """Whether it has entities, another encoding, attributes with no namespace, or invalid IDs.

    Or whether it seems to nest too deep, which the rewriter judges exactly: pyoxigraph takes time
    in the square of the depth.
    """
    tail, depth = b"", 0
    for chunk in document.chunks():
        depth += chunk.count(b"<") - 2 * chunk.count(b"</") - chunk.count(b"/>")
        if (depth := depth - chunk.count(b"<!")) > document.limits.nesting_depth:
            return True
        if not tail and _OLD_FASHIONED.search(chunk[:8192]):
            return True
        if _DOCTYPE.search(window := tail + chunk) or _INVALID_ID.search(window):
            return True
        tail = chunk[-512:]
    return False


def repaired(document: Document, warnings: Warnings) -> Iterator[bytes]:
    """Raises InputError, with the line, where the document is not well-formed XML."""
    rewriter = _Rewriter(document, warnings)
    for chunk in document.chunks():
        yield rewriter.feed(chunk)
    yield rewriter.feed(b"")


class _Rewriter:
    def __init__(self, document: Document, warnings: Warnings) -> None:
        from xml.sax.saxutils import escape, quoteattr  # it imports an HTTP client, which is slow

        self._quoted = quoteattr
        self._document = document
        self._warnings = warnings
        self._pieces: list[str] = []
        self._allowance = MIB
        self._depth = 0
        self._literal_depth: int | None = None
        self._parser = parser = expat.ParserCreate("utf-8" if document.source else None)
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = lambda text: self._write(escape(text))
        parser.ExternalEntityRefHandler = self._skip_external

    def feed(self, chunk: bytes) -> bytes:
        """The rewritten form of the next chunk. An empty chunk ends the document."""
        self._allowance += _GREATEST_EXPANSION * len(chunk)
        try:
            self._parser.Parse(chunk, not chunk)
        except expat.ExpatError as error:
            message = f"not well-formed XML: {expat.ErrorString(error.code)}"
            raise InputError("bad-xml", message, self._document.url, error.lineno) from None
        except (LookupError, ValueError) as error:
            message = f"its encoding cannot be read: {error}"
            raise InputError("bad-xml", message, self._document.url, 1) from None
        written = "".join(self._pieces).encode()
        self._pieces.clear()
        return written

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > self._document.limits.nesting_depth:
            raise self._refusal("too-deep", f"elements nest more than {self._depth - 1} deep")
        if self._literal_depth is None:
            attributes = _mended(attributes)
            if any(n.endswith(":parseType") and v == "Literal" for n, v in attributes.items()):
                self._literal_depth = self._depth
        written = "".join(f" {key}={self._quoted(value)}" for key, value in attributes.items())
        self._write(f"<{name}{written}>")

    def _end(self, name: str) -> None:
        if self._literal_depth == self._depth:
            self._literal_depth = None
        self._depth -= 1
        self._write(f"</{name}>")

    def _skip_external(
        self, _context: str, _base: str | None, system: str | None, _id: str | None
    ) -> int:
        message = f"the external entity {system} was not read"
        self._warnings.add("external-entity", message, self._parser.CurrentLineNumber)
        return 1

    def _write(self, piece: str) -> None:
        self._allowance -= len(piece)
        if self._allowance < 0:
            message = f"its entities expand it more than {_GREATEST_EXPANSION} times"
            raise self._refusal("entity-expansion", message)
        self._pieces.append(piece)

    def _refusal(self, code: str, message: str) -> InputError:
        return InputError(code, message, self._document.url, self._parser.CurrentLineNumber)


def _mended(attributes: dict[str, str]) -> dict[str, str]:
    kept = {}
    for name, value in attributes.items():
        if name in _SYNTAX_ATTRIBUTES:  # early RDF wrote `about` for `rdf:about`
            kept["xmlns:rdf"], name = RDF, f"rdf:{name}"
        prefix, colon, local_name = name.rpartition(":")
        if local_name == "ID" and not _is_name(value):
            kept[f"{prefix}:about"] = f"#{value}"
        elif local_name == "nodeID" and not _is_name(value):
            kept[name] = f"_{value.encode().hex()}"
        elif colon or name == "xmlns":
            kept[name] = value
    return kept
