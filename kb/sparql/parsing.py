"""From SPARQL text to rdflib's algebra, less whatever would reach outside the store."""

import re
import threading
from collections.abc import Iterator, Mapping
from functools import lru_cache, partial
from typing import Any

from pyparsing import ParseBaseException
from rdflib import XSD, Literal, URIRef, Variable
from rdflib.plugins.sparql import algebra, operators, parser
from rdflib.plugins.sparql.parserutils import CompValue, Expr
from rdflib.plugins.sparql.sparql import Prologue

from kb.query.errors import Place, QueryError
from kb.sparql.filters import take_tests
from ontologies.model import canonical_iri
from ontologies.problems import InputError, ShoehornError

_BY_SITE = "queries read the crawled claims as one graph; to choose among them, limit the sites"
_REFUSED = {
    "ServiceGraphPattern": ("SERVICE", "a query fetches nothing: crawl or load that data first"),
    "DatasetClause": ("FROM", _BY_SITE),
    "GraphGraphPattern": ("GRAPH", _BY_SITE),
    "DescribeQuery": ("DESCRIBE", "use CONSTRUCT WHERE { <key> ?p ?o }"),
}
_CASTS = {XSD.string, XSD.dateTime, XSD.float, XSD.double, XSD.decimal, XSD.integer, XSD.boolean}
_UPDATES = ("INSERT", "DELETE", "LOAD", "CLEAR", "DROP", "CREATE", "WITH", "COPY", "MOVE", "ADD")

_parsing = threading.Lock()  # rdflib's grammar keeps state


class Parsed:
    """Never changed once made, so threads can share it."""

    def __init__(
        self, root: CompValue, exists: Mapping[Variable, CompValue], prologue: Prologue
    ) -> None:
        self.algebra = root
        self.exists = exists
        """Each EXISTS is replaced by a variable. These are their patterns."""
        self.prologue = prologue
        self.parts = list(parts_of([root, *exists.values()]))
        self.with_languages = any(map(_is_about_language, self.parts))
        self.tests = take_tests(self.parts, with_languages=self.with_languages)
        """The comparisons that were moved from filters, by the `id` of their pattern."""

    def is_test(self, node: Any) -> bool:
        return isinstance(node, Variable) and node in self.exists


@lru_cache(maxsize=64)
def parse(text: str) -> Parsed:
    try:
        with _parsing:
            tree = parser.parseQuery(text)
        prologue = algebra.translatePrologue(tree[0], None)
        exists: dict[Variable, CompValue] = {}
        tree[1] = algebra.traverse(tree[1], visitPost=partial(_prepared, prologue, exists))
        selects_all = not tree[1].projection
        is_short_construct = (
            tree[1].where is not None and tree[1].where.name == "FakeGroupGraphPatten"
        )
        root = algebra.translateQuery(tree).algebra
        projection = next(part for part in parts_of(root) if part.name == "Project")
        if selects_all:  # rdflib's choice has no order, and includes the variables of filters
            in_scope = sorted(set(_in_scope(projection.p)), key=partial(_first_mention, text))
            root["PV"] = projection["PV"] = in_scope
        if is_short_construct:
            root["template"] = next(p.triples for p in parts_of(root) if p.name == "BGP")
        return Parsed(root, exists, prologue)
    except ParseBaseException as error:
        raise _syntax_error(text, error.loc) from None
    except ShoehornError:
        raise
    except RecursionError:
        raise InputError("syntax", "it is nested too deeply", "query") from None
    except Exception as error:  # rdflib raises the bare class, for an undeclared prefix for one
        raise InputError("syntax", str(error), "query") from None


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


def _is_about_language(part: CompValue) -> bool:
    operands = nodes_of(part) if isinstance(part, Expr) else ()
    is_tagged = any(isinstance(node, Literal) and node.language for node in operands)
    return is_tagged or part.name == "Builtin_LANG"


def _prepared(prologue: Prologue, exists: dict[Variable, CompValue], node: Any) -> Any:
    """What stands for a node of the parse tree, whose children are prepared. None keeps it."""
    match node.name if isinstance(node, CompValue) else "":
        case name if name in _REFUSED:
            keyword, advice = _REFUSED[name]
            raise InputError("unsupported", f"{keyword} is not supported", "query", None, advice)
        case "Function" if node.iri not in _CASTS:
            raise InputError("unsupported", f"there is no function <{node.iri}>", "query")
        case "Function" if node.iri == XSD.string and len(node.expr or ()) == 1:
            return Expr("Builtin_STR", operators.Builtin_STR, arg=node.expr[0])  # drops a language
        case "Builtin_EXISTS" | "Builtin_NOTEXISTS":
            test = Variable(f"exists {len(exists)}")
            projection, _ = algebra.translate(CompValue("AskQuery", where=node.graph))
            exists[test] = algebra.traverse(projection, visitPost=algebra.simplify).p
            return test if node.name == "Builtin_EXISTS" else operators.not_(test)
        case "Filter" if isinstance(operators.simplify(node.expr), Literal):
            node["expr"] = operators.not_(operators.not_(node.expr))  # rdflib drops FILTER (false)
        case "GroupAs" if node.var is None:
            node["var"] = Variable(f"key {id(node)}")
    resolved = algebra.translatePName(node, prologue)
    return URIRef(canonical_iri(resolved)) if isinstance(resolved, URIRef) else resolved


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
