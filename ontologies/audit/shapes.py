"""Holding pages against the user's SHACL shapes. Each page is a data graph of its own."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from ontologies.audit.findings import SHAPES_CHECK, AuditFinding, Fault
from ontologies.audit.graphs import DataGraph, folded_triple
from ontologies.common.problems import Diagnostic, InputError, Severity, ShoehornError
from ontologies.model import Source, Term, canonical_iri, term_for
from ontologies.model.wording import counted
from ontologies.rdf.namespaces import OWL, RDFS, TYPE
from ontologies.rdf.parsing import read_triples

if TYPE_CHECKING:
    from shacl import Result

SH = "http://www.w3.org/ns/shacl#"

_TARGET_CLASS = SH + "targetClass"
_SEVERITIES: dict[str, Severity] = {"Warning": "warning", "Info": "note"}
_QUERIES = frozenset(SH + name for name in ("select", "ask", "construct", "namespace"))
# These look at properties that no shape names. So does `check`, to tell who describes a target.
_SEEING_ALL = ("closed", "select", "ask", "construct", "targetNode")
_SCHEMA_ORG = re.compile(r"https?://(?:www\.)?schema\.org/", re.IGNORECASE)
_IRI = re.compile(r"<([^<>]*)>")
_LONGEST_VALUE = 100

# The validator gives blank nodes labels of its own. So a nameless shape is given an IRI. And each
# nameless thing is the value of an IRI that holds its key, which a shape of ours then reports.
_NAMELESS_SHAPE = "urn:shoe:shape:"
_KEY = "urn:shoe:blank:"
_REPORT_KEYS = f"""
    <{_KEY}> <{SH}targetSubjectsOf> <{_KEY}> ; <{SH}path> <{_KEY}> ; <{SH}nodeKind> <{SH}IRI> .
"""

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
            from shacl import Shapes
        except ImportError:
            install = "pip install 'shoehorn-search[audit]'"
            raise ShoehornError(f"SHACL shapes need the extra audit: {install}") from None
        self.notes: list[str] = []
        self._names = ", ".join(map(str, paths))
        files = enumerate(dict.fromkeys(paths))
        triples = [triple for number, path in files for triple in self._read(path, number)]
        try:
            self._shapes = Shapes.from_turtle(_REPORT_KEYS + "".join(f"{t} .\n" for t in triples))
        except ValueError as error:
            raise InputError("bad-shapes", str(error), self._names) from None
        said = [(str(s), p.value.removeprefix(SH), o) for s, p, o in triples]
        self._parameters = {(shape, name): value for shape, name, value in said}
        self._parents = {str(value): shape for shape, name, value in said if name == "property"}
        self._targets = {str(value) for _, name, value in said if name == "targetNode"}
        self._sees_all = any(name in _SEEING_ALL for _, name, _ in said)
        self._mentioned = {value.value for _, _, value in said if isinstance(value, NamedNode)}

    def can_see(self, relation: Term) -> bool:
        """Whether a relation's claims can change a result. The others need not be read."""
        return self._sees_all or relation.iri in self._mentioned or relation.ontology == RDFS

    def check(self, graphs: Iterable[DataGraph]) -> Iterator[AuditFinding]:
        """The findings of each page.

        A shape may target a node by name. It is held against the pages that describe the node, or
        against the first page if none does.
        """
        undescribed: dict[str, list[AuditFinding]] = {}
        for number, graph in enumerate(graphs):
            subjects = {line.partition(" ")[0] for line in graph.lines}
            absent: dict[str, list[AuditFinding]] = {node: [] for node in self._targets - subjects}
            found: list[AuditFinding] = []
            for focus, finding in self._validate(graph, subjects):
                absent.get(focus, found).append(finding)
            yield from sorted(found)
            earlier = undescribed if number else absent
            undescribed = {node: earlier[node] for node in earlier.keys() & absent.keys()}
        yield from sorted(finding for own in undescribed.values() for finding in own)

    def _read(self, path: Path, number: int) -> list[Triple]:
        problems: list[Diagnostic] = []
        try:
            source = Source(path.resolve().as_uri(), path.read_bytes())
            written = [quad.triple for quad in read_triples(source, problems)]
        except OSError as error:
            raise InputError("bad-shapes", f"cannot be read: {error.strerror}", str(path)) from None
        if not any(triple.predicate.value.startswith(SH) for triple in written):
            raise InputError("bad-shapes", "there is no SHACL shape in it", str(path))
        self.notes += map(str, problems)
        self.notes += (
            f"{path} imports {triple.object}, which is not fetched: give it as shapes too"
            for triple in written
            if triple.predicate.value == OWL + "imports"
        )
        if spelling_checks := _spelling_checks(written):
            self.notes.append(
                f"{path}: left out {counted(len(spelling_checks), 'shape')} for rejecting a "
                "spelling of schema.org, since all its spellings are one vocabulary here"
            )
        shapes = {s for s, p, _ in written if p.value.startswith((SH + "target", SH + "path"))}
        labels: dict[BlankNode, int] = {}

        def renamed(node: BlankNode) -> BlankNode | NamedNode:
            label = f"s{number}x{labels.setdefault(node, len(labels))}"
            return NamedNode(_NAMELESS_SHAPE + label) if node in shapes else BlankNode(label)

        return [
            _with_folded_query(folded_triple(triple, renamed))
            for triple in written
            if not (triple.subject in spelling_checks and triple.predicate.value == _TARGET_CLASS)
        ]

    def _validate(self, graph: DataGraph, subjects: set[str]) -> Iterator[tuple[str, AuditFinding]]:
        """Each finding, after its focus node."""
        objects = (line.split(" ", 3)[2] for line in graph.lines if "> _:" in line)
        nameless = {node for node in (*subjects, *objects) if node.startswith("_:")}
        markers = (f"<{_KEY}{node[2:]}> <{_KEY}> {node} .\n" for node in nameless)
        try:
            results = self._shapes.validate_turtle("".join([*graph.lines, *markers])).results
        except ValueError as error:
            message = f"{graph.url} cannot be held against these shapes: {error}"
            raise InputError("bad-shapes", message, self._names) from None
        ours = [result for result in results if result.focus_node.startswith(f"<{_KEY}")]
        keys = {result.value: f"_:{result.focus_node[len(_KEY) + 1 : -1]}" for result in ours}
        for result in results:
            if not (focus := result.focus_node).startswith(f"<{_KEY}"):
                thing = focus[1:-1] if focus.startswith("<") else keys.get(focus, focus)
                fault = self._fault(result)
                yield focus, fault.at(graph.url, thing, fault.summary + _value_of(result))

    def _fault(self, result: "Result") -> Fault:
        component = result.component.removesuffix("ConstraintComponent")
        parameter, term = component[:1].lower() + component[1:], _short(result.path or "")
        shape = result.source_shape or ""
        constraint = f"sh:{parameter}"
        if name := _name_of(shape) or _name_of(self._parents.get(shape, "")):
            constraint += f" in the shape {name}"
        given = self._parameters.get((shape, parameter))
        wanted = given.value if isinstance(given, Literal) else _name_of(str(given))
        advice = f"make it meet {constraint}"
        if parameter in _ADVICE and wanted:
            advice = _ADVICE[parameter].replace("(s)", "s" * (wanted != "1")).format(wanted)
        summary = " ".join((result.message or f"{term or 'the thing'} fails {constraint}").split())
        return Fault(SHAPES_CHECK, _SEVERITIES.get(result.severity, "error"), term, summary, advice)


def _value_of(result: "Result") -> str:
    value = result.value
    if not value or value == result.focus_node or value.startswith("_:"):
        return ""
    return f" (the value is {value[:_LONGEST_VALUE]}{'…' * (len(value) > _LONGEST_VALUE)})"


def _with_folded_query(triple: Triple) -> Triple:
    subject, predicate, value = triple.subject, triple.predicate, triple.object
    if predicate.value not in _QUERIES or not isinstance(value, Literal):
        return triple
    text = _SCHEMA_ORG.sub(lambda found: canonical_iri(found[0]), value.value)
    return Triple(subject, predicate, Literal(text, datatype=value.datatype))


def _spelling_checks(triples: Sequence[Triple]) -> set[object]:
    """The shapes that reject every instance of a class which the file also spells another way.

    Once the spellings are folded, such a shape would reject the right spelling too.
    """
    said: dict[object, dict[str, object]] = defaultdict(dict)
    spellings: dict[str, set[str]] = defaultdict(set)
    for subject, predicate, value in triples:
        said[subject][predicate.value] = value
        for node in (subject, value):
            if isinstance(node, NamedNode):
                spellings[canonical_iri(node.value)].add(node.value)

    def rejects_a_spelling(shape: dict[str, object]) -> bool:
        target, negated = shape.get(_TARGET_CLASS), said.get(shape.get(SH + "not"), {})
        is_respelt = (
            isinstance(target, NamedNode) and len(spellings[canonical_iri(target.value)]) > 1
        )
        is_any_typed = negated.get(SH + "path") == NamedNode(TYPE) and SH + "minCount" in negated
        return is_respelt and is_any_typed and len(negated.keys() - {TYPE}) == 2

    return {node for node, shape in said.items() if rejects_a_spelling(shape)}


def _name_of(node: str) -> str:
    """The local name of a node in N-Triples, or "" if its file gave it none."""
    return _short(node) if node.startswith("<") and _NAMELESS_SHAPE not in node else ""


def _short(path: str) -> str:
    """
    >>> _short("<https://schema.org/offers>/<https://schema.org/price>")
    'offers/price'
    """
    return _IRI.sub(lambda found: term_for(found[1]).name or found[0], path)
