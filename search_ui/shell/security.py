"""Guards against other sites that the user's browser has open, and against what pages say."""

import ipaddress
from collections.abc import Iterable
from urllib.parse import urlsplit

from flask import Flask, Response, abort, request

from ontologies.common.limits import Limits

_POLICY = "Content-Security-Policy"
_HEADERS = {
    _POLICY: (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; frame-src 'self'; form-action 'self'; base-uri 'none'; "
        "frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
_READING = ("GET", "HEAD", "OPTIONS")


def install(app: Flask, hosts: Iterable[str], limits: Limits, *, show_images: bool) -> None:
    headers = dict(_HEADERS)
    if show_images:
        headers[_POLICY] = headers[_POLICY].replace("img-src 'self'", "img-src 'self' https: http:")
    known = {"localhost", *map(_host_name, hosts)} - {""}
    app.config["MAX_CONTENT_LENGTH"] = app.config["MAX_FORM_MEMORY_SIZE"] = limits.request_bytes

    @app.before_request
    def guard() -> None:
        name = _host_name(request.host)
        if name not in known and not _is_address(name):
            abort(
                400,
                f"this server does not answer to the name {name!r}: "
                "if it should, start it with --allow-host and that name",
            )
        if request.method not in _READING and _comes_from_elsewhere():
            abort(403, "a page of another site may not send this request")
        if (request.content_length or 0) > limits.request_bytes:
            abort(413)

    @app.after_request
    def add_headers(response: Response) -> Response:
        for name, value in headers.items():
            response.headers.setdefault(name, value)
        return response


def _host_name(host: str) -> str:
    try:
        return (urlsplit(f"//{host}").hostname or "").rstrip(".")
    except ValueError:
        return ""


def _is_address(name: str) -> bool:
    """Whether the host is an IP address. That is safe, as DNS rebinding needs a name."""
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def _comes_from_elsewhere() -> bool:
    """Whether a browser says that another site sent the request. Other clients are let in."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2].lower() != request.host.lower()
