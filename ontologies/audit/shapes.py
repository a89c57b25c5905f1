"""Holding pages against the user's SHACL shapes. Each page is a data graph of its own."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from ontologies.audit.findings import AuditFinding, Fault
from ontologies.common.problems import Diagnostic, InputError, Severity, ShoehornError
from ontologies.export.triples import PageClaim, nquads
from ontologies.model import Claim, Source, Spelling, canonical_iri, term_for
from ontologies.rdf.namespaces import OWL
from ontologies.rdf.parsing import read_triples

if TYPE_CHECKING:
    from shacl import Result

SH = "http://www.w3.org/ns/shacl#"

_SEVERITIES: dict[str, Severity] = {"Warning": "warning", "Info": "note"}
_QUERIES = frozenset(SH + name for name in ("select", "ask", "construct", "namespace"))
_SCHEMA_ORG = re.compile(r"https?://(?:www\.)?schema\.org/", re.IGNORECASE)
_IRI = re.compile(r"<([^<>]*)>")
_LONGEST_VALUE = 100
# How to meet each constraint. The value of its parameter stands for {}.
_ADVICE = {
    "minCount": "give it at least {} value(s)",
    "maxCount": "give it at most {} value(s)",
    "class": "give it a thing of the type {}",
    "datatype": "give it a value of the datatype {}",
    "nodeKind": "give it a node of the kind {}",
    "minInclusive": "give it a value of at least {}",
    "maxInclusive": "give it a value of at most {}",
    "minExclusive": "give it a value above {}",
    "maxExclusive": "give it a value below {}",
    "minLength": "give it at least {} characters",
    "maxLength": "give it at most {} characters",
    "pattern": "give it a value that matches {}",
    "hasValue": "give it the value {}",
    "equals": "give it the same values as {}",
    "disjoint": "give it none of the values of {}",
    "lessThan": "give it a value below that of {}",
    "lessThanOrEquals": "give it a value no greater than that of {}",
    "node": "make the value fit the shape {}",
    "closed": "leave the property out",
    "uniqueLang": "give it one value in each language",
}


class ShapesGraph:
    """The shapes of some files, with schema.org's spellings folded as they are in claims."""

    def __init__(self, paths: Sequence[Path]) -> None:
        try:
            import shacl
        except ImportError:
            install = "pip install 'shoehorn-search[audit]'"
            raise ShoehornError(f"SHACL shapes need the extra audit: {install}") from None
        self.notes: list[str] = []
        self._names = ", ".join(map(str, paths))
        triples = [
            each for n, path in enumerate(dict.fromkeys(paths)) for each in self._read(path, n)
        ]
        try:
            self._shapes = shacl.Shapes.from_turtle("".join(f"{triple} .\n" for triple in triples))
        except ValueError as error:
            raise InputError("bad-shapes", str(error), self._names) from None
        if not len(self._shapes):
            raise InputError("bad-shapes", "there is no SHACL shape in it", self._names)
        self._parameters = {
            (str(triple.subject), triple.predicate.value.removeprefix(SH)): triple.object
            for triple in triples
        }
        self._targets = {str(t.object) for t in triples if t.predicate.value == SH + "targetNode"}

    def check(self, pages: Iterable[tuple[str, Sequence[Claim]]]) -> Iterator[AuditFinding]:
        """The findings of each page, given its URL and its claims.

        A shape may target a node by name. It is held against the pages that describe the node, or
        against the first page if none does.
        """
        undescribed: dict[str, list[AuditFinding]] | None = None
        for url, claims in pages:
            lines = list(
                nquads((PageClaim(url, _folded(c)) for c in claims), Counter(), graphs=False)
            )
            absent = self._targets and self._targets - {line.partition(" ")[0] for line in lines}
            postponed: dict[str, list[AuditFinding]] = {node: [] for node in absent}
            for result in self._validate(url, "".join(lines)):
                finding = self._finding(url, result)
                if result.focus_node in absent:
                    postponed[result.focus_node].append(finding)
                else:
                    yield finding
            earlier = postponed if undescribed is None else undescribed
            undescribed = {node: found for node, found in earlier.items() if node in absent}
        for node in sorted(undescribed or ()):
            yield from (undescribed or {})[node]

    def _read(self, path: Path, number: int) -> list[Triple]:
        try:
            source = Source(path.resolve().as_uri(), path.read_bytes())
        except OSError as error:
            raise InputError("bad-shapes", f"cannot be read: {error.strerror}", str(path)) from None
        problems: list[Diagnostic] = []
        labels: dict[BlankNode, BlankNode] = {}

        def folded(node: object, predicate: str = "") -> object:
            if isinstance(node, BlankNode):
                return labels.setdefault(node, BlankNode(f"shape{number}x{len(labels)}"))
            if isinstance(node, NamedNode):
                return NamedNode(canonical_iri(node.value))
            if isinstance(node, Literal) and not node.language:
                text = node.value
                if predicate in _QUERIES:
                    text = _SCHEMA_ORG.sub(lambda found: canonical_iri(found[0]), text)
                return Literal(text, datatype=NamedNode(canonical_iri(node.datatype.value)))
            return node

        try:
            triples = [
                Triple(folded(s), folded(p), folded(o, p.value))  # type: ignore[arg-type]
                for s, p, o, _ in read_triples(source, problems)
            ]
        except ValueError as error:
            raise InputError("bad-shapes", str(error), str(path)) from None
        self.notes += map(str, problems)
        self.notes += (
            f"{path} imports {triple.object}, which is not fetched: give it as shapes too"
            for triple in triples
            if triple.predicate.value == OWL + "imports"
        )
        return triples

    def _validate(self, url: str, data: str) -> list["Result"]:
        try:
            return self._shapes.validate_turtle(data).results
        except ValueError as error:
            message = f"{url} cannot be held against these shapes: {error}"
            raise InputError("bad-shapes", message, self._names) from None

    def _finding(self, url: str, result: "Result") -> AuditFinding:
        component = result.component.removesuffix("ConstraintComponent")
        parameter = component[:1].lower() + component[1:]
        term = _short(result.path or "")
        given = self._parameters.get((result.source_shape or "", parameter))
        shape = result.root_shape or ""
        of_shape = f"the shape {_short(shape)}" if shape.startswith("<") else "its shape"
        advice = f"make it meet sh:{parameter} in {of_shape}"
        if parameter in _ADVICE and isinstance(given, Literal | NamedNode):
            wanted = given.value if isinstance(given, Literal) else _short(str(given))
            advice = _ADVICE[parameter].format(wanted)
            advice = advice.replace("(s)", "" if wanted == "1" else "s")
        summary = result.message or f"{term or 'the thing'} fails sh:{parameter} in {of_shape}"
        message = summary = " ".join(summary.split())
        if result.value and result.value != result.focus_node and not result.value.startswith("_:"):
            is_long = len(result.value) > _LONGEST_VALUE
            message += f" (the value is {result.value[:_LONGEST_VALUE]}{'…' * is_long})"
        severity = _SEVERITIES.get(result.severity, "error")
        fault = Fault("shacl", severity, term, summary, advice)
        is_iri = result.focus_node.startswith("<")
        return fault.at(url, result.focus_node[1:-1] if is_iri else result.focus_node, message)


def _folded(claim: Claim) -> Claim:
    """The claim as its page wrote it, but with one spelling of schema.org."""

    def spelling(written: Spelling | None) -> Spelling | None:
        if written is None:
            return None
        if written.datatype == "@id":
            return written._replace(text=canonical_iri(written.text))
        return written._replace(datatype=canonical_iri(written.datatype))

    if not (claim.spellings or claim.written_as):
        return claim
    spellings = tuple(map(spelling, claim.spellings))
    return claim._replace(spellings=spellings, written_as="")


def _short(path: str) -> str:
    """
    >>> _short("<https://schema.org/offers>/<https://schema.org/price>")
    'offers/price'
    """
    return _IRI.sub(lambda found: term_for(found[1]).name or found[0], path)
