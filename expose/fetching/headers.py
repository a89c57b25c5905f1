"""Reading response headers as leniently as browsers do."""

import re
from functools import partial
from typing import Any
from urllib.parse import quote

import aiohttp
from aiohttp.client_proto import ResponseHandler

HEADER_BYTES = 65536  # real Content-Security-Policy headers pass aiohttp's 8 KiB
MOST_HEADERS = 500

_HEAD_END = re.compile(rb"\n\r?\n")
_LENGTH = re.compile(rb"\ncontent-length:[ \t]*(\d+)(?:[ \t]*,[ \t]*\1)*[ \t]*(\r?)(?=\n)", re.I)
_PRINTABLE = bytes(range(32, 127))


def headers_of(response: aiohttp.ClientResponse) -> dict[str, str]:
    """The headers by lower-case name. Repeated ones are joined by newlines."""
    headers: dict[str, str] = {}
    for raw_name, raw_value in response.raw_headers:
        name = raw_name.decode("latin-1").lower()
        value = raw_value.decode(errors="replace").replace("\0", "")
        if name == "location" and "\ufffd" in value:  # the server expects its own bytes back
            value = quote(raw_value, safe=_PRINTABLE)
        headers[name] = f"{headers[name]}\n{value}" if name in headers else value
    return headers


class TolerantConnector(aiohttp.TCPConnector):
    """Accepts a Content-Length that is repeated with one value, as RFC 9110, section 8.6 allows.

    aiohttp's parser refuses that and has no option for it, so the repeats are taken out before it.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        handler: type[ResponseHandler] = _OneLength
        self._factory = partial(handler, loop=self._loop)


class _OneLength(ResponseHandler):
    _head: bytes | None = None
    """What has arrived of a response's head, or None once that is passed on."""

    def set_response_params(self, **options: Any) -> None:
        super().set_response_params(**options)
        self._head = b""

    def data_received(self, data: bytes) -> None:
        if self._head is not None and data:
            data = self._head + data
            end = _HEAD_END.search(data)
            if not end and data[:5] == b"HTTP/"[: len(data)] and len(data) < HEADER_BYTES:
                self._head = data
                return
            self._head = None
            if end:
                data = _without_repeats(data[: end.end()]) + data[end.end() :]
        super().data_received(data)


def _without_repeats(head: bytes) -> bytes:
    seen = set()

    def once(line: re.Match[bytes]) -> bytes:
        repeated = line[1] in seen
        seen.add(line[1])
        return b"" if repeated else b"\nContent-Length: " + line[1] + line[2]

    return _LENGTH.sub(once, head)
