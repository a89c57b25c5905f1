"""Which reader a document needs. Content decides where it can, since names and headers mislead."""

import re
from enum import Enum
from posixpath import splitext

from ontologies.common.decoding import decode
from ontologies.model import Source
from ontologies.rdf.owl_syntaxes import owl_syntax

HEAD_BYTES = 65536


class Syntax(Enum):
    """Each with a media type that stands for it."""

    HTML = "text/html"
    XML = "application/xhtml+xml"
    """XHTML, SVG or SHOE's XML form."""
    JSON_LD = "application/ld+json"
    RDF = "application/rdf"
    """RDF in another syntax than JSON-LD, or OWL in any syntax."""


_BY_SUFFIX = {
    **dict.fromkeys((".html", ".htm", ".shtml", ".shoe"), Syntax.HTML),
    **dict.fromkeys((".xhtml", ".xml"), Syntax.XML),
    **dict.fromkeys((".jsonld", ".json-ld"), Syntax.JSON_LD),
    **dict.fromkeys((".rdf", ".rdfs", ".owl", ".ttl", ".n3", ".trig"), Syntax.RDF),
    **dict.fromkeys((".nt", ".ntriples", ".nq", ".nquads"), Syntax.RDF),
    **dict.fromkeys((".owx", ".ofn", ".omn", ".obo"), Syntax.RDF),
}
_BY_SUBTYPE = {
    "html": Syntax.HTML,
    "xhtml+xml": Syntax.XML,
    "ld+json": Syntax.JSON_LD,
    **dict.fromkeys(("rdf", "rdf+xml", "owl+xml", "turtle", "x-turtle", "n3", "trig"), Syntax.RDF),
    **dict.fromkeys(("n-triples", "n-quads"), Syntax.RDF),
}
_BINARY = re.compile(r"%PDF-|\x89PNG|GIF8|PK\x03\x04|\xff\xd8\xff|RIFF")
_CONTROL = bytes((*range(0x01, 0x09), *range(0x0E, 0x1B), *range(0x1C, 0x20)))
_USUAL_START = re.compile(rb"\s*+<!doctype html>\s*+<html[ >]", re.IGNORECASE)
_ROOT = re.compile(
    r"(?:\s++|<\?[^>]*+>|<!--.*?-->|<!DOCTYPE[^>\[]*+(?:\[.*?\]\s*)?>)*+"
    r"<(?P<name>[a-z][\w.-]*(?::[\w.-]+)?)(?=[\s>]|/>)(?P<attributes>[^>]*)",
    re.IGNORECASE | re.DOTALL,
)
_TURTLE = re.compile(
    r"(?:\s++|#[^\n]*+)*+(?:@prefix\s|@base\s|prefix\s+[\w-]*:\s*<|base\s+<|_:\S+\s+<|<\w+:\S*>\s*<\w+:)",
    re.IGNORECASE,
)
_JSON_LD = re.compile(
    r'(?:[\s\[]++|//[^\n]*+|/\*.*?\*/)*+\{.*?"@(?:context|id|graph|type)"', re.DOTALL
)
_HTML = re.compile(r"<(?:!doctype )?html\b", re.IGNORECASE)


def syntax_of(source: Source) -> Syntax | None:
    """None if no reader can use it. The first HEAD_BYTES of the content are enough.

    >>> syntax_of(Source("people.owl", b"@prefix : <#> .")).name
    'RDF'
    """
    if _USUAL_START.match(source.content, 0, 256) and _is_text(source.content):
        return Syntax.XML if stated_syntax(source) is Syntax.XML else Syntax.HTML
    start = source.content[:HEAD_BYTES]
    is_wide = b"\0" in start[:16]
    narrow = start.removeprefix(b"\xef\xbb\xbf")
    head = narrow.decode("latin-1")
    if _BINARY.match(head):
        return None
    if is_wide:
        head = decode(start, source.url)[0]
        narrow = head.encode(errors="replace")
    if not _is_text(head[:1024].encode("latin-1", "replace")):
        return None
    stated = stated_syntax(source)
    if _TURTLE.match(head) or owl_syntax(narrow):
        return Syntax.RDF
    if _JSON_LD.match(head):
        return Syntax.JSON_LD
    if root := _ROOT.match(head):
        return _markup(head, root["name"].lower(), root["attributes"], stated)
    return stated or (Syntax.HTML if _HTML.search(head, 0, 1024) else None)


def stated_syntax(source: Source) -> Syntax | None:
    """What its media type, or else its name, says that it is."""
    subtype = source.media_type.partition(";")[0].partition("/")[2].strip().lower()
    if subtype in _BY_SUBTYPE:
        return _BY_SUBTYPE[subtype]
    name = re.split("[?#]", source.url)[0].lower().removesuffix(".gz")
    return _BY_SUFFIX.get(splitext(name.rstrip("/"))[1])


def _is_text(content: bytes) -> bool:
    start = content[:1024]
    return len(start) - len(start.translate(None, _CONTROL)) <= 32


def _markup(head: str, root: str, attributes: str, stated: Syntax | None) -> Syntax:
    if root not in ("html", "svg", "shoe", "rss", "feed"):
        namespaces = ("22-rdf-syntax-ns#", "2002/07/owl#")
        is_rdf = stated is not Syntax.HTML and any(name in attributes for name in namespaces)
        # Turtle may start with a relative IRI, such as <alice>, which looks like a tag.
        is_turtle = not attributes and head.lstrip().lower().startswith(f"<{root}>")
        if (
            is_rdf
            or root == "rdf"
            or root.endswith(":rdf")
            or (stated is Syntax.RDF and (":" in root or is_turtle))
        ):
            return Syntax.RDF
    is_xml = stated is Syntax.XML or head.lstrip().startswith("<?xml")
    return Syntax.XML if is_xml else Syntax.HTML
