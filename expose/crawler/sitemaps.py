"""Reading sitemaps, their indexes, and the feeds and plain lists that may stand for them."""

import re
from xml.parsers import expat

from expose.fetching.urls import normal
from kb.crawl.visits import Outlinks
from ontologies.common.decoding import decode
from ontologies.common.limits import MIB, Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Source

SITEMAP_BYTES = 50 * MIB
"""What sitemaps.org allows."""

_ROOT = re.compile(rb"<(?:\w+:)?(?:urlset|sitemapindex)[\s>]")
_BARE_AMPERSAND = re.compile(r"(<!\[CDATA\[[^<]*?]]>)|&(?!(?:amp|lt|gt|quot|apos|#\w+);)")
_PAGE_PLACES = (["urlset", "url", "loc"], ["rss", "channel", "item", "link"])
_SITEMAP_PLACE = ["sitemapindex", "sitemap", "loc"]
_ATOM_PLACE = ["feed", "entry", "link"]


def is_sitemap(content: bytes) -> bool:
    """Whether a document that was fetched as a page is in fact a sitemap."""
    head = content[:1024]
    return _ROOT.search(head) is not None and b"<html" not in head.lower()


def read_sitemap(source: Source, limits: Limits) -> tuple[Outlinks, list[Diagnostic]]:
    """A sitemap's URLs and problems. A broken one still gives the URLs before the break."""
    text = decode(source.content, source.url, source.media_type)[0].strip()
    if not text.startswith("<"):
        if not (listed := _normal(text.splitlines())):
            raise InputError("bad-sitemap", "not a sitemap", source.url)
        return Outlinks(listed), []
    reader = _Reader(source.url, limits)
    problems = []
    try:
        reader.parser.Parse(_BARE_AMPERSAND.sub(lambda found: found[1] or "&amp;", text), True)
    except expat.ExpatError as error:
        message = f"the sitemap is read only this far: {expat.ErrorString(error.code)}"
        problems.append(Diagnostic("warning", "bad-sitemap", message, source.url, error.lineno))
    if reader.root not in ("urlset", "sitemapindex", "rss", "feed"):
        raise InputError("bad-sitemap", "not a sitemap", source.url)
    return Outlinks(_normal(reader.pages), _normal(reader.sitemaps)), problems


class _Reader:
    def __init__(self, url: str, limits: Limits) -> None:
        self.root = ""
        self.pages: list[str] = []
        self.sitemaps: list[str] = []
        self._url = url
        self._limits = limits
        self._path: list[str] = []
        self._text: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = self._text.append
        self.parser.StartDoctypeDeclHandler = self._doctype

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._path.append(name.rpartition(":")[2])
        self.root = self._path[0]
        self._text.clear()
        if len(self._path) > self._limits.nesting_depth:
            self._refuse(f"elements are nested more than {self._limits.nesting_depth} deep")
        if self._path == _ATOM_PLACE and attributes.get("rel", "alternate") == "alternate":
            self.pages.append(attributes.get("href", ""))

    def _end(self, name: str) -> None:
        if self._path in _PAGE_PLACES:
            self.pages.append("".join(self._text))
        elif self._path == _SITEMAP_PLACE:
            self.sitemaps.append("".join(self._text))
        self._path.pop()

    def _doctype(self, name: str, system: str | None, public: str | None, subset: bool) -> None:
        """Entities can be declared only in the internal subset: expat reads no external one."""
        if subset:
            self._refuse("a sitemap may not declare entities")

    def _refuse(self, message: str) -> None:
        raise InputError("bad-sitemap", message, self._url, self.parser.CurrentLineNumber)


def _normal(listed: list[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(normal, listed))))
