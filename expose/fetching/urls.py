"""One spelling for each URL, and the host that it belongs to."""

import re
from functools import lru_cache
from urllib.parse import unquote

from yarl import URL

from ontologies.common.problems import InputError

SCHEMA_ORG_RELEASE = "https://schema.org/version/latest/schemaorg-current-https.ttl"
"""Where schema.org publishes its vocabulary. Its namespace URL serves only a home page."""

# Most links are already in normal form, and parsing them would be most of a crawl's work.
_PLAINLY_NORMAL = re.compile(
    r"https?://[a-z0-9-]+(?:\.[a-z0-9-]+)*(?::(?!80/|443/)(?:[1-9]\d{0,3}|[1-5]\d{4}))?"
    r"(?=/)(?:/(?!\.)[\w.~-]*)+",
    re.ASCII,
)
_CREDENTIALS = re.compile(r"\w+://[^/?#]*@")
_MALFORMED = (ValueError, IndexError)  # yarl raises the second for "http://[]@"
_HOST = re.compile(r"[\w.-]+|[\da-f:.]+", re.ASCII)
# A server may tell "%26" from "&" (RFC 3986, section 2.2), but yarl decodes such escapes.
_RESERVED = "2[13-9a-cf]|3[abdf]|40|5[bd]"
_ESCAPE = re.compile(f"%({_RESERVED})", re.IGNORECASE)
_SHIELDED_ESCAPE = re.compile(f"%25({_RESERVED})", re.IGNORECASE)
_PARAMETERS = re.compile(r"(?:(?<=/)(?:index|default)\.\w+)?(?:[;?].*)?$", re.IGNORECASE)


def normal(url: str) -> str | None:
    """`url` as it is requested and stored, or None if it is no http(s) URL.

    >>> normal("HTTP://me:secret@Example.org:80/a/../%7Ejo/caf\u00e9 1#top")
    'http://example.org/~jo/caf%C3%A9%201'
    >>> normal("file:///etc/passwd"), normal("http://[broken")
    (None, None)
    """
    return url if _PLAINLY_NORMAL.fullmatch(url) else _parsed(url)


def _parsed(url: str) -> str | None:
    try:
        parts = _shielded(url)
        if parts.scheme not in ("http", "https") or not _HOST.fullmatch(parts.raw_host or ""):
            return None
        return str(parts.origin()).lower() + _unshielded(parts.raw_path_qs)
    except _MALFORMED:
        return None


def resolve(reference: str, base: str) -> str | None:
    """The normal form of a URL that may be relative to `base`."""
    if _PLAINLY_NORMAL.fullmatch(reference):
        return reference
    try:
        return normal(_unshielded(str(_shielded(base).join(_shielded(reference)))))
    except _MALFORMED:
        return None


def _shielded(url: str) -> URL:
    return URL(_ESCAPE.sub(r"%25\1", url.strip()))


def _unshielded(text: str) -> str:
    return _SHIELDED_ESCAPE.sub(lambda found: f"%{found[1].upper()}", text)


def place(url: str) -> str:
    """A normal URL without what sites vary freely: the scheme, and "www." before the host.

    >>> place("https://www.example.org:8443/a?b")
    'example.org:8443/a?b'
    """
    return url.partition("://")[2].removeprefix("www.")


def host_of(url: str) -> str:
    """The server behind a normal URL, with its port: the unit of trust and of politeness."""
    return place(url).partition("/")[0]


def origin_of(url: str) -> str:
    """The scheme, host and port of a normal URL: what one robots.txt speaks for."""
    return url[: url.index("/", len("https://"))]


def stem_of(url: str) -> str:
    """A normal URL without its parameters, and without the file name that a folder implies.

    >>> stem_of("http://a/b/index.html;jsessionid=1?c=d"), stem_of("http://a/b%26c")
    ('http://a/b/', 'http://a/b&c')
    """
    return unquote(_PARAMETERS.sub("", url, count=1))


@lru_cache(maxsize=4096)
def name_of(host: str) -> str:
    """A host's name or address, without brackets or port."""
    return URL(f"http://{host}").raw_host or ""


def start_url(text: str) -> str:
    """The normal form of a URL that the user typed."""
    if _CREDENTIALS.search(text):
        shown = _CREDENTIALS.sub("", text)
        raise InputError("bad-url", "a user name or password in a URL is not supported", shown)
    if url := normal(text):
        return url
    guess = "://" not in text and not text.startswith((".", "/")) and normal(f"https://{text}")
    advice = f"did you mean {guess}?" if guess else ""
    raise InputError("not-http", f"{text!r} is not an http(s) URL", suggestion=advice)
