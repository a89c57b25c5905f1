"""Telling from a URL alone that it probably shows a copy of another page."""

import re
from typing import TYPE_CHECKING

from expose.fetching.urls import stem_of

if TYPE_CHECKING:  # worker processes import this module, and need no SQLAlchemy
    from kb.crawl.visits import Visit

_SESSION_IN_PATH = re.compile(r";jsessionid=[^/;]*", re.IGNORECASE)
_TRACKING = re.compile(
    r"(?:utm_\w+|gclid|fbclid|msclkid|mc_[ce]id|jsessionid|phpsessid)(?:=|$)", re.IGNORECASE
)
_MOST_REMEMBERED = 100_000


def without_tracking(url: str) -> str:
    """A link without the parameters that only say who followed it.

    >>> without_tracking("http://a/b;jsessionid=7?utm_source=x&page=2")
    'http://a/b?page=2'
    """
    if "=" not in url:
        return url
    path, _, query = url.partition("?")
    kept = "&".join(part for part in query.split("&") if not _TRACKING.match(part))
    return _SESSION_IN_PATH.sub("", path) + (f"?{kept}" if kept else "")


class LikelyCopies:
    """The URLs that are known as duplicates, or that have a parameter which changed nothing.

    A shop's filters make more URLs than any budget allows. These are fetched after all others.
    """

    def __init__(self) -> None:
        self.urls: set[str] = set()
        self._idle: set[tuple[str, str]] = set()
        """Each is a URL's stem, and the name of a parameter that made no difference there."""
        self._first: dict[tuple[str, bytes], str] = {}

    def __contains__(self, url: str) -> bool:
        if url in self.urls:
            return True
        return any((stem_of(url), _name(part)) in self._idle for part in _parameters(url))

    def learn(self, visit: "Visit") -> None:
        """Note the parameters by which a page differs from its canonical URL, or from its like."""
        if visit.outlinks.redirect or not (parameters := _parameters(visit.url)):
            return
        stem, like = stem_of(visit.url), visit.canonical or visit.duplicate_of
        if like:
            idle = set(map(_name, parameters)) - set(map(_name, _parameters(like)))
        elif visit.fingerprint and len(self._first) < _MOST_REMEMBERED:
            first = self._first.setdefault((stem, visit.fingerprint), visit.url)
            idle = set(map(_name, parameters ^ _parameters(first)))
        else:
            return
        self._idle.update((stem, name) for name in idle)


def _parameters(url: str) -> set[str]:
    return set(url.partition("?")[2].split("&")) - {""}


def _name(parameter: str) -> str:
    return parameter.partition("=")[0]
