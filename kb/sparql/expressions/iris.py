"""Resolving a relative IRI, as RFC 3986 says. `urljoin` knows few schemes, and drops a final #."""

import re

from pyoxigraph import RdfFormat, parse

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
NOT_IN_IRI = re.compile(r'[<>"{}|^`\\\x00-\x20]')


def resolved(reference: str, base: str) -> str:
    """The reference as it is, if it is absolute or there is no absolute base.

    >>> resolved("../terms#", "http://a.example/b/c"), resolved("tom", "")
    ('http://a.example/terms#', 'tom')
    """
    if not base or _SCHEME.match(reference):
        return reference
    try:
        [quad] = parse(f"<a:s> <{reference}> 1 .", RdfFormat.TURTLE, base_iri=base, lenient=True)
    except (SyntaxError, ValueError):
        return reference
    return str(quad.predicate.value)
