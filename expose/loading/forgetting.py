"""Forgetting pages, which the user names by the URL or the file that they came from."""

import os
import re
from pathlib import Path

from expose.fetching.urls import normal
from expose.loading.loader import Loader
from kb.audit.baselines import forget_baselines
from kb.database import Connection, Database
from kb.store import refresh_statistics
from kb.store.pages import ForgottenPages, find_pages, forget_pages, pages_under, pages_with_digests
from ontologies.common.limits import Limits
from ontologies.common.problems import ShoehornError

_HAS_SCHEME = re.compile(r"[A-Za-z][\w+.-]*://")
_ORIGIN = re.compile(r"[^/]*//[^/]+")


def forget(database: Database, target: str, *, prefix: bool, limits: Limits) -> ForgottenPages:
    """Forget the page at a URL or from a file; with `prefix`, all under a URL, host or folder."""
    is_path = os.path.exists(target)  # noqa: PTH110 - Path.exists raises on a long URL
    if is_path and Path(target).is_dir() and not prefix:
        raise ShoehornError(f"{target} is a folder: add --prefix to forget all that came from it")
    loader = Loader(database, limits, None, lambda _: None)  # an unreadable file was not loaded
    files = loader.find([target], None) if is_path else []
    loaded = {entry.url: entry.digest for _, entry in loader.entries(files)}
    name = Path(target).resolve().as_uri() + "/" * Path(target).is_dir() if is_path else target
    with database.writing() as connection:
        pages = _named_pages(connection, name, prefix and (not is_path or name.endswith("/")))
        # A file that is stored under its path may name another file's URL as its canonical one.
        if not pages or name.endswith("/"):
            pages |= _loaded_pages(connection, loaded)
        if not pages:
            raise ShoehornError(_nothing_found(connection, target, prefix))
        forgotten = forget_pages(connection, pages)
        forget_baselines(connection, forgotten.urls)
    refresh_statistics(database)
    return forgotten


def _loaded_pages(connection: Connection, digests: dict[str, bytes]) -> set[int]:
    """A file that was loaded with --base is stored under a URL that only its content leads to."""
    found = find_pages(connection, digests)
    elsewhere = [digest for url, digest in digests.items() if url not in found]
    return {*found.values(), *pages_with_digests(connection, elsewhere)}


def _named_pages(connection: Connection, target: str, prefix: bool) -> set[int]:
    if prefix:
        return {page for start in _prefixes(target) for page in pages_under(connection, start)}
    spellings = _spellings(target)
    found = find_pages(connection, spellings)
    return next(({found[url]} for url in spellings if url in found), set())


def _spellings(target: str) -> list[str]:
    """The URLs that `target` may mean, the most literal first."""
    urls = [target]
    if not _HAS_SCHEME.match(target):
        urls += [Path(target).resolve().as_uri(), f"https://{target}", f"http://{target}"]
    return [*urls, *filter(None, map(normal, urls))]


def _prefixes(target: str) -> set[str]:
    """A host or a folder ends at a slash: example.org must not take example.org.uk with it."""
    return {
        f"{url}/"
        if _ORIGIN.fullmatch(url) or (url.startswith("file:") and not _HAS_SCHEME.match(target))
        else url
        for url in _spellings(target)
        if _HAS_SCHEME.match(url)
    }


def _nothing_found(connection: Connection, target: str, prefix: bool) -> str:
    if prefix:
        return f"no stored page is under {target}"
    under = len(_named_pages(connection, target, prefix=True))
    hint = f"; --prefix would forget the {under:,} under it" if under else ""
    return f"no stored page is {target}{hint}"
