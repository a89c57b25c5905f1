"""Running a page's scripts in Chromium, to read the markup that they add.

The browser can resolve no name or address, so it reaches nothing by itself. Each request that a
page makes is handed to our own client, and passes the same guards as any other.
"""

import asyncio
import logging
import os
import re
import shutil
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING

from expose.fetching.client import PRODUCT, HttpReply, follow, status_error
from expose.fetching.urls import host_of, normal, origin_of
from ontologies.common.cache import LruCache
from ontologies.common.limits import MIB, Limits
from ontologies.common.problems import Diagnostic, InputError, ShoehornError

if TYPE_CHECKING:
    from playwright.async_api import Browser, Page, Route

Send = Callable[[str, dict[str, str], bytes | None], Awaitable[HttpReply]]
"""Makes one request to a URL, with headers: a POST if there is a body, and otherwise a GET."""

MOST_REQUESTS = 200
_QUIET_SECONDS = 0.5
_RESTLESS_SECONDS = 3
_PAGES_AT_ONCE = 4
_CACHED_SCRIPTS = 32

_BROWSERS = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = (
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--no-proxy-server",
    "--force-webrtc-ip-handling-policy=disable_non_proxied_udp",
    "--js-flags=--max-old-space-size=512",
)
_WITHOUT_WEBRTC = "delete window.RTCPeerConnection; delete window.webkitRTCPeerConnection"
_SIZE = "document.documentElement.outerHTML.length"
_HTML = re.compile(r"\s*(?:text/html|application/xhtml\+xml)", re.IGNORECASE)
_FORWARDED = re.compile(r"accept|accept-language|authorization|content-type|origin|referer|x-.*")
_RETURNED = re.compile(r"content-type|content-language|access-control-.*")
_PASSING_FAULTS = frozenset({"unreachable", "broken-response", "too-slow", "host-left"})

log = logging.getLogger("shoehorn")


def is_html(reply: HttpReply) -> bool:
    return _HTML.match(reply.media_type) is not None


class Renderer:
    """One browser, started on first use. Each page gets a fresh profile in it."""

    def __init__(self, send: Send, limits: Limits) -> None:
        self._send, self._limits = send, limits
        self._scripts = LruCache[HttpReply](_CACHED_SCRIPTS)
        self._turns = asyncio.Semaphore(_PAGES_AT_ONCE)
        self._starting = asyncio.Lock()
        self._resources = AsyncExitStack()
        self._browser: Browser | None = None

    async def aclose(self) -> None:
        await self._resources.aclose()

    async def start(self) -> "Browser":
        """Start the browser unless it runs. Raises ShoehornError if there is none."""
        async with self._starting:
            if not (self._browser and self._browser.is_connected()):
                await self._resources.aclose()
                self._browser = await _launch(self._resources)
            return self._browser

    async def render(self, reply: HttpReply) -> tuple[HttpReply, list[Diagnostic]]:
        """The page once its scripts have run, and what they could not get. Raises InputError."""
        await self.start()  # which says what to install, if Playwright is missing
        from playwright.async_api import Error

        seconds = self._limits.response_seconds
        requests = _PageRequests(reply, self._send, self._limits, self._scripts)
        try:
            async with self._turns:
                browser = await self.start()
                async with await browser.new_context(service_workers="block") as profile:
                    await profile.add_init_script(_WITHOUT_WEBRTC)
                    await profile.route("**/*", requests.answer)
                    async with asyncio.timeout(seconds):
                        content = await self._settled(await profile.new_page(), requests)
        except TimeoutError:
            message = f"its scripts did not finish within {seconds:g} s"
            advice = "limits.response_seconds sets the time allowed"
            raise InputError("too-slow", message, reply.url, None, advice) from None
        except Error as error:
            message = f"the browser failed on it: {error.message.splitlines()[0][:200]}"
            raise InputError("render-failed", message, reply.url) from None
        if requests.failure:
            raise requests.failure
        # The page's own validators say nothing about the data that its scripts fetch.
        headers = {k: v for k, v in reply.headers.items() if k not in ("etag", "last-modified")}
        headers["content-type"] = "text/html; charset=utf-8"
        body = content.encode(errors="replace")
        return replace(reply, headers=headers, body=body), requests.problems

    async def _settled(self, page: "Page", requests: "_PageRequests") -> str:
        """The HTML, once no request is open and the page has stopped changing."""
        await page.goto(requests.page.url, timeout=0)
        before, size = -1, await page.evaluate(_SIZE)
        while requests.idle_seconds < (_QUIET_SECONDS if size == before else _RESTLESS_SECONDS):
            await asyncio.sleep(_QUIET_SECONDS)
            before, size = size, await page.evaluate(_SIZE)
        if size > self._limits.page_bytes:
            message = f"its scripts make it larger than {self._limits.page_bytes:,} bytes"
            raise InputError("too-large", message, requests.page.url, None, "see limits.page_bytes")
        return await page.content()


@dataclass
class _PageRequests:
    """Answers the requests of one page in the browser."""

    page: HttpReply
    send: Send
    limits: Limits
    scripts: LruCache[HttpReply]
    problems: list[Diagnostic] = field(default_factory=list)
    failure: Exception | None = None
    """Why the page is incomplete, and must not replace what is stored."""
    _opened: bool = False
    _count: int = 0
    _bytes: int = 0
    _pending: int = 0
    _last: float = field(default_factory=monotonic)

    @property
    def idle_seconds(self) -> float:
        return 0 if self._pending else monotonic() - self._last

    async def answer(self, route: "Route") -> None:
        from playwright.async_api import Error

        request = route.request
        with suppress(Error):  # the page has been closed meanwhile
            if request.is_navigation_request():
                # 204 leaves the browser where it is: frames and other pages are not this page.
                first, self._opened = not self._opened, True
                await _fulfil(route, self.page if first else HttpReply(request.url, 204, {}))
            elif request.resource_type not in ("script", "xhr", "fetch"):
                await route.abort()
            elif (url := normal(request.url)) and (reply := await self._fetch(url, route)):
                await _fulfil(route, reply)
            else:
                await route.abort()

    async def _fetch(self, url: str, route: "Route") -> HttpReply | None:
        request, own = route.request, origin_of(url) == origin_of(self.page.url)
        if request.method not in ("GET", "POST") or not self._admits_another():
            return None
        headers = {k: v for k, v in request.headers.items() if _FORWARDED.fullmatch(k)}
        body = (request.post_data_buffer or b"") if request.method == "POST" else None
        self._pending += 1
        try:
            reply = self.scripts.get(url) or await follow(
                url, partial(self._hop, url, headers, body), self.limits
            )
        except InputError as error:
            cause = error.diagnostic
            self._lacks(url, cause.message, fatal=own and cause.code in _PASSING_FAULTS)
            return None
        except Exception as error:  # such as the end of the crawl; Playwright would only log it
            self.failure = error
            return None
        finally:
            self._pending, self._last = self._pending - 1, monotonic()
        self._bytes += len(reply.body)
        if not reply.ok:
            fatal = own and (reply.status >= 500 or reply.status == 429)
            self._lacks(url, status_error(reply).diagnostic.message, fatal=fatal)
        elif request.resource_type == "script" and len(reply.body) < 4 * MIB:
            self.scripts.put(url, reply)
        return reply

    async def _hop(
        self, first: str, headers: dict[str, str], body: bytes | None, url: str
    ) -> HttpReply:
        if origin_of(url) != origin_of(first):
            headers = {name: text for name, text in headers.items() if name.startswith("accept")}
        reply = await self.send(url, headers, body if url == first else None)
        # The browser does not see the redirect, so it cannot apply the same-origin policy itself.
        is_foreign = host_of(url) not in (host_of(first), host_of(self.page.url))
        is_shared = "access-control-allow-origin" in reply.headers or "script" in reply.media_type
        if reply.ok and is_foreign and not is_shared:
            raise InputError("denied", "that site does not share it with others", url)
        return reply

    def _admits_another(self) -> bool:
        self._count += 1
        if self._count <= MOST_REQUESTS and self._bytes <= self.limits.page_bytes:
            return True
        message = (
            f"its scripts ask for more than {MOST_REQUESTS} URLs or {self.limits.page_bytes:,} "
            "bytes, and the rest was not fetched"
        )
        problem = Diagnostic("warning", "render-incomplete", message, self.page.url)
        self.problems += [] if problem in self.problems else [problem]
        return False

    def _lacks(self, url: str, cause: str, *, fatal: bool) -> None:
        message = f"its scripts did not get {url[:200]}: {cause}"
        if fatal:
            self.failure = InputError("render-failed", message, self.page.url)
        else:
            self.problems.append(Diagnostic("warning", "render-incomplete", message, self.page.url))


async def _fulfil(route: "Route", reply: HttpReply) -> None:
    headers = {name: reply.header(name) for name in reply.headers if _RETURNED.fullmatch(name)}
    # Left out, Playwright would allow every origin, and one site could read another's pages.
    headers.setdefault("access-control-allow-origin", origin_of(reply.url))
    await route.fulfill(status=reply.status, headers=headers, body=reply.body)


async def _launch(resources: AsyncExitStack) -> "Browser":
    try:
        from playwright.async_api import Error, async_playwright
    except ImportError:
        raise ShoehornError(
            "render = true needs Playwright: pip install 'shoehorn-search[render]'"
        ) from None
    playwright = await resources.enter_async_context(async_playwright())
    launch = partial(
        playwright.chromium.launch,
        executable_path=next(filter(None, map(shutil.which, _BROWSERS)), None),
        args=_FLAGS,
        env={name: os.environ[name] for name in ("PATH", "HOME", "TMPDIR") if name in os.environ},
        handle_sigint=False,
    )
    try:
        try:
            browser = await launch(chromium_sandbox=os.geteuid() != 0)
        except Error as error:
            if "sandbox" not in error.message.lower():
                raise
            log.warning("Chromium's sandbox does not work here, so %s goes without", PRODUCT)
            browser = await launch(chromium_sandbox=False)
    except Error as error:
        raise ShoehornError(
            f"render = true needs Chromium, which did not start: {error.message.splitlines()[0]}. "
            "Install your system's chromium, or run `playwright install chromium`."
        ) from None
    return await resources.enter_async_context(browser)
