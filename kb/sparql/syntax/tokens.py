"""The tokens of SPARQL, and the reading of those that make an RDF term."""

import re
from typing import NamedTuple

from kb.query.syntax import QueryError, TextPosition
from kb.sparql.expressions.iris import resolved
from kb.sparql.terms import FALSE, TRUE, RdfTerm, iri, literal, reading_of, term_of
from ontologies.catalog.naming import CUSTOMARY_PREFIXES
from ontologies.common.problems import did_you_mean
from ontologies.literals import XSD
from ontologies.model.values import storable

# The grammar's own ranges take 50 ms to compile, so these name what lies outside them.
_NEVER = r"\x00-,./:-@\[-^`{-\xb6\xb8-\xbf\xd7\xf7\u037e\u2000-\u200b\u200e-\u203e\u2041-\u206f"
_NEVER += r"\u2190-\u2bff\u2ff0-\u3000"
_ONLY_INSIDE = r"\-\xb7\u0300-\u036f\u203f\u2040"
_INSIDE, _FIRST = f"[^{_NEVER}]", f"[^{_NEVER}{_ONLY_INSIDE}]"
_ESCAPED = r":|%[0-9A-Fa-f]{2}|\\[_~.!$&'()*+,;=/?#@%-]"
_PREFIX = rf"(?![0-9_]){_FIRST}(?:\.*+{_INSIDE})*+"
_LOCAL = rf"(?:{_FIRST}|{_ESCAPED})(?:\.*+(?:{_INSIDE}|{_ESCAPED}))*+"
_KINDS = {
    "variable": rf"[?$]{_FIRST}[^{_NEVER}\-]*+",
    "iri": r'<[^<>"{}|^`\\\x00-\x20]*+>',
    "string": "|".join(
        rf"{q * 3}(?:{q}{{0,2}}(?:[^{q}\\]|\\.))*+{q * 3}|{q}(?:[^{q}\\\n\r]|\\.)*+{q}"
        for q in "\"'"
    ),
    "blank": rf"_:{_FIRST}(?:\.*+{_INSIDE})*+",
    "name": rf"(?:(?=[^:]{{1,256}}:){_PREFIX})?:(?:{_LOCAL})?",
    "double": r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)[eE][+-]?[0-9]++",
    "decimal": r"[+-]?[0-9]*+\.[0-9]++",
    "integer": r"[+-]?[0-9]++",
    "language": r"@[a-zA-Z]++(?:-[a-zA-Z0-9]++)*+",
    "word": r"[A-Za-z][A-Za-z0-9_]*+",
    "sign": r"\^\^|&&|\|\||[!<>]=|.",
    "end": r"\Z",
}
_TOKEN = re.compile(
    rf"(?:[ \t\r\n]|#[^\r\n]*+)*+(?:{'|'.join(f'(?P<{k}>{p})' for k, p in _KINDS.items())})", re.S
)
_CODE_POINT = r"\\u[0-9A-Fa-f]{4}|\\U00(?:0[0-9A-Fa-f]|10)[0-9A-Fa-f]{4}"
_ESCAPES = dict(zip("tbnrf\"'\\", "\t\b\n\r\f\"'\\", strict=True))

NUMBERS = ("integer", "decimal", "double")
_UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "DROP", "CREATE", "WITH", "COPY", "MOVE", "ADD")
_KEYWORDS = (
    *("PREFIX", "SELECT", "CONSTRUCT", "DESCRIBE", "DISTINCT", "WHERE", "OPTIONAL", "UNION"),
    *("MINUS", "FILTER", "GRAPH", "VALUES", "BIND", "GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET"),
)
_W3 = "http://www.w3.org/"
_PREDECLARED = {
    **CUSTOMARY_PREFIXES,
    **{name: f"{_W3}ns/{name}#" for name in ("csvw", "dcat", "org", "prov")},
    **{name: f"{_W3}ns/{name}/" for name in ("sosa", "ssn")},
    **{name: f"http://purl.org/dc/{name}/" for name in ("dcam", "dcmitype")},
    "brick": "https://brickschema.org/schema/Brick#",
    "doap": "http://usefulinc.com/ns/doap#",
    "geo": "http://www.opengis.net/ont/geosparql#",
    "odrl": f"{_W3}ns/odrl/2/",
    "prof": f"{_W3}ns/dx/prof/",
    "qb": "http://purl.org/linked-data/cube#",
    "sh": f"{_W3}ns/shacl#",
    "time": f"{_W3}2006/time#",
    "vann": "http://purl.org/vocab/vann/",
    "void": "http://rdfs.org/ns/void#",
    "wgs": "https://www.w3.org/2003/01/geo/wgs84_pos#",
    "xml": f"{_W3}XML/1998/namespace",
    "xsd": XSD,
}


class SparqlToken(NamedTuple):
    kind: str
    """A key of `_KINDS`; but for a sign the sign, and for a keyword that word in capitals."""
    text: str
    offset: int


class TermParser:
    """A cursor over a query's tokens."""

    def __init__(self, text: str) -> None:
        self.base = ""
        self.prefixes = dict(_PREDECLARED)
        self._text = re.sub(rf"\\\\|{_CODE_POINT}", _expanded, storable(text))
        self._matches = _TOKEN.finditer(self._text)
        self.token = SparqlToken("", "", 0)
        self.advance()

    def advance(self) -> SparqlToken:
        """Return the current token, and move to the next."""
        passed = self.token
        if (match := next(self._matches, None)) and (kind := match.lastgroup):
            text, offset = match[kind], match.start(kind)
            if kind in ("sign", "word"):
                kind = text if text == "a" or kind == "sign" else text.upper()
            self.token = SparqlToken(kind, text, offset)
        return passed

    def at(self, *kinds: str) -> bool:
        return self.token.kind in kinds

    def take(self, *kinds: str) -> SparqlToken | None:
        return self.advance() if self.token.kind in kinds else None

    def expect(self, kind: str, wanted: str = "") -> SparqlToken:
        if self.token.kind != kind:
            raise self.unexpected(wanted or kind)
        return self.advance()

    def error(
        self, message: str, token: SparqlToken, advice: str = "", code: str = "syntax"
    ) -> QueryError:
        return QueryError(code, message, TextPosition(self._text, token.offset), advice)

    def unexpected(self, wanted: str) -> QueryError:
        kind, text, _ = self.token
        found = repr(text[:30]) if text else "the end of the query"
        advice = did_you_mean(kind, _KEYWORDS) if kind.isupper() and kind not in _KEYWORDS else ""
        advice = "updates are not accepted" if kind in _UPDATES else advice or f"expected {wanted}"
        return self.error(f"SPARQL cannot be read from {found} on", self.token, advice)

    def variable(self) -> str:
        return self.expect("variable", "a variable").text[1:]

    def reference(self) -> str:
        """An IRI in angle brackets, made absolute if there is a base."""
        return resolved(self.expect("iri", "an IRI in < and >").text[1:-1], self.base)

    def iri(self) -> RdfTerm:
        return iri(self._iri_as_written())

    def _iri_as_written(self) -> str:
        if self.at("iri"):
            return self.reference()
        token = self.expect("name", "an IRI")
        prefix, _, local = token.text.partition(":")
        if prefix not in self.prefixes:
            advice = did_you_mean(prefix, self.prefixes) or f"begin with PREFIX {prefix}: <…>"
            raise self.error(f"the prefix {prefix}: is not declared", token, advice)
        return self.prefixes[prefix] + local.replace("\\", "")

    def string(self) -> str:
        token = self.expect("string", "a string")
        quotes = 3 if token.text.startswith(('"""', "'''")) else 1

        def unescaped(escape: re.Match[str]) -> str:
            if len(escape[0]) > 2:
                return chr(int(escape[0][2:], 16))
            if escape[0][1] not in _ESCAPES:
                advice = "for a backslash, write two"
                raise self.error(f"the string has the unknown escape {escape[0]}", token, advice)
            return _ESCAPES[escape[0][1]]

        text = token.text[quotes:-quotes]
        if "\\" in text:
            text = re.sub(rf"(?s){_CODE_POINT}|\\.", unescaped, text)
        if re.search("[\ud800-\udfff]", text):
            raise self.error(
                "the string has half of a surrogate pair", token, "write \\U and 8 digits"
            )
        return storable(text)

    def constant(self, wanted: str) -> RdfTerm:
        """An IRI or a literal."""
        if self.at("iri", "name"):
            return self.iri()
        if number := self.take(*NUMBERS):
            term = RdfTerm(number.text, XSD + number.kind)
            return term if number.kind == "double" else term_of(reading_of(term), term)
        if truth := self.take("TRUE", "FALSE"):
            return TRUE if truth.kind == "TRUE" else FALSE
        if not self.at("string"):
            raise self.unexpected(wanted)
        text = self.string()
        if tag := self.take("language"):
            return literal(text, language=tag.text[1:])
        return literal(text, self._iri_as_written() if self.take("^^") else "")


def _expanded(escape: re.Match[str]) -> str:
    """The character for an escape, unless it would end a string or cannot be stored."""
    character = chr(int(escape[0][2:] or "0", 16))
    return (
        character
        if character not in "\"'\\\n\r" and storable(character) == character
        else escape[0]
    )
