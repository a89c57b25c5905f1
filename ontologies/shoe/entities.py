"""Character references, and the entities that an XML document declares for itself."""

import html
import re
from html.entities import html5

from ontologies.common.problems import InputError

_REFERENCE = re.compile(r"&(#\d{1,8}|#[xX][0-9a-fA-F]{1,8}|[A-Za-z_][\w.-]{0,63})(;?)")
_DEEPEST = 16
_ALLOWANCE = 1_000_000
"""Characters that entities may add to a document, beyond four times its own length."""


class Entities:
    def __init__(self, url: str, document_length: int) -> None:
        self._url = url
        self._declared: dict[str, str] = {}
        self._budget = _ALLOWANCE + 4 * document_length

    def declare(self, name: str, replacement: str) -> None:
        self._declared.setdefault(name, replacement)

    def expand(self, text: str, line: int, depth: int = 0) -> str:
        """
        >>> Entities("", 0).expand("Caf&eacute; &#38; /list?a=1&copy=2", line=1)
        'Café & /list?a=1&copy=2'
        """
        if "&" not in text:
            return text
        return _REFERENCE.sub(lambda found: self._replacement(found, line, depth), text)

    def _replacement(self, reference: re.Match[str], line: int, depth: int) -> str:
        name, semicolon = reference.groups()
        if name.startswith("#"):
            return html.unescape(reference[0])
        if semicolon and name in self._declared:
            self._budget -= len(self._declared[name])
            if self._budget < 0 or depth == _DEEPEST:
                message = f"the entity &{name}; expands too far"
                raise InputError("entity-expansion", message, self._url, line)
            return self.expand(self._declared[name], line, depth + 1)
        if not semicolon and reference.string.startswith("=", reference.end()):
            return reference[0]  # a URL's parameter, as browsers read it
        return html5.get(name + semicolon, reference[0])
