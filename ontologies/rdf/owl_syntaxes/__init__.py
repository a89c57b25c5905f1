"""OWL/XML, functional syntax, Manchester syntax and OBO, translated into Turtle.

The translation stands for the document from then on. So one reader serves every syntax, and a
stored ontology opens without py-horned-owl, which only the translation needs.
"""

import re
from enum import Enum
from importlib.util import find_spec

from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError
from ontologies.rdf.reporting import Warnings


class OwlSyntax(Enum):
    XML = "OWL/XML"
    FUNCTIONAL = "OWL functional syntax"
    MANCHESTER = "Manchester syntax"
    OBO = "OBO format"


_COMMENTS = rb"(?:\s++|#[^\r\n]*+)*+"
_STARTS = {
    OwlSyntax.XML: re.compile(
        rb"(?:\s++|<\?[^>]*+>|<!--.*?-->|<!DOCTYPE[^>\[]*+(?:\[.*?\]\s*)?>)*+"
        rb"<(?:\w+:)?Ontology(?=\s)(?![^>]*[\s:](?:about|ID)\s*=)[^>]*?www\.w3\.org/2002/07/owl#",
        re.DOTALL,
    ),
    OwlSyntax.FUNCTIONAL: re.compile(_COMMENTS + rb"(?:Prefix\s*\(\s*[\w.-]*:|Ontology\s*\()"),
    OwlSyntax.MANCHESTER: re.compile(
        _COMMENTS + rb"(?:Prefix:\s+[\w.-]*:\s*<|Ontology:\s*(?:<|[A-Z]\w+:\s|\Z))"
    ),
    OwlSyntax.OBO: re.compile(
        rb"(?:\s++|![^\r\n]*+)*+(?:format-version:|(?:[\w-]++:[^\r\n]*+\s++)*+"
        rb"\[(?:Term|Typedef|Instance)\]\s+id:)"
    ),
}


def owl_syntax(head: bytes) -> OwlSyntax | None:
    """The syntax of a document that starts so, if it is one of these.

    >>> owl_syntax(b"# pets\\nPrefix(:=<http://example.org/pets#>)").name
    'FUNCTIONAL'
    """
    return next((syntax for syntax, start in _STARTS.items() if start.match(head)), None)


def as_turtle(
    text: str, syntax: OwlSyntax, url: str, diagnostics: list[Diagnostic], limits: Limits
) -> str:
    """The same text always gives the same Turtle. Raises InputError if it cannot be read."""
    if not find_spec("pyhornedowl"):
        message = f"reading {syntax.value} needs the extra `owl`"
        advice = "pip install 'shoehorn-search[owl]', or save it as RDF/XML or Turtle"
        raise InputError("unsupported-syntax", message, url, None, advice)
    from ontologies.rdf.owl_syntaxes import obo, parsers, turtle

    text = re.sub(r"\r\n?", "\n", text)
    if syntax is OwlSyntax.OBO:
        parsed = obo.parse_obo(text, url, Warnings(url, diagnostics), limits)
    elif syntax is OwlSyntax.XML:
        parsed = parsers.parse_xml(text, url, limits)
    elif syntax is OwlSyntax.MANCHESTER:
        parsed = parsers.parse_manchester(text, url, limits)
    else:
        parsed = parsers.parse_functional(text, url, limits)
    return f"# Translated from {syntax.value}.\n{turtle.write(parsed)}"
