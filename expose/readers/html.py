"""An HTML page, parsed once, with the few elements that any reader cares about."""

import re
from functools import cached_property
from typing import NamedTuple, cast

from selectolax.lexbor import LexborHTMLParser, LexborNode

from expose.readers.graph import resolve
from expose.readers.html_limits import EMPTY_ELEMENTS, refuse_runaway
from ontologies.common.limits import Limits

_RELEVANT = (
    ":is(base, title, meta, script[type], [itemscope], [itemprop], [itemprop-reverse], [itemtype],"
    " [property], [typeof], [vocab], [rev], [rel*=':'], [rel~=license i], [rel~=role i],"
    " [rel~=describedby i])"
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


class Element(NamedTuple):
    node: LexborNode
    tag: str
    attributes: dict[str, str]


def element(node: LexborNode) -> Element:
    attributes = node.attributes
    if None in attributes.values():
        attributes = {name: value or "" for name, value in attributes.items()}
    return Element(node, node.tag or "", cast(dict[str, str], attributes))


def language_of(attributes: dict[str, str], inherited: str) -> str:
    return attributes.get("xml:lang", attributes.get("lang", inherited))


class Html:
    def __init__(
        self, text: str, url: str, limits: Limits, *, is_xml: bool = False, has_shoe: bool = False
    ) -> None:
        self.text = text
        # To an HTML parser, SHOE's <CATEGORY> and XML's <span/> both open an element and never end.
        if has_shoe:
            text = _SHOE_TAG.sub(lambda found: found[1] or "", text)
        if is_xml:
            text = _SELF_CLOSING.sub(r"<\1\2></\1>", text)
        refuse_runaway(text, url, limits)
        self.tree = LexborHTMLParser(text)
        self.elements = self.select(_RELEVANT)

    def select(self, selector: str) -> list[Element]:
        return [element(node) for node in self.tree.css(selector)]

    def tagged(self, tag: str) -> list[Element]:
        return [each for each in self.elements if each.tag == tag]

    @cached_property
    def links(self) -> list[dict[str, str]]:
        """The attributes of each <link>."""
        return [element(node).attributes for node in self.tree.tags("link")]

    def base(self, url: str) -> str:
        """What relative URLs are resolved against, for a page at `url`."""
        stated = (each.attributes.get("href") for each in self.tagged("base"))
        return resolve(url.partition("#")[0], next(filter(None, stated), ""))

    @cached_property
    def title(self) -> str:
        titles = (each.node for each in self.tagged("title"))
        outside_svg = (
            node for node in titles if node.parent and node.parent.tag in ("head", "body")
        )
        return next((" ".join(node.text().split()) for node in outside_svg), "")
