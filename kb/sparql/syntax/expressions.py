"""The grammar of SPARQL's expressions and aggregates."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count

from kb.query.syntax import QueryError
from kb.sparql.algebra import ExistsTest, Expression, FunctionCall, GraphPattern, SetFunction
from kb.sparql.expressions import ARITIES, CASTS
from kb.sparql.syntax.tokens import NUMBERS, SparqlToken, TermParser

_AGGREGATES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
_SYNONYMS = {"URI": "IRI", "ISURI": "ISIRI"}
_CALLS = frozenset({*ARITIES, *_SYNONYMS, *_AGGREGATES, "BOUND", "EXISTS", "NOT"})

Aggregates = dict[SetFunction, str]
"""The hidden variable that takes the result of each aggregate."""


class ExpressionParser(TermParser, ABC):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.refusal: QueryError | None = None
        """The first thing that is valid SPARQL and is not supported."""
        self._aggregates: Aggregates | None = None
        self._numbers = count(1)

    @abstractmethod
    def group(self) -> GraphPattern:
        """A graph pattern in braces."""

    def hidden(self, purpose: str) -> str:
        return f"{purpose} {next(self._numbers)}"

    def refuse(self, message: str, token: SparqlToken, advice: str = "") -> None:
        self.refusal = self.refusal or self.error(message, token, advice, "unsupported")

    @contextmanager
    def collecting(self, aggregates: Aggregates | None) -> Iterator[None]:
        """Put the aggregates that are read into `aggregates`. With None, they are errors."""
        outer, self._aggregates = self._aggregates, aggregates
        yield
        self._aggregates = outer

    def at_constraint(self) -> bool:
        return self.at("(", "iri", "name") or self.token.kind in _CALLS

    def constraint(self) -> Expression:
        """An expression in brackets, or a call."""
        if not self.at_constraint():
            raise self.unexpected("an expression in brackets")
        is_named = self.at("iri", "name")
        expression = self._primary()
        if is_named and not isinstance(expression, FunctionCall):
            raise self.unexpected("(")
        return expression

    def expression(self) -> Expression:
        return self._junction("||", lambda: self._junction("&&", self._relation))

    def _junction(self, sign: str, operand: Callable[[], Expression]) -> Expression:
        operands = [operand()]
        while self.take(sign):
            operands.append(operand())
        return FunctionCall(sign, tuple(operands)) if len(operands) > 1 else operands[0]

    def _relation(self) -> Expression:
        left = self._sum()
        if sign := self.take("=", "!=", "<", ">", "<=", ">="):
            return FunctionCall(sign.kind, (left, self._sum()))
        if not self.at("IN", "NOT"):
            return left
        is_negated = self.take("NOT")
        self.expect("IN")
        among = FunctionCall("IN", (left, *self._arguments()))
        return FunctionCall("!", (among,)) if is_negated else among

    def _sum(self) -> Expression:
        total = self._product()
        while True:
            if sign := self.take("+", "-"):
                total = FunctionCall(sign.kind, (total, self._product()))
            elif self.at(*NUMBERS) and self.token.text[0] in "+-":  # the sign went to the number
                total = FunctionCall("+", (total, self._product()))
            else:
                return total

    def _product(self) -> Expression:
        product = self._unary()
        while sign := self.take("*", "/"):
            product = FunctionCall(sign.kind, (product, self._unary()))
        return product

    def _unary(self) -> Expression:
        if sign := self.take("!", "+", "-"):
            return FunctionCall(sign.kind, (self._primary(),))
        return self._primary()

    def _primary(self) -> Expression:
        token = self.token
        if self.take("("):
            expression = self.expression()
            self.expect(")")
            return expression
        if self.at("variable"):
            return self.variable()
        if token.kind in _CALLS:
            return self._built_in(self.advance())
        term = self.constant("an expression")
        if not (term.is_iri and self.at("(")):
            return term
        arguments = self._arguments(may_be_distinct=True)
        if term.text not in CASTS:
            self.refuse(f"there is no function <{term.text}>", token)
        elif len(arguments) != 1:
            raise self.error(f"{token.text} takes one argument", token)
        return FunctionCall(term.text, arguments)

    def _built_in(self, token: SparqlToken) -> Expression:
        name = _SYNONYMS.get(token.kind, token.kind)
        if name in _AGGREGATES:
            return self._aggregate(token)
        if name in ("EXISTS", "NOT"):
            if name == "NOT":
                self.expect("EXISTS")
            with self.collecting(None):
                test = ExistsTest(self.group())
            return FunctionCall("!", (test,)) if name == "NOT" else test
        if name == "BOUND":
            self.expect("(")
            variable = self.variable()
            self.expect(")")
            return FunctionCall(name, (variable,))
        arguments, allowed = self._arguments(), ARITIES[name]
        if allowed and len(arguments) not in allowed:
            counts = f"{' or '.join(map(str, allowed))} argument{'s' * (allowed[-1] != 1)}"
            raise self.error(f"{token.text} takes {counts}", token)
        return FunctionCall(name, arguments)

    def _arguments(self, *, may_be_distinct: bool = False) -> tuple[Expression, ...]:
        self.expect("(")
        if may_be_distinct and (token := self.take("DISTINCT")):
            self.refuse("custom aggregates are not supported", token)
        arguments = [] if self.at(")") else [self.expression()]
        while self.take(","):
            arguments.append(self.expression())
        self.expect(")")
        return tuple(arguments)

    def _aggregate(self, token: SparqlToken) -> str:
        if (aggregates := self._aggregates) is None:
            message = (
                "an aggregate may stand only in SELECT, HAVING or ORDER BY, and not in another"
            )
            raise self.error(message, token)
        self.expect("(")
        distinct, separator = bool(self.take("DISTINCT")), " "
        with self.collecting(None):
            argument = None if token.kind == "COUNT" and self.take("*") else self.expression()
        if token.kind == "GROUP_CONCAT" and self.take(";"):
            self.expect("SEPARATOR")
            self.expect("=")
            separator = self.string()
        self.expect(")")
        function = SetFunction(token.kind, argument, distinct, separator)
        return aggregates.setdefault(function, self.hidden("aggregate"))
