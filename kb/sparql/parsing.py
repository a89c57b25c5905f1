"""From SPARQL text to rdflib's algebra, less whatever would reach outside the store."""

import re
import threading
from collections.abc import Iterator
from functools import partial
from typing import Any

from pyparsing import ParseBaseException
from rdflib import URIRef, Variable
from rdflib.plugins.sparql import algebra, parser
from rdflib.plugins.sparql.parserutils import CompValue
from rdflib.plugins.sparql.sparql import Query

from kb.query.errors import Place, QueryError
from ontologies.model import canonical_iri
from ontologies.problems import InputError, ShoehornError

_BY_SITE = "queries read the crawled claims as one graph; to choose among them, limit the sites"
_REFUSED = {
    "ServiceGraphPattern": ("SERVICE", "a query fetches nothing: crawl or load that data first"),
    "DatasetClause": ("FROM", _BY_SITE),
    "GraphGraphPattern": ("GRAPH", _BY_SITE),
    "DescribeQuery": ("DESCRIBE", "use CONSTRUCT WHERE { <key> ?p ?o }"),
}
_UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "DROP", "CREATE", "WITH", "COPY", "MOVE", "ADD")

_parsing = threading.Lock()  # rdflib's grammar keeps state


def parse(text: str) -> Query:
    try:
        with _parsing:
            tree = parser.parseQuery(text)
        prologue = algebra.translatePrologue(tree[0], None)

        def prepared(node: Any) -> Any:
            if isinstance(node, CompValue) and node.name in _REFUSED:
                keyword, advice = _REFUSED[node.name]
                raise InputError(
                    "unsupported", f"{keyword} is not supported", "query", None, advice
                )
            resolved = algebra.translatePName(node, prologue)
            return URIRef(canonical_iri(resolved)) if isinstance(resolved, URIRef) else resolved

        tree[1] = algebra.traverse(tree[1], visitPost=prepared)
        selects_all = tree[1].name == "SelectQuery" and not tree[1].projection
        query = algebra.translateQuery(tree)
        if selects_all:  # rdflib's choice has no order, and includes the variables of filters
            pattern = next(part.p for part in parts_of(query.algebra) if part.name == "Project")
            query.algebra["PV"] = sorted(set(_in_scope(pattern)), key=partial(_first_mention, text))
        return query
    except ParseBaseException as error:
        raise _syntax_error(text, error.loc) from None
    except ShoehornError:
        raise
    except RecursionError:
        raise InputError("syntax", "it is nested too deeply", "query") from None
    except Exception as error:  # rdflib raises the bare class, for an undeclared prefix for one
        raise InputError("syntax", str(error), "query") from None


def parts_of(node: Any) -> Iterator[CompValue]:
    """Every operator and expression, those inside EXISTS too."""
    if isinstance(node, CompValue):
        yield node
        # rdflib keeps the translated pattern of an EXISTS in an attribute that hides the item.
        for name, child in dict.items(node):
            yield from parts_of(vars(node).get(name, child) if name == "graph" else child)
    elif isinstance(node, list | tuple):
        for child in node:
            yield from parts_of(child)


def _in_scope(part: CompValue) -> Iterator[Variable]:
    nodes: list[Any] = [part.var] if part.name == "Extend" else []
    match part.name:
        case "BGP":
            nodes = [node for triple in part.triples for node in triple]
        case "values":
            nodes = [variable for solution in part.res for variable in solution]
        case "Project":
            nodes = part.PV
        case _:
            for child in (part.p, part.p1, None if part.name == "Minus" else part.p2):
                nodes += _in_scope(child) if isinstance(child, CompValue) else ()
    return (node for node in nodes if isinstance(node, Variable))


def _first_mention(text: str, variable: Variable) -> int:
    found = re.search(rf"[?$]{re.escape(variable)}(?!\w)", text)
    return found.start() if found else len(text)


def _syntax_error(text: str, offset: int) -> QueryError:
    words = text[offset:].split()
    found = repr(words[0][:30]) if words else "the end of the query"
    advice = "updates are not accepted" if words and words[0].upper() in _UPDATES else ""
    return QueryError(
        "syntax", f"SPARQL cannot be read from {found} on", Place(text, offset), advice
    )
