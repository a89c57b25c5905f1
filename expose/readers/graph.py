"""The graph that a page's JSON-LD, Microdata and RDFa build together."""

import re
from collections import Counter
from enum import Flag, auto
from typing import NamedTuple
from urllib.parse import quote, urljoin

from pyoxigraph import Literal, NamedNode

from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError, Severity
from ontologies.model import Spelling

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
TYPE, FIRST, REST, NIL = (RDF + name for name in ("type", "first", "rest", "nil"))

Node = str
"""An IRI, or a label that starts with "_:"."""

is_absolute = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:").match

_LISTED = 20
_TEXT_PER_BYTE = 8
_BREAKS = re.compile(r"[\t\r\n]")
_LONE_PERCENT = re.compile(r"%(?![0-9A-Fa-f]{2})")
_AUTHORITY = re.compile(r"[^/?#]*//[^/?#]*|")
_SCHEMA_ORG_WITHOUT_SLASH = re.compile(r"(https?://(?:www\.)?schema\.org)#?(?=[A-Za-z]\w*$)")


class Standing(Flag):
    """The standards and a search engine do not want quite the same triples."""

    STANDARD = auto()
    """In the graph that the standards define."""
    CLAIMED = auto()
    BOTH = STANDARD | CLAIMED


class Statement(NamedTuple):
    subject: Node
    predicate: str
    object: Node | Spelling
    standing: Standing = Standing.BOTH
    graph: Node = ""


class Graph:
    """Takes only valid terms, by repairing what it can, and only as many as `limits` allow."""

    def __init__(self, url: str, base: str, limits: Limits) -> None:
        self.url = url
        self.base = base.partition("#")[0]
        self.limits = limits
        self.statements: list[Statement] = []
        self.diagnostics: list[Diagnostic] = []
        self._iris: dict[str, str | None] = {}
        self._languages = {"": ""}
        self._reported: set[Diagnostic] = set()
        self._counts: Counter[str] = Counter()
        self._nameless = 0
        self._characters_left = _TEXT_PER_BYTE * limits.page_bytes

    def add(
        self,
        subject: Node,
        predicate: str,
        value: Node | Spelling,
        standing: Standing = Standing.BOTH,
        graph: Node = "",
    ) -> None:
        self.statements.append(Statement(subject, predicate, value, standing, graph))
        if len(self.statements) > self.limits.claims_per_page:
            raise self.over_limit(f"it makes more than {self.limits.claims_per_page:,} claims")
        text = value if isinstance(value, str) else value.text
        self.spend(len(subject) + len(predicate) + len(text))

    def spend(self, characters: int) -> None:
        """Nesting, itemref and prefixes repeat text, so a small page can say a vast amount."""
        self._characters_left -= characters
        if self._characters_left < 0:
            most = _TEXT_PER_BYTE * self.limits.page_bytes
            raise self.over_limit(f"its markup expands to over {most:,} characters", "page_bytes")

    def over_limit(self, message: str, setting: str = "claims_per_page") -> InputError:
        return over_limit(message, setting, self.url)

    def check_depth(self, depth: int) -> None:
        if depth > self.limits.nesting_depth:
            message = f"its markup is nested more than {self.limits.nesting_depth} deep"
            raise self.over_limit(message, "nesting_depth")

    def blank(self) -> Node:
        self._nameless += 1
        return f"_:{self._nameless}"

    def iri(self, reference: str) -> str | None:
        """The valid absolute IRI that `reference` stands for, if there is one."""
        if reference not in self._iris:
            absolute = resolve(self.base, reference)
            self.spend(len(absolute))
            iri = self._iris[reference] = _valid(absolute)
            if iri is None:
                self.report("warning", "invalid-iri", f"dropped {shown(reference)}: not an IRI")
            elif iri != absolute:
                message = f"read {shown(reference)} as {shown(iri)}"
                self.report("note", "repaired-iri", message)
        return self._iris[reference]

    def text(self, content: str, language: str = "") -> Spelling:
        if language not in self._languages:
            tag = self._languages[language] = _valid_language(language)
            if tag != language.lower():
                outcome = f"read as {tag}" if tag else "the text is kept without it"
                message = f"{shown(language)} is not a language tag; {outcome}"
                self.report("warning", "invalid-language", message)
        return Spelling(content, "", self._languages[language])

    def report(
        self, severity: Severity, code: str, message: str, line: int | None = None, advice: str = ""
    ) -> None:
        """Each problem once, and only the first few of each kind."""
        diagnostic = Diagnostic(severity, code, message, self.url, line, advice)
        if self._counts[code] > _LISTED or diagnostic in self._reported:
            return
        self._reported.add(diagnostic)
        self._counts[code] += 1
        if self._counts[code] > _LISTED:
            diagnostic = Diagnostic(severity, code, f"more of {code} are not listed", self.url)
        self.diagnostics.append(diagnostic)


def over_limit(message: str, setting: str, url: str) -> InputError:
    code = "too-deep" if setting.endswith("depth") else "too-large"
    return InputError(code, message, url, None, f"the limit is {setting} under [limits]")


def shown(text: str) -> str:
    """A page's text, short enough for a message."""
    return repr(text if len(text) <= 80 else f"{text[:80]}…")


def resolve(base: str, reference: str) -> str:
    """
    >>> resolve("http://example.org/a/b?c", " ../ns# "), resolve("urn:x:y", "#z")
    ('http://example.org/ns#', 'urn:x:y#z')
    """
    reference = reference.strip()
    if not reference.isprintable():
        reference = _BREAKS.sub("", reference)
    if is_absolute(reference):
        return reference
    path, mark, fragment = reference.partition("#")  # urljoin would drop an empty fragment
    try:
        return (urljoin(base, path) if path else base) + mark + fragment
    except ValueError:
        return reference


def _valid(iri: str) -> str | None:
    if site := _SCHEMA_ORG_WITHOUT_SLASH.match(iri):
        iri = f"{site[1]}/{iri[site.end() :]}"
    try:
        return NamedNode(iri).value
    except ValueError:
        pass
    authority = _AUTHORITY.match(iri)
    start = authority.end() if authority else 0
    parts = _LONE_PERCENT.sub("%25", iri[start:]).split("#", 1)
    rest = "#".join(quote(part, safe="%/:?@!$&'()*+,;=", errors="replace") for part in parts)
    try:
        return NamedNode(iri[:start] + rest).value
    except ValueError:
        return None


def _valid_language(tag: str) -> str:
    tag = tag.strip().replace("_", "-")
    try:
        return Literal("", language=tag).language or ""
    except ValueError:
        return ""
