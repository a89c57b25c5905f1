"""Pages, fetched when they are first needed. There is no model of the whole wiki in memory."""

from collections.abc import Callable, Iterable, Mapping

from ontologies.wiki.model import HEADER, PageId
from ontologies.wiki.script import Page, parse_page

Fetch = Callable[[str | None, str | None], Mapping[PageId, str]]
"""Gives the scripts of the pages with a package and a name. None stands for any."""


class PageLoader:
    """`edits` lie over what `fetch` gives. An empty script is a page that does not exist."""

    def __init__(
        self, fetch: Fetch = lambda package, name: {}, edits: Mapping[PageId, str] | None = None
    ) -> None:
        self._fetch, self._edits = fetch, dict(edits or {})
        self._scripts = dict(self._edits)
        self._fetched: set[tuple[str | None, str | None]] = set()

    def edited(self, edits: Mapping[PageId, str]) -> "PageLoader":
        return PageLoader(self._fetch, {**self._edits, **edits})

    def page(self, id: PageId) -> Page | None:
        if id not in self._scripts and id.is_valid:
            self._load(*id)
        script = self._scripts.get(id)
        return parse_page(script) if script else None

    def pages(self, package: str) -> dict[PageId, Page]:
        """The package's own page first, and then the others by name."""
        self._load(package, None)
        ids = self._existing(id for id in self._scripts if id.package == package)
        return {id: parse_page(self._scripts[id]) for id in ids}

    def packages(self) -> list[str]:
        self._load(None, HEADER)
        return [id.package for id in self._existing(i for i in self._scripts if i.name == HEADER)]

    def _existing(self, ids: Iterable[PageId]) -> list[PageId]:
        return sorted(id for id in ids if self._scripts[id])

    def _load(self, package: str | None, name: str | None) -> None:
        if self._fetched.isdisjoint({(package, name), (package, None), (None, name)}):
            self._fetched.add((package, name))
            for id, script in self._fetch(package, name).items():
                self._scripts.setdefault(id, script)
