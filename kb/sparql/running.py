"""Answering a SPARQL query under a perspective."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import rdflib
from rdflib.plugins.sparql.evaluate import evalQuery
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.plugins.sparql.sparql import Query

from kb.engine import Snapshot
from kb.left_out import left_out
from kb.perspective import Perspective, Scope, UnknownName
from kb.sparql.algebra import PerspectiveGraph
from kb.sparql.nodes import value_of
from kb.sparql.parsing import parse, parts_of
from kb.sparql.patterns import iris_in
from ontologies.model import Value, values
from ontologies.problems import InputError, ShoehornError

Form = Literal["select", "ask", "construct"]
Row = tuple[Value | None, ...]


@dataclass(frozen=True, slots=True)
class Result:
    """ASK gives one truth value in a column "ask", and CONSTRUCT a row for each triple."""

    form: Form
    columns: list[str]
    rows: list[Row]
    """None stands where a variable is unbound."""
    perspective: Perspective
    notes: tuple[str, ...]
    languages: dict[tuple[int, int], str]
    """The language tags that were asked for or made, by row and column."""


def run(snapshot: Snapshot, text: str, scope: Scope) -> Result:
    query = parse(text)
    patterns = (part.triples for part in parts_of(query.algebra) if part.name == "BGP")
    names = list(dict.fromkeys(f"<{iri}>" for triples in patterns for iri in iris_in(triples)))
    perspective = _perspective(snapshot, scope, names)
    notes = [] if scope.ontologies else [f"perspective: {perspective}"]
    notes += (*perspective.notes(), *_unknown(names, perspective))
    graph = PerspectiveGraph(snapshot, perspective, query.algebra)
    notes += map(str, left_out(snapshot.connection, snapshot.holdings, perspective, graph.reads))

    variables = query.algebra.PV or []
    columns = list(map(str, variables))
    if (rows := _directly(snapshot, perspective, graph, query.algebra, variables)) is not None:
        return Result("select", columns, rows, perspective, tuple(notes), {})
    form, nodes = _through_rdflib(graph, query, variables)
    columns = {"ask": ["ask"], "construct": ["subject", "predicate", "object"]}.get(form, columns)
    rows = [tuple(None if node is None else _value(node) for node in row) for row in nodes]
    languages = {
        (number, column): node.language
        for number, row in enumerate(nodes)
        for column, node in enumerate(row)
        if isinstance(node, rdflib.Literal) and node.language
    }
    return Result(form, columns, rows, perspective, tuple(notes), languages)


def _perspective(snapshot: Snapshot, scope: Scope, names: Sequence[str]) -> Perspective:
    """In SPARQL an unknown term matches nothing, and a query may well name no term at all."""
    holdings = snapshot.holdings
    needed = list(names)
    while needed and not scope.ontologies:
        try:
            return holdings.perspective(scope, needed)
        except UnknownName as unknown:
            needed.remove(unknown.name)
    every = tuple(dict.fromkeys(ontology.id for ontology in holdings.catalog))
    return holdings.perspective(replace(scope, ontologies=scope.ontologies or every))


def _unknown(names: Sequence[str], perspective: Perspective) -> Iterator[str]:
    for name in names:
        try:
            perspective.vocabulary.look_up(name)
        except UnknownName as unknown:
            yield str(unknown)


def _directly(
    snapshot: Snapshot,
    perspective: Perspective,
    graph: PerspectiveGraph,
    algebra: CompValue,
    variables: Sequence[rdflib.Variable],
) -> list[Row] | None:
    """The rows of a plain SELECT over one pattern, which the engine can give by itself."""
    part, limit, offset, distinct = algebra.p, None, 0, False
    if part.name == "Slice":
        part, limit, offset = part.p, part.length, part.start
    if part.name in ("Distinct", "Reduced"):
        part, distinct = part.p, True
    if algebra.name != "SelectQuery" or part.name != "Project":
        return None
    is_emptied_filter = part.p.name == "Filter" and part.p.expr == rdflib.Literal(True)
    matcher = graph.matchers.get(id(part.p.p if is_emptied_filter else part.p))
    if matcher is None or not all(variable in matcher.columns for variable in variables):
        return None
    positions = [matcher.columns[variable] for variable in variables]
    query = replace(matcher.query, limit=limit, offset=offset)
    selected = tuple(query.columns[n] for n in positions)
    if distinct or len(set(positions)) == len(query.columns):
        return list(snapshot.fetch(replace(query, select=selected), perspective))
    return [tuple(row[n] for n in positions) for row in snapshot.fetch(query, perspective)]


def _through_rdflib(
    graph: PerspectiveGraph, query: Query, variables: Sequence[rdflib.Variable]
) -> tuple[Form, list[tuple[Any, ...]]]:
    try:
        result = evalQuery(graph, query)
        if result["type_"] == "ASK":
            return "ask", [(rdflib.Literal(result["askAnswer"]),)]
        if result["type_"] == "CONSTRUCT":
            legal = (t for t in result["graph"] if not isinstance(t[0], rdflib.Literal))
            return "construct", sorted(t for t in legal if isinstance(t[1], rdflib.URIRef))
        return "select", [tuple(map(solution.get, variables)) for solution in result["bindings"]]
    except ShoehornError:
        raise
    except Exception as error:  # rdflib lets type errors escape, in SUM and ORDER BY for two
        raise InputError("sparql", f"it cannot be evaluated: {error}", "query") from error


def _value(node: Any) -> Value:
    return value_of(node) if isinstance(node, rdflib.term.Node) else values.text(str(node))
