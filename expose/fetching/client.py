"""The one HTTP client. Every byte that Shoehorn fetches comes through `Client.get`.

Proxies named in the environment are not used: behind one, the address reached cannot be judged.
"""

import asyncio
import gzip
import io
import os
import socket
import zlib
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from http import HTTPStatus
from importlib.metadata import version

import aiohttp
from aiohttp.abc import ResolveResult
from aiohttp.http_exceptions import ContentEncodingError
from yarl import URL

from expose.fetching import addresses
from expose.fetching.urls import host_of, name_of, resolve
from ontologies.common.limits import MIB, Limits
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
_HEADER_BYTES = 65536  # real Content-Security-Policy headers pass aiohttp's 8 KiB

_asked_host: ContextVar[str] = ContextVar("asked_host")

_GZIP_MAGIC = b"\x1f\x8b"


@dataclass(frozen=True, slots=True)
class HttpReply:
    url: str
    status: int
    headers: Mapping[str, str]
    """By lower-case name. Repeated headers are joined by newlines."""
    body: bytes = b""

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    @property
    def media_type(self) -> str:
        return self.header("content-type")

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
    """

    def __init__(
        self, limits: Limits, trusted: Iterable[str], contact: str = "", offline: bool = False
    ) -> None:
        self._limits = limits
        self._trusted = set(trusted)
        self._private: set[str] = set()
        self._offline = offline or addresses.offline()
        agent = f"{PRODUCT}/{version('shoehorn-search')}" + (f" (+{contact})" if contact else "")
        self._session = aiohttp.ClientSession(
            connector=aiohttp.TCPConnector(
                limit=0, resolver=_Resolver(self._resolved), socket_factory=self._open_socket
            ),
            headers={"User-Agent": agent, "Accept-Encoding": "gzip, deflate"},
            cookie_jar=aiohttp.DummyCookieJar(),
            timeout=aiohttp.ClientTimeout(),
            max_line_size=_HEADER_BYTES,
            max_field_size=_HEADER_BYTES,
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
            async with (
                asyncio.timeout(self._limits.response_seconds),
                self._session.request(
                    "GET" if body is None else "POST",
                    URL(url, encoded=True),
                    data=body,
                    headers=headers,
                    allow_redirects=False,
                ) as response,
            ):
                reply = HttpReply(url, response.status, _headers_of(response))
                if not reply.ok or (wanted and not wanted(reply.media_type)):
                    return reply
                content = await _read(response, url, most_bytes or self._limits.page_bytes, cut)
                return HttpReply(url, reply.status, reply.headers, content)
        except (aiohttp.ClientError, OSError, ValueError, _Refused, ContentEncodingError) as error:
            raise self._explain(error, url) from None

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
        if _asked_host.get() not in self._trusted and not addresses.is_public(address):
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
            case _ if isinstance(error.__cause__ or error, ContentEncodingError):
                code, message = "bad-compression", "the body is not compressed as its header says"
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
    async for chunk in response.content.iter_any():  # inflated by aiohttp, a piece at a time
        body += chunk
        if len(body) > limit:
            if cut:
                return bytes(body[:limit])
            raise too_large(url, limit)
    return bytes(body)


def _headers_of(response: aiohttp.ClientResponse) -> dict[str, str]:
    headers: dict[str, str] = {}
    for raw_name, raw_value in response.raw_headers:
        name = raw_name.decode("latin-1").lower()
        value = raw_value.decode(errors="replace").replace("\0", "")
        headers[name] = f"{headers[name]}\n{value}" if name in headers else value
    return headers


def check_hop(chain: Sequence[str], target: str, limits: Limits) -> None:
    """Raise InputError unless the URLs in `chain` may redirect once more, to `target`."""
    if target in chain:
        raise InputError("redirect-loop", f"redirects in a circle, back to {target}", chain[0])
    if len(chain) > limits.redirects:
        message = f"redirects more than {limits.redirects} times"
        raise InputError("too-many-redirects", message, chain[0], None, "see limits.redirects")


async def follow(url: str, get: Callable[[str], Awaitable[HttpReply]], limits: Limits) -> HttpReply:
    """The first reply that is not a redirect."""
    chain = [url]
    while target := (reply := await get(chain[-1])).redirect:
        check_hop(chain, target, limits)
        chain.append(target)
    return reply


def status_error(reply: HttpReply) -> InputError:
    try:
        status = f"{reply.status} {HTTPStatus(reply.status).phrase}"
    except ValueError:
        status = str(reply.status)
    return InputError("http-status", f"the server answered {status}", reply.url)


def too_large(url: str, limit: int) -> InputError:
    size = f"{limit // MIB} MiB" if limit % MIB == 0 else f"{limit:,} bytes"
    advice = "raise limits.page_bytes, or save the file and `shoehorn load` it"
    return InputError("too-large", f"larger than the limit of {size}", url, suggestion=advice)


def unzipped(content: bytes, url: str, limit: int) -> bytes:
    """The content of a gzip file, such as sitemap.xml.gz. Anything else is returned as it is."""
    if not content.startswith(_GZIP_MAGIC):
        return content
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as file:
            content = file.read(limit + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError("bad-compression", f"a damaged gzip file: {error}", url) from None
    if len(content) > limit:
        raise too_large(url, limit)
    return content
