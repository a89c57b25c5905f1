"""From SPARQL text to rdflib's algebra, corrected where rdflib's translation goes wrong.

A filter's simple comparisons are moved into the patterns below it, where they run in SQL.
"""

import logging
import re
import threading
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import rdflib
from pyparsing import ParseBaseException
from rdflib import Literal, URIRef, Variable
from rdflib.plugins.sparql import algebra, operators, parser
from rdflib.plugins.sparql.operators import and_
from rdflib.plugins.sparql.parserutils import CompValue, Expr
from rdflib.plugins.sparql.sparql import Prologue

from kb.sparql import syntax
from kb.sparql.patterns import variable_for
from kb.sparql.solutions import value_of
from kb.sparql.syntax import in_scope, nodes_of, parts_of
from ontologies.common.problems import InputError, ShoehornError
from ontologies.literals import XSD
from ontologies.model import Comparison, Kind, Operator, canonical_iri

_MOST_ROWS = 10**18
_GROUP_PATTERNS = ("GroupGraphPatternSub", "SubSelect")

_parsing = threading.Lock()  # rdflib's grammar keeps state
_grammar = parser.Query.copy().parse_with_tabs()  # or a tab in a string would become spaces

# It warns, with a traceback, of every odd IRI and literal in a query or an answer.
logging.getLogger("rdflib.term").setLevel(logging.ERROR)
_OPERATORS = ("=", "!=", "<", "<=", ">", ">=")
_ALWAYS_BINDING = {
    "Join": ("p1", "p2"),
    "LeftJoin": ("p1",),
    "Minus": ("p1",),
    "Extend": ("p",),
    "Filter": ("p",),
}
"""The operands of each operator whose variables are bound in all that it gives."""


class ParsedSparql:
    """A parsed SPARQL query. It is never changed, so threads can share it."""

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
def parse(text: str) -> ParsedSparql:
    try:
        with _parsing:
            tree = _grammar.parse_string(parser.expandUnicodeEscapes(text), parse_all=True)
        return _Translation(text, tree[0]).query(tree)
    except ParseBaseException as error:
        raise syntax.unreadable(text, error.loc) from None
    except ShoehornError:
        raise
    except RecursionError:
        raise InputError("syntax", "it is nested too deeply", "query") from None
    except Exception as error:  # rdflib raises the bare class, for a bad escape for one
        raise InputError("syntax", str(error), "query") from None


class _Translation:
    def __init__(self, text: str, declarations: Any) -> None:
        self._text = text
        self._exists: dict[Variable, CompValue] = {}
        self._prologue = prologue = algebra.translatePrologue(declarations, None)
        # rdflib remembers only one prefix for a namespace.
        self._prefixes = dict(Prologue().namespace_manager.namespaces()) | {
            each.prefix or "": prologue.absolutize(each.iri)
            for each in declarations
            if each.name == "PrefixDecl"
        }

    def query(self, tree: Any) -> ParsedSparql:
        form = tree[1] = algebra.traverse(tree[1], visitPost=self._prepared)
        is_own_template = form.where is None or form.where.name not in _GROUP_PATTERNS
        if form.where is None:
            form["where"] = CompValue(_GROUP_PATTERNS[0])
        root = algebra.translateQuery(tree).algebra
        if not form.projection:  # rdflib's choice has no order, and has the variables of filters
            projection = next(part for part in parts_of(root) if part.name == "Project")
            root["PV"] = projection["PV"] = sorted(in_scope(projection.p), key=self._first_mention)
        if is_own_template:
            root["template"] = next(part.triples for part in parts_of(root) if part.name == "BGP")
        syntax.check_algebra(list(parts_of([root, *self._exists.values()])), self._text)
        return ParsedSparql(root, self._exists, self._prologue)

    def _prepared(self, node: Any) -> Any:
        """What stands for a node of the parse tree, whose children are prepared. None keeps it."""
        if isinstance(node, URIRef):
            return URIRef(canonical_iri(str(self._prologue.absolutize(node))))
        if not isinstance(node, CompValue):
            return None
        syntax.check_syntax(node, self._text)
        match node.name:
            case "pname":
                if (prefix := node.prefix or "") not in self._prefixes:
                    raise syntax.undeclared(prefix, self._prefixes, self._text)
                local = re.sub(r"\\(.)", r"\1", node.localname or "")
                return URIRef(canonical_iri(f"{self._prefixes[prefix]}{local}"))
            case "literal":
                return algebra.translatePName(node, self._prologue)
            case "Builtin_EXISTS" | "Builtin_NOTEXISTS":
                test = Variable(f"exists {len(self._exists)}")
                projection, _ = algebra.translate(CompValue("AskQuery", where=node.graph))
                self._exists[test] = algebra.traverse(projection, visitPost=algebra.simplify).p
                return test if node.name == "Builtin_EXISTS" else operators.not_(test)
        return _mended(node)

    def _first_mention(self, variable: Variable) -> int:
        return syntax.place_of(syntax.mention(variable), self._text).offset


def _mended(node: CompValue) -> Any:
    """A replacement for a node that rdflib or PostgreSQL would get wrong. None keeps the node."""
    match node.name:
        case "Function" if str(node.iri) == f"{XSD}string" and len(node.expr or ()) == 1:
            return Expr("Builtin_STR", operators.Builtin_STR, arg=node.expr[0])  # no language
        case "Builtin_CONCAT" if not isinstance(node.arg, list):
            return Literal("")
        case "Filter" if isinstance(operators.simplify(node.expr), Literal):
            node["expr"] = operators.not_(operators.not_(node.expr))  # or FILTER (false) is lost
        case "GroupAs" if node.var is None:
            node["var"] = Variable(f"key {id(node)}")
        case "InlineData" | "ValuesClause" if node.value and not node.var:
            node["var"], node["value"] = [Variable("no column")], [[] for _ in node.value]
        case "LimitOffsetClauses":
            node.update({name: Literal(min(int(n), _MOST_ROWS)) for name, n in node.items()})
    return None


def _is_about_language(part: CompValue) -> bool:
    operands = nodes_of(part) if isinstance(part, Expr) else ()
    is_tagged = any(isinstance(node, Literal) and node.language for node in operands)
    return is_tagged or part.name == "Builtin_LANG"


def take_tests(parts: Iterable[CompValue], *, with_languages: bool) -> dict[int, list[Comparison]]:
    """Take the simple comparisons out of the filters. Returns them by the `id` of each pattern."""
    taken = defaultdict(list)
    for part in parts:
        if part.name not in ("Filter", "LeftJoin"):
            continue
        below, left = part.p if part.name == "Filter" else part.p2, []
        for condition in _conjuncts(part.expr):
            test = _as_comparison(condition, with_languages)
            if test and (pattern := next(_binding(below, condition.expr), None)):
                taken[id(pattern)].append(test)
            else:
                left.append(condition)
        part["expr"] = and_(*left) if left else None
    return taken


def _conjuncts(expression: Any) -> list[Any]:
    match getattr(expression, "name", ""):
        case "ConditionalAndExpression":
            return [c for each in (expression.expr, *expression.other) for c in _conjuncts(each)]
        case "TrueFilter":
            return []
    return [expression]


def _as_comparison(test: Any, with_languages: bool) -> Comparison | None:
    if getattr(test, "name", "") != "RelationalExpression" or test.op not in _OPERATORS:
        return None
    variable = variable_for(test.expr)
    if not variable or not isinstance(test.other, rdflib.Literal | rdflib.URIRef):
        return None
    value = value_of(test.other)
    if value.kind is Kind.KEY and test.op not in ("=", "!="):  # in SPARQL, keys have no order
        return None
    if value.kind is Kind.TEXT and with_languages:
        return None
    if value.kind is Kind.DATE and test.op in ("=", "!="):  # equal moments may differ in zone
        return Comparison(
            variable, Operator.OVERLAPS if test.op == "=" else Operator.OUTSIDE, value
        )
    return Comparison(variable, Operator(test.op), value)


def _binding(part: CompValue, variable: rdflib.Variable) -> Iterator[CompValue]:
    """The basic graph patterns that bind the variable in every solution of `part`."""
    if part.name == "BGP" and any(variable in triple for triple in part.triples):
        yield part
    for operand in _ALWAYS_BINDING.get(part.name, ()):
        yield from _binding(part[operand], variable)
