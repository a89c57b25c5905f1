"""What a page tells a crawler."""

import re
from collections.abc import Iterable

from expose.readers.graph import resolve
from expose.readers.html import Html

_WEB_URL = re.compile(r"https?://[^/?#\s]+[^#]*", re.IGNORECASE)
_RDF_TYPE = re.compile(
    r"\s*(?:application/(?:rdf\+xml|ld\+json|n-triples|n-quads|trig|x-turtle)|text/(?:turtle|n3))\b",
    re.IGNORECASE,
)
_RDF_FILE = re.compile(r"[^?]*\.(?:rdf|owl|ttl|nt|nq|n3|trig|jsonld)(?:\.gz)?(?:\?.*)?", re.I)
_DESCRIBING = frozenset(("meta", "describedby", "alternate"))
_REFRESH = re.compile(r"[\d.\s]*[;,]\s*(?:url\s*=\s*)?['\"]?([^'\"]+)", re.IGNORECASE)
_OUR_NAMES = ("robots", "shoehorn")


def web_url(url: str) -> str:
    """`url` without its fragment, or "" unless it is an absolute http(s) URL."""
    found = _WEB_URL.match(url)
    return found[0] if found else ""


def links(html: Html, base: str) -> list[str]:
    written = []
    for node in html.tree.css(":is(a, area, link)[href], :is(frame, iframe)[src]"):
        attributes, tag = node.attributes, node.tag
        relations = (attributes.get("rel") or "").lower().split()
        is_link = tag != "link" or "next" in relations or "prev" in relations
        if is_link and "nofollow" not in relations:
            written.append(attributes.get("href") or attributes.get("src") or "")
    for _, _, meta in html.tagged("meta"):
        is_refresh = meta.get("http-equiv", "").lower() == "refresh"
        if is_refresh and (target := _REFRESH.match(meta.get("content", ""))):
            written.append(target[1])
    return _absolute(written, base)


def linked_data(html: Html, base: str) -> list[str]:
    """RDF files that the page names as describing it. Others are among its ordinary links."""
    written = [
        attributes.get("href", "")
        for attributes in html.links
        if _RDF_TYPE.match(attributes.get("type", ""))
        or (
            _DESCRIBING & _relations(attributes) and _RDF_FILE.fullmatch(attributes.get("href", ""))
        )
    ]
    return _absolute(written, base)


def canonical(html: Html, base: str) -> str:
    written = [link.get("href", "") for link in html.links if "canonical" in _relations(link)]
    return next(iter(_absolute(written, base)), "")


def robots(html: Html) -> set[str]:
    """The directives of the robots meta tags that address us."""
    metas = (each.attributes for each in html.tagged("meta"))
    ours = [meta for meta in metas if meta.get("name", "").strip().lower() in _OUR_NAMES]
    # "max-image-preview: none" is a setting, not the directive "none".
    said = re.sub(r":\s*", ":", ",".join(meta.get("content", "") for meta in ours).lower())
    directives = set(re.split(r"[\s,;]+", said))
    return directives | {"noindex", "nofollow"} if "none" in directives else directives


def _relations(attributes: dict[str, str]) -> set[str]:
    return set(attributes.get("rel", "").lower().split())


def _absolute(references: Iterable[str], base: str) -> list[str]:
    urls = (web_url(resolve(base, each)) for each in dict.fromkeys(references) if each)
    return list(dict.fromkeys(filter(None, urls)))
