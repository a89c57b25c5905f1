"""The grammar of queries and graph patterns, translated to the algebra as section 18.2 says."""

from functools import lru_cache
from typing import NamedTuple

from kb.sparql.algebra import (
    EMPTY,
    Bgp,
    ExistsTest,
    Expression,
    Extended,
    Filtered,
    Form,
    FunctionCall,
    GraphPattern,
    Grouped,
    InGraph,
    InlineData,
    LeftJoin,
    Minus,
    OrderCondition,
    Ordered,
    Projected,
    RdfDataset,
    SetFunction,
    Sliced,
    Slot,
    Solution,
    SparqlQuery,
    TriplePattern,
    UnionOfPatterns,
    conjunction,
    in_scope,
    is_hidden,
    joined,
    mentioned,
)
from kb.sparql.syntax.expressions import Aggregates, ExpressionParser
from kb.sparql.syntax.tokens import SparqlToken
from kb.sparql.syntax.triples import TripleReader
from kb.sparql.terms import RdfTerm
from ontologies.common.problems import InputError

_MOST_ROWS = 10**18


class _Column(NamedTuple):
    name: str
    expression: Expression | None
    token: SparqlToken


class _Selection(NamedTuple):
    columns: list[_Column]
    aggregates: Aggregates
    star: SparqlToken | None = None
    distinct: bool = False


@lru_cache(maxsize=64)
def parse(text: str) -> SparqlQuery:
    """Raises QueryError: with the code "unsupported" only if the query is valid."""
    parser = _QueryParser(text)
    try:
        query = parser.query()
    except RecursionError:
        raise InputError("syntax", "it is nested too deeply", "query") from None
    if parser.refusal:
        raise parser.refusal
    return query


class _QueryParser(ExpressionParser):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._labels: dict[str, TripleReader] = {}

    def query(self) -> SparqlQuery:
        self._prologue()
        form: Form
        selection, template, described = _Selection([], {}), None, []
        if self.take("SELECT"):
            form, selection = "select", self._selection()
        elif self.take("CONSTRUCT"):
            form, template = "construct", self._template({}) if self.at("{") else None
        elif self.take("DESCRIBE"):
            form, described = "describe", self._described()
        else:
            self.expect("ASK", "SELECT, ASK, CONSTRUCT or DESCRIBE")
            form = "ask"
        dataset = self._dataset()
        pattern: GraphPattern = EMPTY
        if form == "construct" and template is None:
            self.expect("WHERE")
            pattern = Bgp(template := self._template(self._labels))
        elif self.take("WHERE") or self.at("{") or form != "describe":
            pattern = self.group()
        pattern = self._modified(pattern, selection)
        self.expect("end", "the end of the query")
        columns = tuple(name for name in in_scope(pattern) if not is_hidden(name))
        return SparqlQuery(
            form, pattern, columns, template or (), tuple(described or columns), dataset, self.base
        )

    def _prologue(self) -> None:
        while keyword := self.take("BASE", "PREFIX"):
            if keyword.kind == "BASE":
                self.base = self.reference()
                continue
            prefix, colon, local = self.token.text.partition(":")
            if local or not (colon and self.take("name")):
                raise self.unexpected("a prefix that ends in a colon")
            self.prefixes[prefix] = self.reference()

    def _selection(self) -> _Selection:
        distinct, aggregates = bool(self.take("DISTINCT", "REDUCED")), Aggregates()
        if star := self.take("*"):
            return _Selection([], aggregates, star, distinct)
        columns: list[_Column] = []
        while self.at("variable", "(") or not columns:
            token = self.token
            if self.take("("):
                with self.collecting(aggregates):
                    columns.append(self._binding())
            else:
                columns.append(_Column(self.variable(), None, token))
        return _Selection(columns, aggregates, None, distinct)

    def _binding(self) -> _Column:
        """`expression AS ?name )`."""
        expression, token = self.expression(), self.expect("AS")
        name = self.variable()
        self.expect(")")
        return _Column(name, expression, token)

    def _template(self, labels: dict[str, TripleReader]) -> tuple[TriplePattern, ...]:
        reader = TripleReader(self, labels, paths=False)
        self.expect("{")
        reader.read()
        self.expect("}")
        return tuple(reader.triples)

    def _described(self) -> list[Slot]:
        if self.take("*"):
            return []
        described = [self._variable_or_iri()]
        while self.at("variable", "iri", "name"):
            described.append(self._variable_or_iri())
        return described

    def _variable_or_iri(self) -> Slot:
        return self.variable() if self.at("variable") else self.iri()

    def _dataset(self) -> RdfDataset | None:
        default: list[RdfTerm] = []
        named: list[RdfTerm] = []
        while self.take("FROM"):
            (named if self.take("NAMED") else default).append(self.iri())
        return RdfDataset(tuple(default), tuple(named)) if default or named else None

    def group(self) -> GraphPattern:
        pattern, condition = self._unfiltered_group()
        return pattern if condition is None else Filtered(pattern, condition)

    def _unfiltered_group(self) -> tuple[GraphPattern, Expression | None]:
        """A group, apart from the filters that apply to all of it."""
        self.expect("{")
        if self.take("SELECT"):
            selection = self._selection()
            self.take("WHERE")
            subquery = self._modified(self.group(), selection)
            self.expect("}")
            return subquery, None
        pattern: GraphPattern = EMPTY
        conditions, reader = [], TripleReader(self, self._labels)
        while True:
            reader.read()
            if self.take("FILTER"):  # it does not end a basic graph pattern
                conditions.append(self.constraint())
            else:
                pattern = joined(pattern, Bgp(tuple(reader.triples)))
                if self.take("}"):
                    return pattern, conjunction(conditions)
                pattern, reader = self._continued(pattern), TripleReader(self, self._labels)
            self.take(".")

    def _continued(self, pattern: GraphPattern) -> GraphPattern:
        """The pattern so far, combined with what comes next, which is no triple or filter."""
        if self.take("OPTIONAL"):
            return LeftJoin(pattern, *self._unfiltered_group())
        if self.take("MINUS"):
            return Minus(pattern, self.group())
        if self.take("GRAPH"):
            graph = self._variable_or_iri()
            return joined(pattern, InGraph(self.group(), graph))
        if self.take("BIND"):
            self.expect("(")
            return self._extended(pattern, self._binding())
        if self.take("VALUES"):
            return joined(pattern, self._values())
        if service := self.take("SERVICE"):
            advice = "a query fetches nothing: crawl or load that data first"
            self.refuse("SERVICE is not supported", service, advice)
            self.take("SILENT")
            self._variable_or_iri()
        if not self.at("{"):
            raise self.unexpected("a triple, a keyword such as FILTER, or }")
        branches = [self.group()]
        while self.take("UNION"):
            branches.append(self.group())
        return joined(pattern, UnionOfPatterns(tuple(branches)) if branches[1:] else branches[0])

    def _extended(self, pattern: GraphPattern, column: _Column) -> GraphPattern:
        if column.expression is None:
            return pattern
        if column.name in in_scope(pattern):
            raise self.error(f"?{column.name} is bound already", column.token, "use a new name")
        return Extended(pattern, column.name, column.expression)

    def _values(self) -> InlineData:
        in_brackets, names = self.take("("), []
        if not in_brackets:
            names.append(self.variable())
        while in_brackets and not self.take(")"):
            token = self.token
            if (name := self.variable()) in names:
                raise self.error(f"VALUES lists ?{name} twice", token)
            names.append(name)
        self.expect("{")
        rows: list[Solution] = []
        while not self.take("}"):
            token = self.expect("(") if in_brackets else self.token
            cells: list[RdfTerm | None] = []
            while not (self.take(")") if in_brackets else cells):
                cells.append(None if self.take("UNDEF") else self.constant("a term or UNDEF"))
            if len(cells) != len(names):
                message = "each row of VALUES needs one value for each variable"
                raise self.error(message, token, "UNDEF is none")
            rows.append({name: cell for name, cell in zip(names, cells, strict=True) if cell})
        return InlineData(tuple(names), rows)

    def _modified(self, pattern: GraphPattern, selection: _Selection) -> GraphPattern:
        """The pattern under its projection, and under the solution modifiers that come next."""
        pattern, keys = self._group_by(pattern)
        having: list[Expression] = []
        with self.collecting(selection.aggregates):
            if self.take("HAVING"):
                while self.at_constraint() or not having:
                    having.append(self.constraint())
            order = self._order_by()
        offset, limit = self._slice()
        if keys or selection.aggregates:
            pattern = self._grouped(pattern, keys, selection, (*having, *order))
        if (condition := conjunction(having)) is not None:
            pattern = Filtered(pattern, condition)
        if self.take("VALUES"):
            pattern = joined(pattern, self._values())
        for column in selection.columns:
            pattern = self._extended(pattern, column)
        names = [column.name for column in selection.columns]
        if selection.star:
            names = [name for name in in_scope(pattern) if not is_hidden(name)]
        if order:
            pattern = Ordered(pattern, order)
        if selection.star or names:
            pattern = Projected(pattern, tuple(dict.fromkeys(names)), selection.distinct)
        return Sliced(pattern, offset, limit) if offset or limit is not None else pattern

    def _group_by(self, pattern: GraphPattern) -> tuple[GraphPattern, list[str]]:
        """The pattern with a variable for each key, and those variables."""
        keys: list[str] = []
        if self.take("GROUP"):
            self.expect("BY")
            while self.at("variable") or self.at_constraint() or not keys:
                key = self._key()
                if key.name != key.expression:
                    pattern = self._extended(pattern, key)
                keys.append(key.name)
        return pattern, keys

    def _key(self) -> _Column:
        token, name = self.token, ""
        if self.take("("):
            expression = self.expression()
            name = self.variable() if self.take("AS") else ""
            self.expect(")")
        else:
            expression = self.variable() if self.at("variable") else self.constraint()
        own = expression if isinstance(expression, str) else self.hidden("key")
        return _Column(name or own, expression, token)

    def _grouped(
        self, pattern: GraphPattern, keys: list[str], selection: _Selection, later: object
    ) -> Grouped:
        """The groups. `later` is HAVING and ORDER BY, where an ungrouped variable is a sample."""
        if selection.star:
            raise self.error("SELECT * cannot be grouped", selection.star, "name the columns")
        known = {*keys, *selection.aggregates.values()}
        for name, expression, token in selection.columns:
            for used in _outside_exists(name if expression is None else expression):
                if used not in known:
                    advice = f"add it to GROUP BY, or select (SAMPLE(?{used}) AS ?some)"
                    raise self.error(f"?{used} is not grouped", token, advice)
            known.add(name)
        aggregates = [(name, function) for function, name in selection.aggregates.items()]
        sampled = [n for n in mentioned(later) if n not in known and n in in_scope(pattern)]
        aggregates += (
            (name, SetFunction("SAMPLE", name)) for name in sampled if not is_hidden(name)
        )
        return Grouped(pattern, tuple(dict.fromkeys(keys)), tuple(aggregates))

    def _order_by(self) -> tuple[OrderCondition, ...]:
        conditions: list[OrderCondition] = []
        if self.take("ORDER"):
            self.expect("BY")
            while self.at("variable", "ASC", "DESC") or self.at_constraint() or not conditions:
                direction = self.take("ASC", "DESC")
                if direction and not self.at("("):
                    raise self.unexpected("(")
                key = self.variable() if self.at("variable") else self.constraint()
                conditions.append(OrderCondition(key, bool(direction and direction.kind == "DESC")))
        return tuple(conditions)

    def _slice(self) -> tuple[int, int | None]:
        given: dict[str, int] = {}
        while keyword := self.take(*{"LIMIT", "OFFSET"}.difference(given)):
            if not self.token.text.isdigit():
                raise self.unexpected("a whole number")
            digits = self.expect("integer").text.lstrip("0")
            given[keyword.kind] = min(int(digits[:20] or 0), _MOST_ROWS)
        return given.get("OFFSET", 0), given.get("LIMIT")


def _outside_exists(expression: Expression) -> list[str]:
    if isinstance(expression, FunctionCall):
        return [name for argument in expression.args for name in _outside_exists(argument)]
    return [] if isinstance(expression, ExistsTest | RdfTerm) else [expression]
