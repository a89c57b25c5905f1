"""One page of the answer to a query in either language."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from kb import formats
from kb.engine import Question, Snapshot
from kb.perspective import Perspective, Scope
from kb.query import Query, Sorting
from ontologies.common.problems import ShoehornError
from ontologies.model import Value, Variable

Row = Sequence[Value | None]

# A keyword is followed by a bracket only in SELECT (… AS ?x). Otherwise it is a category's name.
_SPARQL = re.compile(
    r"(?:\s|#.*+)*+(?:(?:prefix|base|ask|construct|describe)(?![\w.:@-]|\s*\()"
    r"|select(?![\w.:@-]|\s*\([^(){}]*\)\s*(?:$|[,.:])))",
    re.IGNORECASE,
)


@dataclass(frozen=True, slots=True)
class Answer:
    perspective: Perspective
    notes: Sequence[str]
    columns: list[str]
    rows: Sequence[Row]
    total: int
    question: Question | None
    """None for SPARQL."""


def is_sparql(text: str) -> bool:
    """
    >>> is_sparql("# who?\\nSELECT ?x { ?x ?p ?o }"), is_sparql("Select(?x), Base(?x)")
    (True, False)
    """
    return _SPARQL.match(text) is not None


def answer(snapshot: Snapshot, text: str, scope: Scope, sort: str, start: int, size: int) -> Answer:
    """`size` rows from `start` on, within any limit and offset of the query's own."""
    if is_sparql(text):
        from kb import sparql  # rdflib is slow to import

        found = sparql.run(snapshot, text, scope)
        shown = found.rows[start : start + size]
        return Answer(found.perspective, found.notes, found.columns, shown, len(found.rows), None)
    question = snapshot.read(text, scope)
    query, under = _sorted(question.query, sort), question.perspective
    total = max(snapshot.count(query, under) - query.offset, 0)
    total = total if query.limit is None else min(total, query.limit)
    limit = min(size, total - start)
    page = replace(query, limit=limit, offset=query.offset + start)
    rows = snapshot.fetch(page, under) if limit > 0 else []
    return Answer(under, question.notes, _columns(query), rows, total, question)


def export(text: str, scope: Scope, sort: str, format: str, snapshot: Snapshot) -> Iterator[str]:
    """Every row, as `shoehorn query --format` prints it."""
    write = formats.as_csv if format == "csv" else formats.as_json
    if is_sparql(text):
        from kb import sparql

        found = sparql.run(snapshot, text, scope)
        return write(found.columns, found.rows)
    question = snapshot.read(text, scope)
    query = _sorted(question.query, sort)
    return write(_columns(query), snapshot.rows(query, question.perspective))


def can_sort(query: Query) -> bool:
    """Under a limit or an offset, another order would give other rows."""
    return query.limit is None and not query.offset


def _sorted(query: Query, sort: str) -> Query:
    if not sort:
        return query
    column = Variable(sort.removeprefix("-"))
    if column not in query.columns or not can_sort(query):
        raise ShoehornError(f"sort must name a column of a query without a limit, not {sort!r}")
    return replace(query, order=(Sorting(column, sort.startswith("-")),))


def _columns(query: Query) -> list[str]:
    return [column.name for column in query.columns]
