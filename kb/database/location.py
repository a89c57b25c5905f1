"""What `--db` names: a folder or a URL."""

import re
from urllib.parse import unquote

_URL = re.compile(r"[A-Za-z][\w+.-]*://")
_PASSWORDS = (
    re.compile(r"(://[^:/@]*:)(.*)(?=@)", re.DOTALL),
    re.compile(r"([?&]\w*password=)([^&]*)", re.IGNORECASE),
)


def is_url(location: str) -> bool:
    return _URL.match(location) is not None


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
