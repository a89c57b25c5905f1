"""Following redirects, with each hop judged like a first request."""

from collections.abc import Awaitable, Callable, Sequence
from http import HTTPStatus

from expose.web.client import Reply
from ontologies.common.limits import Limits
from ontologies.common.problems import InputError


def check_hop(chain: Sequence[str], target: str, limits: Limits) -> None:
    """Raise InputError unless the URLs in `chain` may redirect once more, to `target`."""
    if target in chain:
        raise InputError("redirect-loop", f"redirects in a circle, back to {target}", chain[0])
    if len(chain) > limits.redirects:
        message = f"redirects more than {limits.redirects} times"
        raise InputError("too-many-redirects", message, chain[0], None, "see limits.redirects")


async def follow(url: str, get: Callable[[str], Awaitable[Reply]], limits: Limits) -> Reply:
    """The first reply that is not a redirect."""
    chain = [url]
    while target := (reply := await get(chain[-1])).redirect:
        check_hop(chain, target, limits)
        chain.append(target)
    return reply


def status_error(reply: Reply) -> InputError:
    try:
        status = f"{reply.status} {HTTPStatus(reply.status).phrase}"
    except ValueError:
        status = str(reply.status)
    return InputError("http-status", f"the server answered {status}", reply.url)
