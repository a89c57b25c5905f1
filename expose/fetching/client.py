"""The one HTTP client. Every byte that Shoehorn fetches comes through `Client.get`.

Only a proxy that the settings name is used, since behind one the address reached is less certain.
"""

import asyncio
import os
import re
import socket
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, replace
from http import HTTPStatus
from importlib.metadata import version

import aiohttp
from aiohttp.abc import ResolveResult
from yarl import URL

from expose.fetching import addresses
from expose.fetching.access import Access
from expose.fetching.bodies import decoded, too_large
from expose.fetching.headers import HEADER_BYTES, MOST_HEADERS, TolerantConnector, headers_of
from expose.fetching.urls import host_of, name_of, resolve
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError

PRODUCT = "Shoehorn"
"""The name to which robots.txt and robots meta tags address their rules."""

ACCEPT_PAGE = "text/html, application/xhtml+xml, application/xml;q=0.9, */*;q=0.8"
ACCEPT_ONTOLOGY = (
    "text/turtle, application/rdf+xml, application/n-triples;q=0.9, application/ld+json;q=0.8, "
    "*/*;q=0.5"
)
ACCEPT_CONTEXT = "application/ld+json, application/json;q=0.9, */*;q=0.1"

_REDIRECTS = frozenset({301, 302, 303, 307, 308})
_LINK = re.compile(r"""<([^<>]*)>((?:"[^"\n]*"|[^,"<\n])*+)""")

_asked_host: ContextVar[str] = ContextVar("asked_host")


@dataclass(frozen=True, slots=True)
class HttpReply:
    url: str
    status: int
    headers: Mapping[str, str]
    """By lower-case name. Repeated headers are joined by newlines."""
    body: bytes = b""
    cookies: bool = False
    """Whether the client now holds cookies for this host."""

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    @property
    def media_type(self) -> str:
        return self.header("content-type")

    @property
    def framed(self) -> bool:
        """Whether the response tells where its body ends, so that a cut one would be noticed."""
        framing = ("content-length", "transfer-encoding", "content-encoding")
        return any(name in self.headers for name in framing)

    @property
    def links(self) -> list[tuple[str, str]]:
        """The URLs in the Link header, each with its parameters in lower case."""
        found = _LINK.findall(self.headers.get("link", ""))
        return [(url, about.lower()) for to, about in found if (url := resolve(to, self.url))]

    @property
    def redirect(self) -> str | None:
        """Where a redirect leads, in normal form. Raises InputError if we may not go there."""
        if self.status not in _REDIRECTS or not (location := self.header("location")):
            return None
        if target := resolve(location, self.url):
            return target
        message = f"redirects to {location[:200]}, which is not an http(s) URL"
        raise InputError("not-http", message, self.url)

    def header(self, name: str) -> str:
        return self.headers.get(name, "").rpartition("\n")[2]


class _Refused(Exception):
    """Not an OSError, which aiohttp would take for a network fault and blur."""


class Client:
    """Makes single requests, without following redirects. Create it inside the event loop.

    `trusted` are the hosts that the user named. Only they may be at private addresses.
    Each host's cookies are kept while the client lives, and go to that host alone.
    """

    def __init__(
        self,
        limits: Limits,
        trusted: Iterable[str],
        contact: str = "",
        offline: bool = False,
        access: Access = Access(),
    ) -> None:
        self._access = access
        self._site_headers = {site: site.request_headers() for site in access.sites}
        self._proxy = access.proxy_url()
        self._limits = limits
        self._trusted = set(trusted)
        self._private: set[str] = set()
        self._offline = offline or addresses.offline()
        self._jars: defaultdict[str, aiohttp.CookieJar] = defaultdict(
            lambda: aiohttp.CookieJar(unsafe=True, quote_cookie=False)  # unsafe: on IP addresses
        )
        self._resolver = _Resolver(self._resolved)
        agent = f"{PRODUCT}/{version('shoehorn-search')}" + (f" (+{contact})" if contact else "")
        self._session = aiohttp.ClientSession(
            connector=TolerantConnector(
                limit=0,
                resolver=aiohttp.ThreadedResolver() if self._proxy else self._resolver,
                socket_factory=self._open_socket,
            ),
            headers={"User-Agent": agent, "Accept-Encoding": "gzip, deflate"},
            cookie_jar=aiohttp.DummyCookieJar(),
            timeout=aiohttp.ClientTimeout(),
            auto_decompress=False,  # aiohttp takes half a gzip stream for a whole one
            max_line_size=HEADER_BYTES,
            max_field_size=HEADER_BYTES,
            max_headers=MOST_HEADERS,
        )

    async def aclose(self) -> None:
        await self._session.close()

    async def get(
        self,
        url: str,
        headers: Mapping[str, str],
        *,
        wanted: Callable[[str], bool] | None = None,
        most_bytes: int | None = None,
        cut: bool = False,
        body: bytes | None = None,
    ) -> HttpReply:
        """GET a normal URL, or POST `body` to it. Raises InputError.

        The reply's body is read only for a success of a `wanted` media type. One of more than
        `most_bytes`, which replaces the limit on pages, is refused unless it may be `cut`.
        """
        host = host_of(url)
        if self._offline and not addresses.is_loopback(name_of(host)):
            raise InputError("offline", "not fetched, because SHOEHORN_OFFLINE is set", url)
        _asked_host.set(host)
        try:
            address, jar = URL(url, encoded=True), self._jars[host]
            if site := self._access.site_for(url):
                headers = _overridden(headers, self._site_headers[site])
            if self._proxy:
                await self._check_for_proxy(host)
            async with (
                asyncio.timeout(self._limits.response_seconds),
                self._session.request(
                    "GET" if body is None else "POST",
                    address,
                    data=body,
                    headers=_with_cookies(headers, jar, address),
                    allow_redirects=False,
                    proxy=self._proxy,
                ) as response,
            ):
                jar.update_cookies(response.cookies, address)
                reply = HttpReply(url, response.status, headers_of(response), cookies=len(jar) > 0)
                if not reply.ok or (wanted and not wanted(reply.media_type)):
                    return reply
                limit = most_bytes or self._limits.page_bytes
                content = await _read(response, url, limit, cut)
        except (aiohttp.ClientError, OSError, ValueError, _Refused) as error:
            raise self._explain(error, url) from None
        codings = reply.headers.get("content-encoding", "")
        return replace(reply, body=decoded(content, codings, url, limit, cut=cut))

    async def _check_for_proxy(self, host: str) -> None:
        """Apply the address rules to what the name means here. The proxy resolves it again."""
        name = name_of(host)
        try:
            found = await self._resolver.resolve(name, 0, socket.AF_UNSPEC)
            private = [each["host"] for each in found if not addresses.is_public(each["host"])]
        except OSError:
            private = [] if addresses.may_be_public(name) else [name]
        if private and host not in self._trusted:
            raise _Refused(private[0])

    def _resolved(self, found: list[ResolveResult]) -> None:
        """Stop trusting a host that proves public, so that its DNS cannot turn us inward later."""
        host = _asked_host.get()
        if not all(addresses.is_public(result["host"]) for result in found):
            self._private.add(host)
        elif host not in self._private:
            self._trusted.discard(host)

    def _open_socket(self, info: aiohttp.AddrInfoType) -> socket.socket:
        """The address rules apply here, where no later look-up can change the address."""
        family, kind, protocol, _, (address, *_) = info
        if self._offline and not addresses.is_loopback(address):
            raise _Refused(address)
        if not (self._proxy or _asked_host.get() in self._trusted or addresses.is_public(address)):
            raise _Refused(address)
        return socket.socket(family, kind, protocol)

    def _explain(self, error: Exception, url: str) -> InputError:
        advice = ""
        match error:
            case _Refused():
                code, message = "private-address", f"not fetched: {error} is a private address"
                advice = "if the site is yours, name it under crawl.trusted in shoehorn.toml"
            case TimeoutError():
                code = "too-slow"
                message = f"no complete response within {self._limits.response_seconds:g} s"
                advice = "limits.response_seconds sets the time allowed"
            case aiohttp.ClientProxyConnectionError():
                code, message = "unreachable", f"cannot connect to the proxy at {error.host}"
                advice = "see crawl.proxy"
            case aiohttp.ClientHttpProxyError():
                code, message = "unreachable", f"the proxy answered {error.status}"
            case aiohttp.ClientConnectorCertificateError():
                code, message = "bad-certificate", f"{error.certificate_error}"
                advice = "SSL_CERT_FILE names the authorities to trust"
            case aiohttp.ClientConnectorDNSError():
                code, message = "unreachable", f"cannot find the host: {error.strerror}"
            case aiohttp.ClientConnectorError():
                plain = error.errno and not isinstance(error, aiohttp.ClientSSLError)
                cause = os.strerror(error.errno or 0) if plain else error.os_error
                code, message = "unreachable", f"cannot connect: {cause}"
            case ValueError():
                code, message = "bad-url", f"cannot be requested: {error}"
            case _:
                code, message = "broken-response", "the response broke off, or was not HTTP"
        return InputError(code, message, url, suggestion=advice)


class _Resolver(aiohttp.ThreadedResolver):
    def __init__(self, resolved: Callable[[list[ResolveResult]], None]) -> None:
        super().__init__()
        self._resolved = resolved

    async def resolve(
        self, host: str, port: int = 0, family: socket.AddressFamily = socket.AF_INET
    ) -> list[ResolveResult]:
        # RFC 6761: names under .localhost are this machine, and are never sent to DNS.
        name = "localhost" if addresses.is_loopback(host) else host
        found = await super().resolve(name, port, family)
        self._resolved(found)
        return found


async def _read(response: aiohttp.ClientResponse, url: str, limit: int, cut: bool) -> bytes:
    if not cut and (response.content_length or 0) > limit:
        raise too_large(url, limit)
    body = bytearray()
    async for chunk in response.content.iter_any():
        body += chunk
        if len(body) > limit:
            if cut:
                return bytes(body[:limit])
            raise too_large(url, limit)
    return bytes(body)


def _overridden(headers: Mapping[str, str], own: Mapping[str, str]) -> dict[str, str]:
    names = set(map(str.lower, own))
    return {name: text for name, text in headers.items() if name.lower() not in names} | dict(own)


def _with_cookies(headers: Mapping[str, str], jar: aiohttp.CookieJar, url: URL) -> dict[str, str]:
    cookies = [f"{name}={each.coded_value}" for name, each in jar.filter_cookies(url).items()]
    given = [text for name, text in headers.items() if name.lower() == "cookie"]
    others = {name: text for name, text in headers.items() if name.lower() != "cookie"}
    return others | {"Cookie": "; ".join(given + cookies)} if cookies else dict(headers)


def check_hop(chain: Sequence[str], target: str, limits: Limits, *, cookies: bool) -> None:
    """Raise InputError unless the URLs in `chain` may redirect once more, to `target`.

    With `cookies`, a URL may be asked twice, since it may answer differently once they are set.
    """
    if chain.count(target) > cookies:
        raise InputError("redirect-loop", f"redirects in a circle, back to {target}", chain[0])
    if len(chain) > limits.redirects:
        message = f"redirects more than {limits.redirects} times"
        raise InputError("too-many-redirects", message, chain[0], None, "see limits.redirects")


async def follow(url: str, get: Callable[[str], Awaitable[HttpReply]], limits: Limits) -> HttpReply:
    """The first reply that is not a redirect."""
    chain = [url]
    reply = await get(url)
    while target := reply.redirect:
        check_hop(chain, target, limits, cookies=reply.cookies)
        chain.append(target)
        try:
            reply = await get(target)
        except InputError as error:
            cause = error.diagnostic
            message = f"redirects to {target}: {cause.message}"
            raise InputError(cause.code, message, url, None, cause.suggestion) from None
    return reply


def status_error(reply: HttpReply) -> InputError:
    try:
        status = f"{reply.status} {HTTPStatus(reply.status).phrase}"
    except ValueError:
        status = str(reply.status)
    return InputError("http-status", f"the server answered {status}", reply.url)
