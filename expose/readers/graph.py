"""The graph that a page's JSON-LD, Microdata and RDFa build together, and its quads."""

import re
from collections import Counter
from collections.abc import Mapping
from enum import Flag, auto
from functools import cached_property, lru_cache
from itertools import count
from json.encoder import encode_basestring
from typing import NamedTuple
from urllib.parse import quote, urljoin

from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, parse

from ontologies.common.limits import Limits
from ontologies.common.problems import Diagnostic, InputError, Severity
from ontologies.model import Spelling

RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
TYPE, FIRST, REST, NIL = (RDF + name for name in ("type", "first", "rest", "nil"))

Node = str
"""An IRI, or a label that starts with "_:"."""

is_absolute = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:").match

_LISTED = 20
_LONGEST_TERM = 64
_TEXT_PER_BYTE = 8
_BREAKS = re.compile(r"[\t\r\n]")
_is_plain_path = re.compile(r"(?:/[\w%~-][\w%.~-]*)+/?").fullmatch
_PLAIN_ROOT = re.compile(r"https?://[\w.:-]+/", re.ASCII)
_LONE_PERCENT = re.compile(r"%(?![0-9A-Fa-f]{2})")
_AUTHORITY = re.compile(r"[^/?#]*//[^/?#]*|")
_SCHEMA_ORG_WITHOUT_SLASH = re.compile(r"(https?://(?:www\.)?schema\.org)#?(?=[A-Za-z]\w*$)")

_new = tuple.__new__  # a NamedTuple's own constructor takes twice as long
_TYPE_NAME = re.compile(r"[/#:]([A-Za-z]{1,40})$")


class Standing(Flag):
    """Whether a statement belongs to the standard graph, to the claims, or to both."""

    STANDARD = auto()
    """In the graph that the standards define."""
    CLAIMED = auto()
    BOTH = STANDARD | CLAIMED


class ValueList:
    """One place that lists values. A value that comes again in it is a repeat, like a second egg.

    The same statement in another place only says it again.
    """

    __slots__ = ("is_array",)

    def __init__(self, is_array: bool = False) -> None:
        self.is_array = is_array
        """Otherwise a value that comes again with no other beside it is only a template's."""


class PageStatement(NamedTuple):
    subject: Node
    predicate: str
    object: Node | Spelling
    standing: Standing = Standing.BOTH
    graph: Node = ""
    listing: ValueList | None = None
    visible: Spelling | None = None
    """The text that an element shows, which is claimed in place of the standard's `object`."""

    def renamed(self, nodes: Mapping[Node, Node]) -> "PageStatement":
        subject, predicate, value, standing, graph, listing, visible = self
        subject, graph = nodes.get(subject, subject), nodes.get(graph, graph)
        value = nodes.get(value, value) if isinstance(value, str) else value
        return _new(PageStatement, (subject, predicate, value, standing, graph, listing, visible))


class WeakId(NamedTuple):
    written: str
    iri: str
    """What the standards resolve it to."""


class PageGraph:
    """Collects a page's statements, repairing invalid terms and enforcing `limits`."""

    def __init__(self, url: str, base: str, limits: Limits, *, is_html: bool = True) -> None:
        self.url = url
        self.base = base.partition("#")[0]
        self.limits = limits
        self.is_html = is_html
        self.weak_ids: dict[Node, WeakId] = {}
        """By the provisional node that stands for each, until its key is settled."""
        self.statements: list[PageStatement] = []
        self.diagnostics: list[Diagnostic] = []
        self.context_language = ""
        """The first default language that a JSON-LD context sets."""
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
        listing: ValueList | None = None,
        visible: Spelling | None = None,
    ) -> None:
        statement = subject, predicate, value, standing, graph, listing, visible
        self.statements.append(_new(PageStatement, statement))
        if len(self.statements) > self.limits.claims_per_page:
            raise self.over_limit(f"it makes more than {self.limits.claims_per_page:,} claims")
        text = value if isinstance(value, str) else value.text
        self.spend(len(subject) + len(predicate) + len(text))

    def extend(self, statements: list[PageStatement], value_characters: int) -> None:
        """`add` each, given a bound on the length of all their values."""
        self.statements += statements
        if len(self.statements) > self.limits.claims_per_page:
            raise self.over_limit(f"it makes more than {self.limits.claims_per_page:,} claims")
        self.spend(sum([len(each[0]) + len(each[1]) for each in statements]) + value_characters)

    def spend(self, characters: int) -> None:
        """Count text against a limit: nesting, itemref and prefixes let a small page expand."""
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

    def provisional(self, written: str) -> Node | None:
        """A new node for an id whose key depends on what else the page says."""
        if (iri := self.iri(written)) is None:
            return None
        node = f"_:jweak-id-{len(self.weak_ids)}"  # as the JSON-LD reader would label it
        self.weak_ids[node] = WeakId(written, iri)
        return node

    @cached_property
    def document(self) -> Node | None:
        """The page itself, which the standards know by its <base>."""
        return self.iri("") if self.base == self.url else self.provisional("")

    def own_iri(self, fragment: str) -> str:
        """The page's URL with `fragment`, whatever its <base>."""
        return _valid(self.url + fragment) or self.url

    def iri(self, reference: str) -> str | None:
        """The valid absolute IRI that `reference` stands for, if there is one."""
        if reference not in self._iris:
            if len(reference) < _LONGEST_TERM and _is_sound_term(reference):
                self._iris[reference] = reference
                return reference
            absolute = resolve(self.base, reference)
            self.spend(len(absolute))
            iri = self._iris[reference] = _valid(absolute)
            if iri is None:
                self.report("warning", "invalid-iri", f"dropped {shown(reference)}: not an IRI")
            elif iri != absolute and _SCHEMA_ORG_WITHOUT_SLASH.match(absolute):
                self.report("note", "repaired-iri", "schema.org is written without its slash")
            elif iri != absolute and "{" not in absolute:  # a URL template is no fault
                message = f"read {shown(reference)} as {shown(iri)}"
                self.report("note", "repaired-iri", message)
        return self._iris[reference]

    def text(self, content: str, language: str = "") -> Spelling:
        if language not in self._languages:
            tag = self._languages[language] = language_tag(language)
            if tag != language.lower():
                outcome = f"read as {tag}" if tag else "the text is kept without it"
                message = f"{shown(language)} is not a language tag; {outcome}"
                self.report("warning", "invalid-language", message)
        return Spelling(content, "", self._languages[language])

    def report(
        self, severity: Severity, code: str, message: str, line: int | None = None, advice: str = ""
    ) -> None:
        """Record a problem, unless it is a repeat or its kind has been listed often enough."""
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
    >>> resolve("http://example.org/a/b?c", "/d/e.html#f")
    'http://example.org/d/e.html#f'
    """
    reference = reference.strip()
    if not reference.isprintable():
        reference = _BREAKS.sub("", reference)
    if is_absolute(reference):
        return reference
    path, mark, fragment = reference.partition("#")  # urljoin would drop an empty fragment
    try:
        if _is_plain_path(path) and (root := _root_of(base)):
            return root + reference[1:]
        return (urljoin(base, path) if path else base) + mark + fragment
    except ValueError:
        return reference


@lru_cache(maxsize=16)
def _root_of(base: str) -> str:
    """Most relative links start with a slash, and `urljoin` is slow."""
    if plain := _PLAIN_ROOT.match(base):
        return plain[0]
    return urljoin(base, "/") if base.startswith(("http://", "https://")) else ""


def is_sound(reference: str) -> bool:
    """Whether it is a valid absolute IRI as it stands, with nothing at its ends to strip."""
    return _valid(reference) == reference == reference.strip()


@lru_cache(maxsize=4096)
def _is_sound_term(reference: str) -> bool:
    """Pages use the same terms over and over."""
    return _valid(reference) == reference


def _valid(iri: str) -> str | None:
    if "schema.org" in iri and (site := _SCHEMA_ORG_WITHOUT_SLASH.match(iri)):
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


def language_tag(tag: str) -> str:
    """`tag` in its standard form, or "" if it is no language tag."""
    tag = tag.strip().replace("_", "-")
    try:
        return Literal("", language=tag).language or ""
    except ValueError:
        return ""


def standard_quads(graph: PageGraph) -> list[Quad]:
    standard = [each for each in graph.statements if each.standing is not Standing.CLAIMED]
    if iris := {node: weak.iri for node, weak in graph.weak_ids.items()}:
        standard = [each.renamed(iris) for each in standard]
    return list(dict.fromkeys(quads_from(standard, graph)))


class Labels(dict[Node, str]):
    """Each nameless node's final label. They are counted by type, as Recipe1, Person1, Person2.

    A recipe thus keeps its key when the page gains a review or a breadcrumb. Those without a type
    are numbered as they are asked for.
    """

    def __init__(self, statements: list[PageStatement]) -> None:
        self._untyped = count(1)
        counts: dict[str, int] = {}
        for subject, _, value, _, _, _, _ in [each for each in statements if each[1] == TYPE]:
            if subject[0] == "_" and subject not in self:
                kind = _type_name(value) if isinstance(value, str) else "Thing"
                number = counts[kind] = counts.get(kind, 0) + 1
                self[subject] = f"{kind}{number}"

    def __missing__(self, node: Node) -> str:
        label = self[node] = f"_{next(self._untyped)}"
        return label


@lru_cache(maxsize=1024)
def _type_name(category: Node) -> str:
    name = category[0] != "_" and _TYPE_NAME.search(category)
    return name[1] if name else "Thing"


def quads_from(statements: list[PageStatement], graph: PageGraph) -> list[Quad]:
    """Make quads by parsing N-Quads, which in pyoxigraph is five times faster than `Quad()`."""
    labels = Labels(statements)

    def written(node: Node) -> str:
        return node and (f"_:{labels[node]} " if node[0] == "_" else f"<{node}>")

    lines = (
        f"{written(s)} <{p}> {written(o) if isinstance(o, str) else _literal(o)} {written(g)}."
        for s, p, o, _, g, _, _ in statements
    )
    try:
        return list(parse("\n".join(lines), RdfFormat.N_QUADS, lenient=True))
    except MemoryError:
        raise InputError("too-large", "one of its values is over 16 MiB long", graph.url) from None


def _literal(written: Spelling) -> str:
    quoted = encode_basestring(written.text)  # JSON's escapes are all valid in N-Quads
    if written.datatype:
        return f"{quoted}^^<{written.datatype}>"
    return f"{quoted}@{written.language}" if written.language else quoted
