"""Refusing, before it is parsed, HTML that the standard's algorithm would take minutes over.

That algorithm is quadratic in the open elements and in the attributes of one tag. These are
estimates, with slack for old pages that leave hundreds of tags unclosed to no harm. Exact depth is
checked later, for the elements that carry markup.
"""

import re
from collections import Counter

from expose.readers.graph import over_limit
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError

EMPTY_ELEMENTS = "area base br col embed hr img input link meta param source track wbr"
_CLOSED_BY_THE_NEXT = "a p li dd dt td th tr tbody thead option rt"
_SHAPES = "path use circle ellipse rect line polyline polygon stop image"
_NEVER_LEFT_OPEN = frozenset(f"{EMPTY_ELEMENTS} {_CLOSED_BY_THE_NEXT} {_SHAPES}".split())
_FORMATTING_NAMES = "b|big|code|em|font|i|nobr|s|small|strike|strong|tt|u"
_FORMATTING = frozenset(_FORMATTING_NAMES.split("|"))
_FORMATTING_TAG = re.compile(
    rf"<(?=[bcefinstuBCEFINSTU])(?i:{_FORMATTING_NAMES})\s[^<>]*+".encode()
)
_TAG = re.compile(
    r"<(?:!--.*?(?:-->|\Z)|script\b.*?(?:</script|\Z)|(/?)([a-z][^\s/<>]*+))",
    re.IGNORECASE | re.DOTALL,
)
_QUOTED = re.compile(rb"\"[^\"]*\"|'[^']*'")
_SLACK = 16
_MOST_REOPENED = 2_000_000
_MOST_STEPS = 500_000_000
_MOST_ATTRIBUTES = 5000
_LONG_TAG = 32768


def check_html_limits(utf8: bytes, url: str, limits: Limits) -> None:
    if depth := _excessive_depth(utf8, limits.nesting_depth):
        message = f"its elements are nested too deep: {depth:,} are open at once"
        raise over_limit(message, "nesting_depth", url)
    if _has_oversized_tag(utf8):
        raise InputError("too-large", f"a tag has over {_MOST_ATTRIBUTES:,} attributes", url)


def _excessive_depth(utf8: bytes, limit: int) -> int:
    """The depth at which parsing would become too costly, or 0. Most pages need no scan."""
    tags = utf8.count(b"<")
    if (tags / 2) ** 2 <= _MOST_REOPENED:
        return 0
    # A parser reopens each distinct unclosed <b ...> in every later paragraph.
    distinct = len(set(_FORMATTING_TAG.findall(utf8)))
    if tags <= 2 * _SLACK * limit and distinct * tags <= _MOST_REOPENED:
        return 0
    deepest = max(limit, min(_SLACK * limit, _MOST_STEPS // tags))
    most_reopened = max(_SLACK, _MOST_REOPENED // tags)
    open_now: Counter[str] = Counter()
    depth = reopened = 0
    for tag in _TAG.finditer(utf8.decode()):
        name = (tag[2] or "").lower()
        if not name or name in _NEVER_LEFT_OPEN or (tag[1] and not open_now[name]):
            continue
        step = -1 if tag[1] else 1
        open_now[name] += step
        depth += step
        reopened += step * (name in _FORMATTING)
        if depth > deepest or min(reopened, distinct) > most_reopened:
            return depth
    return 0


def _has_oversized_tag(utf8: bytes) -> bool:
    """Looks only at long stretches with no ">", which a glance every so often cannot miss."""
    position = 0
    while (end := utf8.find(b">", position)) >= 0:
        if end - position > _LONG_TAG:
            start = utf8.find(b"<", utf8.rfind(b">", 0, position) + 1, end)
            in_script = utf8.rfind(b"<script", 0, start) > utf8.rfind(b"</script", 0, start)
            is_tag = start >= 0 and utf8[start + 1 : start + 2].isalpha() and not in_script
            if is_tag and len(_QUOTED.sub(b" ", utf8[start:end]).split()) > _MOST_ATTRIBUTES:
                return True
        position = end + _LONG_TAG
    return False
