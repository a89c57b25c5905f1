"""An HTML page, parsed once: the elements that carry markup, and what it tells a crawler."""

import re
from collections.abc import Iterable
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import NamedTuple

from selectolax.lexbor import LexborHTMLParser, LexborNode

from expose.readers.graph import PageGraph, language_tag, resolve, shown
from expose.readers.html_limits import EMPTY_ELEMENTS, check_html_limits
from expose.readers.text import text_of_html
from ontologies.common.limits import Limits
from ontologies.literals import XSD
from ontologies.model import Spelling

_RELEVANT = (
    ":is(base, title, meta, script[type], [itemscope], [itemprop], [itemprop-reverse], [itemtype],"
    " [property], [typeof], [vocab], [rev],"
    " [rel]:is([rel*=':'], [rel~=license i], [rel~=role i], [rel~=describedby i]))"
)
_SELF_CLOSING = re.compile(
    rf"<(?!(?:{'|'.join(EMPTY_ELEMENTS.split())})\b)"
    r"([\w:-]++)((?:\"[^\"<]*+\"|'[^'<]*+'|[^<>\"'/])*+)/>"
)
_SHOE_TAG = re.compile(
    r"(<!--.*?(?:-->|\Z)|<script\b.*?(?:</script|\Z))"
    r"|<(?:def-\w+|use-ontology|category|relation|arg|argument|constant|ontdef)\s[^<>]*+>",
    re.IGNORECASE | re.DOTALL,
)

_ZONE = r"(?:Z|[+-]\d\d:?\d\d)?"
_TIME = rf"\d\d:\d\d(?::\d\d(?:\.\d+)?)?{_ZONE}"
_TIME_SHAPES = re.compile(
    rf"""(?P<dateTime>-?\d{{4,}}-\d\d-\d\dT{_TIME})
    |(?P<date>-?\d{{4,}}-\d\d-\d\d{_ZONE})
    |(?P<time>{_TIME})
    |(?P<gYearMonth>-?\d{{4,}}-\d\d)
    |(?P<gYear>-?\d{{4,}})
    |(?P<duration>-?P(?=.*\d)(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?:\d+H)?(?:\d+M)?(?:[\d.]+S)?)?)""",
    re.VERBOSE | re.ASCII,
)

_WEB_URL = re.compile(r"https?://[^/?#\s]+[^#]*", re.IGNORECASE)
_RDF_TYPE = re.compile(
    r"\s*(?:application/(?:rdf\+xml|ld\+json|n-triples|n-quads|trig|x-turtle)|text/(?:turtle|n3))\b",
    re.IGNORECASE,
)
_RDF_FILE = re.compile(r"[^?]*\.(?:rdf|owl|ttl|nt|nq|n3|trig|jsonld)(?:\.gz)?(?:\?.*)?", re.I)
_DESCRIBING = frozenset(("meta", "describedby", "alternate"))
_REFRESH = re.compile(r"[\d.\s]*[;,]\s*(?:url\s*=\s*)?['\"]?([^'\"]+)", re.IGNORECASE)
_ONE_LANGUAGE = re.compile(r"(?!und|mul|zxx)[a-z]{2,3}(?:-|$)")
_SPLIT_NUMBER = re.compile(r"\D{0,8}\d[\d.,]* \d[\d., ]*+[^\d/]{0,8}")
_attributes_of = attrgetter("attributes")
_OUR_NAMES = ("robots", "shoehorn")


class HtmlElement(NamedTuple):
    node: LexborNode
    tag: str
    attributes: dict[str, str]


def element(node: LexborNode) -> HtmlElement:
    attributes = node.attributes
    if None in attributes.values():
        attributes = {name: value or "" for name, value in attributes.items()}
    return tuple.__new__(HtmlElement, (node, node.tag or "", attributes))


def language_of(attributes: dict[str, str], inherited: str) -> str:
    return attributes.get("xml:lang", attributes.get("lang", inherited))


def visible_text(node: LexborNode, language: str, graph: PageGraph) -> Spelling:
    """The text that an element shows. The standards join its pieces with nothing between them."""
    child = node.first_child
    if child is None or (child.next is None and child.is_text_node):
        return graph.text(node.text(), language)
    markup = node.inner_html or ""
    graph.spend(len(markup))
    splits: list[None] = []
    text = text_of_html(markup, lambda: splits.append(None))
    if splits and _SPLIT_NUMBER.fullmatch(words := " ".join(text.split())):
        message = f"the digits of {shown(words)} are in different elements, and were kept apart"
        advice = "give the number in a content attribute"
        graph.report("warning", "split-number", message, None, advice)
    return graph.text(text, language)


@lru_cache(maxsize=256)
def main_language(*stated: str) -> str:
    """The first tag that names one language, with its region if a later tag gives that.

    >>> main_language("{{lang}}", "de, fr", "DE", "en-US", "de_CH")
    'de-ch'
    """
    tags = [tag for tag in map(language_tag, stated) if _ONE_LANGUAGE.match(tag)]
    return next((tag for tag in tags if tag.startswith(f"{tags[0]}-")), tags[0]) if tags else ""


class Html:
    def __init__(
        self, utf8: bytes, url: str, limits: Limits, *, is_xml: bool = False, has_shoe: bool = False
    ) -> None:
        self._utf8 = utf8
        # To an HTML parser, SHOE's <CATEGORY> and XML's <span/> both open an element and never end.
        if has_shoe:
            utf8 = _SHOE_TAG.sub(lambda found: found[1] or "", utf8.decode()).encode()
        if is_xml:
            utf8 = _SELF_CLOSING.sub(r"<\1\2></\1>", utf8.decode()).encode()
        check_html_limits(utf8, url, limits)
        self.tree = LexborHTMLParser(utf8)
        self.elements = self.select(_RELEVANT)
        self.attribute_names: set[str] = set().union(*map(_attributes_of, self.elements))
        """All that those elements have."""
        self._by_tag: dict[str, list[HtmlElement]] = {}
        for each in self.elements:
            self._by_tag.setdefault(each.tag, []).append(each)

    @cached_property
    def text(self) -> str:
        return self._utf8.decode()

    def select(self, selector: str) -> list[HtmlElement]:
        return [element(node) for node in self.tree.css(selector)]

    def tagged(self, tag: str) -> list[HtmlElement]:
        return self._by_tag.get(tag, [])

    @cached_property
    def links(self) -> list[dict[str, str]]:
        """The attributes of each <link>."""
        return [element(node).attributes for node in self.tree.tags("link")]

    def base(self, url: str) -> str:
        """What relative URLs are resolved against, for a page at `url`."""
        stated = (each.attributes.get("href") for each in self.tagged("base"))
        return resolve(url.partition("#")[0], next(filter(None, stated), ""))

    @property
    def title(self) -> str:
        titles = (each.node for each in self.tagged("title"))
        outside_svg = (
            node for node in titles if node.parent and node.parent.tag in ("head", "body")
        )
        return next((" ".join(node.text().split()) for node in outside_svg), "")

    @cached_property
    def language(self) -> str:
        """The language that the page states for itself, or "". A stated region is kept."""
        stated = [
            language_of(element(node).attributes, "")
            for node in (self.tree.root, self.tree.body)
            if node is not None
        ]
        metas = [
            (meta.get("http-equiv", meta.get("property", meta.get("name", ""))).lower(), meta)
            for _, _, meta in self.tagged("meta")
        ]
        for wanted in ("content-language", "og:locale"):
            stated += [meta.get("content", "") for name, meta in metas if name == wanted]
        return main_language(*stated)

    def outlinks(self, base: str) -> list[str]:
        written = []
        for node in self.tree.css(":is(a, area, link)[href], :is(frame, iframe)[src]"):
            attributes, tag = node.attributes, node.tag
            relations = (attributes.get("rel") or "").lower().split()
            is_link = tag != "link" or "next" in relations or "prev" in relations
            if is_link and "nofollow" not in relations:
                written.append(attributes.get("href") or attributes.get("src") or "")
        for _, _, meta in self.tagged("meta"):
            is_refresh = meta.get("http-equiv", "").lower() == "refresh"
            if is_refresh and (target := _REFRESH.match(meta.get("content", ""))):
                written.append(target[1])
        return _absolute(written, base)

    def linked_data(self, base: str) -> list[str]:
        """RDF files that the page names as describing it. Others are among its ordinary links."""
        written = [
            attributes.get("href", "")
            for attributes in self.links
            if _RDF_TYPE.match(attributes.get("type", ""))
            or (
                _DESCRIBING & _relations(attributes)
                and _RDF_FILE.fullmatch(attributes.get("href", ""))
            )
        ]
        return _absolute(written, base)

    def canonical(self, base: str) -> str:
        written = [link.get("href", "") for link in self.links if "canonical" in _relations(link)]
        return next(iter(_absolute(written, base)), "")

    @cached_property
    def robots(self) -> set[str]:
        """The directives of the robots meta tags that address us."""
        metas = (each.attributes for each in self.tagged("meta"))
        ours = [meta for meta in metas if meta.get("name", "").strip().lower() in _OUR_NAMES]
        # "max-image-preview: none" is a setting, not the directive "none".
        said = re.sub(r":\s*", ":", ",".join(meta.get("content", "") for meta in ours).lower())
        directives = set(re.split(r"[\s,;]+", said))
        return directives | {"noindex", "nofollow"} if "none" in directives else directives


def datatype_of_time(text: str) -> str:
    """
    >>> datatype_of_time("2020-03").removeprefix(XSD), datatype_of_time("at noon")
    ('gYearMonth', '')
    """
    shape = _TIME_SHAPES.fullmatch(text)
    return f"{XSD}{shape.lastgroup}" if shape else ""


def web_url(url: str) -> str:
    """`url` without its fragment, or "" unless it is an absolute http(s) URL."""
    found = _WEB_URL.match(url)
    return found[0] if found else ""


def _relations(attributes: dict[str, str]) -> set[str]:
    return set(attributes.get("rel", "").lower().split())


def _absolute(references: Iterable[str], base: str) -> list[str]:
    urls = (web_url(resolve(base, each)) for each in dict.fromkeys(references) if each)
    return list(dict.fromkeys(filter(None, urls)))
