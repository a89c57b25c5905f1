"""Calling py-horned-owl's parsers, on text that is made fit for them, and wording their errors."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal
from urllib.parse import urljoin
from xml.etree import ElementTree
from xml.parsers import expat

from pyhornedowl import open_ontology_from_string
from pyhornedowl.model import AnnotatedComponent

from ontologies.common.limits import Limits
from ontologies.common.problems import InputError
from ontologies.rdf.namespaces import OWL, RDF, RDFS, XSD

STANDARD_PREFIXES = {"owl": OWL, "rdf": RDF, "rdfs": RDFS, "xsd": XSD}
"""OWL 2 lets a document use these without declaring them."""

_DEEPEST = 100  # the parsers recurse, and a stack that overflows ends the process
_XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"
_NAMES = {"owx": "OWL/XML", "ofn": "functional syntax", "omn": "Manchester syntax", "obo": "OBO"}
_TOKEN = re.compile(
    r'"(?:[^"\\]++|\\.)*+"|<[^<>\s]*+>|#[^\n]*+|(?P<open>\()|(?P<close>\))'
    r"|(?<![\w:-])(?:(?P<nests>some|only|not|min|max|exactly)|(?P<ends>and|or|\w+:))(?![\w-])"
    r"|(?P<comma>,)",
    re.DOTALL,
)


@dataclass(frozen=True)
class ParsedOwl:
    components: list[AnnotatedComponent]
    """Its header, declarations, axioms and rules, in no particular order."""
    prefixes: dict[str, str]


def parse_functional(text: str, url: str, limits: Limits) -> ParsedOwl:
    _check_depth(text, url, limits)
    declared = re.findall(r"Prefix\s*\(\s*(\w+):", text)
    return parse(_standard("Prefix({}:=<{}>) ", declared) + text, "ofn", url)


def parse_manchester(text: str, url: str, limits: Limits) -> ParsedOwl:
    _check_depth(text, url, limits)
    declared = re.findall(r"Prefix:\s*(\w+):", text)
    return parse(_standard("Prefix: {}: <{}> ", declared) + text, "omn", url)


def parse_xml(text: str, url: str, limits: Limits) -> ParsedOwl:
    """The parser knows no entities and no xml:base, so it is given absolute IRIs."""
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        message = f"not well-formed XML: {expat.ErrorString(error.code)}"
        raise InputError("bad-xml", message, url, error.position[0]) from None
    base = urljoin(url, root.attrib.pop(_XML_BASE, None) or root.get("ontologyIRI", ""))
    declared = {p.get("name", ""): p.get("IRI", "") for p in root.iter(f"{{{OWL}}}Prefix")}
    prefixes = STANDARD_PREFIXES | declared

    def absolute(iri: str) -> str:
        if iri.startswith("#"):  # urljoin leaves it relative to a base such as urn:x
            return base.partition("#")[0] + iri
        return iri if re.match(r"[A-Za-z][\w+.-]*:", iri) else urljoin(base, iri)

    def expanded(name: str) -> str:
        prefix, _, rest = name.partition(":") if ":" in name else ("", "", name)
        if prefix not in prefixes:
            raise InputError("bad-owl", f"not valid OWL/XML: {name} has an undefined prefix", url)
        return absolute(prefixes[prefix] + rest)

    for element in _elements(root, url, limits):
        element.tag = element.tag.removeprefix(f"{{{OWL}}}")
        if "abbreviatedIRI" in element.attrib:
            element.set("IRI", expanded(element.attrib.pop("abbreviatedIRI")))
        for name in element.attrib.keys() & {"IRI", "datatypeIRI"}:
            element.set(name, absolute(element.attrib[name]))
        if element.tag == "AbbreviatedIRI":
            element.tag, element.text = "IRI", expanded((element.text or "").strip())
        elif element.tag in ("IRI", "Import"):
            element.text = absolute((element.text or "").strip())
    root.set("xmlns", OWL)
    root.text = "\n"  # the parser needs an end tag, even where the ontology is empty
    return parse(ElementTree.tostring(root, "unicode"), "owx", url)


def parse(
    text: str, syntax: Literal["owx", "ofn", "omn", "obo"], url: str, first_line: int = 1
) -> ParsedOwl:
    try:
        ontology = open_ontology_from_string(text, syntax)
    except BaseException as error:
        # A panic in Rust arrives as a class that cannot be imported, and is no Exception.
        if not isinstance(error, ValueError) and type(error).__name__ != "PanicException":
            raise
        cause, line = _fault(str(error), text.encode(), first_line)
        message = f"not valid {_NAMES[syntax]}: {cause}"
        raise InputError("bad-owl", message, url, None if syntax == "owx" else line) from None
    return ParsedOwl(ontology.get_components(), dict(iter(ontology.prefix_mapping)))


def _standard(declaration: str, declared: list[str]) -> str:
    """The missing standard prefixes, with no line break, so that lines keep their numbers."""
    missing = (pair for pair in STANDARD_PREFIXES.items() if pair[0] not in declared)
    return "".join(declaration.format(*pair) for pair in missing)


def _fault(report: str, content: bytes, first_line: int) -> tuple[str, int | None]:
    """The cause and the line, from the parser's report, which is a Rust value as text."""
    place = re.search(r"Byte(?:Position|Span)\((\d+)(?:\.\.(\d+))?\)\)$", report)
    stated = re.search(r'Error\("((?:[^"\\]|\\.)*)"|message: "((?:[^"\\]|\\.)*)"', report)
    cause = (stated[1] or stated[2]).replace('\\"', '"')[:200] if stated else ""
    if not place:
        return cause or report.removeprefix("Failed to open ontology: ")[:200], None
    start = int(place[1])
    line = content.count(b"\n", 0, start) + first_line
    end = min(int(place[2] or start + 40), start + 40)
    found = content[start:end].decode(errors="ignore").strip().partition("\n")[0]
    if cause:
        return f"{cause} at {found!r}" if place[2] else cause, line
    return f"unexpected {found!r}" if found else "it ends too early", line


def _check_depth(text: str, url: str, limits: Limits) -> None:
    """Manchester syntax nests by its keywords too, as in `not p some not q only A`."""
    enclosing, depth = [0], 0
    for token in _TOKEN.finditer(text):
        match token.lastgroup:
            case "open":
                depth += 1
                enclosing.append(depth)
            case "close" if enclosing[1:]:
                depth = enclosing.pop() - 1
            case "nests":
                depth += 1
            case "ends" | "comma":
                depth = enclosing[-1]
        if depth > min(_DEEPEST, limits.nesting_depth):
            raise _too_deep(depth, url, text.count("\n", 0, token.start()) + 1)


def _elements(root: ElementTree.Element, url: str, limits: Limits) -> Iterator[ElementTree.Element]:
    level, depth = [root], 1
    while level:
        if depth > min(_DEEPEST, limits.nesting_depth):
            raise _too_deep(depth, url, None)
        yield from level
        level, depth = [child for element in level for child in element], depth + 1


def _too_deep(depth: int, url: str, line: int | None) -> InputError:
    return InputError("too-deep", f"its expressions nest more than {depth - 1} deep", url, line)
