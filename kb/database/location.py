"""What `--db` names: a folder or a URL."""

import os
import re
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from urllib.parse import unquote

from kb.database.embedded import embedded_server
from kb.database.watchdog import DATA
from ontologies.common.problems import ShoehornError

_URL = re.compile(r"[A-Za-z][\w+.-]*://")
_PASSWORDS = (
    re.compile(r"(://[^:/@]*:)(.*)(?=@)", re.DOTALL),
    re.compile(r"([?&]\w*password=)([^&]*)", re.IGNORECASE),
)


def is_url(location: str) -> bool:
    return _URL.match(location) is not None


def located(location: str, *, create: bool = True) -> AbstractContextManager[str]:
    """The URL to connect to. A folder's server runs for as long as the context lasts."""
    if location.startswith(("postgresql://", "postgres://")):
        return nullcontext(location)
    if is_url(location) or not location:
        shown = without_password(location, location)
        raise ShoehornError(f"{shown!r} is neither a folder nor a postgresql:// URL")
    if not create and not os.path.lexists(Path(location, DATA).expanduser()):
        raise no_database(location)
    return embedded_server(Path(location))


def no_database(location: str) -> ShoehornError:
    shown = without_password(location, location)
    return ShoehornError(f"there is no Shoehorn database at {shown}: check --db")


def without_password(message: str, url: str) -> str:
    """`message` with the URL's passwords starred out.

    An unescaped `@` or `/` makes libpq take part of a password for a host or a database, and
    quote that part in its error.

    >>> url = "postgresql://ann:p@ss@host/kb"
    >>> without_password(url, url), without_password('no host "ss@host"', url)
    ('postgresql://ann:***@host/kb', 'no host "***@host"')
    """
    secrets = [found[2] for pattern in _PASSWORDS for found in pattern.finditer(url)]
    for pattern in _PASSWORDS:
        message = pattern.sub(r"\1***", message)
    if message.startswith(url.partition("://")[0] + "://"):
        return message
    parts = {part for secret in secrets for part in (secret, *re.split("[@/:?#,]", secret)) if part}
    for part in sorted(parts | set(map(unquote, parts)), key=len, reverse=True):
        message = re.sub(rf"(?<!\w){re.escape(part)}(?!\w)", "***", message)
    return message
