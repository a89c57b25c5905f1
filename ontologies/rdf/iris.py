"""Telling IRIs from what only stands in their place."""

import re
from urllib.parse import quote

from pyoxigraph import NamedNode

looks_like_iri = re.compile(r'[A-Za-z][\w+.-]*:[^\x00-\x20<>"]*').fullmatch


def valid_iri(url: str) -> str:
    """`url`, with as little escaping as makes it an absolute IRI.

    >>> valid_iri("http://example.org/a b#c"), valid_iri("notes 1.ttl")
    ('http://example.org/a%20b#c', 'file:///notes%201.ttl')
    """
    for spelt in (url, quote(url, safe="%/:?#@!$&'()*+,;=", errors="replace")):
        try:
            return NamedNode(spelt).value
        except ValueError:
            continue
    return "file:///" + quote(url.lstrip("/"), errors="replace")
