"""Answering a SPARQL query under a perspective, and writing the result in the standard formats."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from operator import itemgetter
from typing import Literal
from xml.sax.saxutils import escape, quoteattr

import pyoxigraph as ox
import rdflib
from rdflib.term import Node

from kb.engine import Snapshot
from kb.perspective import Perspective, Scope, UnknownName
from kb.query.formats import as_csv
from kb.sparql.algebra import Demand, Evaluator
from kb.sparql.parsing import ParsedSparql, parse
from kb.sparql.patterns import iris_in
from kb.sparql.pushdown import Pushdown, PushedSelect
from kb.sparql.solutions import Cell, Solution, Tagged, cell_of, untagged
from kb.sql.budget import OverBudget
from ontologies.common.gc import relaxed_gc
from ontologies.export.syntaxes import parse_lines, serialize
from ontologies.export.triples import as_term
from ontologies.literals import spelling_of
from ontologies.model import Kind, Value, values
from ontologies.model.values import PythonValue

Form = Literal["select", "ask", "construct"]
Row = tuple[Value | None, ...]
_SYNTAXES = ox.RdfFormat.TURTLE, ox.RdfFormat.N_TRIPLES, ox.RdfFormat.RDF_XML, ox.RdfFormat.JSON_LD
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


@dataclass(frozen=True, slots=True)
class SparqlResult:
    """A query's result. ASK gives one truth value in a column "ask"; CONSTRUCT a row a triple."""

    form: Form
    columns: list[str]
    rows: Sequence[Row]
    """None stands where a variable is unbound."""
    perspective: Perspective
    notes: tuple[str, ...]
    languages: dict[tuple[int, int], str]
    """The language tags that were asked for or made, by row and column."""

    def python_rows(self) -> list[tuple[PythonValue | None, ...]]:
        if not self.columns:
            return [()] * len(self.rows)
        columns = (map(itemgetter(n), self.rows) for n in range(len(self.columns)))
        converted = ([value and value.to_python() for value in column] for column in columns)
        return list(zip(*converted, strict=True))


def run(snapshot: Snapshot, text: str, scope: Scope, limit: int | None = None) -> SparqlResult:
    """Answer a SPARQL query. `limit` lets a SELECT stop after that many rows."""
    query = _read(snapshot, text)
    perspective, pushdown, notes = _prepare(snapshot, query, scope)
    with relaxed_gc:
        if selection := _direct(query, pushdown):
            return SparqlResult(
                "select", selection.names, selection.rows(limit), perspective, notes, {}
            )
        try:
            form, columns, cells = _answer(
                Evaluator(query, pushdown, snapshot.budget), query, limit
            )
        except RecursionError:
            raise OverBudget("the query has too many parts: split it up") from None
        languages = {
            (number, column): cell.language
            for number, row in enumerate(cells)
            for column, cell in enumerate(row)
            if isinstance(cell, Tagged)
        }
        rows = [tuple([cell and untagged(cell) for cell in row]) for row in cells]
    return SparqlResult(form, columns, rows, perspective, notes, languages)


def plan(snapshot: Snapshot, text: str, scope: Scope) -> tuple[str, tuple[str, ...]]:
    """The plan of each basic graph pattern by itself, and the notes."""
    perspective, pushdown, notes = _prepare(snapshot, _read(snapshot, text), scope)
    plans = (
        f"% Pattern {number}\n{snapshot.plan(query, perspective)}"
        for number, query in enumerate(pushdown.queries, 1)
    )
    return "\n\n".join(plans) or "% The query reads no claims.", notes


def _read(snapshot: Snapshot, text: str) -> ParsedSparql:
    snapshot.budget.admit(text)
    return parse(text)


def _prepare(
    snapshot: Snapshot, query: ParsedSparql, scope: Scope
) -> tuple[Perspective, Pushdown, tuple[str, ...]]:
    patterns = (part.triples for part in query.parts if part.name == "BGP")
    names = list(dict.fromkeys(f"<{iri}>" for triples in patterns for iri in iris_in(triples)))
    perspective = _perspective(snapshot, scope, names)
    pushdown = Pushdown(snapshot, perspective, query)
    notes = [] if scope.ontologies else [f"perspective: {perspective}"]
    notes += (*perspective.notes(), *_unknown(names, perspective))
    notes += map(str, snapshot.left_out(pushdown.reads, perspective))
    return perspective, pushdown, tuple(notes)


def _perspective(snapshot: Snapshot, scope: Scope, names: Sequence[str]) -> Perspective:
    """Choose the perspective by the known names alone: an unknown term just matches nothing."""
    catalog_snapshot = snapshot.catalog_snapshot
    needed = list(names)
    while needed and not scope.ontologies:
        try:
            return catalog_snapshot.perspective(scope, needed)
        except UnknownName as unknown:
            needed.remove(unknown.name)
    every = tuple(dict.fromkeys(ontology.id for ontology in catalog_snapshot.catalog))
    return catalog_snapshot.perspective(replace(scope, ontologies=scope.ontologies or every))


def _unknown(names: Sequence[str], perspective: Perspective) -> Iterator[str]:
    for name in names:
        try:
            perspective.vocabulary.look_up(name)
        except UnknownName as unknown:
            yield str(unknown)


def _direct(query: ParsedSparql, pushdown: Pushdown) -> PushedSelect | None:
    """The whole query as one engine query, if the engine's rows are its answer."""
    if query.algebra.name != "SelectQuery":
        return None
    selection = pushdown.selection(query.algebra.p, {})
    return selection if selection and selection.names == list(map(str, query.algebra.PV)) else None


def _answer(
    evaluator: Evaluator, query: ParsedSparql, limit: int | None
) -> tuple[Form, list[str], Sequence[tuple[Cell | None, ...]]]:
    def solutions(most: int | None) -> Iterator[Solution]:
        chunks = evaluator.solve(query.algebra.p, Demand(lazy=most is not None))
        return islice(chain.from_iterable(chunks), most)

    if query.algebra.name == "AskQuery":
        return "ask", ["ask"], [(values.truth(bool(list(solutions(1)))),)]
    if query.algebra.name == "ConstructQuery":
        triples = evaluator.gather(_instances(query, solutions(None)))
        return "construct", ["subject", "predicate", "object"], sorted(set(triples))
    columns = list(map(str, query.algebra.PV))
    return "select", columns, evaluator.gather(tuple(map(s.get, columns)) for s in solutions(limit))


def _instances(
    query: ParsedSparql, solutions: Iterable[Solution]
) -> Iterator[tuple[Cell, Cell, Cell]]:
    """The template's triples under each solution, less those that RDF does not allow."""
    template = query.algebra.template or ()
    constants = {node: cell_of(node) for triple in template for node in triple}
    labels = {node: label for label, node in enumerate(constants)}

    def filled(node: Node, number: int, solution: Solution) -> Cell | None:
        if isinstance(node, rdflib.BNode):
            return values.key(f"_:made{number}x{labels[node]}")
        return solution.get(str(node)) if isinstance(node, rdflib.Variable) else constants[node]

    for numbered in enumerate(solutions):
        for triple in template:
            subject, verb, object = (filled(node, *numbered) for node in triple)
            is_named = verb and verb.kind is Kind.KEY and not verb.text.startswith("_:")
            if subject and verb and object and is_named and subject.kind is Kind.KEY:
                yield subject, verb, object


def writers_for(result: SparqlResult) -> dict[str, Callable[[SparqlResult], str]]:
    """The functions that can write this result, by media type, the default first."""
    if result.form == "construct":
        return {syntax.media_type: partial(_graph, syntax) for syntax in _SYNTAXES}
    return {
        "application/sparql-results+json": _json,
        "application/sparql-results+xml": _xml,
        "text/csv": lambda result: "".join(as_csv(result.columns, result.rows)),
        "text/tab-separated-values": _tsv,
        "application/json": _json,
        "application/xml": _xml,
    }


def _solutions(result: SparqlResult) -> Iterator[dict[str, tuple[Value, str]]]:
    """Each bound variable's value and language."""
    for number, row in enumerate(result.rows):
        yield {
            name: (value, result.languages.get((number, column), ""))
            for column, (name, value) in enumerate(zip(result.columns, row, strict=True))
            if value
        }


def _binding(value: Value, language: str) -> dict[str, str]:
    if value.kind is Kind.KEY:
        is_blank = value.text.startswith("_:")
        return {"type": "bnode" if is_blank else "uri", "value": value.text.removeprefix("_:")}
    qualifiers = {"datatype": spelling_of(value).datatype, "xml:lang": language}
    return {"type": "literal", "value": value.text} | {k: v for k, v in qualifiers.items() if v}


def _verdict(result: SparqlResult) -> bool:
    [(verdict,)] = result.rows
    return bool(verdict and verdict.to_python())


def _json(result: SparqlResult) -> str:
    if result.form == "ask":
        return json.dumps({"head": {}, "boolean": _verdict(result)})
    bindings = [
        {name: _binding(*bound) for name, bound in solution.items()}
        for solution in _solutions(result)
    ]
    return json.dumps({"head": {"vars": result.columns}, "results": {"bindings": bindings}})


def _xml(result: SparqlResult) -> str:
    def element(name: str, bound: tuple[Value, str]) -> str:
        binding = _binding(*bound)
        tag, text = binding.pop("type"), escape(binding.pop("value"), {"\r": "&#13;"})
        attributes = "".join(f" {key}={quoteattr(item)}" for key, item in binding.items())
        return f"<binding name={quoteattr(name)}><{tag}{attributes}>{text}</{tag}></binding>"

    if result.form == "ask":
        body = f"<head/><boolean>{json.dumps(_verdict(result))}</boolean>"
    else:
        head = "".join(f"<variable name={quoteattr(name)}/>" for name in result.columns)
        solutions = "".join(
            f"<result>{''.join(element(*item) for item in solution.items())}</result>\n"
            for solution in _solutions(result)
        )
        body = f"<head>{head}</head>\n<results>\n{solutions}</results>"
    document = f'<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n{body}\n</sparql>\n'
    return '<?xml version="1.0" encoding="utf-8"?>\n' + _NOT_IN_XML.sub("\ufffd", document)


def _tsv(result: SparqlResult) -> str:
    lines = ["\t".join(f"?{name}" for name in result.columns)]
    for solution in _solutions(result):
        lines.append(
            "\t".join(as_term(*solution[c]) if c in solution else "" for c in result.columns)
        )
    return "\n".join(lines) + "\n"


def _graph(syntax: ox.RdfFormat, result: SparqlResult) -> str:
    lines = (" ".join(as_term(*bound) for bound in s.values()) + " .\n" for s in _solutions(result))
    return serialize(parse_lines("".join(lines)), syntax)
