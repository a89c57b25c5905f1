"""shoehorn.toml: the sites to crawl, how to behave there, and the limits on what is taken."""

import codecs
import re
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import Field, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from expose.fetching.access import (
    Access,
    SiteAccess,
    fault_in_auth,
    fault_in_header,
    fault_in_proxy,
)
from expose.fetching.urls import host_of, origin_of, place, resolve, start_url
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError

DEFAULT_FILE = Path("shoehorn.toml")

_MAY_BE_ZERO = frozenset(
    {"delay_seconds", "max_cost", "max_ontologies", "max_sitemaps", "retries", "redirects"}
)


@dataclass(frozen=True, slots=True)
class Site:
    """A `[[site]]` table. Its URLs and prefixes are absolute and in normal form."""

    start: tuple[str, ...] = ()
    allow: tuple[str, ...] = ()
    """Empty: everything on the hosts of `start`."""
    deny: tuple[str, ...] = ()
    wrappers: tuple[Path, ...] = ()
    delay_seconds: float | None = None
    max_pages: int = 200_000
    max_cost: float = 1000
    max_pages_without_claims: int = 10_000
    auth: str = ""
    headers: tuple[tuple[str, str], ...] = ()
    render: bool = False

    @property
    def prefixes(self) -> tuple[str, ...]:
        return self.allow or tuple(origin_of(url) + "/" for url in self.start)

    @property
    def hosts(self) -> frozenset[str]:
        return frozenset(map(host_of, self.start + self.allow))


@dataclass(frozen=True, slots=True)
class Crawl:
    """The `[crawl]` table."""

    contact: str = ""
    delay_seconds: float | None = None
    max_pages: int | None = None
    max_ontologies: int = 1000
    max_sitemaps: int = 10_000
    concurrency: int = 8
    retries: int = 2
    max_wait_seconds: float = 120
    trusted: tuple[str, ...] = ()
    confirm_removals: bool = False
    recrawl_hours: float = 24
    proxy: str = ""


@dataclass(frozen=True, slots=True)
class AuditSettings:
    """The `[audit]` table."""

    shapes: tuple[Path, ...] = ()


@dataclass(frozen=True, slots=True)
class Config:
    sites: tuple[Site, ...] = ()
    crawl: Crawl = field(default_factory=Crawl)
    limits: Limits = field(default_factory=Limits)
    audit: AuditSettings = AuditSettings()

    @property
    def crawled_hosts(self) -> frozenset[str]:
        return frozenset(host for site in self.sites for host in site.hosts)

    @property
    def trusted_hosts(self) -> frozenset[str]:
        """The hosts that the user named. Only these may be at private addresses."""
        return self.crawled_hosts.union(map(host_of, self.crawl.trusted))

    @property
    def access(self) -> Access:
        sites = tuple(SiteAccess(s.prefixes, s.auth, s.headers, s.render) for s in self.sites)
        is_special = any(site.auth or site.headers or site.render for site in sites)
        return Access(sites if is_special else (), self.crawl.proxy)

    def overridden(
        self, urls: Iterable[str] = (), delay: float | None = None, max_pages: int | None = None
    ) -> "Config":
        """These settings with the command line's options applied. `urls` replace the sites."""
        sites, crawl = self.sites, self.crawl
        if starts := list(dict.fromkeys(map(start_url, urls))):
            grouped: dict[Site, list[str]] = {}
            for url in starts:
                grouped.setdefault(self._site_for(url), []).append(url)
            sites = tuple(replace(site, start=tuple(own)) for site, own in grouped.items())
            named = (url for site in self.sites for url in site.start + site.allow)
            crawl = replace(crawl, trusted=(*crawl.trusted, *named))
        if delay is not None:
            sites = tuple(replace(site, delay_seconds=None) for site in sites)
            crawl = replace(crawl, delay_seconds=delay)
        if max_pages is not None:
            crawl = replace(crawl, max_pages=max_pages)
        return replace(self, sites=sites, crawl=crawl)

    def _site_for(self, url: str) -> Site:
        for site in self.sites:
            if url in site.start or place(url).startswith(tuple(map(place, site.prefixes))):
                # Its secrets stay with the configured origin, however the URL was typed.
                return replace(site, allow=site.prefixes) if site.auth or site.headers else site
        denied = tuple(prefix for site in self.sites for prefix in site.deny)
        return Site(allow=(origin_of(url) + "/",), deny=denied)


_TABLES = {"[[site]]": Site, "[crawl]": Crawl, "[limits]": Limits, "[audit]": AuditSettings}


def read_config(path: Path | None = None) -> Config:
    """The settings in `path`; with none, those in ./shoehorn.toml, or else the defaults."""
    if path is None and not DEFAULT_FILE.exists():
        return Config()
    path = path or DEFAULT_FILE
    try:
        text = _decode(path.read_bytes(), path)
        document = tomllib.loads(text)
    except OSError as error:
        raise InputError("bad-config", f"cannot be read: {error.strerror}", str(path)) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError("bad-config", f"not valid TOML: {error}", str(path)) from None
    return _Reader(path, text).config(document)


def _decode(content: bytes, path: Path) -> str:
    utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return re.sub(r"\r\n?", "\n", content.decode("utf-16" if utf16 else "utf-8-sig"))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError("bad-config", "not UTF-8", str(path), line, "save it as UTF-8") from None


@dataclass(frozen=True)
class _Reader:
    """Converts each table of a file to its dataclass, and finds the line of a mistake."""

    path: Path
    text: str

    def config(self, document: Mapping[str, Any]) -> Config:
        self._converted(document, {header.strip("[]"): Any for header in _TABLES}, "the file", 0)
        sites = document.get("site", [])
        sites = sites if isinstance(sites, list) else [sites]
        crawl, at = self._table(document.get("crawl", {}), "[crawl]"), self._offset("[crawl]")
        if not (contact := crawl.get("contact", "")).isprintable():
            raise self._error(f"contact must be one line of text, not {contact!r}", "contact", at)
        self._check("proxy", fault_in_proxy(crawl.get("proxy", "")), at)
        crawl |= {"contact": contact.strip(), "trusted": self._urls(crawl, "trusted", at)}
        shapes = self._table(document.get("audit", {}), "[audit]").get("shapes", ())
        return Config(
            tuple(self._site(table, number) for number, table in enumerate(sites)),
            Crawl(**crawl),
            Limits(**self._table(document.get("limits", {}), "[limits]")),
            AuditSettings(tuple(self.path.parent / name.strip() for name in shapes)),
        )

    def _site(self, table: object, number: int) -> Site:
        given = self._table(table, "[[site]]", number)
        at = self._offset("[[site]]", number)
        given["start"] = start = self._urls(given, "start", at)
        given["allow"] = allow = self._urls(given, "allow", at, start)
        given["deny"] = self._urls(given, "deny", at, start + allow)
        if not start and not allow:
            raise self._error("a [[site]] needs start URLs", "", at, 'start = ["https://…"]')
        names = given.get("wrappers", ())
        given["wrappers"] = tuple(self.path.parent / name.strip() for name in names)
        given["headers"] = headers = tuple(given.get("headers", {}).items())
        self._check("auth", fault_in_auth(given.get("auth", "")), at)
        for header in headers:
            self._check("headers", fault_in_header(*header), at)
        return Site(**given)

    def _check(self, key: str, fault: str, at: int) -> None:
        if fault:
            raise self._error(f"{key}: {fault}", key, at)

    def _table(self, table: object, header: str, number: int = 0) -> dict[str, Any]:
        at = self._offset(header, number)
        if not isinstance(table, dict):
            raise self._error(f"{header.strip('[]')} must be a table", "", at, f"write {header}")
        members = {each.name: _setting_type(each) for each in fields(_TABLES[header])}
        return self._converted(table, members, header, at)

    def _converted(
        self, table: Mapping[str, Any], members: Mapping[str, Any], place: str, at: int
    ) -> dict[str, Any]:
        from ontologies.common.validation import InvalidData, convert_table

        try:
            return convert_table(table, members, place, {key: _home_of(key) for key in table})
        except InvalidData as error:
            may_be_secret = error.culprit in ("auth", "headers", "proxy")
            message = error.message.partition(", not ")[0] if may_be_secret else error.message
            raise self._error(message, error.culprit, at, error.suggestion) from None

    def _urls(
        self, table: Mapping[str, Any], key: str, at: int, bases: tuple[str, ...] = ()
    ) -> tuple[str, ...]:
        """The URLs under `key`. A path such as "/docs/" stands for one on each of `bases`."""
        urls: list[str | None] = []
        for text in map(str.strip, table.get(key, ())):
            if key in ("allow", "deny") and "*" in text:
                raise self._error(f"{key} takes prefixes, not patterns such as {text!r}", key, at)
            if bases and text.startswith("/"):
                urls += (resolve(text, base) for base in bases)
                continue
            try:
                urls.append(start_url(text))
            except InputError as error:
                problem = error.diagnostic
                raise self._error(
                    f"{key}: {problem.message}", key, at, problem.suggestion
                ) from None
        return tuple(dict.fromkeys(filter(None, urls)))

    def _offset(self, header: str, number: int = 0) -> int:
        """Where a table begins. tomllib keeps no positions, so they are found in the text."""
        headers = list(re.finditer(rf"(?m)^[ \t]*{re.escape(header)}", self.text))
        return headers[number].start() if number < len(headers) else 0

    def _error(self, message: str, key: str, at: int, advice: str = "") -> InputError:
        found = re.compile(rf"(?m)^[ \t\[\"']*{re.escape(key)}\b").search(self.text, at)
        line = self.text.count("\n", 0, found.start() if found else at) + 1
        return InputError("bad-config", message, str(self.path), line, advice)


def _setting_type(setting: Field[Any]) -> Any:
    # msgspec is imported late, so that a command with no file to read does not wait for it.
    from ontologies.common.validation import Texts, amount

    if setting.type in (tuple[str, ...], tuple[Path, ...]):
        return Texts
    if setting.name == "headers":
        return dict[str, str]
    if setting.type is bool:
        return bool
    whole, may_be_zero = setting.type in (int, int | None), setting.name in _MAY_BE_ZERO
    return str if setting.type is str else amount(whole=whole, may_be_zero=may_be_zero)


def _home_of(key: str) -> str:
    """A suggestion that names the tables in which `key` is a setting, or "" if there are none."""
    homes = [name for name, table in _TABLES.items() if key in (f.name for f in fields(table))]
    return f"it belongs under {' or '.join(homes)}" if homes else ""
