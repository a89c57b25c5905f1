"""Answering a SPARQL query under a perspective."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from operator import itemgetter
from typing import Literal

import rdflib
from rdflib.term import Node

from kb.engine import Snapshot
from kb.perspective import Perspective, Scope, UnknownName
from kb.sparql.algebra import Demand, Evaluator
from kb.sparql.parsing import ParsedSparql, parse
from kb.sparql.patterns import iris_in
from kb.sparql.pushdown import Pushdown, PushedSelect
from kb.sparql.solutions import Cell, Solution, Tagged, cell_of, untagged
from kb.sql.budget import OverBudget
from ontologies.common.gc import relaxed_gc
from ontologies.model import Kind, Value, values
from ontologies.model.values import PythonValue

Form = Literal["select", "ask", "construct"]
Row = tuple[Value | None, ...]


@dataclass(frozen=True, slots=True)
class SparqlResult:
    """ASK gives one truth value in a column "ask", and CONSTRUCT a row for each triple."""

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
    """`limit` lets a SELECT stop after that many rows."""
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
    """What each basic graph pattern becomes by itself, and the notes."""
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
    """In SPARQL an unknown term matches nothing, and a query may well name no term at all."""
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
    """Where the engine's rows are the answer as they come."""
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
