"""A form's results: one page of them, or every row as a file."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from kb.engine import PreparedQuery, Snapshot
from kb.query.formats import as_csv
from kb.search.facets import Facet, facets_of, subcategories
from kb.search.form import Path
from kb.search.histograms import Bin
from kb.search.names import names_of
from kb.search.query_builder import along, among, matches_along, text_of
from kb.search.results import (
    Cell,
    Culprit,
    SortOrder,
    cells,
    culprit,
    page_of,
    sources,
    things,
)
from kb.search.traversal import ResultSet, result_set, result_set_of
from ontologies.model import Term, Value, values
from search_ui.search.request import SearchRequest
from search_ui.search.sentences import heading, values_in
from search_ui.search.sidebar import MOST_UNASKED, usual_facets
from search_ui.shell import names, snapshot
from search_ui.shell.answers import Remarks, remarks_on
from search_ui.shell.values import value_json

_VALUES_A_CELL = 10


@dataclass(frozen=True, slots=True)
class ResultRow:
    thing: Value
    cells: list[Cell]
    sources: list[str]


@dataclass(slots=True)
class Results:
    text: str
    """The form's query."""
    total: int
    remarks: Remarks
    order: SortOrder | None = None
    shown: list[Value] = field(default_factory=list)
    """The things on this page."""
    rows: list[ResultRow] = field(default_factory=list)
    facets: list[Facet] = field(default_factory=list)
    subcategories: list[tuple[Term, int]] = field(default_factory=list)
    culprit: Culprit | None = None
    names: dict[Value, str] = field(default_factory=dict)


def results_of(search: SearchRequest, page: int, size: int, *, with_rows: bool) -> Results:
    current, under, query = snapshot(), search.perspective, search.query
    text = text_of(query, under)
    remarks = remarks_on(PreparedQuery(query, under, tuple(under.notes())), text)
    most = MOST_UNASKED if search.facets is None else None
    if search.words:
        found = result_set_of(current, search.ranked, most)
    else:
        found = result_set(current, under, query, most)
    results, offset = Results(text, found.total, remarks), (page - 1) * size
    if results.total:
        if search.words and not search.order:
            results.shown = list(search.ranked[offset : offset + size])
        else:
            results.order = search.order or (None if found.total > MOST_UNASKED else SortOrder(()))
            results.shown = page_of(current, under, found, results.order, size, offset)
        results.rows = _rows(search, results.shown) if results.shown and with_rows else []
        _add_facets(search, found, results)
    elif search.words and (before := current.count(query, under)):
        results.culprit = Culprit((), before)
    else:
        results.culprit = culprit(current, under, search.form)
    results.names = names([*_values(results), *values_in(search.form), *remarks.values()])
    return results


def results_json(search: SearchRequest, results: Results, page: int, size: int) -> dict[str, Any]:
    notation = search.notation

    def written(value: Value) -> dict[str, Any]:
        return value_json(value, results.names)

    return {
        "perspective": str(search.perspective),
        "query": results.text,
        "total": results.total,
        "page": page,
        "size": size,
        "columns": [
            {"path": notation.spell_path(path), "label": heading(path, search.perspective)}
            for path in search.columns
        ],
        "rows": [
            {
                "thing": written(row.thing),
                "cells": [
                    {"values": list(map(written, cell.values)), "total": cell.total}
                    for cell in row.cells
                ],
                "sources": row.sources,
            }
            for row in results.rows
        ],
        "subcategories": {notation.name(term): count for term, count in results.subcategories},
        "facets": [
            {
                "path": notation.spell_path(each.path),
                "values": [written(one.value) | {"count": one.things} for one in each.values],
                "ranges": list(map(_bin_json, each.bins)),
                "distinct": each.distinct,
                "missing": results.total - each.having,
            }
            for each in results.facets
        ],
        **results.remarks.as_json(),
    }


def _rows(search: SearchRequest, shown: list[Value]) -> list[ResultRow]:
    current, under = snapshot(), search.perspective
    columns = [_column(search, shown, path) for path in search.columns]
    pages = sources(current, under, search.query, shown)
    return [
        ResultRow(thing, [column.get(thing, Cell()) for column in columns], pages.get(thing, []))
        for thing in shown
    ]


def _column(search: SearchRequest, shown: list[Value], path: Path) -> dict[Value, Cell]:
    """One column's cells. Of a thing's many values, a cell prefers those that the form asks for."""
    current, under = snapshot(), search.perspective
    every = cells(current, under, along(among(shown), path, under), path, _VALUES_A_CELL)
    several = [thing for thing, cell in every.items() if cell.total > 1]
    if several and (matches := matches_along(search.form, path, under)):
        asked = cells(current, under, among(several, matches), path, _VALUES_A_CELL)
        for thing, cell in asked.items():
            every[thing] = Cell(cell.values, every[thing].total)
    return every


def _add_facets(search: SearchRequest, found: ResultSet, results: Results) -> None:
    under, category = search.perspective, search.form.category
    assert category
    if search.facets is None:
        results.facets = usual_facets(under, category, found)
    else:
        results.facets = facets_of(snapshot(), under, found, search.facets)
    if len(found.ids) > 1:
        results.subcategories = subcategories(snapshot(), under, found, category)


def _bin_json(counted: Bin) -> dict[str, Any]:
    """A range, with its bounds named as the form's parameters are."""
    bounds = zip(("min", "max", "above", "below"), counted.range.bounds, strict=True)
    return {name: bound.to_json() for name, bound in bounds if bound} | {"count": counted.things}


def _values(results: Results) -> Iterator[Value]:
    for row in results.rows:
        yield row.thing
        for cell in row.cells:
            yield from cell.values
    for each in results.facets:
        yield from (counted.value for counted in each.values)


def export(search: SearchRequest, format: str, snapshot: Snapshot) -> Iterator[str]:
    """All the results, a row for each thing. In CSV a cell joins its values, with keys by name."""
    under, query = search.perspective, search.results
    is_ranked = search.words and not search.order
    order = search.order or SortOrder(())
    found = search.ranked if is_ranked else things(snapshot, under, query, order)
    columns = [cells(snapshot, under, along(query, path, under), path) for path in search.columns]
    listed = [value for column in columns for cell in column.values() for value in cell.values]
    names = names_of(snapshot, [*found, *listed], under.scope.trust)
    rows = ((thing, [column.get(thing, Cell()).values for column in columns]) for thing in found)
    if format == "csv":
        header = ["name", "key", *(heading(path, under) for path in search.columns)]
        lines = (
            [values.text(names.get(thing, "")), thing, *(_joined(cell, names) for cell in row)]
            for thing, row in rows
        )
        yield from as_csv(header, lines)
        return
    paths = json.dumps(list(map(search.notation.spell_path, search.columns)))
    yield f'{{"columns": {paths}, "rows": ['
    for number, (thing, row) in enumerate(rows):
        written = [[value_json(value, names) for value in cell] for cell in row]
        yield ", " * bool(number) + json.dumps(
            {"thing": value_json(thing, names), "cells": written}
        )
    yield "]}\n"


def _joined(cell: Sequence[Value], names: Mapping[Value, str]) -> Value:
    if len(cell) == 1 and cell[0] not in names:
        return cell[0]
    return values.text("; ".join(names.get(value, value.text) for value in cell))
