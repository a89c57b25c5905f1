"""What saving a page to a file does to it: compression, HTTP headers in front, and a lost URL."""

import gzip
import io
import re
import zlib
from pathlib import Path

from expose.readers.graph import over_limit, resolve
from expose.readers.html import Html, web_url
from expose.readers.syntaxes import Syntax, syntax_of
from ontologies.common.decoding import decode
from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.model import Source

GZIP = b"\x1f\x8b"

_FIELD = rb"[A-Za-z][\w-]*+:[^\n]*+\n(?:[ \t]++\S[^\n]*+\n)*+"
# A redirect that was followed leaves one block of headers for each step.
_HEADERS = re.compile(
    rb"(?:HTTP/[\d.]+ \d{3}[^\n]*+\n(?:%b)*+\r?\n)++|(?:%b)++\r?\n" % (_FIELD, _FIELD)
)
_SURELY_HTTP = re.compile(rb"^(?:HTTP/|content-type:|server:|last-modified:)", re.I | re.M)
_CONTENT_FIELD = re.compile(r"^content-(type|language):([^\r\n]*)", re.I | re.M)
_ADDRESS_WORDS = ("canonical", "Canonical", "CANONICAL", "og:url")
_MOST_TAGS = 20_000  # far beyond any <head>; lxml takes quadratic time over tags left open
_SAVED_FROM = re.compile(r"<!-- saved from url=\(\d+\)([^\s<>]+) -->")


def saved_source(path: Path, url: str, limits: Limits) -> Source:
    """A file as it was served: at `url`, or else where it says it came from, or at its path."""
    own_url = path.resolve().as_uri()
    try:
        with path.open("rb") as file:
            source = unpacked(Source(own_url, file.read(limits.page_bytes + 1)), limits)
    except OSError as error:
        raise InputError("unreadable", error.strerror or str(error), str(path)) from None
    syntax = syntax_of(source)
    if not url and syntax in (Syntax.HTML, Syntax.XML):
        url = original_url(source)
    # The file's name may be all that tells its syntax, and its URL need not end like it.
    media_type = source.media_type or (syntax.value if syntax else "")
    return source._replace(url=url or own_url, media_type=media_type)


def unpacked(source: Source, limits: Limits) -> Source:
    """`source` as it was served. Raises InputError if that is larger than a page may be."""
    source = without_headers(_inflated(source, limits))
    return _inflated(source, limits)  # the body may have had a Content-Encoding of its own


def without_headers(source: Source) -> Source:
    headers = _HEADERS.match(source.content)
    if not headers or not _SURELY_HTTP.search(headers[0]):
        return source
    fields = _CONTENT_FIELD.findall(headers[0].decode("latin-1"))
    stated = {name.lower(): value.strip() for name, value in fields}
    body = source.content[headers.end() :]
    if not body.startswith(GZIP) and b"\0" not in body[:16] and body.lstrip().startswith(b"<"):
        # Blank lines keep the line numbers of the file, which is what its reader has open.
        body = b"\n" * headers[0].count(b"\n") + body
    media_type = stated.get("type", source.media_type)
    return Source(source.url, body, media_type, stated.get("language", source.language))


def original_url(source: Source) -> str:
    """Where a saved HTML page says that it came from, or "" if it does not.

    >>> original_url(Source("file:///a.html", b'<link rel=canonical href="//example.org/a">'))
    'https://example.org/a'
    """
    text = decode(source.content, source.url, source.media_type)[0]
    # Every loaded file comes here, even an unchanged one, so as little as possible is parsed.
    canonical, _ = _stated_urls(text, text.find("canonical"))
    if web_url(canonical):
        return web_url(resolve("", canonical))
    canonical, og_url = _stated_urls(text, max(map(text.rfind, _ADDRESS_WORDS)))
    saved_from = _SAVED_FROM.search(text)
    fallback = (web_url(saved_from[1]) if saved_from else "") or web_url(og_url.strip())
    return (canonical and web_url(resolve(fallback or "https:", canonical))) or fallback


def overlooked_url(html: Html, source: Source) -> list[Diagnostic]:
    """A warning, if a file is read under its path because it gives its URL too late."""
    if not source.url.startswith("file:") or html.text.count("<") < _MOST_TAGS:
        return []
    metas = (each.attributes for each in html.tagged("meta"))
    og_urls = (meta.get("content", "") for meta in metas if "og:url" in meta.values())
    stated = html.canonical("https:") or web_url(next(og_urls, "").strip())
    if not stated or original_url(source):
        return []
    message = f"it gives its URL only after {_MOST_TAGS:,} tags, so it is read under its path"
    return [Diagnostic("warning", "late-url", message, source.url, None, f"give --base {stated}")]


def _stated_urls(html: str, end: int) -> tuple[str, str]:
    """The first canonical URL and og:url, among at most _MOST_TAGS tags that start before `end`."""
    if end < 0:
        return "", ""
    from bs4 import BeautifulSoup  # a crawl never needs it
    from bs4.filter import SoupStrainer

    tags = html[: html.find(">", end) + 1].split("<", _MOST_TAGS)[:_MOST_TAGS]
    start = "<html>" + "<".join(tags)  # without the first tag, BeautifulSoup warns about XML
    soup = BeautifulSoup(start, "lxml", parse_only=SoupStrainer(["link", "meta"]))
    link = soup.select_one("link[rel~=canonical i]")
    meta = soup.select_one("meta[property='og:url'], meta[name='og:url']:not([property])")
    return str(link.get("href", "") if link else ""), str(meta.get("content", "") if meta else "")


def _inflated(source: Source, limits: Limits) -> Source:
    content = source.content
    if content.startswith(GZIP):
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.page_bytes + 1)
        except (gzip.BadGzipFile, EOFError, zlib.error) as error:
            raise InputError("bad-gzip", f"its gzip data is damaged: {error}", source.url) from None
    if len(content) > limits.page_bytes:
        raise over_limit(f"it is larger than {limits.page_bytes:,} bytes", "page_bytes", source.url)
    return source if content is source.content else source._replace(content=content)
