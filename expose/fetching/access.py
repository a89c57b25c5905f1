"""How sites are reached: the proxy, and each site's credentials, headers and need of a browser.

Settings name a secret as `${VARIABLE}`. It is read from the environment only by the client that
sends it, so it is never in a message, in the database, or on its way to a cluster's workers.
"""

import os
import re
from base64 import b64encode
from dataclasses import dataclass

from yarl import URL

from expose.fetching.urls import origin_of, place
from ontologies.common.problems import InputError

_VARIABLE = re.compile(r"\$\{(\w+)\}")
_HEADER_NAME = re.compile(r"[\w!#$%&'*+.^`|~-]+", re.ASCII)
_SECRET_HEADER = re.compile("auth|cookie|token|secret|key|password", re.IGNORECASE)
_CLIENTS_OWN = ("host", "connection", "content-length", "transfer-encoding", "accept-encoding")
_FROM_ENVIRONMENT = "must come from the environment, as in"


@dataclass(frozen=True, slots=True)
class SiteAccess:
    prefixes: tuple[str, ...]
    auth: str = ""
    headers: tuple[tuple[str, str], ...] = ()
    render: bool = False

    def request_headers(self) -> dict[str, str]:
        """The site's headers, with their secrets. Raises InputError if a variable is not set."""
        headers = {name: _expanded(text) for name, text in self.headers}
        if self.auth:
            headers["Authorization"] = f"Basic {b64encode(_expanded(self.auth).encode()).decode()}"
        return headers


@dataclass(frozen=True, slots=True)
class Access:
    sites: tuple[SiteAccess, ...] = ()
    proxy: str = ""

    def site_for(self, url: str) -> SiteAccess | None:
        """The site at the URL's origin, or at its plain http twin. The longest prefix decides.

        >>> site = SiteAccess(("http://example.org/docs/",))
        >>> urls = "https://example.org/", "http://example.org:81/", "http://www.example.org/"
        >>> [Access((site,)).site_for(url) is site for url in urls]
        [True, False, False]
        """
        origins = (origin_of(url), origin_of(url).replace("https:", "http:", 1))
        fits = [
            (len(place(prefix)) * place(url).startswith(place(prefix)), -number)
            for number, site in enumerate(self.sites)
            for prefix in site.prefixes
            if origin_of(prefix) in origins
        ]
        return self.sites[-max(fits)[1]] if fits else None

    def renders(self, url: str) -> bool:
        return bool((site := self.site_for(url)) and site.render)

    def proxy_url(self) -> URL | None:
        """The proxy, with its secrets. Raises InputError if it is no URL."""
        if not self.proxy:
            return None
        try:
            url = URL(_expanded(self.proxy))
        except ValueError:
            url = URL()
        if url.scheme not in ("http", "https") or not url.host:
            message = "crawl.proxy is no URL such as http://proxy.example:3128"
            raise InputError("bad-config", message, suggestion="percent-encode its password")
        return url


def fault_in_auth(auth: str) -> str:
    """What is wrong with the setting `auth`, or ""."""
    if auth and not _VARIABLE.search(auth.split(":", 1)[-1]):
        return f'the password {_FROM_ENVIRONMENT} "ann:${{SITE_PASSWORD}}"'
    return ""


def fault_in_header(name: str, text: str) -> str:
    """What is wrong with one entry of the setting `headers`, or ""."""
    if not _HEADER_NAME.fullmatch(name) or not text.isprintable():
        return "each must be a header's name, with one line of text"
    if name.lower() in _CLIENTS_OWN:
        return f"{name} cannot be set"
    if _SECRET_HEADER.search(name) and not _VARIABLE.search(text):
        return f'{name} {_FROM_ENVIRONMENT} "${{SITE_TOKEN}}"'
    return ""


def fault_in_proxy(proxy: str) -> str:
    """What is wrong with the setting `proxy`, or ""."""
    if "@" in proxy and not _VARIABLE.search(proxy):
        return f'the password {_FROM_ENVIRONMENT} "http://ann:${{PROXY_PASSWORD}}@host:3128"'
    return ""


def _expanded(template: str) -> str:
    def secret(variable: re.Match[str]) -> str:
        text = os.environ.get(variable[1], "").strip("\r\n")
        if not text or not text.isprintable():
            fault = "is not one line of text" if text else "is not set"
            message = f"the settings use the environment variable {variable[1]}, which {fault}"
            raise InputError("bad-config", message)
        return text

    return _VARIABLE.sub(secret, template)
