"""Walking rdflib's parse trees, and rejecting the queries that are invalid or unsupported."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rdflib import Variable
from rdflib.plugins.sparql.parserutils import CompValue

from kb.query.model import MOST_CONDITIONS
from kb.query.syntax import QueryError, TextPosition
from ontologies.common.problems import did_you_mean
from ontologies.literals import XSD

_BY_SITE = "queries read the crawled claims as one graph; to choose among them, limit the sites"
_UNSUPPORTED = {
    "ServiceGraphPattern": ("SERVICE", "a query fetches nothing: crawl or load that data first"),
    "DatasetClause": ("FROM", _BY_SITE),
    "GraphGraphPattern": ("GRAPH", _BY_SITE),
    "DescribeQuery": ("DESCRIBE", "use CONSTRUCT WHERE { <key> ?p ?o }"),
}
_CASTS = {
    XSD + name
    for name in ("string", "dateTime", "float", "double", "decimal", "integer", "boolean")
}
_UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "DROP", "CREATE", "WITH", "COPY", "MOVE", "ADD")
_KEYWORDS = (
    *("PREFIX", "SELECT", "CONSTRUCT", "DISTINCT", "WHERE", "OPTIONAL", "UNION", "MINUS", "FILTER"),
    *("VALUES", "BIND", "GROUP", "HAVING", "ORDER", "LIMIT", "OFFSET"),
)
_SKIPPED = r"""<[^<>\s]*>|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|#.*"""  # IRIs, strings and comments


def nodes_of(node: Any) -> Iterator[Any]:
    """The node and all below it."""
    pending = [node]
    while pending:
        yield (node := pending.pop())
        if isinstance(node, CompValue):
            pending += reversed([child for name, child in node.items() if name != "_vars"])
        elif isinstance(node, list | tuple):
            pending += reversed(node)


def parts_of(node: Any) -> Iterator[CompValue]:
    """Every operator and expression."""
    return (each for each in nodes_of(node) if isinstance(each, CompValue))


def in_scope(part: CompValue) -> set[Variable]:
    """The variables that a part of the algebra may bind."""
    found: list[Any] = []
    pending = [part]
    for each in pending:
        match each.name:
            case "BGP":
                found += (node for triple in each.triples for node in triple)
            case "values":
                found += (variable for solution in each.res for variable in solution)
            case "Project":
                found += each.PV
            case "AggregateJoin":
                found += each.p.expr or ()
            case _:
                found.append(each.var)
                below = (each.p, each.p1, None if each.name == "Minus" else each.p2)
                pending += (child for child in below if isinstance(child, CompValue))
    return {node for node in found if isinstance(node, Variable)}


def is_aggregate(part: CompValue) -> bool:
    return part.name.startswith("Aggregate_")


def place_of(pattern: str, text: str) -> TextPosition:
    """The first match outside strings and comments. The parse tree keeps no positions."""
    matches = re.finditer(rf"(?:(?<![\w:?$])|(?=[?$*]))({pattern})|{_SKIPPED}", text)
    return TextPosition(text, next((found.start() for found in matches if found[1]), 0))


def mention(variable: Variable) -> str:
    return rf"[?$]{re.escape(variable)}(?!\w)"


def unreadable(text: str, offset: int) -> QueryError:
    word, *_ = text[offset:].split(maxsplit=1) or [""]
    found = repr(word[:30]) if word else "the end of the query"
    keyword = re.split(r"\W", word)[0].upper()
    advice = "" if keyword in _KEYWORDS else did_you_mean(keyword, _KEYWORDS)
    advice = "updates are not accepted" if keyword in _UPDATES else advice
    return QueryError(
        "syntax", f"SPARQL cannot be read from {found} on", TextPosition(text, offset), advice
    )


def undeclared(prefix: str, declared: Iterable[str], text: str) -> QueryError:
    advice = did_you_mean(prefix, declared) or f"begin with PREFIX {prefix}: <…>"
    place = place_of(f"{re.escape(prefix)}:", text)
    return QueryError("syntax", f"the prefix {prefix}: is not declared", place, advice)


def check_syntax(node: CompValue, text: str) -> None:
    """Raise if a node of the parse tree, with its names resolved, is invalid or unsupported."""
    match node.name:
        case name if name in _UNSUPPORTED:
            keyword, advice = _UNSUPPORTED[name]
            place = place_of(rf"(?i:{keyword})\b", text)
            raise QueryError("unsupported", f"{keyword} is not supported", place, advice)
        case "Function" if str(node.iri) not in _CASTS:
            place = place_of(r"(?:<[^<>\s]*>|[\w-]*:[\w-]+)\s*\(", text)
            raise QueryError("unsupported", f"there is no function <{node.iri}>", place)
        case "InlineData" | "ValuesClause":
            rows = (row for row in node.value or () if isinstance(row, list))
            if any(len(row) != len(node.var or ()) for row in rows):
                message = "each row of VALUES needs one value for each variable"
                place = place_of(r"(?i:VALUES)\b", text)
                raise QueryError("syntax", message, place, "UNDEF is none")
        case "GroupGraphPatternSub" | "FakeGroupGraphPatten" | "ConstructQuery":  # rdflib's typo
            blocks = [node.template, *(part.triples for part in node.part or ())]
            triples = sum(len(terms) // 3 for block in blocks for terms in block or ())
            if triples > MOST_CONDITIONS:
                message = f"a group has more than {MOST_CONDITIONS} triple patterns"
                raise QueryError("too-large", message, place_of("{", text))
        case "SelectQuery" | "SubSelect":
            _check_grouping(node, text)


def check_algebra(parts: Sequence[CompValue], text: str) -> None:
    placed = {id(call) for part in parts if part.name == "AggregateJoin" for call in part.A}
    for part in parts:
        if is_aggregate(part) and id(part) not in placed:
            message = (
                "an aggregate may stand only in SELECT, HAVING or ORDER BY, and not in another"
            )
            place = place_of(r"(?i:COUNT|SUM|MIN|MAX|AVG|SAMPLE|GROUP_CONCAT)\s*\(", text)
            raise QueryError("syntax", message, place)
        # rdflib passes each key of a group on in the same way.
        is_key = isinstance(part.expr, Variable) and part.expr.startswith("__agg_")
        if part.name == "Extend" and not is_key and part.var in in_scope(part.p):
            place = place_of(rf"(?i:AS)\s*{mention(part.var)}", text)
            raise QueryError("syntax", f"?{part.var} is bound already", place, "use a new name")


def _check_grouping(select: CompValue, text: str) -> None:
    computed = parts_of([select.projection, select.having, select.orderby])
    if not select.groupby and not any(map(is_aggregate, computed)):
        return
    if not select.projection:
        place = place_of(r"\*", text)
        raise QueryError("syntax", "SELECT * cannot be grouped", place, "name the columns")
    keys = {node for node in nodes_of(select.groupby) if isinstance(node, Variable)}
    for variable in (column.var for column in select.projection):
        if variable and variable not in keys:
            advice = f"add it to GROUP BY, or select (SAMPLE(?{variable}) AS ?some)"
            place = place_of(mention(variable), text)
            raise QueryError("syntax", f"?{variable} is not grouped", place, advice)
