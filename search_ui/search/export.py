"""Every row of a form's results, as a file."""

import json
from collections.abc import Iterator, Mapping, Sequence

from kb.engine import Snapshot
from kb.formats import as_csv
from kb.search.names import names_of
from kb.search.query_builder import along
from kb.search.results import Cell, Order, cells, things
from ontologies.model import Value, values
from search_ui.search.request import Search
from search_ui.search.sentences import heading
from search_ui.shell.values import value_json


def export(search: Search, format: str, snapshot: Snapshot) -> Iterator[str]:
    """A row for each thing. In CSV, keys in cells go by their names, and values share a cell."""
    under, query = search.perspective, search.query
    found = things(snapshot, under, query, search.order or Order(()))
    columns = [cells(snapshot, under, along(query, path, under)) for path in search.columns]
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
