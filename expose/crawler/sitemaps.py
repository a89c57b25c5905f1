"""Reading sitemaps, their indexes, and the feeds and plain lists that may stand for them."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from xml.parsers import expat

from expose.fetching.urls import normal, resolve
from kb.crawl.visits import Outlinks
from ontologies.common.decoding import decode
from ontologies.common.limits import MIB, Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Source
from ontologies.model.wording import counted

SITEMAP_BYTES = 50 * MIB
"""What sitemaps.org allows."""

_HEAD_BYTES = 65536
_ROOT = re.compile(
    r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*+<(?:\w+:)?(?:urlset|sitemapindex|rss|feed)[\s>]",
    re.DOTALL,
)
_LIST = re.compile(r"(?:\s|#.*)*+https?://\S+[ \t]*(?:[\r\n]|$)", re.IGNORECASE)
_BARE_AMPERSAND = re.compile(r"(<!\[CDATA\[[^<]*?]]>)|&(?!(?:amp|lt|gt|quot|apos|#\w+);)")
_SITEMAP_ENTRY = ["sitemapindex", "sitemap"]
_ATOM_ENTRY = ["feed", "entry"]
_ENTRIES = (["urlset", "url"], ["rss", "channel", "item"], _ATOM_ENTRY, _SITEMAP_ENTRY)
_DATES = ("lastmod", "updated", "pubDate")


def is_sitemap(source: Source, *, or_list: bool) -> bool:
    """Whether a document that was fetched as a page is a sitemap or a feed, or a list of URLs."""
    start = source.content[:_HEAD_BYTES]
    utf16 = start.startswith((b"\xff\xfe", b"\xfe\xff"))
    head = start.decode("utf-16" if utf16 else "utf-8-sig", errors="replace")
    return bool(_ROOT.match(head) or (or_list and _LIST.match(head)))


def read_sitemap(source: Source, limits: Limits) -> tuple[Outlinks, list[Diagnostic]]:
    """A sitemap's URLs, the last changed first, and its problems.

    A broken one still gives the URLs before the break.
    """
    text = decode(source.content, source.url, source.media_type)[0].strip()
    if not text.startswith("<"):
        if not (listed := list(dict.fromkeys(filter(None, map(normal, text.splitlines()))))):
            raise InputError("bad-sitemap", "not a sitemap", source.url)
        return Outlinks(listed, listing=True), []
    reader = _Reader(source.url, limits)
    problems = []
    try:
        reader.parser.Parse(_BARE_AMPERSAND.sub(lambda found: found[1] or "&amp;", text), True)
    except expat.ExpatError as error:
        message = f"the sitemap is read only this far: {expat.ErrorString(error.code)}"
        problems.append(Diagnostic("warning", "bad-sitemap", message, source.url, error.lineno))
    if reader.root not in ("urlset", "sitemapindex", "rss", "feed"):
        raise InputError("bad-sitemap", "not a sitemap", source.url)
    if lines := reader.unplaced:
        message = f"skipped {counted(len(lines), 'entry', 'entries')} with no <loc>"
        problems.append(Diagnostic("warning", "bad-sitemap", message, source.url, lines[0]))
    pages = sorted(reader.pages, key=lambda url: -reader.pages[url])
    lastmod = {url: moment for url, moment in reader.pages.items() if moment}
    return Outlinks(pages, list(reader.sitemaps), listing=True, lastmod=lastmod), problems


class _Reader:
    def __init__(self, url: str, limits: Limits) -> None:
        self.root = ""
        self.pages: dict[str, float] = {}
        """When each page last changed, or 0."""
        self.sitemaps: dict[str, float] = {}
        self.unplaced: list[int] = []
        """The lines of the entries that lack a <loc>."""
        self._location: str | None = None
        self._changed = 0.0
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
        is_atom_link = self._path[:-1] == _ATOM_ENTRY and self._path[-1] == "link"
        if is_atom_link and attributes.get("rel", "alternate") == "alternate":
            self._location = self._location or attributes.get("href")

    def _end(self, _: str) -> None:
        if self._path in _ENTRIES:
            self._end_entry()
        name = self._path.pop()
        if self._path in _ENTRIES:
            text = "".join(self._text).strip()
            if name == "loc" or (name == "link" and text and self.root == "rss"):
                self._location = text
            elif name in _DATES:
                self._changed = _moment(text)

    def _end_entry(self) -> None:
        if self._location is None and self.root not in ("rss", "feed"):
            self.unplaced.append(self.parser.CurrentLineNumber)
        elif self._location and (url := resolve(self._location, self._url)):
            (self.sitemaps if self._path == _SITEMAP_ENTRY else self.pages)[url] = self._changed
        self._location, self._changed = None, 0

    def _doctype(self, name: str, system: str | None, public: str | None, subset: bool) -> None:
        """Entities can be declared only in the internal subset: expat reads no external one."""
        if subset:
            self._refuse("a sitemap may not declare entities")

    def _refuse(self, message: str) -> None:
        raise InputError("bad-sitemap", message, self._url, self.parser.CurrentLineNumber)


def _moment(text: str) -> float:
    """A sitemap's or a feed's date in seconds since 1970, or 0. A day stands for its end."""
    for parse in (datetime.fromisoformat, parsedate_to_datetime):
        with suppress(ValueError, OverflowError):
            moment = parse(text) + timedelta(days=":" not in text)
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return 0
