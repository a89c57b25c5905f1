"""Where a page's JSON-LD scripts stand, and where more markup can go. Parsers keep no positions."""

import html
import re
from typing import NamedTuple

_ATTRIBUTES = r"""(?:[^>=]++|=\s*+"[^"]*+"|=\s*+'[^']*+'|=)*+"""
_MARKUP = re.compile(
    rf"""<(?:
        !--(?:-?>|.*?(?:--!?>|(?P<endless>\Z)))
      | (?P<raw>script|style|textarea|title|xmp)(?=[\s>])(?P<attributes>{_ATTRIBUTES})(?<!/)>
        (?P<content>.*?)(?:</(?P=raw)\s*>|(?P<unclosed>\Z))
      | (?P<slash>/?)(?P<name>[a-z][^\s/<>]*+)(?P<rest>{_ATTRIBUTES})(?:>|(?P<cut>\Z))
    )""",
    re.VERBOSE | re.DOTALL | re.IGNORECASE,
)
_IS_JSON_LD = re.compile(r"""\stype\s*=\s*["']?\s*application/ld(?:\+|&#\w+;)json""", re.IGNORECASE)
_HREF = re.compile(r"""\shref\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+))""", re.IGNORECASE)


class ScriptSpan(NamedTuple):
    element: tuple[int, int]
    content: tuple[int, int]


class PageOutline(NamedTuple):
    scripts: list[ScriptSpan]
    base: str
    """The href of <base>, if there is one."""
    end: int
    """The end of the body, or of the root, or of as much as a reader will see."""


def outline_of(text: str, *, is_xml: bool) -> PageOutline:
    """
    >>> outline_of("<body><!-- </body> --></body></html>", is_xml=False).end
    22
    """
    scripts, base = [], ""
    closings: dict[str, int] = {}
    last = visible = len(text)
    for found in _MARKUP.finditer(text):
        name = (found["name"] or "").lower()
        if any(found[fault] is not None for fault in ("endless", "unclosed", "cut")):
            visible = found.start()
        elif (found["raw"] or "").lower() == "script" and _IS_JSON_LD.search(found["attributes"]):
            scripts.append(ScriptSpan(found.span(), found.span("content")))
        elif found["slash"]:
            last = closings[name] = found.start()
        elif name == "base" and not base and (href := _HREF.search(found["rest"])):
            base = html.unescape(href[1] or href[2] or href[3] or "")
    end = closings.get("body", closings.get("html", last if is_xml else visible))
    return PageOutline(scripts, base, end)
