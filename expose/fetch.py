"""Fetching one document that the user asked for, under the same guards as a crawl."""

from collections.abc import Iterable
from contextlib import aclosing
from functools import partial

from expose.config import start_url
from expose.web.client import ACCEPT_PAGE, Client, follow, status_error, unzipped
from expose.web.loop import run_apart
from expose.web.urls import host_of
from ontologies.common.limits import Limits
from ontologies.model import Source


def is_url(argument: str) -> bool:
    """Whether a FILE|URL argument is a URL."""
    return argument.lower().startswith(("http://", "https://"))


def fetch(
    url: str,
    limits: Limits = Limits(),
    *,
    accept: str = ACCEPT_PAGE,
    contact: str = "",
    trusted: Iterable[str] | None = None,
    offline: bool = False,
) -> Source:
    """The document at `url`, decompressed and under its final URL. Raises InputError.

    `url` is taken to be the user's own, so its host may be at a private address. For a URL that
    a page supplied, pass as `trusted` the hosts that the user did name. `offline` carries
    SHOEHORN_OFFLINE to a worker on another machine.
    """
    url = start_url(url)
    hosts = [host_of(url)] if trusted is None else trusted

    async def download() -> Source:
        async with aclosing(Client(limits, hosts, contact, offline)) as client:
            reply = await follow(url, partial(client.get, headers={"Accept": accept}), limits)
        if not reply.ok:
            raise status_error(reply)
        content = unzipped(reply.body, reply.url, limits.page_bytes)
        return Source(reply.url, content, reply.media_type)

    return run_apart(download)
