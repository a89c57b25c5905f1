"""From a parse tree to a query in the terms of a perspective."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from lark import ParseTree, Token

from kb.compiler.program import Predicate
from kb.compiler.strata import Strata
from kb.compiler.translate import translate
from kb.perspective import Perspective, UnknownName
from kb.query.called import CALLED, define_called
from kb.query.constants import as_expected, read_constants
from kb.query.equality import match_by_value
from kb.query.model import MOST_CONDITIONS, Query, Sorting, limited_variables, unsafe_variable
from kb.query.syntax import AGGREGATE_ADVICE, QueryError, TextPosition, literal_value, parse
from ontologies.common.problems import did_you_mean
from ontologies.model import (
    Atom,
    Comparison,
    Negation,
    Operand,
    Operator,
    Origin,
    Premise,
    Rule,
    RuleKind,
    Term,
    Value,
    Variable,
    values,
)
from ontologies.model.formulas import Aggregate, AggregateFunction, Formula, aggregate, arithmetic

_MOST_OPERATIONS = 100
_LOOSE_DATE = re.compile(r"\d{4}([-/])\d\d?\1\d\d?|\d\d?([-/])\d\d?\2\d{4}")
_TRUTHS = {"yes": True, "true": True, "no": False, "false": False}


class QueryNames(NamedTuple):
    """The names in a query, by which its default perspective is chosen."""

    needed: tuple[str, ...]
    defined: tuple[str, ...]
    """The names in the query's rule heads. Each adds to the term of that name and arity, if any."""


def names_in(text: str) -> QueryNames:
    tree = parse(text)
    defined = dict.fromkeys(str(head.children[0]) for head in _heads(tree))
    atoms = tree.find_data("atom")
    used = dict.fromkeys(str(atom.children[0]) for atom in atoms)
    needed = [name for name in used if name not in defined]
    if len(needed) > 1 and CALLED.name in needed:
        needed.remove(CALLED.name)
    return QueryNames(tuple(needed), tuple(defined))


def read_query(text: str, perspective: Perspective) -> tuple[Query, list[str]]:
    """The query, and notes on what in it is probably a mistake."""
    reader = _Reader(text, perspective)
    return reader.query(), reader.notes


def unknown_name(text: str, error: UnknownName) -> QueryError:
    """The error, pointing at where the query first uses the name."""
    tree = parse(text)
    tokens: Iterator[Any] = tree.scan_values(lambda token: token == error.name)
    offset = min((token.start_pos for token in tokens), default=0)
    advice = did_you_mean(error.name, names_in(text).defined) or error.suggestion
    return QueryError(error.code, error.message, TextPosition(text, offset), advice)


def _heads(tree: ParseTree) -> list[Any]:
    nodes: list[Any] = tree.children
    return [node.children[0] for node in nodes if node.data == "rule"]


class _Reader:
    def __init__(self, text: str, perspective: Perspective) -> None:
        self._text = text
        self._perspective = perspective
        self._tree = parse(text)
        self._blanks = count(1)
        self._places: dict[Variable, Token] = {}
        self._negated: dict[Atom, Token] = {}
        self._aggregates: dict[tuple[int | None, Formula], Token] = {}
        """Where each aggregate is written, by the line on which its rule starts."""
        self._defined: dict[str, set[int]] = {}
        for head in _heads(self._tree):
            self._defined.setdefault(head.children[0], set()).add(len(head.children) - 1)
        self.notes: list[str] = []

    def query(self) -> Query:
        nodes: list[Any] = self._tree.children
        rules = tuple(self._rule(*node.children) for node in nodes if node.data == "rule")
        parts = {str(node.data): node.children for node in nodes}
        self._places.clear()
        query = Query(self._body((), parts["conjunction"]), rules)
        query, notes = read_constants(query, self._perspective)
        self.notes += notes
        query = define_called(query, self._perspective)
        self._check_stratified(query)
        query = match_by_value(query, self._perspective)
        return replace(
            query,
            order=tuple(self._sorting(query, *node.children) for node in parts.get("order", ())),
            limit=int(parts["limit"][0]) if "limit" in parts else None,
            offset=int(parts["offset"][0]) if "offset" in parts else 0,
        )

    def _check_stratified(self, query: Query) -> None:
        if not ((self._negated or self._aggregates) and query.rules):
            return
        program = translate(self._perspective, query.rules, query.goal, ())
        cyclic = Strata(program).unstratified_calls()
        for clause in (clause for clause, _ in cyclic if clause.aggregates):
            formula, name = clause.formulas[0], clause.predicate.term.name.partition("·")[0]
            token = self._aggregates[clause.origin.line if clause.origin else None, formula]
            message = f"{name} depends on itself through `{formula}`"
            advice = "aggregate in a rule with a name of its own, outside the recursion"
            raise self._error("unstratified", message, token, advice)
        for clause, call in cyclic:
            assert isinstance(call.predicate, Predicate)
            fallback = next(iter(self._negated.values()))  # the cycle may pass through a mapping
            token = self._negated.get(Atom(call.predicate.term, call.args), fallback)
            message = (
                f"{str(clause.predicate.term).partition('·')[0]} depends on itself through `{call}`"
            )
            advice = "negate only what can be decided without the rule's own conclusions"
            raise self._error("unstratified", message, token, advice)

    def _rule(self, head_node: Any, conjunction: Any = None) -> Rule:
        self._places.clear()
        head = self._atom(*head_node.children, is_head=True)
        body = self._body(head.args, conjunction.children if conjunction else [])
        return Rule(head, body, Origin(RuleKind.QUERY, line=head_node.children[0].line))

    def _body(self, head: Sequence[Operand], nodes: Sequence[Any]) -> tuple[Premise, ...]:
        if len(nodes) > MOST_CONDITIONS:
            token = next(nodes[MOST_CONDITIONS].scan_values(bool))
            message = f"there are more than {MOST_CONDITIONS} conditions in a row"
            raise self._error("too-large", message, token, "move some into rules")
        body = [self._premise(node) for node in nodes]
        if unsafe := unsafe_variable(head, body):
            token = self._places[unsafe]
            others = (
                str(variable) for variable in limited_variables(body) if not variable.anonymous
            )
            negated = any(isinstance(p, Negation) and unsafe in p.args for p in body)
            advice = "name its category first" + ", or write _ for any value" * negated
            message = (
                f"{token} is in no category or relation that must hold, so it could be anything"
            )
            raise self._error("unsafe", message, token, did_you_mean(token, others) or advice)
        return tuple(body)

    def _premise(self, node: Any) -> Premise:
        if node.data == "atom":
            return self._atom(*node.children)
        if node.data == "negation":
            name, *tokens = node.children[0].children
            atom = self._atom(name, *tokens)
            self._negated.setdefault(atom, name)
            return Negation(atom)
        left, operator, right = node.children
        if sum(1 for _ in node.iter_subtrees()) > _MOST_OPERATIONS + 1:
            message = f"this comparison has more than {_MOST_OPERATIONS} operations"
            raise self._error("too-large", message, operator, "split it up")
        return Comparison(self._side(left), Operator(operator.lower()), self._side(right))

    def _side(self, node: Any) -> Operand:
        """One side of a comparison, which may be arithmetic."""
        if isinstance(node, Token):
            return self._operand(node)
        if node.data == "negative":
            return arithmetic(values.number(-1), "*", self._side(node.children[1]))
        left, sign, right = node.children
        first = next(node.scan_values(bool))
        if date := _LOOSE_DATE.match(self._text, first.start_pos):
            advice = "write a date as 2020-03-04, and arithmetic with spaces"
            raise self._error("bad-value", f"{date[0]} is not an ISO 8601 date", first, advice)
        sides = (self._side(left), self._side(right))
        left, right = (as_expected(s) if isinstance(s, Value) else s for s in sides)
        return arithmetic(left, str(sign), right)

    def _aggregate(self, head: Token | None, function: Token, over: Token) -> Aggregate:
        """An aggregate in the head that has this name, or in a condition if `head` is None."""
        if function.lower() not in tuple(AggregateFunction):
            advice = f"the aggregates are {', '.join(AggregateFunction)}"
            raise self._error("syntax", f"{function} is not an aggregate", function, advice)
        if head is None:
            message = f"{function}({over}) cannot stand in a condition"
            raise self._error("syntax", message, function, AGGREGATE_ADVICE)
        variable = Variable(over[1:])
        self._places.setdefault(variable, over)
        found = aggregate(AggregateFunction(function.lower()), variable)
        self._aggregates.setdefault((head.line, found), function)
        return found

    def _atom(self, name: Token, *tokens: Any, is_head: bool = False) -> Atom:
        term = self._term(name, len(tokens))
        args = [
            self._operand(token)
            if isinstance(token, Token)
            else self._aggregate(name if is_head else None, *token.children)
            for token in tokens
        ]
        return Atom(term, tuple(args))

    def _term(self, name: Token, arity: int) -> Term:
        own = self._defined.get(name, {2} if name == CALLED.name else set())
        vocabulary = self._perspective.vocabulary
        try:
            # A name that the query defines is its own, even if it is some term's label.
            term = vocabulary.look_up(name) if own else vocabulary.look_up_word(name)
        except UnknownName as error:
            if not own:
                raise unknown_name(self._text, error) from None
            if error.code == "ambiguous-name":
                note = f"{error.message}, but here it is only what the query defines"
                self.notes += [note] * (note not in self.notes)
            arities = own
        else:
            arities = vocabulary.arities(term)
            if arity in arities:
                return term
        if arity in own:
            return Term("", str(name))
        expected = min(arities)
        example = ", ".join(f"?{letter}" for letter in "xyzuvw"[:expected])
        message = f"{name} takes {expected} argument{'s' * (expected != 1)}, not {arity}"
        raise self._error("arity", message, name, f"as in {name}({example})" * (expected <= 6))

    def _operand(self, token: Token) -> Operand:
        if token.type in ("VARIABLE", "BLANK"):
            variable = Variable(f"_·{next(self._blanks)}" if token == "_" else token[1:])
            self._places.setdefault(variable, token)
            return variable
        if token.type == "CONSTANT":
            try:
                return self._perspective.constant(token.lstrip("!"))
            except UnknownName as error:
                if (truth := _TRUTHS.get(token.lower())) is not None:
                    return values.truth(truth)
                advice = f'write a variable as ?{token}, text as "{token}" and a key as <{token}>'
                raise self._error(
                    error.code, error.message, token, error.suggestion or advice
                ) from None
        try:
            return literal_value(token)
        except ValueError as error:
            raise self._error("bad-value", str(error), token) from None

    def _sorting(self, query: Query, token: Token, direction: str = "asc") -> Sorting:
        if Variable(token[1:]) not in query.columns:
            advice = did_you_mean(token, map(str, query.columns))
            raise self._error("unknown-column", f"{token} is not a column", token, advice)
        return Sorting(Variable(token[1:]), direction.lower() == "desc")

    def _error(self, code: str, message: str, token: Token, suggestion: str = "") -> QueryError:
        return QueryError(code, message, TextPosition(self._text, token.start_pos or 0), suggestion)
