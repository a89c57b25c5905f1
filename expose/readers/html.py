"""An HTML page, parsed once, with the few elements that any reader cares about."""

import re
from collections import Counter
from functools import cached_property
from typing import NamedTuple, cast

from selectolax.lexbor import LexborHTMLParser, LexborNode

from expose.readers.graph import over_limit, resolve
from ontologies.limits import Limits

_RELEVANT = (
    ":is(base, title, meta, script[type], [itemscope], [itemprop], [itemprop-reverse], [itemtype],"
    " [property], [typeof], [vocab], link, [rev], [rel*=':'], [rel~=license i], [rel~=role i],"
    " [rel~=describedby i])"
)
_EMPTY = "area base br col embed hr img input link meta param source track wbr"
_SELF_CLOSING = re.compile(
    rf"<(?!(?:{'|'.join(_EMPTY.split())})\b)([\w:-]++)((?:\"[^\"<]*+\"|'[^'<]*+'|[^<>\"'/])*+)/>"
)
_CLOSED_BY_THE_NEXT = "a p li dd dt td th tr tbody thead option rt"
_SHAPES = "path use circle ellipse rect line polyline polygon stop image"
_NEVER_LEFT_OPEN = frozenset(f"{_EMPTY} {_CLOSED_BY_THE_NEXT} {_SHAPES}".split())
_SHOE_TAG = re.compile(
    r"(<!--.*?(?:-->|\Z)|<script\b.*?(?:</script|\Z))"
    r"|<(?:def-\w+|use-ontology|category|relation|arg|argument|constant|ontdef)\s[^<>]*+>",
    re.IGNORECASE | re.DOTALL,
)
_FORMATTING_NAMES = "b big code em font i nobr s small strike strong tt u"
_FORMATTING = re.compile(
    rf"<(?=[bcefinstuBCEFINSTU])(?i:{'|'.join(_FORMATTING_NAMES.split())})\s[^<>]*+"
)
_TAG = re.compile(
    r"<(?:!--.*?(?:-->|\Z)|script\b.*?(?:</script|\Z)|(/?)([a-z][^\s/<>]*+))",
    re.IGNORECASE | re.DOTALL,
)
_MOST_REOPENED = 2_000_000
_SLACK = 16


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
        _refuse_runaway_nesting(text, url, limits)
        self.tree = LexborHTMLParser(text)
        self.elements = self.select(_RELEVANT)

    def select(self, selector: str) -> list[Element]:
        return [element(node) for node in self.tree.css(selector)]

    def tagged(self, tag: str) -> list[Element]:
        return [each for each in self.elements if each.tag == tag]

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


def _refuse_runaway_nesting(text: str, url: str, limits: Limits) -> None:
    """The standard's parsing algorithm is quadratic in the open elements, so count them first.

    Old pages leave hundreds of tags unclosed with no harm, hence the slack. Exact depth is checked
    later, for the elements that carry markup.
    """
    tags = text.count("<")
    deepest = _SLACK * limits.nesting_depth
    # A parser reopens each distinct unclosed <b ...> in every later paragraph.
    can_run_away = (tags / 2) ** 2 > _MOST_REOPENED
    distinct = len(set(_FORMATTING.findall(text))) if can_run_away else 0
    if tags <= 2 * deepest and distinct * tags <= _MOST_REOPENED:
        return
    open_now: Counter[str] = Counter()
    formatting = frozenset(_FORMATTING_NAMES.split())
    depth = reopened = 0
    for tag in _TAG.finditer(text):
        name = (tag[2] or "p").lower()
        if name in _NEVER_LEFT_OPEN or (tag[1] and not open_now[name]):
            continue
        step = -1 if tag[1] else 1
        open_now[name] += step
        depth += step
        reopened += step * (name in formatting)
        if depth > deepest or (
            reopened > _SLACK and min(reopened, distinct) * tags > _MOST_REOPENED
        ):
            message = f"its elements are nested too deep: {depth:,} are open at once"
            raise over_limit(message, "nesting_depth", url)
